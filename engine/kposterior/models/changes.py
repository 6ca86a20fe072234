"""log_posterior, and how it changes when nodes move or groups merge. This is all that the moves know of a model.

All of it is given the present values of the model's parameters, if it has any.
"""

import math

import numpy as np

from kposterior.jit import inlined, routine
from kposterior.models.model import Model
from kposterior.rng import is_below_exp, uniform
from kposterior.state.edits import resize_totals
from kposterior.state.graph import log_factorial
from kposterior.state.state import State, Totals, block_at, clear_ties, group_of, row_entry, row_length, tally_node

NO_FLOOR = -math.inf


@routine
def score(model: Model, state: State) -> float:
    """log_posterior given the parameters, from the counts."""
    total = model.constant + _overall_term(model, state, state.totals)
    for r in range(state.k):
        total += _present_own_term(model, state, r)
        for index in range(_blocks_to_read(model, state, r)):
            s, at = _block_to_read(model, state, r, index)
            if s >= r:
                break
            if _can_be_joined(state, r, s):
                total += _block_term(model, state, at, state.sizes[r] * state.sizes[s])
    return total + model.weights_score(model, state) if model.weighted else total


@inlined
def accepts_move(model: Model, state: State, node: int, target: int, log_odds: float, power: float) -> float:
    """Metropolis's rule for the log ratio `power` × (a node's change + `log_odds`). Returns that sum, or −inf."""
    draw = uniform(state.rng)
    floor = math.log(draw) / power - log_odds if model.elastic else NO_FLOOR
    excess = model.move_change(model, state, node, target, floor) + log_odds
    return excess if is_below_exp(draw, power * excess) else -np.inf


@routine
def move_change(model: Model, state: State, node: int, target: int, floor: float) -> float:
    """What moving a node to another group, or to the empty one, adds. See `piece_change` for the floor."""
    tally_node(state, node)
    graph = state.graph
    return piece_change(
        model, state, group_of(state, node), target, 1, graph.out_degrees[node], graph.degrees[node], floor
    )


@routine
def merge_change(model: Model, state: State, r: int, s: int) -> float:
    """What merging two groups adds."""
    channels = state.graph.channels
    for index in range(row_length(state, s)):
        other, at = row_entry(state, s, index)
        if state.cells[at]:
            state.touched[state.touched_count] = other
            state.touched_count += other != s
            for channel in range(channels):
                state.ties[(state.capacity if other == s else other) * channels + channel] = state.cells[at + channel]
    return piece_change(model, state, s, r, state.sizes[s], state.out_sums[s], state.degree_sums[s], NO_FLOOR)


@routine
def piece_change(
    model: Model, state: State, r: int, s: int, size: int, out_sum: int, degree_sum: int, floor: float
) -> float:
    """What moving a piece of r to s adds. The piece's ties must have been tallied, and are cleared.

    A change that is plainly below `floor` may be given as −inf.
    """
    change = -np.inf
    if state.sizes[s] == 0 or state.modes[s] == state.modes[r]:
        change = _groups_change(model, state, r, s, size, out_sum, degree_sum)
        if model.weighted:
            change += model.weights_change(model, state, r, s)
        if not model.planted:
            change += _tied_blocks_change(model, state, r, s, size)
            change += _resizing_change(model, state, r, s, size, floor - change)
    clear_ties(state)
    return change


@routine
def _groups_change(model: Model, state: State, r: int, s: int, size: int, out_sum: int, degree_sum: int) -> float:
    """The change in the two groups' own terms and in the overall term."""
    graph, now, after, mode = state.graph, state.totals, state.totals_after, state.modes[r]
    after.first_groups, after.second_groups, after.inside = now.first_groups, now.second_groups, now.inside
    after.first_roots, after.second_roots, after.squares = now.first_roots, now.second_roots, now.squares
    if state.overall_version != state.version:
        state.overall_term, state.overall_version = _overall_term(model, state, now), state.version
    change = -state.overall_term
    for turn in range(2):
        group, sign = (s, 1) if turn else (r, -1)
        moved = sign * ((state.ties[state.capacity * graph.channels] >> 1) + state.ties[group * graph.channels])
        inside, members = (state.cells[block_at(state, group, group)] >> 1) + moved, state.sizes[group] + sign * size
        outs, degrees = state.out_sums[group] + sign * out_sum, state.degree_sums[group] + sign * degree_sum
        change += _own_term(model, state, mode, members, outs, degrees, inside) - _present_own_term(model, state, group)
        resize_totals(graph, after, mode, state.sizes[group], members)
        after.inside += moved
    return change + _overall_term(model, state, after)


@inlined
def _own_term(model: Model, state: State, mode: int, size: int, out_sum: int, degree_sum: int, inside: int) -> float:
    """The terms of one group that involve no other, with the prior's ln size!."""
    if size == 0:
        return 0.0
    total = log_factorial(state.graph, size) + model.group_term(model, state, mode, size, out_sum, degree_sum)
    return total if state.graph.two_mode else total + model.inside_term(model, state, inside, size)


@routine
def _present_own_term(model: Model, state: State, r: int) -> float:
    if math.isnan(state.own_terms[r]):
        inside = state.cells[block_at(state, r, r)] >> 1
        state.own_terms[r] = _own_term(
            model, state, state.modes[r], state.sizes[r], state.out_sums[r], state.degree_sums[r], inside
        )
    return float(state.own_terms[r])


@inlined
def _overall_term(model: Model, state: State, totals: Totals) -> float:
    prior = model.k_terms[totals.first_groups] + model.k_terms[model.k_stride + totals.second_groups]
    return float(prior + model.overall_term(model, state, totals))


@inlined
def _can_be_joined(state: State, r: int, s: int) -> bool:
    return not state.graph.two_mode or bool(state.modes[r] != state.modes[s])


@inlined
def _blocks_to_read(model: Model, state: State, r: int) -> int:
    return 0 if model.planted else state.k if model.charges_empty_blocks else row_length(state, r)


@inlined
def _block_to_read(model: Model, state: State, r: int, index: int) -> tuple[int, int]:
    return (index, block_at(state, r, index)) if model.charges_empty_blocks else row_entry(state, r, index)


@inlined
def _one_way_term(model: Model, state: State, edges: int, pairs: int) -> float:
    """A block's size is changed before its edges are, so in between it may hold more of them than there is room for."""
    if pairs == 0 or (edges == 0 and not model.charges_empty_blocks):
        return 0.0
    return model.between_term(model, state, edges, pairs if model.counts_edges else max(pairs, edges))


@inlined
def _block_term(model: Model, state: State, at: int, pairs: int) -> float:
    """The term of the blocks between two groups, both ways if there is direction."""
    edges = state.cells[at]
    if not state.graph.directed:
        return _one_way_term(model, state, edges, pairs)
    forth = state.cells[at + 1]
    return _one_way_term(model, state, forth, pairs) + _one_way_term(model, state, edges - forth, pairs)


@inlined
def _edges_change(model: Model, state: State, at: int, more_edges: int, more_arcs: int, pairs: int) -> float:
    """What the blocks between two groups gain by further edges, of which some are arcs forth."""
    change, directed = 0.0, state.graph.directed
    edges, more = (state.cells[at + 1], more_arcs) if directed else (state.cells[at], more_edges)
    for _ in range(1 + directed):
        if more and pairs and model.has_between_change:
            change += model.between_change(model, state, edges, more, pairs)
        elif more:
            change += _one_way_term(model, state, edges + more, pairs) - _one_way_term(model, state, edges, pairs)
        edges, more = state.cells[at] - edges, more_edges - more
    return change


@routine
def _tied_blocks_change(model: Model, state: State, r: int, s: int, size: int) -> float:
    """What the piece's ties add to their blocks once the two groups have their new sizes, and all that (r, s) gains."""
    ties, channels, arcs = state.ties, state.graph.channels, int(state.graph.directed)
    left, joined, change = state.sizes[r] - size, state.sizes[s] + size, 0.0
    for index in range(state.touched_count):
        t = state.touched[index]
        if t != r and t != s:
            edges, forth, n_t = ties[t * channels], ties[t * channels + arcs], state.sizes[t]
            change += _edges_change(model, state, block_at(state, r, t), -edges, -forth, left * n_t)
            change += _edges_change(model, state, block_at(state, s, t), edges, forth, joined * n_t)
    if state.graph.two_mode:
        return change
    to_r, to_s, at = ties[r * channels], ties[s * channels], block_at(state, r, s)
    arcs_gained = to_r - ties[r * channels + arcs] - ties[s * channels + arcs]
    change += _edges_change(model, state, at, to_r - to_s, arcs_gained, left * joined)
    return (
        change
        + _block_term(model, state, at, left * joined)
        - _block_term(model, state, at, state.sizes[r] * state.sizes[s])
    )


@routine
def _resizing_change(model: Model, state: State, r: int, s: int, size: int, floor: float) -> float:
    """What the blocks of r and s with all other groups gain by the new sizes alone; −inf if plainly below the floor."""
    n_r, n_s, change = state.sizes[r], state.sizes[s], 0.0
    if model.elastic and n_r > size:
        elasticity = model.elasticity(model, state)
        if elasticity == 0.0:
            return 0.0
        if elasticity * size * (state.degree_sums[s] - state.cells[block_at(state, s, s)]) < floor * max(n_s, 1):
            return -np.inf
    if size == 1 and n_r > 1 and n_s > 0:
        change = _resizing_by_one(model, state, r, 0) + _resizing_by_one(model, state, s, 1)
    else:
        change = _resizing(model, state, r, r, -size) + _resizing(model, state, s, r, size)
    if state.graph.two_mode:
        return change
    # Each of the two sums has counted the block between r and s, as though the other group kept its size.
    at = block_at(state, r, s)
    for turn in range(3):
        pairs = n_r * n_s if turn == 0 else (n_r - size) * n_s if turn == 1 else n_r * (n_s + size)
        change += (2.0 if turn == 0 else -1.0) * _block_term(model, state, at, pairs)
    return change


@inlined
def _resizing_by_one(model: Model, state: State, r: int, joining: int) -> float:
    slot = 2 * r + joining
    if state.resizing_versions[slot] != state.version:
        state.resizing[slot] = _resizing(model, state, r, r, 2 * joining - 1)
        state.resizing_versions[slot] = state.version
    return float(state.resizing[slot])


@routine
def _resizing(model: Model, state: State, r: int, like: int, step: int) -> float:
    """What the blocks of r with all other groups gain if its size changes. It has the mode of the group `like`."""
    size, change = state.sizes[r], 0.0
    for index in range(_blocks_to_read(model, state, r)):
        t, at = _block_to_read(model, state, r, index)
        if t != r and _can_be_joined(state, like, t):
            change += _block_term(model, state, at, (size + step) * state.sizes[t])
            change -= _block_term(model, state, at, size * state.sizes[t])
    return change
