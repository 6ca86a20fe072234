"""The posterior over the effective number of groups."""

import math
from collections.abc import Iterator
from typing import Any

from bokeh import models

from kposterior.plots.data.bars import K_EFF_LABEL, height_label, k_eff_bins
from kposterior.plots.data.palette import ACCENT
from kposterior_dashboard.views.posterior.k_histogram import k_axis
from kposterior_dashboard.views.posterior.prior import reweighted
from kposterior_dashboard.views.shared.canvas import Canvas
from kposterior_dashboard.views.shared.changes import Change, assign, fill
from kposterior_dashboard.views.shared.context import Actions, NothingToShow, ViewContext
from kposterior_dashboard.views.shared.markup import chip
from kposterior_dashboard.views.shared.view import PlotView


class KEffHistogram(PlotView):
    title = "Effective number"
    explanation = (
        "The effective number counts groups by their size: it equals k when all are equally large, "
        "and tiny ones hardly add to it. The axis has the same scale as that of k."
    )

    def __init__(self, actions: Actions) -> None:
        self._canvas = canvas = Canvas("k_eff_plot")
        super().__init__(actions, canvas)
        self._across = canvas.axis("below", K_EFF_LABEL)
        ticker = models.BasicTicker(num_minor_ticks=0, desired_num_ticks=3)
        self._tickers = {True: ticker, False: models.FixedTicker(ticks=[])}  # by whether the run has converged
        self._heights = canvas.axis("left", "", ticker, models.NumeralTickFormatter(format="0%"), grid=True)
        self._bar = models.Quad(left="left", right="right", bottom=0, top="mass", fill_color=ACCENT, line_color=None)
        hover = [("Effective k", "@left{0.00} to @right{0.00}"), ("", "@told")]
        self._bars = canvas.layer("k_eff_bars", self._bar, "left", "right", "mass", "told")
        canvas.hover(self._bars, hover, mode="vline")
        self._mean = canvas.inked(models.Span(dimension="height", line_width=2, line_dash=[5, 4]), "line_color")
        canvas.plot.add_layout(self._mean)
        self.mount()

    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        return context.started, context.prior.other, k_axis(context)

    def note(self, context: ViewContext) -> str:
        sampled = '<span class="quiet">not reweighted</span>' if reweighted(context) else ""
        return sampled + chip("inherit", "mean", "dashes")

    def picture(self, context: ViewContext) -> Iterator[Change]:
        snapshot = context.started
        if not snapshot.k_eff_mass.any():
            raise NothingToShow("Waiting for the first samples…")
        left, right, mass, colour, (start, end) = k_eff_bins(snapshot, k_axis(context))
        told = [f"Probability: {share:.1%}" if snapshot.converged else "Support so far" for share in mass]
        yield fill(self._bars, left=left, right=right, mass=mass, told=told)
        yield assign(self._heights, axis_label=height_label(snapshot), ticker=self._tickers[snapshot.converged])
        yield assign(
            self._across, axis_label="effective number, both modes" if "modes" in context.uses else K_EFF_LABEL
        )
        yield assign(self._bar, fill_color=colour)
        yield assign(self._mean, location=round(snapshot.k_eff_mean, 2))
        yield assign(self._canvas.plot.x_range, start=start, end=end)
        yield assign(self._canvas.plot.y_range, end=min(1.0, 1.3 ** math.ceil(math.log(mass.max() * 1.05, 1.3))))
