"""What can be said of a division of the nodes into groups, whichever method found it."""

import numpy as np
from numpy.typing import ArrayLike

from kposterior.arrays import Ints
from kposterior.network import Network


def by_size(groups: ArrayLike) -> Ints:
    """Renumber groups from 0 without gaps: the largest first, ties by their first node."""
    _, first, compact, sizes = np.unique(groups, return_index=True, return_inverse=True, return_counts=True)
    rank = np.empty(len(sizes), dtype=np.int32)
    rank[np.lexsort((first, -sizes))] = np.arange(len(sizes))
    return rank[compact]


def by_first_node(groups: Ints) -> Ints:
    """Renumber groups from 0 without gaps, as they first appear."""
    first = np.full(int(groups.max()) + 1, len(groups))
    np.minimum.at(first, groups, np.arange(len(groups)))
    return np.argsort(np.argsort(first)).astype(np.int32)[groups]


def edges_between(network: Network, groups: Ints) -> Ints:
    """(k, k) symmetric counts m_rs; the diagonal counts each edge inside a group once."""
    k = int(groups.max()) + 1
    cells = np.repeat(groups.astype(np.int64) * k, network.degrees) + groups[network.indices]
    counts = np.bincount(cells, network.multiplicity, k * k).astype(np.int64).reshape(k, k)
    counts[np.diag_indices(k)] //= 2
    return counts


def overlap(first: Ints, second: Ints) -> Ints:
    """(k₁, k₂) numbers of nodes shared by the groups of two partitions."""
    rows, columns = int(first.max()) + 1, int(second.max()) + 1
    return np.bincount(first.astype(np.int64) * columns + second, minlength=rows * columns).reshape(rows, columns)


def match_groups(groups: Ints, reference: Ints) -> Ints:
    """For each group, the number of the reference group that it continues, by greatest total overlap.

    Groups that continue none get the lowest numbers not taken by another group.
    """
    from scipy.optimize import linear_sum_assignment

    shared = overlap(groups, reference)
    rows, columns = linear_sum_assignment(shared, maximize=True)
    continued = shared[rows, columns] > 0
    numbers = np.full(len(shared), -1, dtype=np.int32)
    numbers[rows[continued]] = columns[continued]
    new = numbers < 0
    numbers[new] = np.setdiff1d(np.arange(len(shared)), numbers)[: new.sum()]
    return numbers


def paired_groups(groups: Ints, reference: Ints) -> Ints:
    """`match_groups` for two partitions with equally many groups, each of which gets a partner."""
    from scipy.optimize import linear_sum_assignment

    return np.asarray(linear_sum_assignment(overlap(groups, reference), maximize=True)[1])
