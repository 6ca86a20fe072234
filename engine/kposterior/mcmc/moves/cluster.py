"""Moving a connected piece of a group at once: the Swendsen–Wang cuts of Barbu and Zhu (2005).

In a sparse network a branch or a clique holds each of its nodes in place, though it could change sides as a whole. A
piece grows from one node along the edges inside its group, each of which is cut with the same chance.
"""

import math

import numpy as np

from kposterior.jit import inlined, routine
from kposterior.mcmc.moves.amounts import Mix
from kposterior.models.changes import piece_change
from kposterior.models.model import Model
from kposterior.rng import below, uniform
from kposterior.state.edits import drop_empty, shift
from kposterior.state.graph import edges_at
from kposterior.state.state import CLUSTER, State, clear_ties, group_of, tally_end

_VOLUME_LIMIT = 400
# The weights, in edges, of offering a piece to a group that it does not touch, and to a new one.
_STRANGER, _ALONE = 0.1, 3.0


@routine
def cluster_moves(model: Model, state: State, mix: Mix, part: int) -> None:
    """Some random edges each offer a piece at one end to the group at the other, if that is another group.

    Then some random nodes each offer a piece to any group, or to a new one.
    """
    graph = state.graph
    for _ in range(mix.clusters_across):
        position = below(state.rng, graph.ends)
        target = group_of(state, graph.owners[position])
        if target != group_of(state, graph.indices[position]):
            _offer_piece(model, state, graph.indices[position], target)
    for _ in range(mix.clusters_anywhere):
        _offer_piece(model, state, below(state.rng, graph.n), -1)


@routine
def _offer_piece(model: Model, state: State, seed: int, target: int) -> None:
    """Grow a piece from a node and propose to move it. A target of −1 is drawn here."""
    graph, ties, source = state.graph, state.ties, group_of(state, seed)
    log_cut = -0.4 * math.exp(1.8 * uniform(state.rng))  # an edge is cut with a chance from 0.09 to 0.67
    size, degree_sum = _grow(state, seed, log_cut)
    out_sum = to_source = to_target = 0
    for index in range(size if degree_sum <= _VOLUME_LIMIT else 0):
        out_sum += graph.out_degrees[state.nodes[index]]
        for position in range(graph.indptr[state.nodes[index]], graph.indptr[state.nodes[index] + 1]):
            other = graph.indices[position]
            group = state.capacity if state.marks[other] else group_of(state, other)
            tally_end(state, position, group)
            to_source, to_target = to_source + (group == source), to_target + (group == target)
    for index in range(size):
        state.marks[state.nodes[index]] = 0
    whole, log_ratio = size == state.sizes[source], -np.inf
    if degree_sum <= _VOLUME_LIMIT and target < 0:
        target, log_ratio = _draw_target(state, source, whole, degree_sum - ties[state.capacity * graph.channels])
    elif to_source:
        log_ratio = math.log(to_source / to_target)
    if log_ratio == -np.inf:
        clear_ties(state)
        return
    log_ratio += log_cut * (ties[target * graph.channels] - ties[source * graph.channels])
    needed = math.log(uniform(state.rng)) - log_ratio
    state.proposed[CLUSTER] += 1
    if piece_change(model, state, source, target, size, out_sum, degree_sum, needed) > needed:
        state.accepted[CLUSTER] += 1
        for index in range(size):
            shift(state, state.nodes[index], target)
        if whole:
            drop_empty(state, source)


@inlined
def _grow(state: State, seed: int, log_cut: float) -> tuple[int, int]:
    """List and mark the piece. Returns its size and degree sum; past the limit it is left unfinished."""
    graph, piece, marks, group, cut = state.graph, state.nodes, state.marks, state.groups[seed], math.exp(log_cut)
    piece[0], marks[seed] = seed, 1
    size, done, degree_sum = 1, 0, graph.degrees[seed]
    while done < size and degree_sum <= _VOLUME_LIMIT:
        node, done = piece[done], done + 1
        for position in range(graph.indptr[node], graph.indptr[node + 1]):
            other, edges = graph.indices[position], edges_at(graph, position)
            if state.groups[other] != group or marks[other]:
                continue
            if uniform(state.rng) > (cut if edges == 1 else math.exp(edges * log_cut)):
                piece[size], marks[other] = other, 1
                size, degree_sum = size + 1, degree_sum + graph.degrees[other]
    return size, degree_sum


@inlined
def _draw_target(state: State, source: int, whole: bool, border: int) -> tuple[int, float]:
    """Another group, weighted by the edges to it, or a group of the piece's own. Returns the log Hastings ratio too."""
    k, ties, channels = state.k, state.ties, state.graph.channels
    total = border + _STRANGER * (k - whole) + _ALONE
    back = _ALONE if whole else ties[source * channels] + _STRANGER
    if k == 1 and whole:
        return 0, -np.inf
    draw = uniform(state.rng) * (total - back)
    target, forth = k, _ALONE
    for group in range(k):
        if group != source:
            draw -= ties[group * channels] + _STRANGER
            if draw < 0.0:
                target, forth = group, ties[group * channels] + _STRANGER
                break
    if target == k and (whole or k >= state.most_groups):
        return 0, -np.inf
    return target, math.log(back * (total - back) / (forth * (total - forth)))
