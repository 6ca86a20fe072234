"""The degree-corrected block model: Eqs. 6 and 17 of Riolo et al., with the k! labellings of a partition counted."""

import math

import numpy as np
from scipy.special import digamma, gammaln

from kposterior.arrays import Ints
from kposterior.jit import inlined, likely, routine
from kposterior.models import changes
from kposterior.models.fractional import Counts, FractionalScore, Layout, degree_score
from kposterior.models.likelihood import (
    Likelihood,
    Preparation,
    blocks_in_row,
    degree_constant,
    degree_term,
    edges_of_block,
    set_rate,
)
from kposterior.models.model import Model
from kposterior.models.priors import Prior, log_weight
from kposterior.network import Network
from kposterior.partitions import by_size, edges_between
from kposterior.rng import gamma
from kposterior.state.graph import TABLE_LIMIT, Graph, edges_at, log_factorial
from kposterior.state.state import State, group_of

_DENSITY = 0  # in `Model.numbers`: p, the mean of the rates' prior


def log_posterior(network: Network, groups: Ints, prior: Prior = "queue", mu: float = 1.0) -> float:
    """The log_posterior of any partition of an undirected graph, from scratch and in NumPy."""
    groups = by_size(groups)
    n, sizes, between = network.node_count, np.bincount(groups), edges_between(network, groups)
    k, degree_sums = len(sizes), between.sum(axis=1) + between.diagonal()
    pairs = np.outer(sizes, sizes) - np.diag(sizes**2) / 2
    blocks = gammaln(between + 1) - (between + 1) * np.log1p(degree_sums.sum() / n**2 * pairs)
    own = degree_sums * np.log(sizes) + gammaln(sizes) - gammaln(sizes + degree_sums) + gammaln(sizes + 1)
    return float(np.triu(blocks).sum() + own.sum() + gammaln(k + 1) + log_weight(n, prior, mu, k))


def _density(edges: int, pairs: int, loops: int, directed: bool) -> float:
    """Inside a group, a block includes each node's pair with itself."""
    return edges / (pairs + (loops if directed else loops / 2))


def _prepare(graph: Graph) -> Preparation:
    """The table is that of `_pair_log`."""
    density = _density(graph.edges, graph.pairs, 0 if graph.two_mode else graph.n, graph.directed)
    table = np.log1p(density / 2 * np.arange(min(2 * (graph.n + 2) ** 2, TABLE_LIMIT)))
    return Preparation(degree_constant(graph) + graph.edges * math.log(density), [density], table[None])


@inlined
def _pair_log(model: Model, twice_pairs: int) -> float:
    """ln(p N + 1), given 2N: that is 2 n_r n_s between two groups, and n_r² inside an undirected one."""
    if likely(twice_pairs < model.table_length):
        return float(model.table[twice_pairs])
    return math.log(1.0 + 0.5 * model.numbers[_DENSITY] * twice_pairs)


@inlined
def _block_term(model: Model, edges: int, twice_pairs: int) -> float:
    return log_factorial(model.graph, edges) - (edges + 1) * _pair_log(model, twice_pairs)


@routine
def _group_term(model: Model, state: State, mode: int, size: int, out_sum: int, degree_sum: int) -> float:
    return degree_term(model.graph, size, out_sum, degree_sum) + degree_sum * float(model.graph.logs[size])


@routine
def _inside_term(model: Model, state: State, edges: int, size: int) -> float:
    return _block_term(model, edges, size * size * (1 + model.graph.directed))


@routine
def _between_term(model: Model, state: State, edges: int, pairs: int) -> float:
    return _block_term(model, edges, 2 * pairs)


@routine
def _draw_rates(model: Model, state: State) -> None:
    for r in range(state.k):
        for s in range(blocks_in_row(state, r)):
            pairs = state.sizes[r] * state.sizes[s] * (0.5 if r == s and not model.graph.directed else 1.0)
            rate = gamma(state.rng, edges_of_block(state, r, s) + 1.0) / (pairs + 1.0 / model.numbers[_DENSITY])
            set_rate(state, r, s, rate, math.log(rate))


def _fractional_score(layout: Layout) -> FractionalScore:
    density = _density(layout.edges, layout.pairs, 0 if layout.two_mode else len(layout.groups), layout.directed)
    halved = (layout.rows == layout.columns) & (not layout.directed)
    pairs = layout.sizes[layout.rows] * layout.sizes[layout.columns] / (1 + halved)
    each_edge, each_end = math.log(density) - np.log1p(density * pairs), np.log(layout.sizes)[layout.groups]

    def score(counts: Counts) -> tuple[float, Counts]:
        value, by_degree = degree_score(layout, counts.degrees)
        value += (counts.degrees @ each_end).sum() + gammaln(counts.blocks + 1).sum() + counts.blocks @ each_edge
        return value, Counts(by_degree + each_end, digamma(counts.blocks + 1) + each_edge)

    return score


@routine
def _move_change(model: Model, state: State, node: int, target: int, floor: float) -> float:
    """The paper's own case, with every term inlined: it is about three times as fast as the general routine."""
    if not state.dense:
        return changes.move_change(model, state, node, target, floor)
    graph, ties, touched, cells = model.graph, state.ties, state.touched, state.cells
    r, s, count = group_of(state, node), target, 0
    for position in range(graph.indptr[node], graph.indptr[node + 1]):
        t = group_of(state, graph.indices[position])
        touched[count] = t
        count += ties[t] == 0
        ties[t] += edges_at(graph, position)
    to_r, to_s, from_r, from_s = ties[r], ties[s], r * state.capacity, s * state.capacity
    ties[r] = ties[s] = 0
    n_r, n_s, degree = state.sizes[r], state.sizes[s], graph.degrees[node]

    if not likely(state.resizing_versions[2 * r] == state.resizing_versions[2 * s + 1] == state.version):
        _keep_terms(model, state, r, s)
    change = state.resizing[2 * r] + state.resizing[2 * s + 1] - state.own_terms[r] - state.own_terms[s]
    for index in range(count):
        t = touched[index]
        edges, twice, ties[t] = ties[t], 2 * state.sizes[t], 0
        change += log_factorial(graph, cells[from_r + t] - edges) - log_factorial(graph, cells[from_r + t])
        change += log_factorial(graph, cells[from_s + t] + edges) - log_factorial(graph, cells[from_s + t])
        change += edges * (_pair_log(model, (n_r - 1) * twice) - _pair_log(model, (n_s + 1) * twice))
    change += _own_term(model, n_r - 1, state.degree_sums[r] - degree, cells[from_r + r] - 2 * to_r)
    change += _own_term(model, n_s + 1, state.degree_sums[s] + degree, cells[from_s + s] + 2 * to_s)

    # Each of the two sums has counted the block between r and s, as though the other group kept its size.
    shared, k = cells[from_r + s], state.totals.first_groups
    counted = _pair_log(model, 2 * (n_r - 1) * n_s) + _pair_log(model, 2 * n_r * (n_s + 1))
    change += (shared + 1) * (counted - _pair_log(model, 2 * n_r * n_s)) - log_factorial(graph, shared)
    change += _block_term(model, shared + to_r - to_s, 2 * (n_r - 1) * (n_s + 1))
    return float(change + model.k_terms[k + (n_s == 0) - (n_r == 1)] - model.k_terms[k])


@inlined
def _own_term(model: Model, size: int, degree_sum: int, inner_ends: int) -> float:
    """κ ln n + ln (n − 1)! − ln (n + κ − 1)! and the group's own block, with the prior's ln n!."""
    if size == 0:
        return 0.0
    graph = model.graph
    total = (degree_sum - 1) * graph.logs[size] + 2.0 * log_factorial(graph, size)
    return float(total - log_factorial(graph, size + degree_sum - 1) + _block_term(model, inner_ends >> 1, size * size))


@routine
def _keep_terms(model: Model, state: State, r: int, s: int) -> None:
    """Bring `State.resizing` and `State.own_terms` up to date for a node that leaves r and joins s."""
    for joining in range(2):
        group = s if joining else r
        row, size, total = group * state.capacity, state.sizes[group], 0.0
        if math.isnan(state.own_terms[group]):
            state.own_terms[group] = _own_term(model, size, state.degree_sums[group], state.cells[row + group])
        if state.resizing_versions[2 * group + joining] != state.version:
            for t in range(state.k):
                if t != group:
                    twice = 2 * state.sizes[t]
                    step = _pair_log(model, size * twice) - _pair_log(model, (size + 2 * joining - 1) * twice)
                    total += (state.cells[row + t] + 1) * step
            state.resizing[2 * group + joining], state.resizing_versions[2 * group + joining] = total, state.version


LIKELIHOOD = Likelihood(
    title="Blocks with hubs",
    assumes="Any pattern of connection between groups, with members of any degree.",
    cited_as="the degree-corrected stochastic block model (Karrer and Newman 2011)",
    counts_edges=True,
    prepare=_prepare,
    draw_rates=_draw_rates,
    group_term=_group_term,
    inside_term=_inside_term,
    between_term=_between_term,
    fractional_score=_fractional_score,
    move_change=_move_change,
)
