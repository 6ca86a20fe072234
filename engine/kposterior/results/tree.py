"""A tree over the consensus groups, by greedy merging. It summarises them, and is not a posterior over hierarchies."""

import numpy as np

from kposterior.arrays import Floats, Ints, read_only
from kposterior.mcmc.snapshot import Snapshot
from kposterior.mcmc.starts.refining import Refiner, compact
from kposterior.memo import memoised
from kposterior.partitions import by_size
from kposterior.results.membership import consensus
from kposterior.results.search import refiner_for

# Each round costs a pass over the edges. Above this many groups, it merges several pairs, among similar groups only.
_ONE_AT_A_TIME = 48


@memoised
def group_tree(snapshot: Snapshot) -> Floats:
    """A SciPy linkage matrix over the groups of `consensus`. A height is the log posterior given up so far."""
    groups = snapshot.ordering.to_sampler(consensus(snapshot).groups)
    return read_only(merge_greedily(refiner_for(snapshot), groups))


def merge_greedily(refiner: Refiner, groups: Ints) -> Floats:
    """A linkage matrix from merging the groups, the least costly merges first.

    A merge that gains counts as free, so that heights never fall.
    """
    count = int(groups.max()) + 1
    clusters, leaves, height = np.arange(count), [1] * count, 0.0
    rows: list[tuple[int, int, float, int]] = []
    while (k := len(clusters)) > 1:
        state = refiner.state_of(groups)
        pairs = np.column_stack(np.triu_indices(k, 1)) if k <= _ONE_AT_A_TIME else refiner.merges(state)[0]
        gains = refiner.merge_gains(state, pairs)
        into, taken = np.arange(k), set[int]()
        for row in np.argsort(-gains, kind="stable")[: 1 if k <= _ONE_AT_A_TIME else k // 6]:
            r, s = pairs[row].tolist()
            # Two modes are joined only at the root.
            if taken.isdisjoint((r, s)) and (np.isfinite(gains[row]) or k == 2):
                taken.update((r, s))
                height += max(0.0, -gains[row]) if np.isfinite(gains[row]) else height
                leaves.append(leaves[clusters[r]] + leaves[clusters[s]])
                rows.append((min(clusters[r], clusters[s]), max(clusters[r], clusters[s]), height, leaves[-1]))
                into[s], clusters[r] = r, len(leaves) - 1
        groups, clusters = compact(into)[groups], clusters[into == np.arange(k)]
    return np.array(rows, dtype=float).reshape(-1, 4)


def branches(tree: Floats) -> list[list[int]]:
    """The leaves under each leaf and each merge, in drawing order: the side with the lowest leaf comes first."""
    under = [[leaf] for leaf in range(len(tree) + 1)]
    for first, second in tree[:, :2].astype(int).tolist():
        under.append(min(under[first], under[second]) + max(under[first], under[second]))
    return under


def cut(tree: Floats, groups: Ints, count: int) -> Ints:
    """The nodes' groups after merging down to `count` of them, numbered from the largest."""
    into = np.arange(len(tree) + 1)
    for leaves in branches(tree)[len(into) : 2 * len(into) - count]:
        into[leaves] = leaves[0]
    return by_size(into[groups])
