"""What the columns of a table have in common."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from kposterior.io.tables.table import Table

Pair = tuple[int, int]

_COMPARED_ROWS = 50_000


class Contents:
    """Some columns of a table, with a number for each distinct text."""

    def __init__(self, body: Table, columns: list[int]) -> None:
        self.columns = columns
        self._part = body.take(slice(None, None, 1 + len(body) // _COMPARED_ROWS))
        self.rows = len(self._part)
        codes, examples = self._part.codes(self._part.grid(columns))
        self._codes = dict(zip(columns, codes.T.astype(np.int64), strict=True))
        self._present = {
            column: (np.bincount(values, minlength=len(examples)) > 0) & self._part.filled(examples)
            for column, values in self._codes.items()
        }

    def distinct(self, *columns: int) -> int:
        return int(np.any([self._present[column] for column in columns], axis=0).sum())

    def overlap(self, pair: Pair) -> float:
        """The share of the two columns' distinct values that both have."""
        return int((self._present[pair[0]] & self._present[pair[1]]).sum()) / max(1, self.distinct(*pair))

    def loops(self, pair: Pair) -> float:
        return float((self._codes[pair[0]] == self._codes[pair[1]]).mean())

    def counts_rows(self, column: int) -> bool:
        return len(self._part) > 5 and self.distinct(column) == len(self._part)

    def finest(self, pair: Pair) -> Pair:
        """The players, if `pair` holds only their teams: two columns of which these two are a property."""
        others = [column for column in self.columns if column not in pair]
        owners = [[column for column in others if self._determines([column], [end])] for end in pair]
        finer = [
            (one, other)
            for one, other in permutations(others, 2)
            if one in owners[0] and other in owners[1] and self._is_finer((one, other), pair)
        ]
        return max(finer, key=lambda columns: (self.overlap(columns) > 0, self.distinct(*columns)), default=pair)

    def _is_finer(self, fine: Pair, coarse: Pair) -> bool:
        """Not if the two only name the same nodes in two ways, or if one numbers the records."""
        if not self.distinct(*coarse) < self.distinct(*fine) <= 1.5 * self.rows:
            return False
        if self.overlap(fine) or not self.overlap(coarse):
            return self._determines(fine, coarse)
        return all(self.distinct(end) < self.distinct(own) < self.rows for own, end in zip(fine, coarse, strict=True))

    def _determines(self, columns: Sequence[int], dependents: Sequence[int]) -> bool:
        keys, values = (np.concatenate([self._codes[at] for at in side]) for side in (columns, dependents))
        value_of = np.zeros(keys.max() + 1, dtype=np.int64)
        value_of[keys] = values
        return bool((value_of[keys] == values).all())
