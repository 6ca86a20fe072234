"""Merging two groups and splitting one, by restricted Gibbs scans (Jain and Neal 2004).

Two anchor nodes are drawn by a rule that ignores the partition. If they share a group it is split between them, and
otherwise their groups merge. Either way the scans start from a division that depends on the union alone, and the last
scan gives the probability of the split.
"""

import math

from kposterior.jit import inlined, routine
from kposterior.mcmc.moves.amounts import Mix
from kposterior.models.changes import NO_FLOOR, merge_change
from kposterior.models.model import Model
from kposterior.rng import below, uniform
from kposterior.state.edits import drop_empty, pour, shift
from kposterior.state.state import MERGE, SPLIT, State, group_of, member

# A union with more nodes and edge ends than this is left to the other moves, so that a call stays short.
VOLUME_LIMIT = 100_000


@routine
def merges_and_splits(model: Model, state: State, mix: Mix, part: int) -> None:
    for _ in range(int(mix.merge_splits + uniform(state.rng))):
        first = below(state.rng, state.graph.n)
        second = _second_anchor(state, first)
        r, s = group_of(state, first), group_of(state, second)
        volume = state.sizes[r] + state.degree_sums[r] + (r != s) * (state.sizes[s] + state.degree_sums[s])
        if first == second or volume > VOLUME_LIMIT or (r == s and state.k >= state.most_groups):
            continue
        threshold, merging = math.log(uniform(state.rng)), r != s
        state.proposed[MERGE if merging else SPLIT] += 1
        if merging:
            # The probability of the split is at most 1, so most merges fail here, before any scan.
            threshold -= merge_change(model, state, r, s)
            if threshold > 0.0:
                continue
        else:
            s = state.k
        count = _launch(state, first, second, s)
        for _ in range(4 if count <= 64 else 2):
            _scan(model, state, count, r, s, 0)
        log_chance = _scan(model, state, count, r, s, int(merging))
        accepted = (log_chance if merging else -merge_change(model, state, r, s) - log_chance) > threshold
        state.accepted[MERGE if merging else SPLIT] += accepted
        if accepted == merging:
            pour(state, s, r)
            drop_empty(state, s)


@inlined
def _second_anchor(state: State, node: int) -> int:
    """Any node, a neighbour, or a neighbour's neighbour."""
    graph = state.graph
    if uniform(state.rng) < 0.35:
        return below(state.rng, graph.n)
    for _ in range(1 + below(state.rng, 2)):
        first, stop = graph.indptr[node], graph.indptr[node + 1]
        if first < stop:
            node = graph.indices[first + below(state.rng, stop - first)]
    return node


@routine
def _launch(state: State, first: int, second: int, s: int) -> int:
    """List the union, anchors first and the rest in random order, and note where each node is. Returns its size.

    Then divide it afresh, at random or by growing regions from the anchors.
    """
    union, marks, r = state.nodes, state.marks, group_of(state, first)
    union[0], union[1], count = first, second, 2
    for group in (r, s):
        for index in range(state.sizes[group]):
            node = member(state, group, index)
            if node != first and node != second:
                place = 2 + below(state.rng, count - 1)
                union[count] = union[place]
                union[place] = node
                count += 1
    marks[first], marks[second] = r + 1, s + 1
    if uniform(state.rng) < 0.5:
        _spread_marks(state, r, s)
    share = uniform(state.rng)
    for index in range(count):
        node = union[index]
        state.origins[index] = group_of(state, node)
        side = marks[node] - 1 if marks[node] else r if uniform(state.rng) < share else s
        marks[node] = 0
        if side != state.origins[index]:
            shift(state, node, side)
    return count


@inlined
def _spread_marks(state: State, r: int, s: int) -> None:
    """Spread the anchors' marks through the union, from a random node of the frontier each time."""
    graph, frontier, marks, size = state.graph, state.origins, state.marks, 2
    frontier[0], frontier[1] = state.nodes[0], state.nodes[1]
    while size:
        place = below(state.rng, size)
        node, size = frontier[place], size - 1
        frontier[place] = frontier[size]
        for position in range(graph.indptr[node], graph.indptr[node + 1]):
            other = graph.indices[position]
            if marks[other] == 0 and (state.groups[other] == r or state.groups[other] == s):
                marks[other], frontier[size] = marks[node], other
                size += 1


@routine
def _scan(model: Model, state: State, count: int, r: int, s: int, restore: int) -> float:
    """Redraw each node's side, or `restore` it to its origin. Returns the log probability of those choices."""
    log_chance = 0.0
    for index in range(2, count):
        node = state.nodes[index]
        other = r + s - group_of(state, node)
        change = model.move_change(model, state, node, other, NO_FLOOR)
        likelier = 1.0 / (1.0 + math.exp(-abs(change)))
        moved = state.origins[index] == other if restore else (uniform(state.rng) < likelier) == (change > 0.0)
        log_chance += math.log(likelier) - (0.0 if moved == (change > 0.0) else abs(change))
        if moved:
            shift(state, node, other)
    return log_chance
