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
    ends, k = network.edges if arcs is None else arcs, int(groups.max()) + 1
    tails, heads = groups[ends.T].astype(np.int64)
    # Totals are by mode, since known groups or a method's may hold both, and an edge can only join the two.
    modes = network.modes if "modes" in uses and network.modes is not None else np.zeros(len(groups), np.int64)
    shape = modes.max() + 1, k
    part = np.ravel_multi_index((modes, groups), shape)
    sizes, leaving, arriving = (
        np.bincount(each, minlength=np.prod(shape)).reshape(shape) for each in (part, *part[ends.T])
    )
    if arcs is None:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        leaving = arriving = leaving + arriving
    cells, which, edges = np.unique(tails * k + heads, return_inverse=True, return_counts=True)
    source, target = np.divmod(cells, k)
    repeats = 1 + (source == target) * (arcs is None)  # a pair inside a group is otherwise counted from both ends
    itself = (source == target) & (len(sizes) == 1)
    pairs = (sizes[:, source] * (sizes[::-1, target] - itself)).sum(axis=0) // repeats
    totals = leaving.sum(axis=1, keepdims=True).clip(1)
    columns = {
        "source": source,
        "target": target,
        "edges": edges,
        "pairs": pairs,
        "density": edges / pairs,
        "expected": (leaving[:, source] * arriving[::-1, target] / totals).sum(axis=0) / repeats,
    }
    weights = network.pair_weights if arcs is None else network.weights
    return columns if weights is None else columns | {"weight": np.bincount(which, weights)}
