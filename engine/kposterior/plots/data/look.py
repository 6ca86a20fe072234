"""The choices for a drawing of the network: where its nodes go, and what colours them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from kposterior.arrays import Floats
from kposterior.io.assembly.groups import UNGROUPED
from kposterior.network import Network
from kposterior.plots.data.grouping import Grouping, arrange
from kposterior.plots.data.layout import layout
from kposterior.plots.data.palette import NEUTRAL, QUANTITY_COLOURS
from kposterior.results.attributes import BLANK, Attribute, as_a_name, attributes_of

PLACINGS = {"file": "As in the file", "edges": "By the edges", "groups": "Gathered by group"}
MOST_IN_A_LEGEND = 16
_FILL = 0.42  # the share of the picture that gathered groups cover


@dataclass(frozen=True)
class Look:
    placing: str = "file"  # without positions in the file, the same as "edges"
    colour_by: str = ""  # an attribute; by default the groups

    def placing_of(self, network: Network) -> str:
        return "edges" if self.placing == "file" and network.positions is None else self.placing

    def painted(self, grouping: Grouping) -> Grouping:
        attribute = attributes_of(grouping.network).get(self.colour_by)
        if attribute is None:
            return grouping
        names, like = _names(attribute), [] if attribute.banded else [grouping]
        painted = arrange(grouping.network, attribute.codes, like, names, uses=grouping.uses)
        hues = zip(names, QUANTITY_COLOURS, strict=False) if attribute.banded else ()
        own = dict(hues) | dict.fromkeys((BLANK, UNGROUPED), NEUTRAL)
        return replace(painted, colours=list(map(own.get, painted.names, painted.colours)))

    def legend(self, painted: Grouping) -> list[int]:
        """The groups to list in the legend: the largest, or a quantity's ranges in their order."""
        attribute = attributes_of(painted.network).get(self.colour_by)
        if attribute is not None and attribute.banded:
            return [painted.names.index(name) for name in _names(attribute) if name in painted.names]
        return painted.largest_first[:MOST_IN_A_LEGEND]

    def positions(self, grouping: Grouping, aspect: float, cancelled: Callable[[], bool] = lambda: False) -> Floats:
        """(n, 2) the nodes' places in the unit square, for a picture that is `aspect` times as wide as it is high."""
        network = grouping.network
        if self.placing == "file" and network.positions is not None:
            return _in_proportion(_fenced(network.positions), aspect)
        by_edges = layout(network, cancelled)
        return _in_proportion(_gathered(grouping, by_edges, aspect), aspect) if self.placing == "groups" else by_edges


def _names(attribute: Attribute) -> list[str]:
    return [as_a_name(attribute.name, value) for value in attribute.values]


def _fenced(positions: Floats) -> Floats:
    """The positions with the few far nodes drawn in to a fence, so that they do not squeeze the rest."""
    low, high = np.quantile(positions, (0.1, 0.9), axis=0)
    span = (high - low).max()
    return np.asarray(positions.clip(low - 0.6 * span, high + 0.6 * span) if span else positions)


def _in_proportion(positions: Floats, aspect: float) -> Floats:
    centred = (positions - (positions.min(axis=0) + positions.max(axis=0)) / 2) / (aspect, 1)
    return np.asarray(0.5 + 0.46 * centred / (np.abs(centred).max() + 1e-12), dtype=np.float32)


def _gathered(grouping: Grouping, by_edges: Floats, aspect: float) -> Floats:
    """Positions that gather the nodes by group.

    Each group is a disc with its hubs in the middle, as near as there is room to where its members were.
    """
    sizes, frame = grouping.sizes, np.array((aspect, 1))
    radii = np.sqrt(_FILL * aspect / math.pi * sizes / sizes.sum())
    centres = np.column_stack([np.bincount(grouping.groups, axis) / sizes for axis in by_edges.T]) * frame
    centres += np.random.default_rng(0).normal(0, 1e-3, centres.shape)
    room = 1.12 * (radii[:, None] + radii) + 0.015
    for step in range(300):
        apart = centres[:, None] - centres
        distances = np.hypot(*apart.T) + 1e-9
        centres += 0.4 * (apart * (np.maximum(room - distances, 0) / distances)[..., None]).sum(axis=1)
        if step < 200:
            centres = centres.clip(radii[:, None], frame - radii[:, None])
    positions = np.empty((len(grouping.groups), 2))
    for group, size in enumerate(sizes):
        turns = np.arange(size)
        spiral = radii[group] * np.sqrt((turns + 0.5) / size) * np.exp(1j * math.pi * (3 - math.sqrt(5)) * turns)
        positions[grouping.members(group)] = centres[group] + np.column_stack((spiral.real, spiral.imag))
    return positions
