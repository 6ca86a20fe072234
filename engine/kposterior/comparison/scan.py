"""How far the range of K goes, and what its minimum means."""

import math
from collections.abc import Mapping
from typing import Any

from kposterior.arrays import Ints, read_only
from kposterior.comparison.plan import Curve
from kposterior.comparison.result import MethodResult
from kposterior.partitions import by_size

K_CAP = 40
_LEAST_PATIENCE = 4


class Scan:
    """Scores for K = 1, 2, … up to `max_k`, or else until they have stayed above their minimum for a while."""

    def __init__(self, node_count: int, max_k: int | None) -> None:
        self.scores: dict[int, float] = {}
        self.limit = min(node_count, max_k or K_CAP)
        self._node_count = node_count
        self._grows = max_k is None
        self._reach = 0  # a K further on that is known to do better
        self.probed: dict[int, float] = {}  # scores of single K beyond the range

    @property
    def next_k(self) -> int:
        return len(self.scores) + 1

    @property
    def best(self) -> int:
        """The K with the lowest score, and the smallest on a tie."""
        return min(self.scores, key=self.scores.__getitem__)

    @property
    def complete(self) -> bool:
        if len(self.scores) >= self.limit:
            return True
        if not self._grows or len(self.scores) < max(self._reach, 1):
            return False
        return len(self.scores) - self.best >= max(_LEAST_PATIENCE, math.ceil(self.best / 3))

    @property
    def at_least(self) -> bool:
        """Whether the best K is so near the cap that it is only a lower bound.

        Near the cap fits are rough, so a falling curve can have its lowest point a little short of the end.
        """
        margin = _LEAST_PATIENCE if self._grows else 1
        return self.limit < self._node_count and self.limit - self.best < margin

    @property
    def next_probe(self) -> int | None:
        """A K well beyond a complete range, doubling up to the limit. Small groups can lie behind a rise."""
        k = max(len(self.scores), *self.probed, 0)
        return min(2 * k, self.limit) if self.complete and k < self.limit else None

    def add_probe(self, k: int, score: float) -> None:
        """Record the score of a K beyond the range.

        If it beats the range's minimum, the range is no longer complete, and goes on at least as far.
        """
        self.probed[k] = float(score)
        if score < self.scores[self.best]:
            self._reach = k

    def add(self, score: float) -> None:
        self.scores[self.next_k] = float(score)

    def curve(self, errors: Mapping[int, float] | None = None) -> Curve:
        return Curve(dict(self.scores), dict(errors or {}))

    def result(
        self, groups: Ints, errors: Mapping[int, float] | None = None, notes: tuple[str, ...] = (), details: Any = None
    ) -> MethodResult:
        partition = read_only(by_size(groups))
        occupied = int(partition.max()) + 1
        if self.at_least:
            notes += (f"The score was still falling where the range ended, at K = {self.limit}.",)
        if occupied < self.best:
            notes += (f"The fit with K = {self.best} puts nodes in only {occupied} of its groups.",)
        return MethodResult(self.best, partition, *self.curve(errors), self.at_least, notes, details)
