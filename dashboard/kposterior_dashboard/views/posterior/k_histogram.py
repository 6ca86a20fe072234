"""The posterior over k."""

from collections.abc import Iterator
from dataclasses import astuple
from typing import Any

from bokeh import models

from kposterior.plots.data.bars import K_LABEL, Bar, chain_series, k_limits, pooled_bars, side_by_side
from kposterior.plots.data.palette import ACCENT, SECOND, ink
from kposterior_dashboard.views.posterior.k_marks import ROW_PIXELS, place_marks
from kposterior_dashboard.views.posterior.prior import prior_curve, prior_name, reweighted
from kposterior_dashboard.views.shared.canvas import Canvas, lettering, whole_numbers
from kposterior_dashboard.views.shared.changes import Change, assign, empty, fill, fill_rows
from kposterior_dashboard.views.shared.context import Actions, ViewContext
from kposterior_dashboard.views.shared.markup import chip
from kposterior_dashboard.views.shared.view import PlotView

LABEL_PIXELS = 25


def ceiling(tallest: float) -> float:
    """Moves in steps, so that the axis stays still while the bars settle."""
    return next((step for step in (0.04, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8) if tallest <= step), 1.0)


class KHistogram(PlotView):
    title = "Number of communities"
    explanation = (
        "Each bar is the probability of that many communities, with a whisker of one Monte Carlo standard error; "
        "solid bars hold 95% together, and a click on any k shows its best partition."
    )

    def __init__(self, actions: Actions) -> None:
        self._canvas = canvas = Canvas("k_plot", styles={"cursor": "pointer"})
        super().__init__(actions, canvas)
        canvas.axis("below", K_LABEL, whole_numbers(10))
        self._ticks = models.FixedTicker(ticks=[])
        canvas.axis("left", "P(k)", self._ticks, models.NumeralTickFormatter(format="0%"), grid=True)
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
            x="x", y="y", marker="marker", angle="angle", size=12, fill_color="colour", line_color=None
        )
        columns = ("x", "y", "marker", "angle", "colour", "label", "label_x", "side", "told")
        self._marks = canvas.layer("k_marks", pointer, *columns, hover=[("", "@told")])
        self._marks.level = "overlay"
        names = lettering(x="label_x", y="y", text="label", text_font_size="12px", text_align="side")
        canvas.also(self._marks, canvas.inked(names, "text_color"))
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
        elif snapshot.status == "disagree":
            series = chain_series(snapshot)
            legend = "chain" + "".join(chip(colour, name.removeprefix("Chain ")) for name, colour, _ in series[:6])
        else:
            legend = '<span class="quiet">warming up</span>' if snapshot.status == "warming up" else ""
            if not legend and context.request.methods and not context.prior.overlay:
                legend = chip(SECOND, "other methods", "pointer")
        return legend + (chip("inherit", "prior", "dashes") if context.prior.overlay else "")

    def picture(self, context: ViewContext) -> Iterator[Change]:
        bars, shown = self._bars_of(context), context.shown.grouping
        self._node_count = context.network.node_count
        width, height = self._canvas.size
        picked = [context.request.showing] if isinstance(context.request.showing, int) else []
        low, high = k_limits(bars, [method.k for method in context.request.methods.values()] + picked, self._node_count)
        prior = prior_curve(context, low, high) if context.prior.overlay else {}
        top = ceiling(max([bar.high for bar in bars] + list(prior.values())))
        marks = place_marks(context.request.methods.values(), low, high, width)
        reserved = 16 + ROW_PIXELS * max((mark.row + 1 for mark in marks), default=0)
        end = top / max(0.4, 1 - reserved / height)
        yield assign(self._canvas.plot.x_range, start=low - 0.5, end=high + 0.5)
        yield assign(self._canvas.plot.y_range, end=end)
        yield assign(self._ticks, ticks=[0, top / 2, top])
        yield self._fill_bars(bars, pixels=width / (high - low + 1))
        yield fill_rows(self._whiskers, [bar.whisker for bar in bars if bar.error and bar.probability >= top / 50])
        yield fill(self._prior, k=list(prior), probability=list(prior.values())) if prior else empty(self._prior)
        step = end * ROW_PIXELS / height
        rows = [
            (x, end - (row + 0.5) * step, "inverted_triangle", angle, SECOND, *lettered)
            for x, row, angle, *lettered in map(astuple, marks)
        ]
        if shown is not None and low <= shown.k <= high:
            told = f"The pictures show k = {shown.k}"
            rows.append((shown.k, 0.0, "triangle", 0.0, ink(context.request.dark), "", shown.k, "left", told))
        yield fill_rows(self._marks, rows)

    @staticmethod
    def _bars_of(context: ViewContext) -> list[Bar]:
        snapshot, other = context.started, reweighted(context)
        if other is not None and context.prior.other:
            name = f"Reweighted to {prior_name(*context.prior.other)}"
            return side_by_side([("As sampled", ACCENT, snapshot.posterior), (name, SECOND, other.posterior)])
        return (side_by_side(chain_series(snapshot)) if snapshot.status == "disagree" else []) or pooled_bars(snapshot)

    def _fill_bars(self, bars: list[Bar], pixels: float) -> Change:
        """`pixels` lie between one k and the next."""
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
            label=[bar.label if bar.labelled and bar in labelled else "" for bar in bars],
            told=[f"{bar.what}: {bar.probability:.1%}" + f" ± {bar.error:.1%}" * (bar.error > 0) for bar in bars],
        )

    def _tapped(self, x: float, _: float) -> None:
        axis = self._canvas.plot.x_range
        if axis.start <= x <= axis.end and 1 <= round(x) <= self._node_count:
            self.actions.pick_k(round(x))
