"""The factor by rank: the weights are put into bins by their order, and each block has its own shares of the bins.

The shares are Dirichlet around those of the whole network, with a concentration that is learned. Only the order of the
weights and their signs matter, so units, logarithms and outliers change nothing.
"""

import math

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.jit import routine
from kposterior.models.likelihood import Grid
from kposterior.models.model import Model
from kposterior.models.special import add_risings, flush_risings, log_rising
from kposterior.models.weights.factor import Factor, read_side, side_count
from kposterior.state.state import State

BINS = 6
_CONCENTRATIONS = 2.0 ** (np.arange(-20, 21) / 2)
_POINTS = len(_CONCENTRATIONS)


def bins_of(weights: Floats) -> Ints:
    """Each weight's bin, numbered without gaps. Equal weights share a bin, and no bin spans zero."""
    values, which, counts = np.unique(weights, return_inverse=True, return_counts=True)
    by_rank = BINS * (2 * np.cumsum(counts) - counts) // (2 * len(weights))
    return np.asarray(np.unique(by_rank + (values > 0), return_inverse=True)[1][which])


def _loads(weights: Floats) -> Ints:
    bins = bins_of(weights)
    return np.eye(bins.max() + 1, dtype=np.int8)[bins]


@routine
def _side_change(model: Model, state: State) -> float:
    """Small changes are gathered as one ratio of products, since a logarithm costs as much as ten factors."""
    concentration, change, above, below = state.parameters[model.grid_count - 1], 0.0, 1.0, 1.0
    for channel in range(state.graph.side):
        before, after = state.side_before[channel], state.side_after[channel]
        shape, steps = concentration * model.weight_shares[channel] + min(before, after), abs(after - before)
        rises = (after > before) == (channel > 0)  # the count of all edges divides, and those of the bins multiply
        if steps > 4:
            change += log_rising(shape, steps) * (1.0 if rises else -1.0)
            continue
        for step in range(steps):
            above, below = (above * (shape + step), below) if rises else (above, below * (shape + step))
    return change + math.log(above / below)


@routine
def _score_grid(model: Model, state: State) -> None:
    first = model.grid_starts[model.grid_count - 1]
    for r in range(state.k):
        for index in range(side_count(model, state, r)):
            read_side(model, state, r, index)
            for channel in range(state.graph.side if state.side_after[0] else 0):
                count = state.side_after[channel] if channel else -state.side_after[channel]
                add_risings(model, state, first, _POINTS, model.weight_shares[channel], count)
    flush_risings(state, first, _POINTS)


FACTOR = Factor(_loads, _side_change, Grid(_CONCENTRATIONS, int(np.searchsorted(_CONCENTRATIONS, 4))), _score_grid)
