"""Which nodes run along the rows and the columns of a matrix."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kposterior.arrays import Ints
from kposterior.models.choice import Use
from kposterior.plots.data.grouping import Grouping

NODES_LABEL = "nodes, by group"


@dataclass(frozen=True)
class Side:
    """The nodes along one side of a matrix: all of them, or those of one mode.

    A group with none of them has no width.
    """

    grouping: Grouping
    mode: int | None = None

    @cached_property
    def order(self) -> Ints:
        order, modes = self.grouping.order, self.grouping.network.modes
        return order if self.mode is None or modes is None else order[modes[order] == self.mode]

    @cached_property
    def places(self) -> Ints:
        """(n,) each node's position in `order`, or −1."""
        if self.mode is None:
            return self.grouping.places
        places = np.full(len(self.grouping.groups), -1, dtype=np.int32)
        places[self.order] = np.arange(len(self.order))
        return places

    @cached_property
    def starts(self) -> Ints:
        if self.mode is None:
            return self.grouping.starts
        return np.searchsorted(self.grouping.groups[self.order], np.arange(len(self.grouping.sizes) + 1))

    @property
    def label(self) -> str:
        return NODES_LABEL if self.mode is None else f"{self.grouping.network.mode_names[self.mode]}, by group"

    def __len__(self) -> int:
        return len(self.order)

    def named_groups(self, least: float) -> list[tuple[float, int]]:
        """The middle and the index of the groups to name: the largest, at least `least` nodes apart."""
        sizes = np.diff(self.starts)
        middles, named = (self.starts[:-1] + sizes / 2).tolist(), list[int]()
        for group in self.grouping.largest_first:
            if sizes[group] >= least / 2 and all(abs(middles[group] - middles[other]) >= least for other in named):
                named.append(group)
        return [(middles[group], group) for group in sorted(named)]


def sides(grouping: Grouping, uses: Collection[Use] = ()) -> tuple[Side, Side]:
    """The two sides of a matrix: its rows and its columns."""
    return (Side(grouping, 0), Side(grouping, 1)) if "modes" in uses else (Side(grouping), Side(grouping))


def aspect(rows: Side, columns: Side) -> float:
    """The matrix's width over its height. Cells are square until the matrix would be a sliver."""
    return float(np.clip(len(columns) / len(rows), 0.5, 1.4))


def blocks(rows: Side, columns: Side) -> list[tuple[int, int, int, int]]:
    """Each group's left, top, right and bottom. One that lies in a single mode is a band across the other."""

    def span(side: Side, group: int) -> tuple[int, int]:
        start, end = side.starts[group : group + 2].tolist()
        return (start, end) if end > start else (0, len(side))

    spans = [(span(columns, group), span(rows, group)) for group in range(len(rows.grouping.sizes))]
    return [(left, top, right, bottom) for (left, right), (top, bottom) in spans]
