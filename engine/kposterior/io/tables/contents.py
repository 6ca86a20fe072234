"""What the columns of a table have in common."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np

from kposterior.arrays import Floats
from kposterior.io.tables.table import Table

Pair = tuple[int, int]

_TAIL = 0.15
_COMPARED_ROWS = 20_000


class Chance(NamedTuple):
    """How often something happens in two columns, and how often it would if their rows were paired at random."""

    seen: int
    expected: float

    @property
    def is_chance(self) -> bool:
        return 0.5 * self.expected < self.seen < 2 * self.expected


class Contents:
    """Some columns of a table, with a number for each distinct text."""

    def __init__(self, body: Table, columns: list[int]) -> None:
        self.columns = columns
        self._part = body.take(slice(None, None, 1 + len(body) // _COMPARED_ROWS))
        self.rows, self.is_whole = len(self._part), len(self._part) == len(body)
        codes, self._examples = self._part.codes(self._part.grid(columns))
        self._codes = dict(zip(columns, codes.T.astype(np.int64), strict=True))
        filled = self._part.filled(self._examples)
        self._counts = {at: np.bincount(cells, minlength=len(filled)) * filled for at, cells in self._codes.items()}
        self._present = {column: counts > 0 for column, counts in self._counts.items()}

    def distinct(self, *columns: int) -> int:
        """The number of different values in a column or two."""
        return int(np.count_nonzero(self._present[columns[0]] | self._present[columns[-1]]))

    def overlap(self, pair: Pair) -> float:
        """The share of the two columns' distinct values that both have."""
        return int(np.count_nonzero(self._present[pair[0]] & self._present[pair[1]])) / max(1, self.distinct(*pair))

    def loops(self, pair: Pair) -> Chance:
        """How many rows have one value in both columns, and how many would by chance."""
        one, other = pair
        seen = np.count_nonzero(self._present[one][self._codes[one][self._codes[one] == self._codes[other]]])
        return Chance(int(seen), float(self._counts[one] @ self._counts[other]) / self.rows)

    def repeats(self, pair: Pair) -> Chance:
        """How many pairs of rows agree in both columns, and how many would by chance."""
        one, other = (self._codes[column] for column in pair)
        complete = self._present[pair[0]][one] & self._present[pair[1]][other]
        rows = np.sort((one << 32 | other)[complete])
        runs = np.diff(np.flatnonzero(np.r_[True, rows[1:] != rows[:-1], True]))
        alike = [float(self._counts[column] @ (self._counts[column] - 1)) for column in pair]
        return Chance(int(runs @ (runs - 1)) // 2, alike[0] * alike[1] / max(1, 2 * self.rows * (self.rows - 1)))

    def ordering(self, pair: Pair) -> float:
        """Minus the log of the chance that the same column has the smaller number in every row, if it does; else 0."""
        one, other = (self._numbers[self._codes[column]] for column in pair)
        low, high = (one, other) if (one < other).any() else (other, one)
        if not (low < high).all():
            return 0.0
        # From the largest down, each low number must find a partner among the higher ones that are still free.
        taken = np.arange(self.rows)
        higher = self.rows - np.searchsorted(np.sort(high), np.sort(low)[::-1], side="right")
        return max(0.0, math.lgamma(self.rows + 1) - float(np.log(higher - taken).sum()) - self.loops(pair).expected)

    def look_like_ids(self, pair: Pair) -> bool:
        """Whether two columns of numbers look like ids.

        Ids fill a range, or lie far apart and yet recur. Measurements crowd the middle of their range.
        """
        return self._are_ids(*pair) or (not self.overlap(pair) and all(map(self._are_ids, pair)))

    def _are_ids(self, *columns: int) -> bool:
        """Whether the numbers of one column, or of two taken together, look like ids."""
        values = self._numbers[self._present[columns[0]] | self._present[columns[-1]]]
        values = np.unique(values[np.abs(values) < 2**62]).astype(np.int64)
        if len(values) < 2:
            return True
        filled, gaps = len(values) / (float(values[-1]) - float(values[0]) + 1), np.diff(values)
        if self._has_thin_tails(columns) and not (filled == 1 and values[0] in (0, 1)):
            return False
        mixed = len(columns) == 1 or self.overlap((columns[0], columns[1])) >= 0.35
        if values[0] >= 0 and (filled == 1 or (mixed and filled >= (0.7 if values[0] <= 2 else 0.95))):
            return True
        gap, fresh = np.median(gaps) / np.gcd.reduce(gaps), len(values) / (self.rows * len(columns))
        return bool((gap >= 3 and fresh <= 0.5) or (gap >= 10 and fresh <= 0.8))

    def _has_thin_tails(self, columns: Sequence[int]) -> bool:
        values = self._numbers[np.concatenate([self._codes[column] for column in columns])]
        values = values[np.isfinite(values)]
        low, high = values.min() - 0.5, values.max() + 0.5
        tails = (values < low + _TAIL * (high - low)).mean(), (values > high - _TAIL * (high - low)).mean()
        return bool(max(tails) < 0.55 * _TAIL)

    def is_numbering(self, pair: Pair) -> bool:
        """Whether two columns hold every number from 0 or 1 up to their largest."""
        values = self._numbers[self._present[pair[0]] | self._present[pair[1]]]
        return bool(len(values) and values.min() in (0, 1) and values.max() - values.min() + 1 == len(values))

    @cached_property
    def _numbers(self) -> Floats:
        return self._part.plain_numbers(self._examples)

    def counts_rows(self, column: int) -> bool:
        return len(self._part) > 5 and self.distinct(column) == len(self._part)

    def steps(self, column: int) -> bool:
        """Whether a column counts upwards at an even pace, as in 1, 1, 2, 2, 3, 3."""
        values = self._numbers[self._codes[column]]
        pace = max(1, int(np.count_nonzero(values == values[0])))
        return bool(self.rows > 2 * pace and (values == values[0] + np.arange(self.rows) // pace).all())

    def extent(self, *columns: int) -> tuple[float, float]:
        """The least and the greatest number in a column or two."""
        values = self._numbers[self._present[columns[0]] | self._present[columns[-1]]]
        return float(values.min(initial=math.inf)), float(values.max(initial=-math.inf))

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
        """Whether the pair `fine` divides the nodes of the pair `coarse` more finely.

        It does not if the two only name the same nodes in two ways, or if one numbers the records.
        """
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
