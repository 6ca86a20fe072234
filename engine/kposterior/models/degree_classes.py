"""Telling groups that only sort the nodes by degree from groups that say who is joined to whom.

No model's prior on degrees fits every network. Where it fits badly, groups of hubs, of middling nodes and of leaves
raise the evidence even if the edges are placed at random. Such groups are no communities.
"""

from collections.abc import Collection

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.models.edge_values import ties
from kposterior.network import Network

_MOST_CLASSES = 16
_LEAST_EXPLAINED = 0.3  # of the variance of the log degrees
_ROUNDS = 60


def sorts_by_degree(network: Network, uses: Collection[str], groups: Ints) -> bool:
    """Whether the groups differ in degree, and have about the edges between them that their degrees alone predict.

    It is False with weights, parallel edges, or direction together with modes, on which the groups may then rest.
    """
    k, directed = int(groups.max()) + 1, "direction" in uses
    if k > _MOST_CLASSES or "weights" in uses or network.multiplicity is not None or (directed and "modes" in uses):
        return False
    tails, heads = ties(network, uses).T
    modes = network.modes if "modes" in uses and network.modes is not None else np.zeros(len(groups), int)
    if _explained(np.log1p(network.degrees), groups, modes) < _LEAST_EXPLAINED:
        return False
    if "modes" in uses:
        tails, heads = np.where(modes[tails], heads, tails), np.where(modes[tails], tails, heads)
    elif not directed:
        tails, heads = np.r_[tails, heads], np.r_[heads, tails]
    groups = groups.astype(np.int64)
    seen = np.bincount(groups[tails] * k + groups[heads], minlength=k * k).reshape(k, k)
    expected = _expected_edges(tails, heads, groups).clip(1e-9)
    gain = (seen * np.log(seen.clip(1) / expected) - seen + expected).sum()
    rows, columns = int(seen.any(axis=1).sum()), int(seen.any(axis=0).sum())
    free, edges = (rows - 1) * (columns - 1), len(tails)
    if not directed and "modes" not in uses:
        gain, free, edges = gain / 2, rows * (rows - 1) // 2, edges // 2
    # The blocks' rates have to earn their price by Schwarz's criterion.
    return bool(gain <= max(free, 1) / 2 * np.log(edges))


def _explained(values: Floats, groups: Ints, modes: Ints) -> float:
    """The share of the variance within the modes that lies between the groups."""

    def unexplained(labels: Ints) -> float:
        return float(np.square(values - (np.bincount(labels, values) / np.bincount(labels))[labels]).sum())

    return 1 - unexplained(groups) / whole if (whole := unexplained(modes)) > 1e-9 else 0.0


def _expected_edges(tails: Ints, heads: Ints, groups: Ints) -> Floats:
    """(k, k) arcs between groups in a random simple graph with these degrees, by the β-model: p = xy / (1 + xy)."""
    n, k = len(groups), int(groups.max()) + 1
    (outs, row), (ins, column) = (
        np.unique(np.bincount(ends, minlength=n), return_inverse=True) for ends in (tails, heads)
    )
    senders, receivers = np.bincount(row), np.bincount(column)
    pairs = np.outer(senders, receivers).astype(float)
    np.subtract.at(pairs, (row, column), 1)
    x, y = outs / np.sqrt(len(tails)), ins / np.sqrt(len(tails))
    for _ in range(_ROUNDS):
        x = outs * senders / (pairs * y / (1 + np.outer(x, y))).sum(axis=1).clip(1e-300)
        y = ins * receivers / (pairs * x[:, None] / (1 + np.outer(x, y))).sum(axis=0).clip(1e-300)
    chances = np.outer(x, y) / (1 + np.outer(x, y))
    by_row = np.bincount(row * k + groups, minlength=len(outs) * k).reshape(-1, k)
    by_column = np.bincount(column * k + groups, minlength=len(ins) * k).reshape(-1, k)
    return np.asarray(by_row.T @ chances @ by_column - np.diag(np.bincount(groups, chances[row, column])))
