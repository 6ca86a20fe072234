"""What the two studies of Dabbs and Junker's paper share: its networks, its loss and its published figures."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.generators.planted import Sizes, group_sizes, planted_partition
from kposterior.network import Network

NODES = (30, 60, 120, 300)
BLOCKS = (1, 2, 3, 4, 5)
MANY_BLOCKS = (6, 7, 8, 9, 10)  # only on the largest networks, and only in Tables 1, 3, 6 and 9
DENSITIES = (0.01, 0.05, 0.1)
RATIOS = (3, 4, 5)
MAX_K = 11
SCHEMES = {"latinCV": "latin_cv", "randomCV": "random_cv", "NCV": "ncv"}
FOLDS = (3, 5, 10)
BEST_FOLDS = {"latinCV": 10, "randomCV": 10, "NCV": 3}


@cache
def published() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def draw_network(nodes: int, blocks: int, sizes: Sizes, b: float, r: float, seed: int) -> tuple[Network, Floats]:
    """A directed network of Eq. 12, and its (n, n) true tie probabilities."""
    network = planted_partition(group_sizes(nodes, blocks, sizes), r * b, b, directed=True, seed=seed)
    assert network.known is not None
    return network, np.where(network.known[:, None] == network.known, r * b, b)


def ties(network: Network) -> Floats:
    """The paper's Y, (n, n)."""
    assert network.arcs is not None
    matrix = np.zeros((network.node_count, network.node_count))
    matrix[network.arcs[:, 0], network.arcs[:, 1]] = 1
    return matrix


def squared_error(network: Network, groups: Ints, truth: Floats) -> float:
    """The mean squared error of Eq. 13, for the block densities of Eq. 11 on these groups."""
    sizes = np.bincount(groups)
    members = np.eye(len(sizes))[groups]
    densities = members.T @ ties(network) @ members / np.maximum(np.outer(sizes, sizes) - np.diag(sizes), 1)
    return mean_over_pairs((densities[groups][:, groups] - truth) ** 2)


def mean_over_pairs(values: Floats) -> float:
    return float((values.sum() - values.trace()) / (values.size - len(values)))
