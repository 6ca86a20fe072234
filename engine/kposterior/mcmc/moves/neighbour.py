"""Informed moves of single nodes, at fixed k: each node in turn is offered a group that suits its neighbours."""

import math

import numpy as np

from kposterior.jit import routine
from kposterior.mcmc.moves.amounts import Mix
from kposterior.mcmc.moves.rates import ANY_GROUP, pass_given_rates
from kposterior.models.changes import accepts_move
from kposterior.models.model import Model
from kposterior.rng import below, uniform
from kposterior.state.edits import shift
from kposterior.state.state import NEIGHBOUR, State, group_of

# Of a hub's neighbours, only so many in a row are read for one proposal.
_WINDOW = 32


@routine
def neighbour_moves(model: Model, state: State, mix: Mix, part: int) -> None:
    """The rates of k² blocks are drawn only while that is cheap beside a pass over the edges."""
    first, stop = state.graph.n * part // mix.parts, state.graph.n * (part + 1) // mix.parts
    for _ in range(mix.neighbour_passes if state.k > 1 else 0):
        if model.draws_rates and state.k < state.rate_stride:
            pass_given_rates(model, state, first, stop)
        else:
            _pass_by_pivots(model, state, first, stop)


@routine
def _pass_by_pivots(model: Model, state: State, first: int, stop: int) -> None:
    """Offer each node the group of a neighbour of its pivot, which is itself or one of its own neighbours.

    Through a neighbour it finds nodes that are joined as it is, whether or not they are joined to each other. The pivot
    and the window of its neighbours are drawn without regard to the partition, so the reverse move has the same ones.
    """
    graph = state.graph
    for node in range(first, stop):
        source, pivot, own = group_of(state, node), node, graph.indptr[node + 1] - graph.indptr[node]
        if state.sizes[source] == 1:
            continue
        if own and (graph.two_mode or uniform(state.rng) < 0.5):
            pivot = graph.indices[graph.indptr[node] + below(state.rng, own)]
        start, count = graph.indptr[pivot], graph.indptr[pivot + 1] - graph.indptr[pivot]
        if count > _WINDOW:
            start, count = start + min(max(below(state.rng, count) - _WINDOW // 2, 0), count - _WINDOW), _WINDOW
        if count == 0 or uniform(state.rng) < ANY_GROUP:
            target = below(state.rng, state.k)
        else:
            target = group_of(state, graph.indices[start + below(state.rng, count)])
        if target == source or state.modes[target] != state.modes[source]:
            continue
        forward = backward = ANY_GROUP / (1.0 - ANY_GROUP) * max(count, 1) / state.k
        for position in range(start, start + count):
            group = group_of(state, graph.indices[position])
            forward += group == target
            backward += group == source and graph.indices[position] != node
        state.proposed[NEIGHBOUR] += 1
        if accepts_move(model, state, node, target, math.log(backward / forward), 1.0) > -np.inf:
            state.accepted[NEIGHBOUR] += 1
            shift(state, node, target)
