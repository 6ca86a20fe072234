"""How groups split and merge from one partition to another."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from bokeh import models

from kposterior.arrays import Ints
from kposterior.plots.data.flows import BAR_WIDTH, Flows, Ribbon, flows
from kposterior.plots.data.grouping import Grouping, arrange_row
from kposterior.plots.data.labels import extent
from kposterior.plots.data.palette import ink
from kposterior.plots.data.subject import k_title
from kposterior.plots.data.words import labels, shortened
from kposterior_dashboard.views.shared.canvas import Canvas, lettering
from kposterior_dashboard.views.shared.changes import Change, assign, fill_rows
from kposterior_dashboard.views.shared.context import Actions, NothingToShow, Selection, ViewContext
from kposterior_dashboard.views.shared.fields import field
from kposterior_dashboard.views.shared.showing import partition_at
from kposterior_dashboard.views.shared.view import PlotView
from kposterior_dashboard.visit.parameters import Choice

NEIGHBOURS = {"neighbours": "Neighbouring k"}
NAMED_NODES = 6  # the most in a ribbon whose hover names them


@dataclass(frozen=True, eq=False)
class Column:
    title: str
    groups: Ints
    names: tuple[str, ...] = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Column) and self.title == other.title and self.groups is other.groups


def neighbouring_ks(context: ViewContext) -> list[int]:
    """The values of k to draw: the one shown, one each side, and a second where the chains have been there."""
    k, posterior = context.steady.k, context.started.posterior
    near = [other for other in range(k - 2, k + 3) if abs(other - k) <= 1 or posterior.get(other, 0) >= 0.01]
    return [other for other in near if 1 <= other <= context.network.node_count]


class Alluvial(PlotView):
    title = "Splits and merges"
    explanation = (
        "Each column is a partition, and each ribbon the nodes that two groups share; bold ones split off or merge in."
    )
    roomy = True
    defaults: ClassVar = {"against": ""}

    def __init__(self, actions: Actions) -> None:
        self._canvas = canvas = Canvas("alluvial_plot")
        super().__init__(actions, canvas)
        canvas.plot.y_range.update(start=1.01, end=-0.1)
        ribbon = models.Patches(
            xs="xs",
            ys="ys",
            fill_color="colour",
            fill_alpha="alpha",
            line_color="colour",
            line_alpha="alpha",
            line_width=0.6,
        )
        rows = [("From", "@source"), ("To", "@target"), ("Nodes", "@nodes")]
        self._ribbons = canvas.layer(
            "alluvial_ribbons", ribbon, "xs", "ys", "colour", "alpha", "source", "target", "nodes"
        )
        canvas.hover(self._ribbons, rows, point_policy="follow_mouse")
        sides = {side: side for side in ("left", "right", "top", "bottom")}
        bar = models.Quad(**sides, fill_color="colour", line_color=None)
        self._bars = canvas.layer(
            "alluvial_groups", bar, *sides, "colour", "name", "size", hover=[("", "@name"), ("Nodes", "@size{0,0}")]
        )
        text = lettering(x="x", y="y", text="text", text_align="align", text_color="colour", text_font_style="style")
        self._texts = canvas.layer("alluvial_texts", text, "x", "y", "text", "align", "colour", "style")
        self._offered = NEIGHBOURS
        self._boxes: list[tuple[float, float, float, Selection]] = []
        canvas.on_tap(self._tapped)
        canvas.watch_size(actions.redraw)
        self.mount()

    def html(self) -> str:
        against = field("against", Choice("Compare with", self._offered), self.choices["against"])
        return f'<div class="inline below">{against}</div>{self.told}'

    def obey(self, command: str, value: str) -> None:
        if command == "against":
            self.choices["against"] = value
            self.actions.redraw()

    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        columns = context.steady, context.stand_in, context.request.group_names, self._columns(context)
        return *columns, self._options(context), context.selection, self._canvas.size

    def note(self, context: ViewContext) -> str:
        return context.stand_in

    def picture(self, context: ViewContext) -> Iterator[Change]:
        shown, wanted = context.steady, self._columns(context)
        partitions = [(column.groups, column.names) for column in wanted]
        columns = arrange_row(shown, context.shown.reference, partitions, context.request.group_names)
        diagram = flows(columns, columns.index(shown))
        longest = max(extent(shortened(name, 24), 14)[0] for end in (0, -1) for name in columns[end].names)
        margin = float(np.clip(0.03 + longest * self._canvas.magnification / self._canvas.size[0], 0.08, 0.3))
        places = np.linspace(margin, 1 - margin, len(columns)).tolist()
        yield assign(self, _offered=self._options(context))
        yield self._fill_ribbons(columns, diagram, places, context.selection)
        yield from self._fill_columns(
            [column.title for column in wanted], columns, diagram, places, context.request.dark
        )

    def _columns(self, context: ViewContext) -> list[Column]:
        shown, request, against = context.steady, context.request, self.choices["against"]
        method = request.methods.get(str(request.showing))
        title = (
            "Known groups"
            if request.showing == "known"
            else method.label
            if method
            else k_title(context.started, shown.k)
        )
        own = Column(title, shown.groups)
        if against == "known" and context.network.known is not None:
            return [own, Column("Known groups", context.network.known, context.network.known_names)]
        if against in request.methods:
            other = request.methods[against]
            return [own, Column(f"{other.label}, k = {other.k:,}", other.partition)]
        if method or request.showing == "known":
            snapshot = context.started
            best = partition_at(snapshot, snapshot.k, context.jobs, "best") or snapshot.best[snapshot.k]
            return [own, Column(k_title(snapshot, snapshot.k), best.groups)]
        ks = neighbouring_ks(context)
        found = {
            k: partition_at(context.started, k, context.jobs, f"neighbour {k - shown.k}") for k in ks if k != shown.k
        }
        if not any(found.values()):
            raise NothingToShow("Searching for the best partitions with one group fewer and one more…")
        columns = {
            k: Column(k_title(context.started, k), partition.groups) for k, partition in found.items() if partition
        }
        return [column for _, column in sorted((columns | {shown.k: own}).items())]

    @staticmethod
    def _options(context: ViewContext) -> dict[str, str]:
        known = {} if context.network.known is None else {"known": "Known groups"}
        foreign = context.request.showing in ("known", *context.request.methods)
        first = dict.fromkeys(NEIGHBOURS, "Best partition") if foreign else NEIGHBOURS
        return first | known | {key: method.label for key, method in context.request.methods.items()}

    def _fill_ribbons(
        self, columns: list[Grouping], diagram: Flows, places: list[float], selection: Selection
    ) -> Change:
        chosen = [selection.group_in(column) for column in columns]
        rows = []
        for ribbon in diagram.ribbons:
            first, second = columns[ribbon.column], columns[ribbon.column + 1]
            ends = (ribbon.source == chosen[ribbon.column], ribbon.target == chosen[ribbon.column + 1])
            lit = any(ends) if selection.node is None else all(ends)
            sizeable = 5 * ribbon.nodes >= min(first.sizes[ribbon.source], second.sizes[ribbon.target])
            moves = sizeable and first.numbers[ribbon.source] != second.numbers[ribbon.target]
            alpha = (0.7 if moves else 0.25) if selection == Selection() else 0.8 if lit else 0.1
            outline = diagram.outline(ribbon, places)
            names = (first.names[ribbon.source], second.names[ribbon.target])
            nodes = _told(first, second, ribbon)
            rows.append(
                (*(side.round(5).tolist() for side in outline), first.colours[ribbon.source], alpha, *names, nodes)
            )
        return fill_rows(self._ribbons, rows)

    def _fill_columns(
        self, titles: list[str], columns: list[Grouping], diagram: Flows, places: list[float], dark: bool
    ) -> Iterator[Change]:
        bars, texts, boxes = [], [], []
        for title, column, tops, x in zip(titles, columns, diagram.tops, places, strict=True):
            texts.append((x, -0.06, title, "center", ink(dark), "bold"))
            beside, align = (x - BAR_WIDTH, "right") if x == places[0] else (x + BAR_WIDTH, "left")
            named_at, names = -1.0, labels(column.names, 24)
            for group in np.argsort(tops).tolist():
                size, top = int(column.sizes[group]), float(tops[group])
                bottom = top + size * diagram.unit
                sides = (x - BAR_WIDTH / 2, x + BAR_WIDTH / 2, top, bottom)
                bars.append((*sides, column.colours[group], column.names[group], size))
                boxes.append((x, top, bottom, Selection(int(column.numbers[group]))))
                if ((top + bottom) / 2 - named_at) * self._canvas.size[1] >= 15 * self._canvas.magnification:
                    named_at = (top + bottom) / 2
                    texts.append((beside, named_at, names[group], align, ink(dark), "normal"))
        yield fill_rows(self._bars, bars)
        yield fill_rows(self._texts, texts)
        yield assign(self, _boxes=boxes)

    def _tapped(self, x: float, y: float) -> None:
        hits = (
            selection
            for middle, top, bottom, selection in self._boxes
            if abs(x - middle) <= BAR_WIDTH and top - 0.004 <= y <= bottom + 0.004
        )
        self.actions.select(next(hits, Selection()))


def _told(first: Grouping, second: Grouping, ribbon: Ribbon) -> str:
    if ribbon.nodes > NAMED_NODES:
        return f"{ribbon.nodes:,}"
    members = first.members(ribbon.source)
    shared = members[second.groups[members] == ribbon.target]
    return ", ".join(shortened(first.network.labels[node], 24) for node in shared)
