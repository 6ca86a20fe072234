"""Matrices of nodes and of groups, in the order and the colours of the partition shown."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap

from kposterior.plots.data import ties
from kposterior.plots.data.matrices import PALETTE, density_exponents, reading_aid, shades, visible_cells
from kposterior.plots.data.palette import ACCENT, NEUTRAL
from kposterior.plots.data.raster import channels
from kposterior.plots.data.sides import Side, aspect, blocks, sides
from kposterior.plots.data.subject import Subject
from kposterior.plots.data.words import MOST_NAMES, label, labels
from kposterior.plots.figures.axes import SQUARE, Axis, panel
from kposterior.plots.figures.marks import boxes, heat, pixels
from kposterior.results.membership import co_assignment

_SIDE = 750  # pixels


def matrix(subject: Subject) -> Any:
    grouping, uses = subject.shown, subject.uses
    down, across = sides(grouping, uses)
    rows, columns = visible_cells(None, (len(down), len(across)), _SIDE)
    stretch = aspect(down, across) * len(down) / len(across)
    outlines = list(np.transpose(np.multiply(blocks(down, across), (stretch, 1, stretch, 1))))
    cells = channels(PALETTE)[shades(grouping, rows, columns, False, uses)]
    marks = (
        pixels(cells, stretch * len(columns) * columns.step, len(rows) * rows.step),
        *([] if "modes" in uses else [boxes(outlines, grouping.colours, 0.13)]),
        boxes(outlines, grouping.colours, hollow=True),
    )
    aid = reading_aid(subject.network, set(uses) - {"direction", "modes"} if "modes" in uses else uses)
    return _framed(marks, _node_axis(across, stretch, f" ({aid})" * bool(aid)), _node_axis(down))


def densities(subject: Subject) -> Any:
    grouping = subject.shown
    omega = ties.densities(grouping, subject.uses, ties.traffic(grouping, subject.uses))
    low, high = density_exponents(omega)
    steps = (1, 2, 5) if high - low <= 2 else (1,)
    ticks = [step * 10.0**power for power in range(math.floor(low), math.ceil(high) + 1) for step in steps]
    ticks = [tick for tick in ticks if 10**low <= tick <= 10**high]
    cells = heat(omega, "block density, ω", "viridis", ticks, (10**low, 10**high), log=True)
    named = range(0, len(omega), 1 + len(omega) // 30)
    names = labels(grouping.names, 22)
    groups = Axis("group", (0, len(omega)), [(group + 0.5, names[group]) for group in named])
    return _framed([cells], groups, groups)


def pairs(subject: Subject) -> Any:
    order = subject.shown.order
    together = co_assignment(subject.sampled.draws)[np.ix_(order, order)]
    shading = LinearSegmentedColormap.from_list("together", ["white", ACCENT, "#12305c"])
    cells = heat(together, "probability of sharing a group", shading, [0, 0.2, 0.4, 0.6, 0.8, 1], (0, 1))
    nodes = _node_axis(Side(subject.shown))
    return _framed([cells], nodes, nodes)


def _node_axis(side: Side, stretch: float = 1.0, remark: str = "") -> Axis:
    grouping = side.grouping
    if len(side) <= MOST_NAMES:
        names = labels([grouping.network.labels[node] for node in side.order])
        ticks = [(place + 0.5, name) for place, name in enumerate(names)]
    else:
        names = labels(grouping.names, 22)
        ticks = [(middle, names[group]) for middle, group in side.named_groups(len(side) / 30)]
    return Axis(label(side.label, 40) + remark, (0, stretch * len(side)), [(stretch * at, name) for at, name in ticks])


def _framed(marks: Any, across: Axis, down: Axis) -> Any:
    frame = boxes((0, 0, across.limits[1], down.limits[1]), NEUTRAL, hollow=True)
    return panel([*marks, frame], across, replace(down, limits=(down.limits[1], 0)), SQUARE, to_scale=True)
