"""The degree-corrected block model: Eqs. 6 and 17 of Riolo et al., with the k! labellings of a partition counted."""

import math

import numpy as np
from scipy.special import gammaln

from kposterior.arrays import Array, Ints, read_only
from kposterior.jit import inlined, likely, subroutine
from kposterior.models.likelihood import Likelihood, blocks_in_row, degree_constant, degree_term
from kposterior.models.model import COST, GAIN, MAX_GROUPS, TABLE_LIMIT, GeneralModel, Model, PlainModel, log_factorial
from kposterior.models.priors import Prior, log_normaliser, log_weight
from kposterior.network import Network
from kposterior.partitions import by_size, edges_between
from kposterior.rng import gamma


def build_model(network: Network, prior: Prior, mu: float) -> PlainModel:
    n = network.node_count
    if network.multiplicity is None:
        weights, degrees = np.empty(0, np.int32), network.degrees
    else:
        weights = network.multiplicity
        degrees = np.diff(np.concatenate(([0], np.cumsum(weights, dtype=np.int64)))[network.indptr])
    edge_ends = int(degrees.sum())
    density = edge_ends / n**2
    ks = np.arange(min(n, MAX_GROUPS) + 2).clip(1, n)
    return PlainModel(
        indptr=read_only(network.indptr.view(np.uint64)),
        indices=read_only(network.indices.view(np.uint32)),
        owners=read_only(np.repeat(np.arange(n, dtype=np.uint32), network.degrees)),
        weights=read_only(weights.view()),
        degrees=read_only(degrees.astype(np.int64)),
        density=density,
        logs=np.log(np.arange(n + 2).clip(1)),
        log_factorials=gammaln(np.arange(min(n + edge_ends + 2, TABLE_LIMIT)) + 1.0),
        pair_logs=_pair_logs(n, density),
        k_terms=gammaln(ks + 1) + log_weight(n, prior, mu, ks),
    )


def _pair_logs(n: int, density: float) -> Array:
    return np.asarray(np.log1p(density / 2 * np.arange(min(2 * (n + 2) ** 2, TABLE_LIMIT))))


def log_constant(network: Network, prior: Prior, mu: float) -> float:
    """What log_posterior leaves out of ln P(A, g)."""
    n, counts = network.node_count, network.pair_multiplicity
    degrees = np.bincount(network.edges.ravel(), None if counts is None else np.repeat(counts, 2), n)
    edges, repeats = degrees.sum() / 2, 0.0 if counts is None else gammaln(counts + 1.0).sum()
    likelihood = gammaln(degrees + 1).sum() - repeats + edges * math.log(2 * edges / n**2)
    return float(likelihood + log_normaliser(n, prior, mu))


def log_posterior(network: Network, groups: Ints, prior: Prior = "queue", mu: float = 1.0) -> float:
    """Of any partition, from scratch, without the kernels."""
    groups = by_size(groups)
    n, sizes, between = network.node_count, np.bincount(groups), edges_between(network, groups)
    k, degree_sums = len(sizes), between.sum(axis=1) + between.diagonal()
    pairs = np.outer(sizes, sizes) - np.diag(sizes**2) / 2
    blocks = gammaln(between + 1) - (between + 1) * np.log1p(degree_sums.sum() / n**2 * pairs)
    own = degree_sums * np.log(sizes) + gammaln(sizes) - gammaln(sizes + degree_sums) + gammaln(sizes + 1)
    return float(np.triu(blocks).sum() + own.sum() + gammaln(k + 1) + log_weight(n, prior, mu, k))


@inlined
def pair_log(model: Model, ordered_pairs: int) -> float:
    """ln(p N + 1), given 2N: that is 2 n_r n_s between two groups, and n_r² inside one."""
    if likely(ordered_pairs < len(model.pair_logs)):
        return float(model.pair_logs[np.uint64(ordered_pairs)])
    return math.log(1.0 + 0.5 * model.density * ordered_pairs)


@inlined
def block_term(model: Model, edges: int, ordered_pairs: int) -> float:
    return log_factorial(model, edges) - (edges + 1) * pair_log(model, ordered_pairs)


@inlined
def group_term(model: Model, size: int, degree_sum: int) -> float:
    """κ ln n + ln (n − 1)! − ln (n + κ − 1)! of the likelihood, and ln n! of the prior."""
    if size == 0:
        return 0.0
    log_size = float(model.logs[np.uint64(size)])
    return (degree_sum - 1) * log_size + 2.0 * log_factorial(model, size) - log_factorial(model, size + degree_sum - 1)


def _prepare(model: GeneralModel) -> GeneralModel:
    """Blocks have cells, which inside a group include each node's pair with itself."""
    n = len(model.degrees)
    density = model.edges / (model.pairs + (not model.two_mode) * n * (1 if model.directed else 0.5))
    constant = model.constant + degree_constant(model) + model.edges * math.log(density)
    return model._replace(density=density, pair_logs=_pair_logs(n, density), constant=constant)


@inlined
def _group_term(model: GeneralModel, size: int, out_sum: int, degree_sum: int) -> float:
    return degree_term(model, size, out_sum, degree_sum) + degree_sum * float(model.logs[np.uint64(size)])


@inlined
def _inside_term(model: GeneralModel, edges: int, size: int) -> float:
    return block_term(model, edges, size * size * (1 + model.directed))


@inlined
def _between_term(model: GeneralModel, edges: int, pairs: int) -> float:
    return block_term(model, edges, 2 * pairs)


@subroutine
def _draw_rates(model: GeneralModel, rng: Array, k: int, sizes: Array, rates: Array) -> None:
    for r in range(k):
        for s in range(blocks_in_row(model, k, r)):
            cells = rates[COST, r, s] + (r == s) * sizes[r] * (1.0 if model.directed else 0.5)
            rate = gamma(rng, rates[GAIN, r, s] + 1.0) / (cells + 1.0 / model.density)
            rates[COST, r, s], rates[GAIN, r, s] = rate, math.log(rate)


LIKELIHOOD = Likelihood(
    title="Blocks with hubs",
    assumes="Any pattern of connection between groups, with members of any degree.",
    planted=False,
    counts_edges=True,
    prepare=_prepare,
    draw_rates=_draw_rates,
    group_term=_group_term,
    inside_term=_inside_term,
    between_term=_between_term,
)
