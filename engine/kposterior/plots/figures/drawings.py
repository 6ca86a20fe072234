"""Drawings of a partition: its groups, its nodes, and how it differs from others."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from kposterior.plots.data.dendrogram import dendrogram
from kposterior.plots.data.discs import disc_labels, place_discs
from kposterior.plots.data.flows import BAR_WIDTH, flows
from kposterior.plots.data.grouping import arrange_row
from kposterior.plots.data.labels import extent, wrapped
from kposterior.plots.data.links import strongest_links
from kposterior.plots.data.palette import NEUTRAL, ink_on, paper
from kposterior.plots.data.sketch import OUTLINED_NODES, STILL, diameters, hub_labels, line_alpha, shading, sketch
from kposterior.plots.data.subject import COARSENED, Subject
from kposterior.plots.data.ties import traffic
from kposterior.plots.data.words import labels
from kposterior.plots.figures.axes import SQUARE, Axis, panel
from kposterior.plots.figures.marks import INK, boxes, dots, line, pixels, segments, shapes, texts
from kposterior.results.tree import group_tree

_SIDE = 520  # pixels that a drawing has, roughly
_WIDER = 1.15  # matplotlib's font, against a browser's
_AROUND = np.linspace(0, 2 * math.pi, 72)


def meta_network(subject: Subject) -> Any:
    grouping, marks = subject.shown, []
    discs = place_discs(grouping.sizes, _SIDE, _SIDE)
    links = strongest_links(traffic(grouping, subject.uses), discs)
    for colour in dict.fromkeys(links.colours):
        alike = np.equal(links.colours, colour)
        marks.append(segments(list(links.ends[:, alike]), colour, links.widths[alike], 0.6))
    if len(links.heads):
        marks.append(shapes([(x, y) for x, y in links.heads], links.colours, 0.8))
    circles = list(zip(discs.x, discs.y, np.maximum(discs.radii, 2), strict=True))
    marks.append(shapes([(x + r * np.cos(_AROUND), y + r * np.sin(_AROUND)) for x, y, r in circles], grouping.colours))
    inside, beside = disc_labels(grouping, discs, (_SIDE, _SIDE), 11 * _WIDER)
    names = list(zip(discs.x, discs.y, inside, map(ink_on, grouping.colours), strict=True))
    marks += [
        texts([row for row in names if row[2]], 11),
        texts([(x, y, text, INK) for _, x, y, text in beside], 11, halo=True),
    ]
    across = Axis("", (-_SIDE / 2, _SIDE / 2))
    return panel(marks, across, across, SQUARE, bare=True, to_scale=True)


def tree(subject: Subject) -> Any:
    groups = subject.consensus
    drawn = dendrogram(groups, group_tree(subject.sampled), subject.shown if subject.showing == COARSENED else None)
    count, marks = len(drawn.leaves), []
    for colour in dict.fromkeys(limb[4] for limb in drawn.lines):
        marks.append(segments(list(np.transpose([limb[:4] for limb in drawn.lines if limb[4] == colour])), colour, 2))
    if drawn.cut_at is not None:
        marks.append(line([drawn.cut_at] * 2, [-0.5, count - 0.5], INK, 1, "dashed"))
    size = float(np.clip(_SIDE / count / 1.1, 7, 12))
    named = list(enumerate(drawn.leaves))[:: math.ceil(count * size / _SIDE / 1.05)]
    short = labels(groups.names, 36)
    rows = [(-0.03, row, f"{short[group]} · {groups.tags[group]}", INK) for row, group in named]
    marks += [
        dots(0, range(count), [groups.colours[group] for group in drawn.leaves], size),
        texts(rows, size, "right"),
    ]
    names = _WIDER * max(extent(row[2], size)[0] for row in rows) / (1.1 * _SIDE)
    return panel(
        marks, Axis("", (-0.05 - names / max(0.3, 1 - names), 1.05)), Axis("", (count - 0.4, -0.6)), SQUARE, bare=True
    )


def network(subject: Subject) -> Any:
    graph, look, marks = subject.network, subject.look, []
    painted = look.painted(subject.shown)
    names = labels(painted.names, 44)
    legend = [(names[group], painted.colours[group]) for group in look.legend(painted)]
    columns = max(2, min(len(legend), 4, 76 // (4 + max(len(name) for name, _ in legend))))
    frame = (580, _SIDE - 17 * math.ceil(len(legend) / columns))
    drawn = sketch(graph, look.positions(subject.shown, frame[0] / frame[1]), (0, 1, 0, 1), (900, 900), STILL)
    if drawn.haze is not None:
        shaded = shading(drawn, painted, np.ones(graph.node_count), STILL)
        marks.append(pixels(shaded.view(np.uint8).reshape(*shaded.shape, 4), 1, 1))
    if len(drawn.lines):
        marks.append(segments(list(drawn.positions[drawn.lines].reshape(-1, 4).T), NEUTRAL, 0.8, line_alpha(drawn)))
    x, y = drawn.positions[drawn.nodes].T
    sizes = diameters(graph, drawn, frame) * np.interp(len(x), (1500, STILL.markers), (0.85, 0.4))
    colours = [painted.colours[group] for group in painted.groups[drawn.nodes]]
    if colours:
        marks.append(dots(x, y, colours, sizes, rim=paper(False) * (len(x) <= OUTLINED_NODES)))
    hubs = hub_labels(painted, drawn, sizes, frame, 10 * _WIDER)
    marks.append(texts([(hub.x, hub.y, hub.text, INK) for hub in hubs], 10, halo=True))
    marks += [dots(np.nan, np.nan, colour, label=name) for name, colour in legend]
    unit = Axis("", (0, 1))
    return panel(marks, unit, unit, SQUARE, bare=True, legend_below=columns)


def splits(subject: Subject) -> Any:
    shown = subject.shown
    partitions = [(groups, names) for _, groups, names in subject.alternatives]
    columns = arrange_row(shown, subject.consensus, partitions, subject.group_names)
    diagram, places = flows(columns, columns.index(shown)), np.linspace(0, 1, len(columns)).tolist()
    outlines = [diagram.outline(ribbon, places) for ribbon in diagram.ribbons]
    marks = [shapes(outlines, [columns[ribbon.column].colours[ribbon.source] for ribbon in diagram.ribbons], 0.4)]
    titles, tags = [], defaultdict(list)
    for alternative, column, tops, x in zip(subject.alternatives, columns, diagram.tops, places, strict=True):
        heights = column.sizes * diagram.unit
        marks.append(boxes((x - BAR_WIDTH / 2, tops, x + BAR_WIDTH / 2, tops + heights), column.colours))
        titles.append((x, -0.05, wrapped(alternative.title, 8 if len(columns) > 2 else 24), INK))
        beside, align = (x - BAR_WIDTH, "right") if x == 0 else (x + BAR_WIDTH, "left")
        short = labels(column.names, 24 if x in (0, 1) else 14)
        for group in np.flatnonzero(heights >= (0.015 if len(heights) > 20 else 0)):
            tags[align].append((beside, tops[group] + heights[group] / 2, short[group], INK))
    marks += [texts(titles), *(texts(rows, 11, align) for align, rows in tags.items())]
    left, right = (
        0.02 + 0.016 * max(len(titles[end][2]) / 2, *map(len, labels(columns[end].names, 24))) for end in (0, -1)
    )
    return panel(marks, Axis("", (-left, 1 + right)), Axis("", (1.01, -0.1)), SQUARE, bare=True)
