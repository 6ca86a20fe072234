"""What can be said of a division of the nodes into groups, whichever method found it."""

import numpy as np
from numpy.typing import ArrayLike

from kposterior.arrays import Ints
from kposterior.network import Network

_MOST_CELLS = 2**16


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


def _assignment(first: Ints, second: Ints) -> tuple[Ints, Ints, Ints]:
    """Pairs of groups of two partitions with the greatest total overlap, and each pair's overlap.

    Among many groups, those that have most of their nodes in common are paired at once, which spares a k × k table.
    """
    from scipy.optimize import linear_sum_assignment

    sizes = np.bincount(first), np.bincount(second)
    rows = columns = shared = np.zeros(0, np.int64)
    if len(sizes[0]) * len(sizes[1]) > _MOST_CELLS:
        cells, shared = np.unique(first.astype(np.int64) * len(sizes[1]) + second, return_counts=True)
        rows, columns = np.divmod(cells, len(sizes[1]))
        plain = 2 * shared > np.maximum(sizes[0][rows], sizes[1][columns])
        rows, columns, shared = rows[plain], columns[plain], shared[plain]
    left = np.delete(np.arange(len(sizes[0])), rows), np.delete(np.arange(len(sizes[1])), columns)
    places = [np.full(len(own), -1) for own in sizes]
    places[0][left[0]], places[1][left[1]] = np.arange(len(left[0])), np.arange(len(left[1]))
    row, column = places[0][first], places[1][second]
    codes = (row * len(left[1]) + column)[(row >= 0) & (column >= 0)]
    table = np.bincount(codes, minlength=len(left[0]) * len(left[1])).reshape(len(left[0]), len(left[1]))
    row, column = linear_sum_assignment(table, maximize=True)
    return np.r_[rows, left[0][row]], np.r_[columns, left[1][column]], np.r_[shared, table[row, column]]


def match_groups(groups: Ints, reference: Ints) -> Ints:
    """For each group, the number of the reference group that it continues, by greatest total overlap.

    Groups that continue none get the lowest numbers not taken by another group.
    """
    rows, columns, shared = _assignment(groups, reference)
    numbers = np.full(int(groups.max()) + 1, -1, dtype=np.int32)
    numbers[rows[shared > 0]] = columns[shared > 0]
    new = numbers < 0
    numbers[new] = np.setdiff1d(np.arange(len(numbers)), numbers)[: new.sum()]
    return numbers


def paired_groups(groups: Ints, reference: Ints) -> Ints:
    """`match_groups` for two partitions with equally many groups, each of which gets a partner."""
    from scipy.optimize import linear_sum_assignment

    if (int(groups.max()) + 1) ** 2 <= _MOST_CELLS:
        return np.asarray(linear_sum_assignment(overlap(groups, reference), maximize=True)[1])
    rows, columns, _ = _assignment(groups, reference)
    return columns[np.argsort(rows)]
