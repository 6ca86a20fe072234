"""A reference describes a basin by the share of its partitions that put each node in each group."""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from kposterior.arrays import Floats, Ints, read_only
from kposterior.partitions import paired_groups
from kposterior.state.graph import Graph

# The part of each node's distribution that is spread evenly over the groups, so that no partition is impossible.
SMOOTHING = 0.02
_NODES_A_SLICE = 2**18


@dataclass(frozen=True, eq=False)
class Reference:
    """One node of each group is its anchor. Anchors name the groups and keep them occupied, so that the reference is a
    distribution over partitions without labels: those that have k groups and an anchor in each.
    """

    anchors: Ints  # (k,)
    starts: Ints  # (n + 1,) each node's span of `groups` and `shares`
    groups: Ints
    shares: Floats  # summing to 1 for each node
    example: Ints  # (n,) one of the partitions that it was made from
    log_normaliser: float = -math.inf  # ln Σ exp(log_posterior) over its partitions; more often too low than too high
    error: float = math.inf

    @property
    def k(self) -> int:
        return len(self.anchors)

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (self.starts, self.groups, self.shares, self.example))

    def table(self) -> sparse.csr_array:
        return sparse.csr_array((self.shares, self.groups, self.starts), shape=(len(self.example), self.k))

    @property
    def restlessness(self) -> float:
        """The share of nodes to which a fresh draw offers another group."""
        return 1 - (1 - SMOOTHING) * float(np.square(self.shares).sum()) / len(self.example)

    @cached_property
    def usual_fit(self) -> float:
        """The mean log probability that it gives to the partitions that it was made from."""
        return float((self.shares * np.log((1 - SMOOTHING) * self.shares + SMOOTHING / self.k)).sum())


def reach(nodes: float) -> float:
    """A partition whose fit to so many nodes is worse than usual by more than this belongs to another basin."""
    return 8 + 0.07 * nodes


def table_parts(table: sparse.csr_array) -> dict[str, Any]:
    arrays = table.indptr.astype(np.int32), table.indices.astype(np.int16), table.data.astype(np.float64)
    return dict(zip(("starts", "groups", "shares"), map(read_only, arrays), strict=True))


def describe(draws: Sequence[Ints], graph: Graph) -> Generator[None, None, Reference]:
    """The reference for some partitions with equally many groups, which are numbered as in the middle one."""
    example = draws[len(draws) // 2]
    n, k = len(example), int(example.max()) + 1
    table, at_once = sparse.csr_array((n, k), dtype=np.float32), max(1, _NODES_A_SLICE // n)
    for first in range(0, len(draws), at_once):
        matched = np.column_stack([paired_groups(draw, example)[draw] for draw in draws[first : first + at_once]])
        ones, starts = np.ones(matched.size, np.float32), np.arange(n + 1) * matched.shape[1]
        table = table + sparse.csr_array((ones, matched.ravel(), starts), shape=(n, k))
        yield
    table.sum_duplicates()
    degrees, modes, group_modes = graph.degrees, graph.modes, np.zeros(k, int)
    group_modes[example] = modes
    # Groups that share no nodes are paired by chance, perhaps across the modes.
    table.data *= np.repeat(modes, np.diff(table.indptr)) == group_modes[table.indices]
    table.eliminate_zeros()
    # Among nodes that were equally sure, a hub is the least likely to leave later.
    sureness = table[np.arange(n), example] + degrees / (degrees.max() + 1.0)
    surest = np.zeros(k)
    np.maximum.at(surest, example, sureness)
    anchors, candidates = np.zeros(k, np.int32), np.flatnonzero(sureness == surest[example])
    anchors[example[candidates]] = candidates
    table.data /= np.repeat(table.sum(axis=1), np.diff(table.indptr))
    return Reference(read_only(anchors), example=read_only(example.astype(np.int16)), **table_parts(table))
