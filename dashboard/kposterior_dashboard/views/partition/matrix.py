"""The adjacency matrix, sorted by group."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from bokeh import models
from bokeh.core.property.validation import validate

from kposterior.network import Network
from kposterior.plots.data.grouping import Grouping
from kposterior.plots.data.matrices import NODES_LABEL, PALETTE, named_groups, shades, visible_cells
from kposterior.plots.data.palette import NEUTRAL, ink
from kposterior.plots.data.raster import is_warm, warm
from kposterior.plots.data.words import shortened
from kposterior_dashboard.views.partition.cells import Names, square_canvas
from kposterior_dashboard.views.shared.canvas import Canvas
from kposterior_dashboard.views.shared.changes import Change, assign, fill, fill_rows
from kposterior_dashboard.views.shared.context import Actions, NothingToShow, Selection, ViewContext
from kposterior_dashboard.views.shared.view import PlotView


def node_names(grouping: Grouping, rows: range, columns: range) -> tuple[list[int], list[str]]:
    if rows.step > 1:
        return grouping.starts[:-1].tolist(), [f"{name} (zoom in for names)" for name in grouping.names]
    return names_at(grouping, sorted({*range(rows.start, rows.stop), *range(columns.start, columns.stop)}))


def names_at(grouping: Grouping, places: list[int]) -> tuple[list[int], list[str]]:
    nodes = grouping.order[places]
    labels = grouping.network.labels
    return places, [
        f"{shortened(labels[node], 60)} · {grouping.names[group]}"
        for node, group in zip(nodes.tolist(), grouping.groups[nodes].tolist(), strict=True)
    ]


class Outlines:
    """Each group's block and bands, and the selection, over or under a matrix of nodes."""

    def __init__(self, canvas: Canvas, name: str) -> None:
        sides = {side: side for side in ("left", "right", "top", "bottom")}
        quad = models.Quad(**sides, fill_color="fill", line_color="line", line_width="width")
        self._quads = canvas.layer(name, quad, *sides, "fill", "line", "width")

    def fill(self, grouping: Grouping, selection: Selection, dark: bool, tinted: bool = True) -> Change:
        edges = (grouping.starts - 0.5).tolist()
        first, last = edges[0], edges[-1]
        count = len(grouping.sizes)
        quads: list[tuple[Any, ...]] = []

        def cross(start: float, end: float, *style: Any) -> None:
            quads.extend([(first, last, start, end, *style), (start, end, first, last, *style)])

        # Outlining every other band draws each boundary once.
        for group in range(0, count if count <= 40 else 0, 2):
            cross(edges[group], edges[group + 1], None, NEUTRAL + "48", 1)
        quads.append((first, last, first, last, None, NEUTRAL, 1))
        for start, end, colour in zip(edges, edges[1:], grouping.colours, strict=False):
            quads.append((start, end, start, end, colour + "24" if tinted else None, colour, 1.5 if count <= 40 else 1))
        chosen = selection.group_in(grouping)
        if selection.node is not None:
            place = int(grouping.places[selection.node])
            cross(place - 0.5, place + 0.5, ink(dark) + "22", ink(dark), 1)
        elif chosen is not None:
            colour = grouping.colours[chosen]
            cross(edges[chosen], edges[chosen + 1], colour + "30" if tinted else None, colour, 2)
        return fill_rows(self._quads, quads)


class GroupAxes:
    """The groups' numbers below a matrix of nodes, and their names at its left, as far as there is room."""

    def __init__(self, canvas: Canvas, name: str) -> None:
        self._canvas, self._ticks = canvas, models.FixedTicker(ticks=[])
        self._numbers, self._names = Names(f"{name}_numbers"), Names(f"{name}_groups")
        canvas.axis("below", NODES_LABEL, self._ticks, self._numbers.tick_formatter())
        canvas.axis("left", "", self._ticks, self._names.tick_formatter())

    def fill(self, grouping: Grouping, named: bool = True) -> Iterator[Change]:
        _, _, low, high = self._canvas.window or (0, 0, 0, len(grouping.groups))
        ticked = named_groups(grouping, (high - low) * 18 * self._canvas.magnification / self._canvas.size[1])
        starts = grouping.starts[:-1].tolist()
        yield assign(self._ticks, ticks=[middle - 0.5 for middle, _ in ticked])
        yield self._numbers.fill(starts, grouping.tags)
        yield self._names.fill(starts, [shortened(name, 36) for name in grouping.names] if named else grouping.tags)


def frame_nodes(canvas: Canvas, node_count: int) -> Change:
    canvas.window = None
    return partial(canvas.frame, (-0.5, node_count - 0.5), (node_count - 0.5, -0.5), closest=min(6, node_count))


class Matrix(PlotView):
    title = "Adjacency matrix"
    explanation = (
        "Each mark is an edge between a row's node and a column's; with the nodes sorted by group, "
        "edges inside a group are coloured and fall in its square (drag to zoom, click a row to highlight its node)."
    )

    def __init__(self, actions: Actions) -> None:
        self._canvas = canvas = square_canvas("matrix_plot")
        super().__init__(actions, canvas)
        self._axes = GroupAxes(canvas, "matrix")
        self._outlines = Outlines(canvas, "matrix_outlines")
        with validate(False):
            mapper = models.LinearColorMapper(palette=PALETTE, low=-0.5, high=len(PALETTE) - 0.5)
        picture = models.Image(image="image", x="x", y="y", dw="dw", dh="dh", color_mapper=mapper)
        self._image = canvas.layer("matrix_image", picture, "image", "x", "y", "dw", "dh")
        self._names = Names("matrix_names")
        name, linked = self._names.formatter(), models.CustomJSHover(code='return value ? "yes" : "none"')
        rows = [("Row", "$y{name}"), ("Column", "$x{name}"), ("Edges", "@image{linked}")]
        canvas.hover(self._image, rows, formatters={"$x": name, "$y": name, "@image": linked})
        self._grouping: Grouping | None = None
        canvas.on_tap(self._tapped)
        canvas.allow_zoom(actions.redraw)
        canvas.watch_size(actions.redraw)
        self.mount()

    def opening(self, network: Network) -> Iterator[Change]:
        yield frame_nodes(self._canvas, network.node_count)

    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        grouping = context.grouping
        if not is_warm() and not context.jobs.latest("datashader", None, warm):
            raise NothingToShow("Preparing the picture…")
        return grouping, context.selection, self._cells(context), self._canvas.size[1]

    def picture(self, context: ViewContext) -> Iterator[Change]:
        grouping, dark = context.grouping, context.request.dark
        rows, columns = self._cells(context)
        yield fill(
            self._image,
            image=[shades(grouping, rows, columns, dark)],
            x=[columns.start - 0.5],
            y=[rows.start - 0.5],
            dw=[len(columns) * columns.step],
            dh=[len(rows) * rows.step],
        )
        yield self._names.fill(*node_names(grouping, rows, columns))
        yield self._outlines.fill(grouping, context.selection, dark)
        # Beside the network of groups there is room for numbers alone, and that picture has the names.
        yield from self._axes.fill(grouping, named=context.request.enlarged == "matrix")
        yield partial(setattr, self, "_grouping", grouping)

    def _tapped(self, _: float, y: float) -> None:
        if self._grouping is not None and 0 <= round(y) < len(self._grouping.groups):
            self.actions.select(Selection(node=int(self._grouping.order[round(y)])))

    def _cells(self, context: ViewContext) -> tuple[range, range]:
        return visible_cells(self._canvas.window, context.network.node_count, self._canvas.size[1])
