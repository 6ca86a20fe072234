"""Changes under any likelihood, with direction, modes or weights: in O(k), from the counts alone.

A bundle is what some edges carry: their number, and then the columns of `GeneralModel.carried`. A group's bundle with
itself counts each edge from both of its ends.
"""

from typing import TypeAlias

import numpy as np

from kposterior.jit import inlined, subroutine
from kposterior.mcmc.state import (
    MARK,
    NODE_LIST,
    OUT_SUM,
    TALLY,
    GeneralState,
    degree_sum_of,
    group_count,
    group_of,
    mode_of,
    size_of,
)
from kposterior.models import terms
from kposterior.models.likelihood import pairs_inside
from kposterior.models.model import GeneralModel, edge_weight, log_factorial
from kposterior.models.weights import values_term

Bundle: TypeAlias = tuple[int, float, float, float, float, float]
_NOTHING = (0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inlined
def bundle(state: GeneralState, r: int, s: int) -> Bundle:
    """Of the edges from r to s."""
    count = state.between[np.uint64(r), np.uint64(s)]
    if not len(state.flows):
        return count, 0.0, 0.0, 0.0, 0.0, 0.0
    forth, back = state.flows[np.uint64(r), np.uint64(s)], state.flows[np.uint64(s), np.uint64(r)]
    return count, forth[0], forth[1], forth[2], back[1], back[2]


@inlined
def _ties(state: GeneralState, group: int) -> Bundle:
    """From the nodes that are to move, to the rest of a group."""
    count = state.counts[TALLY, np.uint64(group)]
    if not len(state.flows):
        return count, 0.0, 0.0, 0.0, 0.0, 0.0
    row = state.ties[np.uint64(group)]
    return count, row[0], row[1], row[2], row[3], row[4]


@inlined
def _plus(a: Bundle, b: Bundle) -> Bundle:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3], a[4] + b[4], a[5] + b[5]


@inlined
def _minus(a: Bundle, b: Bundle) -> Bundle:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3], a[4] - b[4], a[5] - b[5]


@inlined
def _reversed(a: Bundle) -> Bundle:
    return a[0], a[0] - a[1], a[4], a[5], a[2], a[3]


@inlined
def _edges_between(model: GeneralModel, edges: Bundle, pairs: int) -> float:
    if not model.directed:
        return float(terms.between_term(model, edges[0], pairs))
    forth = int(edges[1])
    return float(terms.between_term(model, forth, pairs) + terms.between_term(model, edges[0] - forth, pairs))


@subroutine
def _values_between(directed: bool, edges: Bundle) -> float:
    if not directed:
        return values_term(edges[0], edges[2] + edges[4], edges[3] + edges[5])
    return values_term(int(edges[1]), edges[2], edges[3]) + values_term(edges[0] - int(edges[1]), edges[4], edges[5])


@inlined
def _block_change(model: GeneralModel, before: Bundle, after: Bundle, pairs_before: int, pairs_after: int) -> float:
    change = _edges_between(model, after, pairs_after) - _edges_between(model, before, pairs_before)
    if model.weighted and after != before:
        change += _values_between(model.directed, after) - _values_between(model.directed, before)
    return change


@inlined
def size_term(model: GeneralModel, size: int, out_sum: int, degree_sum: int) -> float:
    """The terms of one group that its edges' other ends do not affect, the prior's among them."""
    return float(log_factorial(model, size) + terms.group_term(model, size, out_sum, degree_sum)) if size else 0.0


@inlined
def _own_term(model: GeneralModel, size: int, out_sum: int, degree_sum: int, inner: Bundle) -> float:
    total = size_term(model, size, out_sum, degree_sum)
    if not model.two_mode:
        total += terms.inside_term(model, inner[0] >> 1, size)
    if model.weighted and not model.planted:
        total += values_term(inner[0] >> 1, inner[2], inner[3])
    return total


@inlined
def _totals(model: GeneralModel, state: GeneralState) -> tuple[int, int, Bundle, int]:
    """The occupied groups, those of the second mode, and the edges and pairs inside all groups."""
    k, second, inner, pairs = 0, 0, _NOTHING, 0
    for group in range(group_count(state)):
        k, second = k + (size_of(state, group) > 0), second + mode_of(state, group)
        if model.planted:
            inner, pairs = _plus(inner, bundle(state, group, group)), pairs + pairs_inside(model, size_of(state, group))
    return k, second, inner, pairs


@inlined
def _overall(model: GeneralModel, k: int, second: int, inner: Bundle, pairs: int) -> float:
    total, edges = float(model.mode_terms[0, k - second] + model.mode_terms[1, second]), inner[0] >> 1
    if model.planted:
        total += terms.overall_term(model, k, edges, pairs)
        if model.weighted:
            # Standardised values sum to 0, and their squares to their number.
            total += values_term(edges, inner[2], inner[3])
            total += values_term(model.edges - edges, -inner[2], model.edges - inner[3])
    return total


@subroutine
def score(model: GeneralModel, state: GeneralState) -> float:
    total = model.constant + _overall(model, *_totals(model, state))
    for r in range(group_count(state)):
        size = size_of(state, r)
        total += _own_term(model, size, state.extras[OUT_SUM, r], degree_sum_of(state, r), bundle(state, r, r))
        for s in range(0 if model.planted else r):
            if not model.two_mode or mode_of(state, r) != mode_of(state, s):
                total += _block_change(model, _NOTHING, bundle(state, r, s), 0, size * size_of(state, s))
    return total


@subroutine
def _transfer(
    model: GeneralModel, state: GeneralState, r: int, s: int, size: int, out_sum: int, degree_sum: int, inner: Bundle
) -> float:
    """If some nodes of r, whose `_ties` have been tallied, move to s, which may be new. Clears the tallies."""
    n_r, n_s, mode = size_of(state, r), size_of(state, s), mode_of(state, r)
    change = -np.inf
    if n_s == 0 or mode_of(state, s) == mode:
        to_r, to_s, change = _ties(state, r), _ties(state, s), 0.0
        k, second, inside, pairs = _totals(model, state)
        now_inside, now_pairs, born = inside, pairs, (n_s == 0) - (n_r == size)
        for group, sign in ((r, -1), (s, 1)):
            n, outs, degrees = size_of(state, group), state.extras[OUT_SUM, group], degree_sum_of(state, group)
            ties = _ties(state, group)
            own, moved = bundle(state, group, group), _plus(inner, _plus(ties, _reversed(ties)))
            after = _plus(own, moved) if sign > 0 else _minus(own, moved)
            change += _own_term(model, n + sign * size, outs + sign * out_sum, degrees + sign * degree_sum, after)
            change -= _own_term(model, n, outs, degrees, own)
            now_inside = _plus(now_inside, _minus(after, own))
            now_pairs += pairs_inside(model, n + sign * size) - pairs_inside(model, n)
            for t in range(0 if model.planted else group_count(state)):
                if t != r and t != s and (not model.two_mode or mode_of(state, t) != mode):
                    block, n_t = bundle(state, group, t), size_of(state, t)
                    after = _plus(block, _ties(state, t)) if sign > 0 else _minus(block, _ties(state, t))
                    change += _block_change(model, block, after, n * n_t, (n + sign * size) * n_t)
        if not model.planted and not model.two_mode:
            block = bundle(state, r, s)
            after = _plus(_minus(block, to_s), _reversed(to_r))
            change += _block_change(model, block, after, n_r * n_s, (n_r - size) * (n_s + size))
        change += _overall(model, k + born, second + born * mode, now_inside, now_pairs)
        change -= _overall(model, k, second, inside, pairs)
    for group in range(group_count(state)):
        state.counts[TALLY, group] = 0
    for group in range(group_count(state) if len(state.flows) else 0):
        for column in range(5):
            state.ties[group, column] = 0.0
    return change


@inlined
def _tally(model: GeneralModel, state: GeneralState, position: int, row: int) -> None:
    for column in range(5):
        state.ties[np.uint64(row), column] += model.carried[position, column]


@inlined
def move_change(model: GeneralModel, state: GeneralState, node: int, target: int) -> float:
    for position in range(model.indptr[node], model.indptr[node + 1]):
        group = state.groups[model.indices[position]]
        state.counts[TALLY, group] += edge_weight(model, position)
        if len(state.flows):
            _tally(model, state, position, group)
    degree, source = model.degrees[node], group_of(state, node)
    return _transfer(
        model, state, source, int(np.int64(target)), 1 + 0 * degree, model.out_degrees[node], degree, _NOTHING
    )


@subroutine
def merge_change(model: GeneralModel, state: GeneralState, r: int, s: int) -> float:
    for group in range(group_count(state)):
        if group != s:
            edges = bundle(state, s, group)
            state.counts[TALLY, group] = edges[0]
            if len(state.flows):
                row = state.ties[group]
                row[0], row[1], row[2], row[3], row[4] = edges[1:]
    out_sum = state.extras[OUT_SUM, s]
    return _transfer(model, state, s, r, size_of(state, s), out_sum, degree_sum_of(state, s), bundle(state, s, s))


@subroutine
def piece_change(
    model: GeneralModel, state: GeneralState, r: int, s: int, size: int, degree_sum: int, inner_ends: int
) -> float:
    """The piece is the first nodes of NODE_LIST. TALLY holds their edges to all other nodes, and is cleared."""
    piece, mark, out_sum = state.nodes[NODE_LIST, :size], state.nodes[MARK], 0
    if not len(state.flows):
        return _transfer(model, state, r, s, size, 0 * size, degree_sum, (inner_ends, 0.0, 0.0, 0.0, 0.0, 0.0))
    for node in piece:
        mark[node] = 1
    for node in piece:
        out_sum += model.out_degrees[node]
        for position in range(model.indptr[node], model.indptr[node + 1]):
            other = model.indices[position]
            _tally(model, state, position, len(state.ties) - 1 if mark[other] else state.groups[other] + 0)
    for node in piece:
        mark[node] = 0
    row = state.ties[len(state.ties) - 1]
    inner = inner_ends, row[0], row[1], row[2], row[3], row[4]
    for column in range(5):
        row[column] = 0.0
    return _transfer(model, state, r, s, size, out_sum, degree_sum, inner)


@inlined
def refresh_group(model: GeneralModel, state: GeneralState, group: int) -> float:
    """There are no sums to keep."""
    return 0.0


@inlined
def add_to_other_sums(model: GeneralModel, state: GeneralState, group: int, sign: float) -> None:
    """There are no sums to keep."""
