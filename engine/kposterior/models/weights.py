"""A factor for the values on the edges: in each block they are normal, with unknown mean and variance.

The variance is inverse gamma (1, 1/2) and the mean normal around 0 with that variance, on standardised values.
"""

import math

import numpy as np

from kposterior.arrays import Array, Floats
from kposterior.jit import inlined, subroutine
from kposterior.rng import gamma, normal

# Sums of multiples of this are exact, so a chain's totals never drift.
_GRAIN = 2.0**-24


def standardised(weights: Floats) -> tuple[Floats, Floats]:
    """The values and their squares. Weights that are all positive are taken on a logarithmic scale."""
    values = np.log(weights) if weights.min() > 0 else weights / np.abs(weights).max()
    values = (values - values.mean()) / values.std()
    return np.round(values / _GRAIN) * _GRAIN, np.round(values**2 / _GRAIN) * _GRAIN


@subroutine
def values_term(count: int, total: float, squares: float) -> float:
    if count == 0:
        return 0.0
    half = 0.5 * count
    spread = 1.0 + squares - total * total / (count + 1)
    return (
        math.lgamma(1.0 + half)
        - half * math.log(math.pi)
        - 0.5 * math.log(count + 1.0)
        - (1.0 + half) * math.log(spread)
    )


@inlined
def draw_normal(rng: Array, count: float, total: float, squares: float) -> tuple[float, float, float]:
    """From a block's posterior. An edge of value x then adds a + b x + c x² to the log likelihood."""
    precision = gamma(rng, 1.0 + 0.5 * count) * 2.0 / (1.0 + squares - total * total / (count + 1.0))
    mean = total / (count + 1.0) + normal(rng) / math.sqrt(precision * (count + 1.0))
    return 0.5 * (math.log(precision) - precision * mean * mean), precision * mean, -0.5 * precision
