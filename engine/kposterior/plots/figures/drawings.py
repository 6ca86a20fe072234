"""Drawings of a partition: its groups, its nodes, and how it differs from others."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from kposterior.plots.data.discs import link_widths, place_discs, strongest_links
from kposterior.plots.data.flows import BAR_WIDTH, flows
from kposterior.plots.data.grouping import arrange
from kposterior.plots.data.layout import layout
from kposterior.plots.data.palette import GROUP_COLOURS, NEUTRAL, ink_on, paper
from kposterior.plots.data.sketch import OUTLINED_NODES, STILL, diameters, line_alpha, shading, sketch
from kposterior.plots.data.subject import Subject
from kposterior.plots.data.words import MOST_NAMES, label
from kposterior.plots.figures.axes import SQUARE, Axis, panel
from kposterior.plots.figures.marks import INK, boxes, dots, pixels, segments, shapes, texts

_SIDE = 520  # pixels that a drawing has, roughly
_AROUND = np.linspace(0, 2 * math.pi, 72)


def meta_network(subject: Subject) -> Any:
    grouping, marks = subject.shown, []
    discs = place_discs(grouping.sizes, grouping.numbers, _SIDE, _SIDE)
    first, second = strongest_links(grouping.between, None)
    if len(first):
        widths = link_widths(grouping.between, grouping.between[first, second], discs)
        marks.append(segments((discs.x[first], discs.y[first], discs.x[second], discs.y[second]), NEUTRAL, widths, 0.6))
    circles = list(zip(discs.x, discs.y, np.maximum(discs.radii, 2), strict=True))
    marks.append(shapes([(x + r * np.cos(_AROUND), y + r * np.sin(_AROUND)) for x, y, r in circles], grouping.colours))
    names = []
    for (x, y, radius), colour, tag in zip(circles, grouping.colours, map(label, grouping.tags), strict=True):
        if 4 * len(tag) + 3 <= radius:
            names.append((x, y, tag, ink_on(colour)))
        elif len(circles) <= MOST_NAMES:
            names.append((x, y + math.copysign(radius + 10, y), tag, INK))
    reach = 20 + max(max(abs(x), abs(y)) + radius for x, y, radius in circles)
    across = Axis("", (-reach, reach))
    return panel([*marks, texts(names, 13)], across, across, SQUARE, bare=True, to_scale=True)


def network(subject: Subject) -> Any:
    graph, grouping, marks = subject.network, subject.shown, []
    drawn = sketch(graph, layout(graph), (0, 1, 0, 1), (900, 900), STILL)
    if drawn.haze is not None:
        shaded = shading(drawn, grouping, np.ones(graph.node_count), STILL)
        marks.append(pixels(shaded.view(np.uint8).reshape(*shaded.shape, 4), 1))
    if len(drawn.lines):
        marks.append(segments(list(drawn.positions[drawn.lines].reshape(-1, 4).T), NEUTRAL, 0.8, line_alpha(drawn)))
    x, y = drawn.positions[drawn.nodes].T
    sizes = diameters(graph, drawn, (_SIDE, _SIDE)) * np.interp(len(x), (1500, STILL.markers), (0.85, 0.4))
    colours = [grouping.colours[group] for group in grouping.groups[drawn.nodes]]
    if colours:
        marks.append(dots(x, y, colours, sizes, rim=paper(False) * (len(x) <= OUTLINED_NODES)))
    if graph.node_count <= MOST_NAMES:
        inside = max(map(len, graph.labels)) <= 2
        lifted = y if inside else y + (sizes / 2 + 7) / _SIDE
        inks = [ink_on(colour) if inside else INK for colour in colours]
        marks.append(texts(list(zip(x, lifted, (label(name, 14) for name in graph.labels), inks, strict=True)), 10))

    tags = [label(tag) for tag in grouping.tags]
    if len(tags) <= len(GROUP_COLOURS):
        marks += [dots(np.nan, np.nan, colour, label=tag) for tag, colour in zip(tags, grouping.colours, strict=True)]
    rows = math.ceil(len(tags) / (12 if max(map(len, tags)) <= 2 else 4))
    unit = Axis("", (0, 1))
    return panel(marks, unit, unit, SQUARE, bare=True, legend_below=math.ceil(len(tags) / rows))


def splits(subject: Subject) -> Any:
    shown = subject.shown
    columns = [
        shown if groups is shown.source else arrange(subject.network, groups, [shown], names)
        for _, groups, names in subject.alternatives
    ]
    diagram, places = flows(columns, columns.index(shown)), np.linspace(0, 1, len(columns)).tolist()
    outlines = [diagram.outline(ribbon, places) for ribbon in diagram.ribbons]
    marks = [shapes(outlines, [columns[ribbon.column].colours[ribbon.source] for ribbon in diagram.ribbons], 0.4)]
    titles, tags = [], defaultdict(list)
    for alternative, column, tops, x in zip(subject.alternatives, columns, diagram.tops, places, strict=True):
        heights = column.sizes * diagram.unit
        marks.append(boxes((x - BAR_WIDTH / 2, tops, x + BAR_WIDTH / 2, tops + heights), column.colours))
        titles.append((x, -0.04, label(alternative.title, 40), INK))
        beside, align = (x - BAR_WIDTH, "right") if x == 0 else (x + BAR_WIDTH, "left")
        for group in np.flatnonzero(heights >= (0.015 if len(heights) > 20 else 0)):
            tags[align].append((beside, tops[group] + heights[group] / 2, label(column.tags[group]), INK))
    marks += [texts(titles), *(texts(rows, 11, align) for align, rows in tags.items())]
    left, right = (
        0.02 + 0.016 * max(len(titles[end][2]) / 2, *(len(label(tag)) for tag in columns[end].tags)) for end in (0, -1)
    )
    return panel(marks, Axis("", (-left, 1 + right)), Axis("", (1.01, -0.08)), SQUARE, bare=True)
