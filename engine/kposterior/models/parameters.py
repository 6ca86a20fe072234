"""A model's own parameters. Each lies on a grid, and given the partition they are independent of each other.

A chain draws them anew between sweeps. The log_posterior that it reports has them summed out, and so depends on the
partition alone.
"""

import math
from collections.abc import Sequence

import numpy as np

from kposterior.arrays import Array, Floats, Ints
from kposterior.jit import routine
from kposterior.models.changes import score
from kposterior.models.model import Model
from kposterior.rng import uniform
from kposterior.state.edits import new_state
from kposterior.state.state import State


def state_for(
    model: Model,
    groups: Ints,
    rng: Array,
    *,
    capacity: int = 0,
    order: Ints | None = None,
    choices: Sequence[int] | Ints | None = None,
    dense: bool | None = None,
) -> State:
    """A `new_state` with the model's parameters at some grid points, by default at their most probable ones."""
    grids = model.grid_count, len(model.grid)
    state = new_state(model.graph, groups, rng, capacity=capacity, order=order, grids=grids, dense=dense)
    if model.grid_count:
        set_choices(model, state, model.search_choices if choices is None else choices)
        if choices is None:
            set_choices(model, state, [int(scores.argmax()) for scores in grid_scores(model, state)])
    return state


def set_choices(model: Model, state: State, choices: Sequence[int] | Ints) -> None:
    state.choices[:] = choices
    state.parameters[:] = model.grid[model.grid_starts[:-1] + state.choices]
    state.own_terms[:] = np.nan
    state.version += 1


def grid_scores(model: Model, state: State) -> list[Floats]:
    """For each parameter, the log of its posterior given the partition, up to a constant."""
    log_posterior(model, state)
    return np.split(state.grid_scores.copy(), model.grid_starts[1:-1])


@routine
def log_posterior(model: Model, state: State) -> float:
    """The partition's log_posterior, with any parameters summed out. It is kept until a node moves."""
    if math.isnan(state.log_posterior):
        state.log_posterior = score(model, state) + (model.sum_out(model, state) if model.grid_count else 0.0)
    return state.log_posterior


@routine
def sum_out(model: Model, state: State) -> float:
    """Fill in the scores of all grid points. Returns what averaging over them adds to the score at the present ones."""
    for point in range(model.grid_starts[model.grid_count]):
        state.grid_scores[point] = 0.0
    if model.learns:
        model.score_grids(model, state)
    if model.weights_learn:
        model.score_weight_grid(model, state)
    added = 0.0
    for parameter in range(model.grid_count):
        first, stop = model.grid_starts[parameter], model.grid_starts[parameter + 1]
        highest, total = -np.inf, 0.0
        for point in range(first, stop):
            highest = max(highest, state.grid_scores[point])
        for point in range(first, stop):
            if state.grid_scores[point] > highest - 30.0:
                total += math.exp(state.grid_scores[point] - highest)
            state.grid_sums[point] = total
        added += highest + math.log(total / (stop - first)) - state.grid_scores[first + state.choices[parameter]]
    return added


@routine
def draw_parameters(model: Model, state: State) -> None:
    """A Gibbs step: draw each parameter from its posterior given the partition."""
    log_posterior(model, state)
    for parameter in range(model.grid_count):
        first, stop = model.grid_starts[parameter], model.grid_starts[parameter + 1]
        position, point = uniform(state.rng) * state.grid_sums[stop - 1], first
        while state.grid_sums[point] < position:
            point += 1
        state.choices[parameter], state.parameters[parameter] = point - first, model.grid[point]
    for group in range(state.k):
        state.own_terms[group] = np.nan
    state.version += 1
