"""Matrices of nodes and of groups, in the order and the colours of the partition shown."""

import math
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap

from kposterior.partitions import block_densities
from kposterior.plots.data.grouping import Grouping
from kposterior.plots.data.matrices import NODES_LABEL, PALETTE, density_exponents, named_groups, shades, visible_cells
from kposterior.plots.data.palette import ACCENT, NEUTRAL
from kposterior.plots.data.raster import channels
from kposterior.plots.data.subject import Subject
from kposterior.plots.data.words import MOST_NAMES, label
from kposterior.plots.figures.axes import SQUARE, Axis, panel
from kposterior.plots.figures.marks import boxes, heat, pixels
from kposterior.results.membership import co_assignment

_SIDE = 750  # pixels


def matrix(subject: Subject) -> Any:
    grouping = subject.shown
    cells, _ = visible_cells(None, subject.network.node_count, _SIDE)
    starts, ends = grouping.starts[:-1], grouping.starts[1:]
    blocks = (starts, starts, ends, ends)
    marks = (
        pixels(channels(PALETTE)[shades(grouping, cells, cells, dark=False)], len(cells) * cells.step),
        boxes(blocks, grouping.colours, 0.13),
        boxes(blocks, grouping.colours, hollow=True),
    )
    return _square(marks, NODES_LABEL, subject.network.node_count, _node_ticks(grouping))


def densities(subject: Subject) -> Any:
    grouping = subject.shown
    omega = block_densities(grouping.sizes, grouping.between)
    low, high = density_exponents(omega)
    steps = (1, 2, 5) if high - low <= 2 else (1,)
    ticks = [step * 10.0**power for power in range(math.floor(low), math.ceil(high) + 1) for step in steps]
    ticks = [tick for tick in ticks if 10**low <= tick <= 10**high]
    cells = heat(omega, "block density, ω", "viridis", ticks, (10**low, 10**high), log=True)
    named = range(0, len(omega), 1 + len(omega) // 30)
    return _square([cells], "group", len(omega), [(group + 0.5, label(grouping.names[group], 22)) for group in named])


def pairs(subject: Subject) -> Any:
    order = subject.shown.order
    together = co_assignment(subject.sampled.draws)[np.ix_(order, order)]
    shading = LinearSegmentedColormap.from_list("together", ["white", ACCENT, "#12305c"])
    cells = heat(together, "probability of sharing a group", shading, [0, 0.2, 0.4, 0.6, 0.8, 1], (0, 1))
    return _square([cells], NODES_LABEL, len(order), _node_ticks(subject.shown))


def _node_ticks(grouping: Grouping) -> list[tuple[float, str]]:
    network = grouping.network
    if network.node_count <= MOST_NAMES:
        return [(place + 0.5, label(network.labels[node])) for place, node in enumerate(grouping.order)]
    return [
        (middle, label(grouping.names[group], 22)) for middle, group in named_groups(grouping, network.node_count / 30)
    ]


def _square(marks: Any, name: str, side: int, ticks: list[tuple[float, str]]) -> Any:
    frame = boxes((0, 0, side, side), NEUTRAL, hollow=True)
    return panel([*marks, frame], Axis(name, (0, side), ticks), Axis(name, (side, 0), ticks), SQUARE, to_scale=True)
