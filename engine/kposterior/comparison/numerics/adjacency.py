"""Neighbour lists in the one form that all the kernels take."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kposterior.arrays import Ints
from kposterior.network import Network


class Adjacency(NamedTuple):
    """A graph as lists of neighbours.

    Side 0 lists whom each node points to and side 1 who points to it. An undirected graph has side 0 only.
    """

    indptr: Ints  # (sides, n + 1) int64, into `indices`
    indices: Ints  # int32

    @property
    def sides(self) -> int:
        return len(self.indptr)

    @property
    def node_count(self) -> int:
        return int(self.indptr.shape[1]) - 1

    @property
    def degrees(self) -> Ints:
        """(sides, n) each node's number of neighbours on each side."""
        return np.diff(self.indptr)

    @property
    def arc_count(self) -> int:
        """Ordered pairs that are joined: an undirected edge counts twice."""
        return int(self.indptr[0, -1])

    def pairs(self, side: int) -> tuple[Ints, Ints]:
        """The source and the target of each entry on one side."""
        owners = np.repeat(np.arange(self.node_count, dtype=np.int32), np.diff(self.indptr[side]))
        others = self.indices[self.indptr[side, 0] : self.indptr[side, -1]]
        return (others, owners) if side else (owners, others)

    def select(self, keep: NDArray[np.bool_]) -> "Adjacency":
        kept_before = np.concatenate(([0], np.cumsum(keep)))
        return Adjacency(kept_before[self.indptr], self.indices[keep])


def adjacency_of(network: Network) -> Adjacency:
    if network.arcs is None:
        # Copies, because numba would compile everything again for read-only arrays.
        return Adjacency(network.indptr[None].copy(), network.indices.copy())
    return from_pairs(network.node_count, network.arcs[:, 0], network.arcs[:, 1], directed=True)


def from_pairs(node_count: int, sources: Ints, targets: Ints, directed: bool) -> Adjacency:
    """An `Adjacency` from ordered pairs sorted by source. Undirected pairs must be there both ways."""
    owners, others = [sources], [targets]
    if directed:
        owners.append(targets)
        others.append(sources[np.argsort(targets, kind="stable")])
    indptr = np.zeros((len(owners), node_count + 1), dtype=np.int64)
    for side, nodes in enumerate(owners):
        indptr[side, 1:] = np.cumsum(np.bincount(nodes, minlength=node_count))
        indptr[side] += side * len(sources)
    return Adjacency(indptr, np.concatenate(others, dtype=np.int32))
