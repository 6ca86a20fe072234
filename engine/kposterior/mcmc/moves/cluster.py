"""Moving a connected piece of a group at once: the Swendsen–Wang cuts of Barbu and Zhu (2005).

In a sparse network a branch or a clique holds each of its nodes in place, though it could change sides as a whole. A
piece grows from one node along the edges inside its group, each of which is cut with the same chance.
"""

import math

import numpy as np

from kposterior.jit import inlined, lean_kernel
from kposterior.mcmc.changes import piece_change, refresh
from kposterior.mcmc.state import (
    MARK,
    NODE_LIST,
    TALLY,
    K,
    State,
    drop_empty,
    group_count,
    group_of,
    has_room,
    shift,
    size_of,
)
from kposterior.models.model import Model, edge_weight
from kposterior.rng import accepts, below, uniform

_VOLUME_LIMIT = 400
# The weights, in edges, of offering a piece to a group that it does not touch, and to a new one.
_STRANGER, _ALONE = 0.1, 3.0


@lean_kernel
def cluster_moves(model: Model, state: State, across: int, anywhere: int) -> None:
    """`across` random edges each offer a piece at one end to the group at the other, if that is another group.

    `anywhere` random nodes each offer a piece to any group, or to a new one.
    """
    tally, moved = state.counts[TALLY], False
    for attempt in range(across + anywhere):
        if attempt < across:
            position = below(state.rng, len(model.indices))
            seed, target = int(model.indices[position] + 0), group_of(state, model.owners[position])
            if target == group_of(state, seed):
                continue
        else:
            seed, target = below(state.rng, len(state.groups)), -1
        source, k = group_of(state, seed), group_count(state)
        log_cut = -0.4 * math.exp(1.8 * uniform(state.rng))  # an edge is cut with a chance from 0.09 to 0.67
        size, degree_sum = _grow(model, state, seed, log_cut)
        inner_ends, to_source, to_target = _tally_border(model, state, size, source, target)
        whole = size == size_of(state, source)
        if degree_sum > _VOLUME_LIMIT:
            log_ratio = -np.inf
        elif target >= 0:
            log_ratio = math.log(to_source / to_target)
        else:
            target, log_ratio = _draw_target(state, source, whole, degree_sum - inner_ends)
        if log_ratio > -np.inf:
            log_ratio += log_cut * (tally[target] - tally[source])
            log_ratio += piece_change(model, state, source, target, size, degree_sum, inner_ends)
        for group in range(k):
            tally[group] = 0
        if accepts(state.rng, log_ratio):
            for index in range(size):
                shift(model, state, state.nodes[NODE_LIST, index] + 0, target)
            state.scalars[K], moved = max(k, target + 1), True
            if whole:
                drop_empty(state, source)
    if moved:
        refresh(model, state)


@inlined
def _grow(model: Model, state: State, seed: int, log_cut: float) -> tuple[int, int]:
    """List and mark the piece. Returns its size and degree sum; past the limit it is left unfinished."""
    piece, mark, group, cut = state.nodes[NODE_LIST], state.nodes[MARK], state.groups[seed], math.exp(log_cut)
    piece[0], mark[seed] = seed, 1
    size, done, degree_sum = 1, 0, model.degrees[seed]
    while done < size and degree_sum <= _VOLUME_LIMIT:
        node, done = piece[done], done + 1
        for position in range(model.indptr[node], model.indptr[node + 1]):
            other, weight = model.indices[position], edge_weight(model, position)
            if state.groups[other] != group or mark[other]:
                continue
            if uniform(state.rng) > (cut if weight == 1 else math.exp(weight * log_cut)):
                piece[size], mark[other] = other, 1
                size, degree_sum = size + 1, degree_sum + model.degrees[other]
    return size, degree_sum


@inlined
def _tally_border(model: Model, state: State, size: int, source: int, target: int) -> tuple[int, int, int]:
    """Count the piece's edges to each group in TALLY, and clear its marks.

    Returns the edge ends inside it, and the distinct edges to the rest of its group and to the target.
    """
    piece, mark = state.nodes[NODE_LIST], state.nodes[MARK]
    inner_ends = to_source = to_target = 0
    for index in range(size):
        for position in range(model.indptr[piece[index]], model.indptr[piece[index] + 1]):
            other = model.indices[position]
            if mark[other]:
                inner_ends += edge_weight(model, position)
            else:
                state.counts[TALLY, state.groups[other]] += edge_weight(model, position)
                to_source += state.groups[other] == source
                to_target += state.groups[other] == target
    for index in range(size):
        mark[piece[index]] = 0
    return inner_ends, to_source, to_target


@inlined
def _draw_target(state: State, source: int, whole: bool, border: int) -> tuple[int, float]:
    """Another group, weighted by the edges to it, or a group of the piece's own. Returns the log Hastings ratio too."""
    k, tally = group_count(state), state.counts[TALLY]
    total = border + _STRANGER * (k - whole) + _ALONE
    back = _ALONE if whole else tally[source] + _STRANGER
    if k == 1 and whole:
        return 0, -np.inf
    draw = uniform(state.rng) * (total - back)
    target, forth = k, _ALONE
    for group in range(k):
        if group != source:
            draw -= tally[group] + _STRANGER
            if draw < 0.0:
                target, forth = group, tally[group] + _STRANGER
                break
    if target == k and (whole or not has_room(state)):
        return 0, -np.inf
    return target, math.log(back * (total - back) / (forth * (total - forth)))
