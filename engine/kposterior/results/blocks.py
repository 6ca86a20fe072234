"""The edges within and between groups, as a table of the pairs of groups that have any."""

from collections.abc import Collection
from typing import Any

import numpy as np

from kposterior.arrays import Ints
from kposterior.network import Network


def block_columns(network: Network, groups: Ints, uses: Collection[str]) -> dict[str, Any]:
    """Arrays with a row for each block, by `source` and `target`. If direction is used, blocks are ordered.

    `expected` is what the groups' total degrees alone would put in the block.
    """
    arcs = network.arcs if "direction" in uses else None
    tails, heads = groups[(network.edges if arcs is None else arcs).T].astype(np.int64)
    sizes, k = np.bincount(groups), int(groups.max()) + 1
    leaving, arriving = np.bincount(tails, minlength=k), np.bincount(heads, minlength=k)
    if arcs is None:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        leaving = arriving = leaving + arriving
    cells, which, edges = np.unique(tails * k + heads, return_inverse=True, return_counts=True)
    source, target = np.divmod(cells, k)
    repeats = 1 + (source == target) * (arcs is None)  # a pair inside a group is otherwise counted from both ends
    pairs = sizes[source] * (sizes[target] - (source == target)) // repeats
    if "modes" in uses and network.modes is not None:
        # An edge's other end can only be in the other mode.
        mode = np.zeros(k, np.int64)
        mode[groups] = network.modes
        ends = np.bincount(mode, leaving, 2)[mode[source]]
    else:
        ends = leaving.sum()
    columns = {
        "source": source,
        "target": target,
        "edges": edges,
        "pairs": pairs,
        "density": edges / pairs,
        "expected": leaving[source] * arriving[target] / (repeats * ends),
    }
    weights = network.pair_weights if arcs is None else network.weights
    return columns if weights is None else columns | {"weight": np.bincount(which, weights)}
