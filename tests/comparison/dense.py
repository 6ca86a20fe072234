"""Small graphs as n × n matrices, on which the papers' equations can be written as they stand."""

import numpy as np

from kposterior.comparison.block_models.folds import HashedFolds, LatinFolds, NodeFolds, RandomFolds
from kposterior.comparison.numerics.adjacency import adjacency_of
from kposterior.network import from_edges

EXACT_FOLDS = [LatinFolds, RandomFolds, NodeFolds]
ALL_FOLDS = [*EXACT_FOLDS, HashedFolds]


def block_matrix(n, directed, seed=0, hubs=False):
    """Three groups; with `hubs`, degrees so unequal that θ_i θ_j ω can pass 1."""
    rng = np.random.default_rng(seed)
    groups = np.arange(n) % 3
    chance = np.where(groups[:, None] == groups, 0.5, 0.15)
    if hubs:
        weight = np.where(np.arange(n) < 6, 6.0, 0.4)
        chance = chance * np.outer(weight, weight)
    return simple(rng.random((n, n)) < chance, directed)


def simple(matrix, directed):
    matrix = matrix & ~np.eye(len(matrix), dtype=bool)
    return matrix if directed else np.triu(matrix) | np.triu(matrix).T


def network_of(matrix, directed):
    return from_edges(len(matrix), *np.nonzero(matrix), directed=directed)


def graph_of(matrix, directed):
    return adjacency_of(network_of(matrix, directed))


def block_rates(matrix, training, membership, weights=1.0):
    edges, pairs = (membership.T @ (training * part) @ membership for part in (matrix, weights))
    return np.maximum(np.where(pairs > 1e-6, edges / np.maximum(pairs, 1e-6), edges.sum() / pairs.sum()), 1e-6)
