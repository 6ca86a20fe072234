"""The block densities ω."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from bokeh import models
from bokeh.palettes import Viridis256

from kposterior.plots.data.matrices import density_exponents
from kposterior.plots.data.ties import densities, traffic
from kposterior_dashboard.views.partition.cells import Names, colour_bar, numbered_names, square_canvas
from kposterior_dashboard.views.shared.canvas import lettering
from kposterior_dashboard.views.shared.changes import Change, assign, empty, fill, fill_rows
from kposterior_dashboard.views.shared.context import Actions, ViewContext
from kposterior_dashboard.views.shared.view import PlotView

CELL_PIXELS_FOR_VALUE = 44


class BlockDensities(PlotView):
    title = "Block densities ω"
    explanation = "The expected number of edges between a node of one group and a node of another, on a log scale."
    roomy = True

    def __init__(self, actions: Actions) -> None:
        self._canvas = canvas = square_canvas("omega_plot")
        super().__init__(actions, canvas)
        self._names, self._tags = Names("omega_names"), Names("omega_tags")
        self._ticks = models.FixedTicker(ticks=[])
        below = canvas.axis("below", "group", self._ticks, self._tags.tick_formatter())
        left = canvas.axis("left", "", self._ticks, self._names.tick_formatter())
        left.major_label_policy = below.major_label_policy = models.NoOverlap()
        self._mapper = models.LogColorMapper(palette=Viridis256, low=0.001, high=1, nan_color="#00000000")
        picture = models.Image(image="image", x=-0.5, y=-0.5, dw="k", dh="k", color_mapper=self._mapper)
        self._image = canvas.layer("omega_image", picture, "image", "rate", "edges", "k")
        name = self._names.formatter()
        rows = [("Row", "$y{name}"), ("Column", "$x{name}"), ("ω", "@rate{%.3g}"), ("Edges", "@edges{0,0}")]
        canvas.hover(self._image, rows, formatters={"$x": name, "$y": name, "@rate": "printf"})
        self._values = canvas.layer(
            "omega_values", lettering(x="x", y="y", text="text", text_color="colour"), "x", "y", "text", "colour"
        )
        # Each group's colour lies along the edges, outside the cells.
        sides = {side: side for side in ("left", "right", "top", "bottom")}
        self._keys = canvas.layer(
            "omega_keys",
            models.Quad(**sides, fill_color="fill", line_color="line", line_width=3),
            *sides,
            "fill",
            "line",
        )
        # Bokeh's own ticks for a log scale are evenly spaced numbers where it spans two decades or fewer.
        self._levels, decimals = models.FixedTicker(ticks=[]), models.NumeralTickFormatter(format="0.[0000000]")
        colour_bar(canvas, self._mapper, "density", ticker=self._levels, formatter=decimals)
        canvas.watch_size(actions.redraw)
        self.mount()

    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        return context.grouping, context.uses, context.selection, self._canvas.size[1]

    def picture(self, context: ViewContext) -> Iterator[Change]:
        grouping = context.grouping
        count = len(grouping.sizes)
        found = traffic(grouping, context.uses)
        omega = densities(grouping, context.uses, found)
        low, high = density_exponents(omega)
        yield assign(self._mapper, low=float(10**low), high=float(10**high))
        yield assign(self._levels, ticks=_round_numbers(low, high))
        image = omega.astype(np.float32)
        rate = np.nan_to_num(image)  # for the tooltip, where Bokeh would print "NaN" whatever the formatter
        yield fill(self._image, image=[image], rate=[rate], edges=[found.edges.astype(np.int32)], k=[count])
        start, near, end = -0.5 - count / 28, -0.5 - count / 120, count - 0.5
        yield assign(self._canvas.plot.x_range, start=start, end=end)
        yield assign(self._canvas.plot.y_range, start=end, end=start)
        yield assign(self._ticks, ticks=list(range(count)))
        yield self._names.fill(list(range(count)), numbered_names(grouping))
        yield self._tags.fill(list(range(count)), grouping.tags)
        chosen = context.selection.group_in(grouping)
        quads: list[tuple[Any, ...]] = []
        for group, colour in enumerate(grouping.colours):
            band = (group - 0.5, group + 0.5)
            quads += [(start, near, *band, colour, None), (*band, start, near, colour, None)]
            if group == chosen:
                quads += [(-0.5, end, *band, None, "#ffffff"), (*band, -0.5, end, None, "#ffffff")]
        yield fill_rows(self._keys, quads)
        if self._canvas.size[1] / count < CELL_PIXELS_FOR_VALUE * self._canvas.magnification:
            yield empty(self._values)
        else:
            bright = (np.log10(omega) - low) / (high - low) > 0.6
            cells = [
                (column, row, f"{value:.2g}", "#000000" if bright[row, column] else "#ffffff")
                for (row, column), value in np.ndenumerate(omega)
                if not np.isnan(value)
            ]
            yield fill_rows(self._values, cells)


def _round_numbers(low: float, high: float) -> list[float]:
    """The ticks of a log scale from 10^low to 10^high."""
    digits = (1, 2, 5) if high - low <= 3 else (1,)
    numbers = (digit * 10.0**power for power in range(math.floor(low), math.ceil(high) + 1) for digit in digits)
    return [number for number in numbers if 10**low <= number <= 10**high]
