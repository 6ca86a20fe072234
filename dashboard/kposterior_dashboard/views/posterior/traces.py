"""Each chain's history."""

import math
from collections.abc import Iterator
from html import escape
from typing import Any

import numpy as np
from bokeh import models

from kposterior.mcmc.snapshot import Snapshot
from kposterior.plots.data.chains import MEASURES, history, leading_chain, value_limits, warm_up_end
from kposterior.plots.data.palette import NEUTRAL, group_colours
from kposterior.plots.data.words import percent
from kposterior_dashboard.views.shared.canvas import Canvas, whole_numbers
from kposterior_dashboard.views.shared.changes import Change, assign, fill_source
from kposterior_dashboard.views.shared.context import Actions, ViewContext
from kposterior_dashboard.views.shared.markup import chip
from kposterior_dashboard.views.shared.view import PlotView

LISTED_CHAINS = 8


class Traces(PlotView):
    title = "Chains"
    explanation = "Chains that start apart and end up wandering over the same values can be trusted."
    roomy = True

    def __init__(self, actions: Actions) -> None:
        self._sweeps = models.Range1d(0, 1)
        self._plots = {measure: Canvas(f"trace_{measure}", self._sweeps, min_border_left=84) for measure in MEASURES}
        super().__init__(actions, *self._plots.values())
        columns = ("sweep", "colour", "chain", *MEASURES)
        self._source = models.ColumnDataSource({column: [] for column in columns}, name="traces")
        self._shades = []
        for measure, canvas in self._plots.items():
            ticker = whole_numbers(3) if measure == "k" else models.BasicTicker(desired_num_ticks=3, num_minor_ticks=0)
            canvas.axis("left", MEASURES[measure], ticker, grid=True)
            self._shades.append(
                models.BoxAnnotation(left=0, right=0, fill_color=NEUTRAL, fill_alpha=0.2, line_color=None)
            )
            canvas.plot.add_layout(self._shades[-1])
            line = models.MultiLine(xs="sweep", ys=measure, line_color="colour", line_width=1.3, line_alpha=0.8)
            rows = [("Chain", "@chain"), ("Sweep", "$snap_x{0,0}"), (MEASURES[measure], "$snap_y{0,0.[00]}")]
            canvas.hover(canvas.plot.add_glyph(self._source, line), rows, line_policy="nearest")
        self._plots["log_posterior"].axis("below", "sweep", whole_numbers(8))
        self.mount()

    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        return (context.started,)

    def note(self, context: ViewContext) -> str:
        snapshot = context.started
        count = min(len(snapshot.chains), LISTED_CHAINS)
        leading = leading_chain(snapshot)
        chips = (
            chip(colour, f"{index + 1}" + " (leading)" * (index == leading), "line")
            for index, colour in enumerate(group_colours(range(count)))
        )
        return f"{_diagnostics(snapshot)}chain{''.join(chips)}{chip(NEUTRAL + '60', 'warm-up')}"

    def lead(self, context: ViewContext) -> str:
        shares = [
            f"{move.replace('_', ' ')} {percent(counts['accepted'] / counts['proposed'])}"
            for move, counts in context.started.acceptance.items()
            if counts["proposed"]
        ]
        return f'<p class="quiet below">Accepted, of the moves proposed: {escape(" · ".join(shares))}</p>' * bool(
            shares
        )

    def picture(self, context: ViewContext) -> Iterator[Change]:
        chains = context.started.chains
        data = {
            "sweep": [chain.trace_sweep.astype(np.float32) for chain in chains],
            "colour": group_colours(range(len(chains))),
            "chain": list(range(1, len(chains) + 1)),
            **{measure: [history(chain, measure) for chain in chains] for measure in MEASURES},
        }
        yield fill_source(self._source, **data)
        yield assign(self._sweeps, end=max(1, *(chain.sweeps for chain in chains)))
        warm_up = warm_up_end(chains)
        for shade, (measure, canvas) in zip(self._shades, self._plots.items(), strict=True):
            low, high = value_limits(chains, measure)
            yield assign(canvas.plot.y_range, start=low, end=high)
            yield assign(shade, right=warm_up)


def _diagnostics(snapshot: Snapshot) -> str:
    if math.isnan(snapshot.rhat) or not math.isfinite(snapshot.ess):
        return ""
    rhat = f"{snapshot.rhat:.2f}" if math.isfinite(snapshot.rhat) else "∞"
    return f"R̂ {rhat} · about {float(f'{snapshot.ess:.2g}'):,.0f} effective samples · "
