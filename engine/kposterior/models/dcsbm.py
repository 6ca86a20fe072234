"""The terms of log_posterior: Eqs. 6 and 17 of Riolo et al., with the k! labellings of a partition counted."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from kposterior.arrays import Array, Ints, read_only
from kposterior.jit import inlined, likely, subroutine
from kposterior.models.priors import Prior, log_normaliser, log_weight
from kposterior.network import Network
from kposterior.partitions import by_size, edges_between

# A chain keeps several k × k arrays; at this size they take about half a gigabyte.
MAX_GROUPS = 4096
_TABLE_LIMIT = 2**17


class Model(NamedTuple):
    """What all chains share. Indices are unsigned, which spares numba its test for negative ones."""

    indptr: Array
    indices: Array
    owners: Array  # beside `indices`: the node at the edge's other end
    weights: Array  # beside `indices`; empty for a simple graph
    degrees: Array  # parallel edges included
    density: float  # p = 2m / n²
    logs: Array  # ln x, and 0 at 0
    log_factorials: Array
    pair_logs: Array  # ln(1 + p x / 2)
    k_terms: Array  # ln k! + ln w(k)


def build_model(network: Network, prior: Prior, mu: float) -> Model:
    n = network.node_count
    if network.multiplicity is None:
        weights, degrees = np.empty(0, np.int32), network.degrees
    else:
        weights = network.multiplicity
        degrees = np.diff(np.concatenate(([0], np.cumsum(weights, dtype=np.int64)))[network.indptr])
    edge_ends = int(degrees.sum())
    density = edge_ends / n**2
    ks = np.arange(min(n, MAX_GROUPS) + 2).clip(1, n)
    return Model(
        indptr=read_only(network.indptr.view(np.uint64)),
        indices=read_only(network.indices.view(np.uint32)),
        owners=read_only(np.repeat(np.arange(n, dtype=np.uint32), network.degrees)),
        weights=read_only(weights.view()),
        degrees=read_only(degrees.astype(np.int64)),
        density=density,
        logs=np.log(np.arange(n + 2).clip(1)),
        log_factorials=gammaln(np.arange(min(n + edge_ends + 2, _TABLE_LIMIT)) + 1.0),
        pair_logs=np.log1p(density / 2 * np.arange(min((n + 2) ** 2, _TABLE_LIMIT))),
        k_terms=gammaln(ks + 1) + log_weight(n, prior, mu, ks),
    )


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
def edge_weight(model: Model, position: int) -> int:
    return int(model.weights[position]) if len(model.weights) else 1


@inlined
def log_factorial(model: Model, x: int) -> float:
    if likely(x < len(model.log_factorials)):
        return float(model.log_factorials[np.uint64(x)])
    return _stirling(x + 0.0)


@subroutine
def _stirling(x: float) -> float:
    """Beyond the table, this series for ln x! is exact to rounding."""
    return (x + 0.5) * math.log(x) - x + 0.9189385332046727 + 1.0 / (12.0 * x)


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
