"""The normal factor: in each block the weights are normal, with unknown mean and variance.

The variance is inverse gamma (1, 1/2) and the mean normal around 0 with that variance, on standardised values.
"""

import math

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.jit import Int64s, inlined, routine
from kposterior.models.model import Model
from kposterior.models.weights.factor import Factor
from kposterior.state.state import State

# Values are kept as whole multiples of this, so a chain's sums never drift.
_GRAIN = 2.0**-24


def takes_logarithms(weights: Floats) -> bool:
    return bool(weights.min() > 0)


def standardised(weights: Floats) -> Floats:
    """The weights with mean 0 and variance 1. If all are positive, they are taken on a logarithmic scale."""
    values = np.log(weights) if takes_logarithms(weights) else weights / np.abs(weights).max()
    return np.asarray((values - values.mean()) / values.std())


def _loads(weights: Floats) -> Ints:
    values = standardised(weights)
    return np.asarray(np.rint(np.column_stack((values, values**2)) / _GRAIN), np.int64)


@inlined
def _log_factor(side: Int64s) -> float:
    count, total, squares = side[0], side[1] * _GRAIN, side[2] * _GRAIN
    if count == 0:
        return 0.0
    half, spread = 0.5 * count, 1.0 + squares - total * total / (count + 1)
    scale = half * math.log(math.pi) + 0.5 * math.log(count + 1.0)
    return float(math.lgamma(1.0 + half) - scale - (1.0 + half) * math.log(spread))


@routine
def _side_change(model: Model, state: State) -> float:
    return _log_factor(state.side_after) - _log_factor(state.side_before)


FACTOR = Factor(_loads, _side_change)
