"""The posterior over k."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from bokeh import models

from kposterior.plots.data.bars import (
    K_LABEL,
    Bar,
    always_in_view,
    chain_marks,
    height_label,
    k_limits,
    posterior_bars,
    shaded_range,
    side_by_side,
)
from kposterior.plots.data.chains import leading_chain
from kposterior.plots.data.palette import ACCENT, SECOND, ink, paper
from kposterior.plots.data.words import for_modes
from kposterior_dashboard.views.posterior.prior import prior_curve, prior_name, reweighted
from kposterior_dashboard.views.shared.canvas import Canvas, lettering, whole_numbers
from kposterior_dashboard.views.shared.changes import Change, assign, empty, fill, fill_rows
from kposterior_dashboard.views.shared.context import Actions, ViewContext
from kposterior_dashboard.views.shared.markup import chip
from kposterior_dashboard.views.shared.view import PlotView

LABEL_PIXELS = 25
MARK_PIXELS = 14
CLICK = "A click on any k shows its best partition."
CONVERGED = (
    "Each bar is the probability of that many communities, with a whisker of one Monte Carlo standard error; "
    f"solid bars hold 95% together. {CLICK}"
)
UNCONVERGED = (
    "Each bar is the support so far for that many communities. The shaded band is a rough range for k, to be quoted "
    "only where the verdict says “About”. Chains that differ count by their evidence, and a dot marks the k that each "
    f"favours. {CLICK}"
)


def ceiling(tallest: float) -> float:
    """The top of the probability axis, which moves in steps so that it stays still while the bars settle."""
    return next((step for step in (0.04, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8) if tallest <= step), 1.0)


def _bars_of(context: ViewContext) -> list[Bar]:
    snapshot, other = context.started, reweighted(context)
    if other is not None and context.prior.other:
        name = f"Reweighted to {prior_name(*context.prior.other)}"
        return side_by_side([("As sampled", ACCENT, snapshot.posterior), (name, SECOND, other.posterior)])
    return posterior_bars(snapshot)


def k_axis(context: ViewContext) -> tuple[int, int]:
    """The first and the last k in view."""
    picked = [context.request.showing] if isinstance(context.request.showing, int) else []
    others = [method.k for method in context.request.methods.values()] + picked
    return k_limits(_bars_of(context), others, context.network.node_count, always_in_view(context.started))


class KHistogram(PlotView):
    title = "Number of communities"
    explanation = UNCONVERGED

    def __init__(self, actions: Actions) -> None:
        self._canvas = canvas = Canvas("k_plot", styles={"cursor": "pointer"})
        super().__init__(actions, canvas)
        self._across = canvas.axis("below", K_LABEL, whole_numbers(10))
        self._ticks = models.FixedTicker(ticks=[])
        self._heights = canvas.axis("left", "", self._ticks, models.NumeralTickFormatter(format="0%"), grid=True)
        band = models.Quad(left="left", right="right", bottom=0, top=9, fill_color=ACCENT + "22", line_color=None)
        self._range = canvas.layer("k_range", band, "left", "right")
        bar = models.VBar(
            x="x", top="probability", width="width", fill_color="colour", fill_alpha="alpha", line_color=None
        )
        columns = ("k", "x", "probability", "width", "colour", "alpha", "high", "label", "told")
        self._bars = canvas.layer("k_bars", bar, *columns)
        canvas.hover(self._bars, [("k", "@k"), ("", "@told")], mode="vline")
        whisker = canvas.inked(models.MultiLine(xs="xs", ys="ys", line_width=1.4), "line_color")
        self._whiskers = canvas.layer("k_errors", whisker, "xs", "ys")
        label = lettering(x="x", y="high", text="label", text_baseline="bottom", y_offset=-1)
        canvas.also(self._bars, canvas.inked(label, "text_color"))
        curve = models.Line(x="k", y="probability", line_width=2, line_dash=[5, 4])
        self._prior = canvas.layer("k_prior", canvas.inked(curve, "line_color"), "k", "probability")
        pointer = models.Scatter(
            x="x", y="y", marker="marker", angle="angle", size=12, fill_color="fill", line_color="line"
        )
        described = ("x", "y", "marker", "angle", "fill", "line", "told")
        self._marks = canvas.layer("k_marks", pointer, *described, hover=[("", "@told")])
        self._marks.level = "overlay"
        self._node_count = 0
        canvas.on_tap(self._tapped)
        canvas.watch_size(actions.redraw)
        self.mount()

    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        shown = context.shown.grouping
        return context.started, dict(context.request.methods), context.prior, shown and shown.k, self._canvas.size

    def note(self, context: ViewContext) -> str:
        snapshot, other = context.started, reweighted(context)
        if other is not None:
            legend = chip(ACCENT, "sampled") + chip(
                SECOND, "reweighted" if other.reliable else "reweighted: unreliable"
            )
        elif (leading := leading_chain(snapshot)) is not None:
            legend = chip("inherit", "chains", "ring") + chip("inherit", f"chain {leading + 1} leads", "spot")
        else:
            legend = '<span class="quiet">warming up</span>' if snapshot.status == "warming up" else ""
            if not legend and context.request.methods and not context.prior.overlay:
                legend = chip(SECOND, "other methods", "pointer")
        return legend + (chip("inherit", "prior", "dashes") if context.prior.overlay else "")

    def picture(self, context: ViewContext) -> Iterator[Change]:
        bars, snapshot = _bars_of(context), context.started
        self.title = "Groups in both modes" if "modes" in context.uses else KHistogram.title
        self.explanation = for_modes(CONVERGED if snapshot.converged else UNCONVERGED, context.uses)
        yield assign(self._across, axis_label=for_modes(K_LABEL, context.uses))
        self._node_count = context.network.node_count
        width, height = self._canvas.size
        low, high = k_axis(context)
        prior = prior_curve(context, low, high) if context.prior.overlay else {}
        top = ceiling(max([bar.high for bar in bars] + list(prior.values())))
        end = top / max(0.4, 1 - (20 * self._canvas.magnification + MARK_PIXELS) / height)
        yield assign(self._canvas.plot.x_range, start=low - 0.5, end=high + 0.5)
        yield assign(self._canvas.plot.y_range, end=end)
        yield assign(self._ticks, ticks=[0, top / 2, top] * snapshot.converged)
        yield assign(self._heights, axis_label="P(k)" if snapshot.converged else height_label(snapshot))
        band = shaded_range(snapshot)
        yield fill_rows(self._range, [(band[0] - 0.5, band[1] + 0.5)] if band else [])
        yield self._fill_bars(bars, width / (high - low + 1) / self._canvas.magnification, snapshot.converged)
        yield fill_rows(self._whiskers, [bar.whisker for bar in bars if bar.error and bar.probability >= top / 50])
        yield fill(self._prior, k=list(prior), probability=list(prior.values())) if prior else empty(self._prior)
        yield fill_rows(self._marks, list(_marks(context, low, high, end, end * MARK_PIXELS / height)))

    def _fill_bars(self, bars: list[Bar], pixels: float, converged: bool) -> Change:
        """The change that draws the bars, with `pixels` between one k and the next."""
        tallest = max(bars, key=lambda bar: bar.probability)
        roomy = pixels * tallest.width >= LABEL_PIXELS
        labelled = [bar for bar in bars if bar.probability >= 0.01] if roomy else [tallest] * (not tallest.offset)
        return fill(
            self._bars,
            k=[bar.k for bar in bars],
            x=[bar.k + bar.offset for bar in bars],
            probability=[bar.probability for bar in bars],
            width=[bar.width for bar in bars],
            colour=[bar.colour for bar in bars],
            alpha=[bar.alpha for bar in bars],
            high=[bar.high for bar in bars],
            label=[bar.label if converged and bar in labelled else "" for bar in bars],
            told=[bar.told(converged) for bar in bars],
        )

    def _tapped(self, x: float, _: float) -> None:
        axis = self._canvas.plot.x_range
        if axis.start <= x <= axis.end and 1 <= round(x) <= self._node_count:
            self.actions.pick_k(round(x))


def _marks(context: ViewContext, low: int, high: int, top: float, step: float) -> Iterator[tuple[Any, ...]]:
    """The marks on the histogram: other methods, pointing outwards if beyond the axis; the chains; the k shown."""
    dark, shown = context.request.dark, context.shown.grouping
    answers = defaultdict(list)
    # Their colour is that of the reweighted bars, and the legend has room for one meaning.
    for method in context.request.methods.values() if reweighted(context) is None else ():
        answers[min(max(method.k, low - 1), high + 1)].append(f"{method.label}: {method.answer}")
    for k, told in answers.items():
        angle = ((k > high) - (k < low)) * math.pi / 2
        yield (
            min(max(k, low - 0.45), high + 0.45),
            top - step / 2,
            "inverted_triangle",
            angle,
            SECOND,
            None,
            "; ".join(told),
        )
    for mark in chain_marks(context.started):
        inside = ink(dark) if mark.leading else paper(dark)
        yield mark.k, (mark.level + 1.2) * step, "circle", 0.0, inside, ink(dark), mark.told
    if shown is not None and low <= shown.k <= high:
        yield shown.k, 0.0, "triangle", 0.0, ink(dark), None, f"The pictures show k = {shown.k}"
