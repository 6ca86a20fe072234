"""Merging two groups and splitting one, by restricted Gibbs scans (Jain and Neal 2004).

Two anchor nodes are drawn by a rule that ignores the partition. If they share a group it is split between them, and
otherwise their groups merge. Either way the scans start from a division that depends on the union alone, and the last
scan gives the probability of the split.
"""

import math

import numpy as np

from kposterior.jit import inlined, subroutine
from kposterior.mcmc.changes import merge_change, move_change, refresh, refresh_group
from kposterior.mcmc.state import (
    MARK,
    NODE_LIST,
    ORIGIN,
    K,
    State,
    degree_sum_of,
    drop_empty,
    group_count,
    group_of,
    has_room,
    member,
    pour,
    shift,
    size_of,
)
from kposterior.models.model import Model
from kposterior.rng import below, uniform

# A union with more nodes and edge ends than this is left to the other moves, so that a call stays short.
VOLUME_LIMIT = 100_000


@subroutine
def merge_or_split(model: Model, state: State, attempts: int) -> None:
    for _ in range(attempts):
        first = below(state.rng, len(state.groups))
        second = _second_anchor(model, state, first)
        r, s = group_of(state, first), group_of(state, second)
        volume = size_of(state, r) + degree_sum_of(state, r) + (r != s) * (size_of(state, s) + degree_sum_of(state, s))
        if first == second or volume > VOLUME_LIMIT or (r == s and not has_room(state)):
            continue
        threshold, merging = math.log(uniform(state.rng)), r != s
        if merging:
            # The probability of the split is at most 1, so most merges fail here, before any scan.
            threshold -= merge_change(model, state, r, s)
            if threshold > 0.0:
                continue
        else:
            s = group_count(state)
            state.scalars[K] = s + 1
        count = _launch(model, state, first, second, s)
        scans = 4 if count <= 64 else 2
        for scan in range(scans + 1):
            log_chance = _scan(model, state, count, r, s, merging and scan == scans)
        if merging:
            accepted = log_chance > threshold
        else:
            accepted = -merge_change(model, state, r, s) - log_chance > threshold
        if accepted == merging:
            pour(model, state, s, r)
            drop_empty(state, s)
        if accepted:
            refresh(model, state)
        else:
            for group in (r, s):
                refresh_group(model, state, group)


@inlined
def _second_anchor(model: Model, state: State, node: int) -> int:
    """Any node, a neighbour, or a neighbour's neighbour."""
    if uniform(state.rng) < 0.35:
        return below(state.rng, len(state.groups))
    for _ in range(1 + below(state.rng, 2)):
        first, stop = np.int64(model.indptr[node]), np.int64(model.indptr[node + 1])
        if first < stop:
            node = int(model.indices[first + below(state.rng, int(stop - first))] + 0)
    return node


@subroutine
def _launch(model: Model, state: State, first: int, second: int, s: int) -> int:
    """List the union, anchors first and the rest in random order, and note where each node is.

    Then divide it afresh, at random or by growing regions from the anchors.
    """
    union, origin, mark, r = state.nodes[NODE_LIST], state.nodes[ORIGIN], state.nodes[MARK], group_of(state, first)
    union[0], union[1], count = first, second, 2
    for group in (r, s):
        for index in range(size_of(state, group)):
            node = member(state, group, index)
            if node != first and node != second:
                place = 2 + below(state.rng, count - 1)
                union[count] = union[place]
                union[place] = node
                count += 1
    mark[first], mark[second] = r + 1, s + 1
    if uniform(state.rng) < 0.5:
        _grow(model, state, r, s)
    share = uniform(state.rng)
    for index in range(count):
        node = union[index] + 0
        origin[index] = group_of(state, node)
        side = mark[node] - 1 if mark[node] else r if uniform(state.rng) < share else s
        mark[node] = 0
        if side != origin[index]:
            shift(model, state, node, side)
    return count


@inlined
def _grow(model: Model, state: State, r: int, s: int) -> None:
    """Spread the anchors' marks through the union, from a random node of the frontier each time."""
    frontier, mark, size = state.nodes[ORIGIN], state.nodes[MARK], 2
    frontier[0], frontier[1] = state.nodes[NODE_LIST, 0], state.nodes[NODE_LIST, 1]
    while size:
        place = below(state.rng, size)
        node, size = frontier[place], size - 1
        frontier[place] = frontier[size]
        for position in range(model.indptr[node], model.indptr[node + 1]):
            other = model.indices[position]
            if mark[other] == 0 and (state.groups[other] == r or state.groups[other] == s):
                mark[other], frontier[size] = mark[node], other
                size += 1


@subroutine
def _scan(model: Model, state: State, count: int, r: int, s: int, restore: bool) -> float:
    """Redraw each node's side, or `restore` it to its origin; returns the log probability of those choices."""
    log_chance, moved = 0.0, True
    for index in range(2, count):
        if moved:
            for group in (r, s):
                refresh_group(model, state, group)
        node = state.nodes[NODE_LIST, index] + 0
        other = r + s - group_of(state, node)
        change = move_change(model, state, node, other)
        odds_against = math.exp(-abs(change))
        likelier = 1.0 / (1.0 + odds_against)
        if restore:
            moved = state.nodes[ORIGIN, index] == other
        else:
            moved = (uniform(state.rng) < likelier) == (change > 0.0)
        log_chance += math.log(likelier) - (0.0 if moved == (change > 0.0) else abs(change))
        if moved:
            shift(model, state, node, other)
    return log_chance
