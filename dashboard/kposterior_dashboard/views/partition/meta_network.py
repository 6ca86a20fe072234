"""The network of groups."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from bokeh import models

from kposterior.arrays import Ints
from kposterior.plots.data.discs import Discs, Places, disc_labels
from kposterior.plots.data.grouping import Grouping
from kposterior.plots.data.links import MOST_LINKS, linked_pairs, strongest_links
from kposterior.plots.data.palette import ink, ink_on
from kposterior.plots.data.ties import Traffic, traffic
from kposterior_dashboard.views.partition.cells import Names
from kposterior_dashboard.views.shared.canvas import Canvas, lettering
from kposterior_dashboard.views.shared.changes import Change, assign, fill, fill_rows
from kposterior_dashboard.views.shared.context import Actions, Selection, ViewContext
from kposterior_dashboard.views.shared.view import PlotView

TYPE_SIZE = 12


class MetaNetwork(PlotView):
    title = "Network of groups"
    explanation = (
        "Each disc is a group, with area for its nodes, and each line's width shows the edges between two groups, or "
        "their total weight. Related groups are neighbours, and among many share a hue; click a disc to highlight it."
    )

    def __init__(self, actions: Actions) -> None:
        self._canvas = canvas = Canvas("meta_plot", min_border_right=4, min_border_top=4, styles={"cursor": "pointer"})
        super().__init__(actions, canvas)
        ends = {end: end for end in ("x0", "y0", "x1", "y1")}
        line = models.Segment(**ends, line_width="width", line_color="colour", line_alpha="alpha")
        self._links = canvas.layer("meta_links", line, *ends, "width", "colour", "alpha", "first", "second", "edges")
        head = models.Patches(xs="xs", ys="ys", fill_color="colour", fill_alpha="alpha", line_color=None)
        self._heads = canvas.layer("meta_heads", head, "xs", "ys", "colour", "alpha")
        self._names = Names("meta_names")
        name = self._names.formatter()
        rows = [("Between", "@first{name} and @second{name}"), ("Edges", "@edges")]
        canvas.hover(
            self._links, rows, formatters={"@first": name, "@second": name}, line_policy="interp", attachment="below"
        )
        disc = models.Scatter(x="x", y="y", size="diameter", fill_color="colour", line_color="outline", line_width=3)
        columns = ("x", "y", "diameter", "colour", "outline", "name", "size", "inside", "outside")
        rows = [
            ("", "@name"),
            ("Nodes", "@size{0,0}"),
            ("Edges inside", "@inside{0,0}"),
            ("Edges with other groups", "@outside{0,0}"),
        ]
        self._discs = canvas.layer("meta_groups", disc, *columns, "tag", "ink")
        canvas.hover(self._discs, rows, attachment="above")
        canvas.also(self._discs, lettering(x="x", y="y", text="tag", text_color="ink", text_font_size=f"{TYPE_SIZE}px"))
        self._labels = canvas.labels("meta_labels", TYPE_SIZE)
        self._drawn: tuple[Discs, Ints, int | None] | None = None
        self._places: Places | None = None
        canvas.on_tap(self._tapped)
        canvas.watch_size(actions.redraw)
        self.mount()

    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        return context.grouping, context.uses, context.shown.reference, context.selection, self._canvas.size

    def note(self, context: ViewContext) -> str:
        found = traffic(context.grouping, context.uses)
        notes = [f"the {MOST_LINKS} strongest links"] * (len(linked_pairs(found)[0]) > MOST_LINKS)
        if found.weight is not None:
            notes.append("by total weight" + ", orange if negative" * bool((found.weight < 0).any()))
        return f'<span class="quiet">{", ".join(notes)}</span>' * bool(notes)

    def picture(self, context: ViewContext) -> Iterator[Change]:
        grouping, (width, height) = context.grouping, self._canvas.size
        chosen = context.selection.group_in(grouping)
        best = context.shown.reference or grouping
        if self._places is None or (self._places.best, self._places.size) != (best, (width, height)):
            self._places = Places(best, (width, height))
        discs = self._places.of(grouping)
        yield assign(self._canvas.plot.x_range, start=-width / 2, end=width / 2)
        yield assign(self._canvas.plot.y_range, start=-height / 2, end=height / 2)
        found = traffic(grouping, context.uses)
        yield from self._fill_links(found, discs, chosen)
        tags, beside = disc_labels(grouping, discs, (width, height), TYPE_SIZE * self._canvas.magnification)
        yield self._fill_discs(grouping, found, discs, tags, chosen, context.request.dark)
        yield fill_rows(self._labels, [label[1:] for label in beside])
        yield self._names.fill(list(range(len(grouping.names))), grouping.names)
        yield lambda: setattr(self, "_drawn", (discs, grouping.numbers, chosen))

    def _fill_links(self, found: Traffic, discs: Discs, chosen: int | None) -> Iterator[Change]:
        links = strongest_links(found, discs, chosen)
        first, second, count = links.first, links.second, len(links.heads)
        touching = (first == chosen) | (second == chosen)
        alpha = np.full(len(first), 0.5) if chosen is None else np.where(touching, 1, 0.15)
        edges = [f"{edges:,}" for edges in found.edges[first, second]]
        if found.weight is not None:
            edges = [f"{n}, of total weight {w:,.4g}" for n, w in zip(edges, found.weight[first, second], strict=True)]
        yield fill(
            self._links,
            **dict(zip(("x0", "y0", "x1", "y1"), links.ends, strict=True)),
            width=links.widths,
            colour=links.colours,
            alpha=alpha,
            first=first.astype(np.int32),
            second=second.astype(np.int32),
            edges=edges,
        )
        xs, ys = links.heads.round(1).transpose(1, 0, 2).tolist()
        yield fill(self._heads, xs=xs, ys=ys, colour=links.colours[:count], alpha=np.minimum(1.6 * alpha[:count], 1))

    def _fill_discs(
        self, grouping: Grouping, found: Traffic, discs: Discs, tags: list[str], chosen: int | None, dark: bool
    ) -> Change:
        radii, inside = np.maximum(discs.radii, 2.5), np.diag(found.edges)
        outside = found.edges.sum(axis=1) - inside + found.directed * (found.edges.sum(axis=0) - inside)
        return fill(
            self._discs,
            x=discs.x,
            y=discs.y,
            diameter=2 * radii,
            colour=grouping.colours,
            outline=[ink(dark) if group == chosen else None for group in range(len(tags))],
            name=grouping.names,
            size=grouping.sizes.tolist(),
            inside=inside.tolist(),
            outside=outside.tolist(),
            tag=tags,
            ink=list(map(ink_on, grouping.colours)),
        )

    def _tapped(self, x: float, y: float) -> None:
        if self._drawn is not None:
            discs, numbers, chosen = self._drawn
            group = discs.at(x, y)
            self.actions.select(Selection() if group is None or group == chosen else Selection(int(numbers[group])))
