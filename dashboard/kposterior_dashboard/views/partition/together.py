"""The co-assignment matrix."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh import models
from numpy.typing import NDArray

from kposterior.arrays import Ints
from kposterior.network import Network
from kposterior.plots.data.palette import ACCENT
from kposterior.plots.data.sides import Side
from kposterior_dashboard.views.partition.cells import Names, colour_bar, square_canvas
from kposterior_dashboard.views.partition.matrix import GroupAxes, Outlines, frame_nodes, node_names
from kposterior_dashboard.views.shared.changes import Change, fill
from kposterior_dashboard.views.shared.context import Actions, NothingToShow, ViewContext
from kposterior_dashboard.views.shared.view import PlotView


@dataclass(frozen=True, eq=False)
class Pairs:
    percent: NDArray[np.uint8]  # (n, n)


def count_pairs(draws: Sequence[Ints]) -> Pairs:
    from kposterior.results.membership import co_assignment

    return Pairs(np.rint(100 * co_assignment(draws)).astype(np.uint8))


class Together(PlotView):
    title = "Pairs of nodes"
    explanation = "The probability that two nodes share a community, over all partitions and all k; drag to zoom."
    roomy = True

    def __init__(self, actions: Actions) -> None:
        self._canvas = canvas = square_canvas("together_plot")
        super().__init__(actions, canvas)
        self._axes = GroupAxes(canvas, "together")
        # One colour from clear to opaque reads on either background.
        mapper = models.LinearColorMapper(
            palette=[f"{ACCENT}{alpha:02x}" for alpha in range(0, 256, 5)], low=0, high=100
        )
        picture = models.Image(image="image", x=-0.5, y=-0.5, dw="n", dh="n", color_mapper=mapper)
        self._image = canvas.layer("together_image", picture, "image", "n")
        self._outlines = Outlines(canvas, "together_outlines")
        self._names = Names("together_names")
        name = self._names.formatter()
        rows = [("Row", "$y{name}"), ("Column", "$x{name}"), ("Together", "@image%")]
        canvas.hover(self._image, rows, formatters={"$x": name, "$y": name})
        colour_bar(canvas, mapper, "in the same community", formatter=models.PrintfTickFormatter(format="%d%%"))
        canvas.allow_zoom(actions.redraw)
        canvas.watch_size(actions.redraw)
        self.mount()

    def opening(self, network: Network) -> Iterator[Change]:
        yield frame_nodes(self._canvas, network.node_count, network.node_count)

    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        frame = self._canvas.window, self._canvas.size[1]
        return self._pairs(context), context.steady, context.stand_in, context.selection, *frame

    def note(self, context: ViewContext) -> str:
        return context.stand_in

    @staticmethod
    def _pairs(context: ViewContext) -> Pairs:
        from kposterior.results.membership import CO_ASSIGNMENT_LIMIT

        if context.network.node_count > CO_ASSIGNMENT_LIMIT:
            raise NothingToShow(
                f"This picture has a cell for every pair of nodes, so it stops at {CO_ASSIGNMENT_LIMIT:,} nodes. "
                "The table of nodes shows which are uncertain."
            )
        snapshot = context.started
        if not snapshot.draws:
            raise NothingToShow("Waiting for the first samples after the warm-up…")
        pairs = context.jobs.latest(
            "together", snapshot.settings, lambda: count_pairs(snapshot.draws), snapshot.samples
        )
        if pairs is None:
            raise NothingToShow("Counting pairs…")
        return pairs

    def picture(self, context: ViewContext) -> Iterator[Change]:
        grouping = context.steady
        count = context.network.node_count
        yield fill(self._image, image=[self._pairs(context).percent[np.ix_(grouping.order, grouping.order)]], n=[count])
        side = Side(grouping)
        yield self._names.fill(*node_names(side, range(count)))
        yield self._outlines.fill(side, side, context.selection, context.request.dark, tinted=False)
        yield from self._axes.fill(side, side)
