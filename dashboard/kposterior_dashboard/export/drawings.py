"""Still drawings of a partition, arranged and coloured as on the page."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from kposterior.plots.data.flows import flows
from kposterior.plots.data.grouping import Grouping, arrange
from kposterior.plots.data.palette import GROUP_COLOURS, NEUTRAL, ink, ink_on
from kposterior_dashboard.export.findings import Findings
from kposterior_dashboard.export.wording import MOST_NAMES, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_EDGES = 30_000
_BAR_WIDTH = 0.025  # of the whole diagram's


def meta_network(figure: "Figure", findings: Findings) -> None:
    from matplotlib.patches import Circle

    from kposterior.plots.data.discs import place_discs, strongest_links

    grouping, axes = findings.shown, _bare_axes(figure)
    discs = place_discs(grouping.sizes, grouping.numbers, 440, 400)
    heaviest = max(np.triu(grouping.between, 1).max(), grouping.between.max() / 3)
    for first, second in zip(*strongest_links(grouping.between, None), strict=True):
        width = max(0.4, grouping.between[first, second] / heaviest * min(16, 0.8 * discs.radii.max()))
        axes.plot(discs.x[[first, second]], discs.y[[first, second]], color=NEUTRAL, alpha=0.6, lw=width, zorder=1)
    for x, y, radius, colour, tag in zip(discs.x, discs.y, discs.radii, grouping.colours, grouping.tags, strict=True):
        axes.add_patch(Circle((x, y), max(radius, 1.5), color=colour, zorder=2))
        if 3 * len(label(tag)) + 3 <= radius:
            axes.text(x, y, label(tag), ha="center", va="center", color=ink_on(colour))
        elif len(grouping.tags) <= MOST_NAMES:
            axes.text(x, y + np.copysign(radius + 8, y), label(tag), ha="center", va="center", fontsize=8)


def network(figure: "Figure", findings: Findings) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.colors import to_rgba_array

    from kposterior.plots.data.layout import layout

    graph, grouping, axes = findings.network, findings.shown, _bare_axes(figure)
    places = layout(graph)
    edges = graph.edges[:: 1 + graph.edge_count // MOST_EDGES]
    large = graph.edge_count > 2000
    alpha = float(np.clip(12 / np.sqrt(len(edges)), 0.05, 0.6))
    axes.add_collection(
        LineCollection(list(places[edges]), colors=NEUTRAL, alpha=alpha, lw=0.6, zorder=1, rasterized=large)
    )
    areas = np.clip(9000 / graph.node_count, 0.3, 200) * (0.3 + 0.7 * np.sqrt(graph.degrees / graph.degrees.mean()))
    colours = to_rgba_array(grouping.colours)[grouping.groups]
    axes.scatter(
        places[:, 0],
        places[:, 1],
        s=areas,
        c=colours,
        edgecolors="white",
        linewidths=0 if large else 0.5,
        rasterized=large,
    )
    if graph.node_count <= MOST_NAMES:
        inside = max(map(len, graph.labels)) <= 2
        for name, (x, y), group, area in zip(graph.labels, places, grouping.groups, areas, strict=True):
            lift, colour = (0, ink_on(grouping.colours[group])) if inside else (area**0.5 / 2 + 5, ink(False))
            above: dict[str, Any] = {"xytext": (0, lift), "textcoords": "offset points", "ha": "center", "va": "center"}
            axes.annotate(label(name, 14), (x, y), **above, fontsize=7, color=colour)
    if len(grouping.tags) <= len(GROUP_COLOURS):
        _name_colours(figure, grouping)


def _name_colours(figure: "Figure", grouping: Grouping) -> None:
    from matplotlib.lines import Line2D

    dots = [Line2D([], [], marker="o", linestyle="", color=colour) for colour in grouping.colours]
    tags = [label(tag) for tag in grouping.tags]
    rows = math.ceil(len(tags) / (12 if max(map(len, tags)) <= 2 else 4))
    columns = math.ceil(len(tags) / rows)
    figure.legend(dots, tags, loc="outside lower center", ncols=columns, fontsize=8, handletextpad=0, columnspacing=0.8)


def _bare_axes(figure: "Figure") -> "Axes":
    axes = figure.add_subplot(aspect="equal", adjustable="datalim")
    axes.set_axis_off()
    return axes


def splits(figure: "Figure", findings: Findings) -> None:
    shown = findings.shown
    titles, partitions, names = zip(*findings.alternatives, strict=True)
    columns = [
        shown if groups is shown.source else arrange(findings.network, groups, [shown], group_names)
        for groups, group_names in zip(partitions, names, strict=True)
    ]
    diagram, places = flows(columns, columns.index(shown)), np.linspace(0, 1, len(columns))
    axes = figure.add_subplot(ylim=(1.01, -0.08))
    axes.set_axis_off()
    along = np.linspace(0, 1, 32)
    for ribbon in diagram.ribbons:
        left, right = places[ribbon.column] + _BAR_WIDTH / 2, places[ribbon.column + 1] - _BAR_WIDTH / 2
        top = ribbon.leaves_at + (ribbon.arrives_at - ribbon.leaves_at) * along**2 * (3 - 2 * along)
        colour, bottom = columns[ribbon.column].colours[ribbon.source], top + ribbon.nodes * diagram.unit
        axes.fill_between(left + (right - left) * along, top, bottom, color=colour, alpha=0.4, linewidth=0)
    for title, column, tops, x in zip(titles, columns, diagram.tops, places, strict=True):
        heights = column.sizes * diagram.unit
        axes.bar(x, heights, _BAR_WIDTH, tops, color=column.colours)
        axes.text(x, -0.03, label(title, 40), ha="center", fontsize=9)
        beside, side = (x - _BAR_WIDTH, "right") if x == 0 else (x + _BAR_WIDTH, "left")
        for group in np.flatnonzero(heights >= (0.015 if len(heights) > 20 else 0)):
            axes.text(beside, tops[group] + heights[group] / 2, label(column.tags[group]), ha=side, va="center", size=8)
