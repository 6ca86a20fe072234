"""Routines that tell a search what its options are worth."""

import math

from kposterior.jit import Float64s, Int64s, inlined, routine
from kposterior.models.changes import NO_FLOOR, merge_change
from kposterior.models.model import Model
from kposterior.state.edits import shift
from kposterior.state.state import State, group_of, member

SAMPLED_MEMBERS = 400
# Among more groups than this a node considers only those nearby, unless the model charges for empty blocks.
FEW_GROUPS = 64
_NEGLIGIBLE = -20.0


@routine
def merge_gains(model: Model, state: State, pairs: Int64s, count: int, gains: Float64s, count_entropy: int) -> None:
    """Fill in what merging each pair adds to log_posterior.

    Two groups between which nodes pass freely stand for many partitions, which all merge into one. `count_entropy`
    charges for that, so that a weak but real division survives.
    """
    for row in range(count):
        r, s = pairs[2 * row], pairs[2 * row + 1]
        gain = merge_change(model, state, r, s)
        for group in (r, s):
            size = state.sizes[group]
            # A lone node's move is the whole merge.
            asked = min(size, SAMPLED_MEMBERS) if count_entropy and gain > 0.0 and size > 1 else 0
            for index in range(asked):
                node = member(state, group, index * size // asked)
                change = model.move_change(model, state, node, r + s - group, _NEGLIGIBLE)
                gain -= (max(change, 0.0) + math.log1p(math.exp(-abs(change)))) * size / asked
        gains[row] = gain


@routine
def founding_gains(model: Model, state: State, nodes: Int64s, count: int, gains: Float64s) -> None:
    """Fill in what giving each node a group of its own adds."""
    for row in range(count):
        gains[row] = model.move_change(model, state, nodes[row], state.k, NO_FLOOR)


@routine
def entropy_of(model: Model, state: State, nodes: Int64s, count: int) -> float:
    """The sum of some nodes' entropies, each over the groups that it could move to while all others stay."""
    entropy = 0.0
    for row in range(count):
        options, highest = _score_options(model, state, nodes[row], _NEGLIGIBLE), 0.0
        for index in range(options):
            highest = max(highest, state.gains[index])
        total = math.exp(-highest)
        mean = -highest * total
        for index in range(options):
            if state.gains[index] > highest + _NEGLIGIBLE:
                weight = math.exp(state.gains[index] - highest)
                total, mean = total + weight, mean + weight * (state.gains[index] - highest)
        entropy += math.log(total) - mean / total
    return entropy


@routine
def climb(model: Model, state: State, nodes: Int64s, count: int) -> None:
    """Move each node to the group that suits it best, without emptying any."""
    for row in range(count):
        best, best_gain = -1, 1e-9
        for index in range(_score_options(model, state, nodes[row], 0.0)):
            if state.gains[index] > best_gain:
                best, best_gain = state.candidates[index], state.gains[index]
        if best >= 0:
            shift(state, nodes[row], best)


@routine
def _score_options(model: Model, state: State, node: int, floor: float) -> int:
    """List the other groups that a node might move to in `candidates`, and their `gains`. Returns their number."""
    graph, own, count = state.graph, group_of(state, node), 0
    if state.sizes[own] == 1:
        return 0
    state.marks[own] = 1
    if state.k <= FEW_GROUPS or model.charges_empty_blocks:
        for group in range(state.k):
            count = _listed(state, count, group)
    else:
        for position in range(graph.indptr[node], graph.indptr[node + 1]):
            neighbour = graph.indices[position]
            first, degree = graph.indptr[neighbour], graph.indptr[neighbour + 1] - graph.indptr[neighbour]
            count = _listed(state, count, group_of(state, neighbour))
            count = _listed(state, count, group_of(state, graph.indices[first + position % degree]))
    state.marks[own] = 0
    for index in range(count):
        state.marks[state.candidates[index]] = 0
        state.gains[index] = model.move_change(model, state, node, state.candidates[index], floor)
    return count


@inlined
def _listed(state: State, count: int, group: int) -> int:
    """Add a group to the candidates unless it is marked. Returns their new number."""
    new, state.candidates[count] = state.marks[group] == 0, group
    state.marks[group] = 1
    return count + int(new)
