"""The tree over the consensus groups."""

from collections.abc import Iterator
from math import ceil
from typing import Any

from bokeh import models

from kposterior.plots.data.dendrogram import TREE_CAVEAT, dendrogram
from kposterior.plots.data.labels import extent
from kposterior.plots.data.subject import COARSENED, CONSENSUS
from kposterior.plots.data.words import labels
from kposterior_dashboard.views.shared.canvas import Canvas, lettering
from kposterior_dashboard.views.shared.changes import Change, assign, fill_rows
from kposterior_dashboard.views.shared.context import Actions, NothingToShow, Selection, ViewContext
from kposterior_dashboard.views.shared.view import PlotView

TYPE_SIZE = 12


class Tree(PlotView):
    title = "Tree of groups"
    explanation = f"From left to right, each merge is the one that costs the model least. {TREE_CAVEAT}"
    roomy = True

    def __init__(self, actions: Actions) -> None:
        self._canvas = canvas = Canvas("tree_plot", styles={"cursor": "pointer"})
        super().__init__(actions, canvas)
        ends = {end: end for end in ("x0", "y0", "x1", "y1")}
        limb = models.Segment(**ends, line_color="colour", line_width=2.5, line_cap="square")
        self._limbs = canvas.layer("tree_limbs", limb, *ends, "colour")
        dashes = canvas.inked(models.Segment(**ends, line_dash=[5, 4]), "line_color")
        self._cut = canvas.layer("tree_cut", dashes, *ends)
        leaf = models.Scatter(x=0, y="y", size="diameter", fill_color="colour", line_color=None)
        rows = [("", "@name"), ("Nodes", "@size{0,0}")]
        self._leaves = canvas.layer("tree_leaves", leaf, "y", "diameter", "colour", "name", "size", "text", hover=rows)
        name = lettering(x=0, x_offset=-14, y="y", text="text", text_align="right", text_font_size=f"{TYPE_SIZE}px")
        canvas.also(self._leaves, canvas.inked(name, "text_color"))
        self._selections: list[Selection] = []
        canvas.on_tap(self._tapped)
        canvas.watch_size(actions.redraw)
        self.mount()

    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        shown = context.shown
        if not context.started or shown.hierarchy is None or shown.reference is None:
            raise NothingToShow("Waiting for the consensus…")
        if shown.reference.k == 1:
            raise NothingToShow("There is only one group, so there is nothing to merge.")
        return shown.reference, shown.grouping if shown.title == COARSENED else None, self._canvas.size, shown.title

    def note(self, context: ViewContext) -> str:
        follows = context.shown.title in (CONSENSUS, COARSENED)
        return "" if follows else "<b>The tree is always that of the consensus, not of the partition under Showing.</b>"

    def picture(self, context: ViewContext) -> Iterator[Change]:
        groups, coarse, (width, height), _ = self.inputs(context)
        assert context.shown.hierarchy is not None
        drawn = dendrogram(groups, context.shown.hierarchy.tree, coarse)
        count, size = len(drawn.leaves), TYPE_SIZE * self._canvas.magnification
        every, widest = ceil(count * size / height), min(22, 1.2 * height / count)
        names = [f"{name} · {tag}" for name, tag in zip(labels(groups.names, 44), groups.tags, strict=True)]
        room = min(0.7, (max(extent(name, size)[0] for name in names) + 20) / width)
        diameters = (widest * (groups.sizes / groups.sizes.max()) ** 0.5).clip(4).tolist()
        yield assign(self._canvas.plot.x_range, start=-1.05 * room / (1 - room), end=1.05)
        yield assign(self._canvas.plot.y_range, start=count - 0.4, end=-0.6)
        yield fill_rows(self._limbs, drawn.lines)
        yield fill_rows(self._cut, [] if drawn.cut_at is None else [(drawn.cut_at, -1, drawn.cut_at, count)])
        leaves = [
            (row, diameters[g], groups.colours[g], groups.names[g], int(groups.sizes[g]), names[g] * (row % every == 0))
            for row, g in enumerate(drawn.leaves)
        ]
        yield fill_rows(self._leaves, leaves)
        yield assign(self, _selections=[Selection(node=int(groups.hubs[group])) for group in drawn.leaves])

    def _tapped(self, x: float, y: float) -> None:
        on_a_leaf = x < 0.05 and 0 <= round(y) < len(self._selections)
        self.actions.select(self._selections[round(y)] if on_a_leaf else Selection())
