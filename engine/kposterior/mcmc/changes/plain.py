"""Changes under the paper's model of an undirected graph."""

import numpy as np

from kposterior.jit import inlined, subroutine
from kposterior.mcmc.state import (
    JOINING,
    LEAVING,
    TALLY,
    TOUCHED,
    PlainState,
    degree_sum_of,
    group_count,
    group_of,
    size_of,
)
from kposterior.models.dcsbm import block_term, group_term, pair_log
from kposterior.models.model import PlainModel, edge_weight, log_factorial


@inlined
def own_term(model: PlainModel, size: int, degree_sum: int, inner_ends: int) -> float:
    """The terms of one group that involve no other."""
    return group_term(model, size, degree_sum) + block_term(model, inner_ends >> 1, size * size)


@inlined
def refresh_group(model: PlainModel, state: PlainState, group: int) -> float:
    """Sum, over the other groups, what their blocks with this one gain if it loses or gains a node without edges.

    With these two sums at hand, a proposal touches only the groups of the node's neighbours. Returns the group's share
    of log_posterior.
    """
    size, row = size_of(state, group), state.between[group]
    leaving = joining = blocks = 0.0
    for other in range(group_count(state)):
        if other != group:
            twice = 2 * size_of(state, other)
            now = pair_log(model, size * twice)
            leaving += (row[other] + 1) * (now - pair_log(model, max(size - 1, 0) * twice))
            joining += (row[other] + 1) * (now - pair_log(model, (size + 1) * twice))
            blocks += log_factorial(model, row[other]) - (row[other] + 1) * now
    own = own_term(model, size, degree_sum_of(state, group), row[group])
    state.sums[LEAVING, group], state.sums[JOINING, group] = leaving - own, joining - own
    return own + 0.5 * blocks


@inlined
def score(model: PlainModel, state: PlainState) -> float:
    """log_posterior. It also refreshes all the sums."""
    total = float(model.k_terms[group_count(state)])
    for group in range(group_count(state)):
        total += refresh_group(model, state, group)
    return total


@inlined
def add_to_other_sums(model: PlainModel, state: PlainState, group: int, sign: float) -> None:
    """Add one group's part in the sums of all the others, or take it away."""
    twice, row = 2 * size_of(state, group), state.between[group]
    for other in range(group_count(state)):
        if other != group:
            size, factor = size_of(state, other), sign * (row[other] + 1)
            now = pair_log(model, size * twice)
            state.sums[LEAVING, other] += factor * (now - pair_log(model, max(size - 1, 0) * twice))
            state.sums[JOINING, other] += factor * (now - pair_log(model, (size + 1) * twice))


@inlined
def move_change(model: PlainModel, state: PlainState, node: int, target: int) -> float:
    """Of log_posterior, less its terms in k alone. The sums of the two groups must be fresh."""
    r, s = np.uint64(group_of(state, node)), np.uint64(target)
    tally, touched, from_r, from_s = state.counts[TALLY], state.counts[TOUCHED], state.between[r], state.between[s]
    count = 0
    for position in range(model.indptr[node], model.indptr[node + 1]):
        neighbouring = state.groups[model.indices[position]]
        touched[np.uint64(count)] = neighbouring
        count += tally[neighbouring] == 0
        tally[neighbouring] += edge_weight(model, position)
    to_r, to_s = tally[r], tally[s]
    tally[r] = tally[s] = 0
    n_r, n_s, degree = size_of(state, group_of(state, node)), size_of(state, target), model.degrees[node]

    change = float(state.sums[LEAVING, r] + state.sums[JOINING, s])
    for index in range(count):
        t = np.uint64(touched[index])
        edges, twice = tally[t], 2 * size_of(state, touched[index])
        tally[t] = 0
        change += log_factorial(model, from_r[t] - edges) - log_factorial(model, from_r[t])
        change += log_factorial(model, from_s[t] + edges) - log_factorial(model, from_s[t])
        change += edges * (pair_log(model, (n_r - 1) * twice) - pair_log(model, (n_s + 1) * twice))
    change += own_term(model, n_r - 1, degree_sum_of(state, group_of(state, node)) - degree, from_r[r] - 2 * to_r)
    change += own_term(model, n_s + 1, degree_sum_of(state, target) + degree, from_s[s] + 2 * to_s)

    # Each sum has counted the block between r and s as though the other group kept its size.
    shared = from_r[s]
    counted = pair_log(model, 2 * (n_r - 1) * n_s) + pair_log(model, 2 * n_r * (n_s + 1))
    change += (shared + 1) * (counted - pair_log(model, 2 * n_r * n_s)) - log_factorial(model, shared)
    return float(change + block_term(model, shared + to_r - to_s, 2 * (n_r - 1) * (n_s + 1)))


@inlined
def _resizing(model: PlainModel, state: PlainState, group: int, step: int) -> float:
    """One of the two sums of `refresh_group`."""
    size, row, total = size_of(state, group), state.between[group], 0.0
    for other in range(group_count(state)):
        if other != group:
            twice = 2 * size_of(state, other)
            total += (row[other] + 1) * (pair_log(model, size * twice) - pair_log(model, (size + step) * twice))
    return total - own_term(model, size, degree_sum_of(state, group), row[group])


@inlined
def lone_move_change(model: PlainModel, state: PlainState, node: int, target: int) -> float:
    """`move_change` from the counts alone, in O(k). It pays where so many moves are accepted that sums go stale."""
    source = group_of(state, node)
    state.sums[LEAVING, source] = _resizing(model, state, source, -1)
    state.sums[JOINING, target] = _resizing(model, state, target, 1)
    return move_change(model, state, node, target)


@subroutine
def merge_change(model: PlainModel, state: PlainState, r: int, s: int) -> float:
    """Of log_posterior, from the counts alone."""
    k, n_r, n_s = group_count(state), size_of(state, r), size_of(state, s)
    kappa_r, kappa_s = degree_sum_of(state, r), degree_sum_of(state, s)
    from_r, from_s = state.between[r], state.between[s]
    change = float(model.k_terms[k - 1] - model.k_terms[k]) - block_term(model, from_r[s], 2 * n_r * n_s)
    change += own_term(model, n_r + n_s, kappa_r + kappa_s, from_r[r] + from_s[s] + 2 * from_r[s])
    change -= own_term(model, n_r, kappa_r, from_r[r]) + own_term(model, n_s, kappa_s, from_s[s])
    for t in range(k):
        if t != r and t != s:
            twice = 2 * size_of(state, t)
            change += block_term(model, from_r[t] + from_s[t], (n_r + n_s) * twice)
            change -= block_term(model, from_r[t], n_r * twice) + block_term(model, from_s[t], n_s * twice)
    return change


@inlined
def piece_change(
    model: PlainModel, state: PlainState, r: int, s: int, size: int, degree_sum: int, inner_ends: int
) -> float:
    """Of log_posterior, if some nodes of r move to s, which may be new. TALLY holds their edges to all other nodes."""
    k, n_r, n_s, tally = group_count(state), size_of(state, r), size_of(state, s), state.counts[TALLY]
    kappa_r, kappa_s = degree_sum_of(state, r), degree_sum_of(state, s)
    from_r, from_s = state.between[r], state.between[s]
    change = float(model.k_terms[k + (s == k) - (size == n_r)] - model.k_terms[k])
    change += own_term(model, n_r - size, kappa_r - degree_sum, from_r[r] - inner_ends - 2 * tally[r])
    change += own_term(model, n_s + size, kappa_s + degree_sum, from_s[s] + inner_ends + 2 * tally[s])
    change -= own_term(model, n_r, kappa_r, from_r[r]) + own_term(model, n_s, kappa_s, from_s[s])
    change += block_term(model, from_r[s] + tally[r] - tally[s], 2 * (n_r - size) * (n_s + size))
    change -= block_term(model, from_r[s], 2 * n_r * n_s)
    for t in range(k):
        if t != r and t != s:
            twice = 2 * size_of(state, t)
            change += block_term(model, from_r[t] - tally[t], (n_r - size) * twice)
            change += block_term(model, from_s[t] + tally[t], (n_s + size) * twice)
            change -= block_term(model, from_r[t], n_r * twice) + block_term(model, from_s[t], n_s * twice)
    return change
