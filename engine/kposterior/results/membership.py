"""Where each node belongs and how surely, from sampled partitions whose group numbers mean nothing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from kposterior.arrays import Floats, Ints, read_only
from kposterior.mcmc.ordering import Draws
from kposterior.mcmc.snapshot import Snapshot
from kposterior.memo import memoised
from kposterior.partitions import by_first_node, by_size, overlap
from kposterior.results.search import best_at

CO_ASSIGNMENT_LIMIT = 1000
_MOST_DENSE_GROUPS = 200
_INSIDE = 0.8  # the share of a group that must lie in another to be a part of it


@dataclass(frozen=True, eq=False)
class Consensus:
    """Each node in its likeliest group. A group of the best partition that is no node's likeliest is left out."""

    groups: Ints  # (n,) numbered from the largest
    probability: Floats  # (n,) that the node is in that group
    shares: sparse.csr_array  # (n, k) of every group, from the matching with the best partition that made the groups
    moved: int  # nodes whose likeliest group is not the one that the best partition gives them

    @property
    def k(self) -> int:
        return int(self.groups.max()) + 1

    def shares_for(self, groups: Ints) -> sparse.csr_array | None:
        """`shares` in the numbering of `groups`, if those are the same groups.

        Matching the samples anew with the consensus would move nodes on the border, and so contradict it.
        """
        columns = self.groups[np.unique(groups, return_index=True)[1]]
        same = len(columns) == self.k == groups.max() + 1 and np.array_equal(columns[groups], self.groups)
        return self.shares[:, columns] if same else None


@memoised
def consensus(snapshot: Snapshot) -> Consensus:
    best = best_at(snapshot, snapshot.k).partition.groups
    shares, nodes = _shares(snapshot.draws, best), np.arange(len(best))
    likeliest, probability = largest_in_rows(shares)
    groups = np.where(shares[nodes, best] >= probability, best, likeliest)
    ordering = snapshot.ordering
    numbered = ordering.to_caller(read_only(by_size(ordering.to_sampler(groups))))
    columns = groups[np.unique(numbered, return_index=True)[1]]
    return Consensus(numbered, read_only(probability), shares[:, columns], int(np.count_nonzero(groups != best)))


def membership(draws: Sequence[Ints], reference: Ints) -> Floats:
    """(n, k): how often each node is in the group that best matches each group of `reference`.

    Groups are matched one to one, by greatest total overlap. What a row lacks of 1 was spent in further groups.
    """
    return np.asarray(_shares(draws, reference).toarray())


def membership_in(snapshot: Snapshot, groups: Ints) -> Floats:
    """(n, k): how often each node is in each group of any partition, be it coarser than the samples.

    It is `membership`, except that a group which unites several of the run's own matches any number of sampled groups.
    """
    return np.asarray(shares_in(snapshot, groups).toarray())


def probability_in(snapshot: Snapshot, groups: Ints) -> Floats:
    """(n,): each node's own entry of `membership_in`, at any number of groups."""
    return np.asarray(shares_in(snapshot, groups)[np.arange(len(groups)), groups])


def shares_in(snapshot: Snapshot, groups: Ints) -> sparse.csr_array:
    """`membership_in` as a sparse array."""
    running = snapshot.activity == "running"
    if not running and (shares := consensus(snapshot).shares_for(groups)) is not None:
        return shares
    own = snapshot.best[snapshot.k].groups if running else consensus(snapshot).groups
    return _shares(snapshot.draws, groups, _unions(own, groups))


def _unions(own: Ints, groups: Ints) -> list[int]:
    """The groups that mostly consist of several of the run's `own`. One that cuts across those is no union."""
    homes, shared = largest_in_rows(_sparse_overlap(own, groups))
    inside, sizes = shared >= _INSIDE * np.bincount(own), np.bincount(groups)
    parts, nodes = (np.bincount(homes[inside], each, len(sizes)) for each in (None, shared[inside]))
    return np.flatnonzero((parts > 1) & (2 * nodes > sizes)).tolist()


def largest_in_rows(table: sparse.sparray) -> tuple[Ints, Floats]:
    """The first column of each row's largest entry, and that entry. SciPy's `argmax` loops over the rows in Python."""
    cells, columns, values = table.tocoo(), np.zeros(table.shape[0], np.int64), np.zeros(table.shape[0], table.dtype)
    order = np.lexsort((cells.col, -cells.data, cells.row))
    rows, firsts = np.unique(cells.row[order], return_index=True)
    columns[rows], values[rows] = cells.col[order[firsts]], cells.data[order[firsts]]
    return columns, values


def _sparse_overlap(first: Ints, second: Ints) -> sparse.csr_array:
    return sparse.coo_array((np.ones(len(first)), (first, second))).tocsr()


def _sparse_matches(shared: sparse.csr_array, unions: Sequence[int]) -> Ints:
    """`_matches` for thousands of groups. Only those are searched that are not plainly in every best matching."""
    cells, k = shared.tocoo(), shared.shape[1]
    # A pair is plain if it shares more nodes than it leaves over. What is left of a union keeps nobody out.
    left_in_column = np.where(np.isin(cells.col, unions), 0, shared.sum(axis=0)[cells.col] - cells.data)
    plain = 2 * cells.data > shared.sum(axis=1)[cells.row] + left_in_column
    matched = np.full(shared.shape[0], k, np.int32)
    matched[cells.row[plain]] = cells.col[plain]
    rows, columns = np.flatnonzero(matched == k), np.setdiff1d(np.arange(k), np.setdiff1d(matched, unions))
    if len(rows) and len(columns):
        among = np.searchsorted(columns, unions).tolist()
        matched[rows] = np.append(columns, k)[_contested_matches(shared[rows][:, columns], among)]
    return matched


def _contested_matches(shared: sparse.csr_array, unions: Sequence[int]) -> Ints:
    """`_matches` for the rows whose match is not plain.

    Each row gets a spare column, which stands for its best union or for none.
    """
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    count, k = shared.shape
    otherwise, floor = np.full(count, k, np.int32), np.zeros(count)
    if unions:
        best, floor = largest_in_rows(shared[:, unions])
        otherwise[floor > 0] = np.take(unions, best)[floor > 0]
    # The small bonus sends a tie to the spare column, and is too small to add up to one node.
    options = sparse.hstack((shared, sparse.diags_array(floor + 0.5 / count)), format="csr")
    columns = min_weight_full_bipartite_matching(options, maximize=True)[1]
    return np.where(columns < k, columns, otherwise).astype(np.int32)


def _matches(shared: Ints, unions: Sequence[int]) -> Ints:
    """For each row of an overlap, its column by greatest total, or the number of columns if it has none.

    A column takes one row, or any number if it is among `unions`.
    """
    from scipy.optimize import linear_sum_assignment

    matched, floor = np.full(len(shared), shared.shape[1], np.int32), np.zeros(len(shared), shared.dtype)
    if unions:
        floor = shared[:, unions].max(axis=1)
        matched[floor > 0] = np.take(unions, shared[:, unions].argmax(axis=1))[floor > 0]
    gains = np.maximum(shared - floor[:, None], 0)
    rows, columns = linear_sum_assignment(gains, maximize=True)
    gained = gains[rows, columns] > 0
    matched[rows[gained]] = columns[gained]
    return matched


def _shares(draws: Sequence[Ints], reference: Ints, unions: Sequence[int] = ()) -> sparse.csr_array:
    """(n, k) the share of the draws in which each node is in the match of each group of the reference."""
    if isinstance(draws, Draws):
        return _shares(draws.sampled, draws.ordering.to_sampler(reference), unions)[draws.ordering.ranks]
    n, k, columns_of_nodes = len(reference), int(reference.max()) + 1, []
    for draw in draws or [reference]:
        # Where matchings tie, the order of the rows decides, so it is made to depend on the partition alone.
        draw = by_first_node(draw)
        if k > _MOST_DENSE_GROUPS:
            columns_of_nodes.append(_sparse_matches(_sparse_overlap(draw, reference), unions)[draw])
        else:
            columns_of_nodes.append(_matches(overlap(draw, reference), unions)[draw])
    listed, count = np.column_stack(columns_of_nodes).ravel(), len(columns_of_nodes)
    counts = sparse.csr_array((np.ones(len(listed), np.float32), listed, np.arange(n + 1) * count), shape=(n, k + 1))
    counts.sum_duplicates()
    counts.data /= count
    return counts[:, :k]


def co_assignment(draws: Sequence[Ints]) -> Floats:
    """(n, n): how often each two nodes share a group. For at most CO_ASSIGNMENT_LIMIT nodes."""
    together = np.zeros((len(draws[0]), len(draws[0])), np.uint16)
    for draw in draws:
        together += draw[:, None] == draw
    return together / len(draws)
