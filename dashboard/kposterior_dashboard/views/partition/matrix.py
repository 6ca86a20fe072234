"""The adjacency matrix, sorted by group."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from html import escape
from typing import Any

from bokeh import models
from bokeh.core.property.validation import validate

from kposterior.network import Network
from kposterior.plots.data.matrices import PALETTE, reading_aid, shades, visible_cells
from kposterior.plots.data.palette import NEUTRAL, ink
from kposterior.plots.data.raster import datashader_loaded, load_datashader
from kposterior.plots.data.sides import NODES_LABEL, Side, aspect, blocks, sides
from kposterior.plots.data.words import shortened
from kposterior_dashboard.views.partition.cells import Names, numbered_names, square_canvas
from kposterior_dashboard.views.shared.canvas import Canvas
from kposterior_dashboard.views.shared.changes import Change, assign, fill, fill_rows
from kposterior_dashboard.views.shared.context import Actions, NothingToShow, Selection, ViewContext
from kposterior_dashboard.views.shared.view import PlotView


def node_names(side: Side, cells: range) -> tuple[list[int], list[str]]:
    grouping = side.grouping
    if cells.step > 1:
        return side.starts[:-1].tolist(), [f"{name} (zoom in for names)" for name in grouping.names]
    nodes, labels = side.order[cells.start : cells.stop], grouping.network.labels
    return list(cells), [
        f"{shortened(labels[node], 60)} · {grouping.names[group]}"
        for node, group in zip(nodes.tolist(), grouping.groups[nodes].tolist(), strict=True)
    ]


class Outlines:
    """Each group's block and bands, and the selection, over or under a matrix of nodes."""

    def __init__(self, canvas: Canvas, name: str) -> None:
        limits = {side: side for side in ("left", "right", "top", "bottom")}
        quad = models.Quad(**limits, fill_color="fill", line_color="line", line_width="width")
        self._quads = canvas.layer(name, quad, *limits, "fill", "line", "width")

    def fill(self, rows: Side, columns: Side, selection: Selection, dark: bool, tinted: bool = True) -> Change:
        grouping, count = rows.grouping, len(rows.grouping.sizes)
        quads: list[tuple[Any, ...]] = []

        def box(left: int, top: int, right: int, bottom: int, *style: Any) -> None:
            if right > left and bottom > top:
                quads.append((left - 0.5, right - 0.5, top - 0.5, bottom - 0.5, *style))

        def cross(spans: Sequence[Sequence[int]], *style: Any) -> None:
            (top, bottom), (left, right) = spans
            box(0, top, len(columns), bottom, *style)
            box(left, 0, right, len(rows), *style)

        def bands(group: int) -> list[list[int]]:
            return [side.starts[group : group + 2].tolist() for side in (rows, columns)]

        # Outlining every other band draws each boundary once.
        for group in range(0, count if count <= 40 else 0, 2):
            cross(bands(group), None, NEUTRAL + "48", 1)
        box(0, 0, len(columns), len(rows), None, NEUTRAL, 1)
        for block, colour in zip(blocks(rows, columns), grouping.colours, strict=True):
            box(*block, colour + "24" if tinted and rows.mode is None else None, colour, 1.5 if count <= 40 else 1)
        chosen = selection.group_in(grouping)
        if selection.node is not None:
            places = (int(side.places[selection.node]) for side in (rows, columns))
            cross([(max(place, 0), place + 1) for place in places], ink(dark) + "22", ink(dark), 1)
        elif chosen is not None:
            colour = grouping.colours[chosen]
            cross(bands(chosen), colour + "30" if tinted else None, colour, 2)
        return fill_rows(self._quads, quads)


class GroupAxes:
    """The groups' numbers below a matrix of nodes, and their names at its left, as far as there is room."""

    def __init__(self, canvas: Canvas, name: str) -> None:
        self._canvas, self._below, self._left = canvas, models.FixedTicker(ticks=[]), models.FixedTicker(ticks=[])
        self._numbers, self._names = Names(f"{name}_numbers"), Names(f"{name}_groups")
        canvas.axis("below", NODES_LABEL, self._below, self._numbers.tick_formatter())
        canvas.axis("left", "", self._left, self._names.tick_formatter())

    def fill(self, rows: Side, columns: Side, named: bool = True) -> Iterator[Change]:
        canvas, grouping = self._canvas, rows.grouping
        left, right, low, high = canvas.window or (0, len(columns), 0, len(rows))
        for ticker, side, span in ((self._left, rows, high - low), (self._below, columns, right - left)):
            pixels = canvas.size[1] * (aspect(rows, columns) if ticker is self._below else 1)
            ticked = side.named_groups(span * 18 * canvas.magnification / pixels)
            yield assign(ticker, ticks=[middle - 0.5 for middle, _ in ticked])
        yield self._numbers.fill(columns.starts[:-1].tolist(), grouping.tags)
        yield self._names.fill(rows.starts[:-1].tolist(), numbered_names(grouping) if named else grouping.tags)


def frame_nodes(canvas: Canvas, rows: int, columns: int) -> Change:
    canvas.window = None
    return partial(canvas.frame, (-0.5, columns - 0.5), (rows - 0.5, -0.5), closest=min(6, rows, columns))


class Matrix(PlotView):
    title = "Adjacency matrix"
    explanation = (
        "Each mark is an edge between a row's node and a column's; with the nodes sorted by group, "
        "edges inside a group are coloured and fall in its square. Where the model uses two modes, an edge has its "
        "row's colour. Drag to zoom, and click a row to highlight its node."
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
        self._row_names, self._column_names = Names("matrix_names"), Names("matrix_column_names")
        linked = models.CustomJSHover(code='return value ? "yes" : "none"')
        rows = [("Row", "$y{name}"), ("Column", "$x{name}"), ("Edges", "@image{linked}")]
        names = {"$x": self._column_names.formatter(), "$y": self._row_names.formatter()}
        canvas.hover(self._image, rows, formatters=names | {"@image": linked})
        self._rows: Side | None = None
        self._framed: tuple[int, int] | None = None
        canvas.on_tap(self._tapped)
        canvas.allow_zoom(actions.redraw)
        canvas.watch_size(actions.redraw)
        self.mount()

    def opening(self, network: Network) -> Iterable[Change]:
        self._framed = None
        return ()

    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        grouping = context.grouping
        if not datashader_loaded() and not context.jobs.latest("datashader", None, load_datashader):
            raise NothingToShow("Preparing the picture…")
        return grouping, context.uses, context.selection, self._canvas.window, self._canvas.size[1]

    def note(self, context: ViewContext) -> str:
        return f'<span class="quiet">{escape(reading_aid(context.network, context.uses))}</span>' * bool(context.uses)

    def picture(self, context: ViewContext) -> Iterator[Change]:
        grouping, dark = context.grouping, context.request.dark
        down, across = sides(grouping, context.uses)
        if (shape := (len(down), len(across))) != self._framed:
            yield frame_nodes(self._canvas, *shape)
            yield assign(self._canvas.plot, tags=[aspect(down, across)])
            yield partial(setattr, self, "_framed", shape)
        rows, columns = visible_cells(self._canvas.window, shape, self._canvas.size[1])
        yield fill(
            self._image,
            image=[shades(grouping, rows, columns, dark, context.uses)],
            x=[columns.start - 0.5],
            y=[rows.start - 0.5],
            dw=[len(columns) * columns.step],
            dh=[len(rows) * rows.step],
        )
        yield self._row_names.fill(*node_names(down, rows))
        yield self._column_names.fill(*node_names(across, columns))
        yield self._outlines.fill(down, across, context.selection, dark)
        # Beside the network of groups there is room for numbers alone, and that picture has the names.
        yield from self._axes.fill(down, across, named=context.request.enlarged == "matrix")
        yield partial(setattr, self, "_rows", down)

    def _tapped(self, _: float, y: float) -> None:
        if self._rows is not None and 0 <= round(y) < len(self._rows):
            self.actions.select(Selection(node=int(self._rows.order[round(y)])))
