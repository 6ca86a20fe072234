"""Which pairs of groups are worth trying to merge."""

import numpy as np
from scipy import sparse

from kposterior.arrays import Floats, Ints
from kposterior.state.state import State, block_edges

_PARTNERS = 3
# Above this many groups nothing of size k × k is made, and a group is known by its few strongest blocks.
_MOST_DENSE, _STRONGEST, _MOST_SHARING = 512, 8, 32


def similar_pairs(state: State) -> Ints:
    """(pairs, 2): each group with the few whose edges go to much the same places."""
    k, edges = state.k, block_edges(state)
    if k <= _MOST_DENSE:
        rows = edges.toarray() + 1e-9
        profiles = np.sqrt(rows / rows.sum(axis=1, keepdims=True))
        # Rounded, so that the order does not hang on how BLAS was threaded.
        return best_partners(1e3 * (profiles @ profiles.T).round(9) - 2e3 * np.eye(k))
    shares = sparse.diags_array(1 / edges.sum(axis=1).clip(1)) @ edges
    strongest = _largest_in_rows(shares.sqrt(), _STRONGEST)
    likeness = sparse.coo_array(strongest @ _largest_in_rows(strongest.T, _MOST_SHARING))
    likeness.data[likeness.row == likeness.col] = 0
    chosen = _largest_in_rows(likeness, _PARTNERS).tocoo()
    # A group that resembles no other, such as a component of its own, is tried with the next such.
    alone = np.setdiff1d(np.arange(k), chosen.row)
    return _distinct(np.r_[chosen.row, alone[:-1]], np.r_[chosen.col, alone[1:]], k)


def best_partners(merits: Floats) -> Ints:
    """(pairs, 2): each group with those of the highest merit in its row.

    Among equals each group takes the next ones, or all would ask for the same few and only those could merge.
    """
    k, groups = len(merits), np.arange(len(merits))[:, None]
    ranked = np.argsort((groups.T - groups) % k * (1e-7 / k) - merits, axis=1, kind="stable")
    return _distinct(groups, ranked[:, : min(_PARTNERS, k - 1)], k)


def _distinct(first: Ints, second: Ints, k: int) -> Ints:
    codes = np.minimum(first, second).astype(np.int64) * k + np.maximum(first, second)
    return np.column_stack(np.divmod(np.unique(codes), k))


def _largest_in_rows(matrix: sparse.sparray, most: int) -> sparse.csr_array:
    """The matrix with only the largest few positive entries of each row, which must all be below 2."""
    entries = sparse.coo_array(matrix)
    order = np.argsort(entries.row - entries.data / 2.001, kind="stable")
    rows = entries.row[order]
    kept = order[(np.arange(len(rows)) - np.searchsorted(rows, rows) < most) & (entries.data[order] > 0)]
    return sparse.csr_array((entries.data[kept], (entries.row[kept], entries.col[kept])), shape=matrix.shape)
