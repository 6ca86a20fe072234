"""The three ways to deal the pairs of nodes into folds (Dabbs and Junker, §2.1). Undirected folds are symmetric."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from kposterior.arrays import Ints
from kposterior.comparison.numerics.adjacency import Adjacency, from_pairs

NEVER = -1  # the fold of a pair that is always in the training set
EXACT_RANDOM_LIMIT = 500  # nodes


class Mask(NamedTuple):
    """The pairs (i, j) held out of a fit: those with classes[0, i] == classes[1, j], and those listed.

    With `share` below 1, each pair counts as that fraction of a training pair instead.
    """

    classes: Ints  # (2, n) int32
    listed: Adjacency
    share: float


def nothing_held_out(node_count: int, directed: bool) -> Mask:
    classes = np.repeat(np.array([[0], [1]], dtype=np.int32), node_count, axis=1)
    listed = Adjacency(np.zeros((1 + directed, node_count + 1), dtype=np.int64), np.zeros(0, dtype=np.int32))
    return Mask(classes, listed, 1.0)


class Folds(ABC):
    """One random draw of `count` folds."""

    def __init__(self, node_count: int, count: int, directed: bool, rng: np.random.Generator) -> None:
        self.node_count, self.count, self.directed = node_count, count, directed
        self._draw(rng)

    @abstractmethod
    def _draw(self, rng: np.random.Generator) -> None: ...

    @abstractmethod
    def fold_of(self, sources: Ints, targets: Ints) -> Ints:
        """The fold of each pair of different nodes; the arguments broadcast."""

    @abstractmethod
    def mask(self, fold: int) -> Mask: ...

    def table(self, nodes: int) -> Ints:
        """(nodes, nodes): the folds among the first nodes, with NEVER on the diagonal."""
        first = np.arange(min(nodes, self.node_count))
        return np.where(first[:, None] == first, NEVER, self.fold_of(first[:, None], first))

    def _deal(self, items: int, rng: np.random.Generator) -> Ints:
        return (rng.permutation(items) % self.count).astype(np.int32)

    def _empty_mask(self) -> Mask:
        return nothing_held_out(self.node_count, self.directed)


class LatinFolds(Folds):
    """Folds of which every row and every column of the matrix holds each equally often."""

    def _draw(self, rng: np.random.Generator) -> None:
        self._rows = self._deal(self.node_count, rng)
        self._columns = self._deal(self.node_count, rng) if self.directed else self._rows

    def fold_of(self, sources: Ints, targets: Ints) -> Ints:
        return (self._rows[sources] + self._columns[targets]) % self.count

    def mask(self, fold: int) -> Mask:
        classes = np.array([self._rows, (fold - self._columns) % self.count], dtype=np.int32)
        return self._empty_mask()._replace(classes=classes)


class NodeFolds(Folds):
    """The folds of NCV: the nodes are dealt, and a fold holds the pairs among its nodes."""

    def _draw(self, rng: np.random.Generator) -> None:
        self._nodes = self._deal(self.node_count, rng)

    def fold_of(self, sources: Ints, targets: Ints) -> Ints:
        return np.where(self._nodes[sources] == self._nodes[targets], self._nodes[sources], NEVER)

    def mask(self, fold: int) -> Mask:
        classes = np.where(self._nodes == fold, 0, [[1], [2]]).astype(np.int32)
        return self._empty_mask()._replace(classes=classes)


class RandomFolds(Folds):
    """Folds of equal size, into which the pairs are dealt at random."""

    def _draw(self, rng: np.random.Generator) -> None:
        dealt = ~np.eye(self.node_count, dtype=bool) if self.directed else np.tri(self.node_count, k=-1, dtype=bool)
        table = np.full(dealt.shape, NEVER, dtype=np.int32)
        table[dealt] = self._deal(int(dealt.sum()), rng)
        self._table: Ints = table if self.directed else np.maximum(table, table.T)

    def fold_of(self, sources: Ints, targets: Ints) -> Ints:
        return self._table[sources, targets]

    def mask(self, fold: int) -> Mask:
        sources, targets = np.nonzero(self._table == fold)
        return self._empty_mask()._replace(listed=from_pairs(self.node_count, sources, targets, self.directed))


class HashedFolds(Folds):
    """Random folds without a table: a hash deals the edges, and the other pairs enter by their expected share."""

    def _draw(self, rng: np.random.Generator) -> None:
        self._salt = rng.integers(2**63, dtype=np.uint64)

    def fold_of(self, sources: Ints, targets: Ints) -> Ints:
        if not self.directed:
            sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
        code = (sources.astype(np.uint64) << 32 | targets.astype(np.uint64)) + self._salt
        for shift, multiplier in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):  # SplitMix64's mixer
            code = (code ^ code >> shift) * np.uint64(multiplier)
        return np.asarray((code ^ code >> 31) % self.count, dtype=np.int32)

    def mask(self, fold: int) -> Mask:
        return self._empty_mask()._replace(share=1 - 1 / self.count)


def draw_folds(scheme: str, node_count: int, count: int, directed: bool, rng: np.random.Generator) -> Folds:
    random = RandomFolds if node_count <= EXACT_RANDOM_LIMIT else HashedFolds
    kinds: dict[str, type[Folds]] = {"latin_cv": LatinFolds, "random_cv": random, "ncv": NodeFolds}
    return kinds[scheme](node_count, count, directed, rng)
