"""The geometry of an alluvial diagram: columns of groups, and ribbons for the nodes that two groups share."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.partitions import overlap
from kposterior.plots.data.grouping import Grouping

GAPS = 0.16  # the share of the height that lies between the groups of the fullest column
MOST_RIBBONS = 300  # between two columns
BAR_WIDTH = 0.018  # of the picture's
_ALONG = np.linspace(0, 1, 24)
_EASED = _ALONG * _ALONG * (3 - 2 * _ALONG)


@dataclass(frozen=True)
class Ribbon:
    column: int  # that it leaves
    source: int
    target: int
    nodes: int
    leaves_at: float  # its top edge; heights run from 0 at the top to 1
    arrives_at: float


@dataclass(frozen=True, eq=False)
class Flows:
    tops: list[Floats]  # for each column, where each group begins
    unit: float  # the height of one node
    ribbons: list[Ribbon]

    def outline(self, ribbon: Ribbon, places: Sequence[float]) -> tuple[Floats, Floats]:
        """x and y of a ribbon's outline; `places` are the middles of the columns."""
        left, right = places[ribbon.column] + BAR_WIDTH / 2, places[ribbon.column + 1] - BAR_WIDTH / 2
        xs = left + (right - left) * _ALONG
        ys = ribbon.leaves_at + (ribbon.arrives_at - ribbon.leaves_at) * _EASED
        return np.append(xs, xs[::-1]), np.append(ys, ys[::-1] + ribbon.nodes * self.unit)


def flows(columns: Sequence[Grouping], fixed: int) -> Flows:
    """The bars and ribbons of an alluvial diagram of some partitions.

    Column `fixed` keeps the order of the other pictures; the rest follow it, so that few ribbons cross.
    """
    shared = [overlap(first.groups, second.groups) for first, second in pairwise(columns)]
    unit = (1 - GAPS) / len(columns[0].groups)
    gap = min(0.05, GAPS / max(1, *(len(column.sizes) - 1 for column in columns)))
    tops = {fixed: _stack(columns[fixed].sizes * unit, np.arange(len(columns[fixed].sizes)), gap)}
    for index in (*range(fixed + 1, len(columns)), *range(fixed - 1, -1, -1)):
        placed = index - 1 if index > fixed else index + 1
        counts = shared[placed].T if index > fixed else shared[index]
        middles = tops[placed] + columns[placed].sizes * unit / 2
        tops[index] = _stack(columns[index].sizes * unit, np.argsort(counts @ middles / columns[index].sizes), gap)
    ribbons = [
        ribbon
        for index, counts in enumerate(shared)
        for ribbon in _ribbons(index, counts, tops[index], tops[index + 1], unit)
    ]
    return Flows([tops[index] for index in range(len(columns))], unit, ribbons)


def _stack(heights: Floats, order: Ints, gap: float) -> Floats:
    ends = np.cumsum(heights[order] + gap)
    tops = np.empty(len(heights))
    tops[order] = ends - heights[order] - gap + (1 - ends[-1] + gap) / 2
    return tops


def _ribbons(column: int, counts: Ints, left: Floats, right: Floats, unit: float) -> list[Ribbon]:
    leaves = left[:, None] + unit * _before(counts, np.argsort(right))
    arrives = right[None, :] + unit * _before(counts.T, np.argsort(left)).T
    largest = np.argsort(-counts, axis=None, kind="stable")[: min(MOST_RIBBONS, np.count_nonzero(counts))]
    pairs = (divmod(int(cell), counts.shape[1]) for cell in largest)
    return [Ribbon(column, a, b, int(counts[a, b]), float(leaves[a, b]), float(arrives[a, b])) for a, b in pairs]


def _before(counts: Ints, order: Ints) -> Ints:
    """For each cell, the sum of the cells of its row that come earlier in this order of the columns."""
    before = np.empty_like(counts)
    before[:, order] = np.cumsum(counts[:, order], axis=1) - counts[:, order]
    return before
