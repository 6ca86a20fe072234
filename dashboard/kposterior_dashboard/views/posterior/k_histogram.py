"""The posterior over k."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass
from typing import Any

from bokeh import models

from kposterior.mcmc.snapshot import Snapshot
from kposterior.plots.data.palette import ACCENT, NEUTRAL, SECOND, group_colours, ink
from kposterior.plots.data.words import percent
from kposterior_dashboard.views.posterior.k_marks import ROW_PIXELS, place_marks
from kposterior_dashboard.views.posterior.prior import prior_curve, prior_name, reweighted
from kposterior_dashboard.views.shared.canvas import Canvas, lettering, whole_numbers
from kposterior_dashboard.views.shared.changes import Change, assign, empty, fill, fill_rows
from kposterior_dashboard.views.shared.context import Actions, ViewContext
from kposterior_dashboard.views.shared.markup import chip
from kposterior_dashboard.views.shared.view import PlotView

BAR_WIDTH = 0.84
LABEL_PIXELS = 25
NEAR_MARK = 4  # the axis grows by this much, or by its own length, to reach another method's k


@dataclass(frozen=True)
class Bar:
    k: int
    probability: float
    what: str
    colour: str
    alpha: float = 1.0
    error: float = 0.0  # none is known yet, or there is none
    offset: float = 0.0
    width: float = BAR_WIDTH
    labelled: bool = True

    @property
    def high(self) -> float:
        return min(1.0, self.probability + self.error)

    @property
    def label(self) -> str:
        """Samples cannot show a certainty."""
        return ">99%" if self.probability >= 0.99 else percent(self.probability)

    @property
    def whisker(self) -> tuple[list[float], list[float]]:
        """One stroke: the lower cap, the stem, the upper cap."""
        left, right, low = self.k - self.width / 6, self.k + self.width / 6, max(0.0, self.probability - self.error)
        return [left, right, self.k, self.k, left, right], [low] * 3 + [self.high] * 3


def pooled_bars(snapshot: Snapshot) -> list[Bar]:
    if snapshot.status == "warming up":
        return [
            Bar(k, share, "Warm-up, not counted", NEUTRAL, 0.6, labelled=False)
            for k, share in snapshot.posterior.items()
        ]
    errors = {k: error for k, error in snapshot.errors.items() if math.isfinite(error)}
    return [
        Bar(k, share, "Probability", ACCENT, 1.0 if k in snapshot.credible_set else 0.45, errors.get(k, 0.0))
        for k, share in snapshot.posterior.items()
    ]


def side_by_side(series: list[tuple[str, str, Mapping[int, float]]]) -> list[Bar]:
    """Each series is a name, a colour and a distribution."""
    width = BAR_WIDTH / len(series)
    return [
        Bar(k, share, name, colour, offset=(place + 0.5) * width - BAR_WIDTH / 2, width=width)
        for place, (name, colour, posterior) in enumerate(series)
        for k, share in posterior.items()
    ]


def chain_series(snapshot: Snapshot) -> list[tuple[str, str, Mapping[int, float]]]:
    colours = group_colours(range(len(snapshot.chains)))
    return [
        (f"Chain {index + 1}" + " (best)" * (index == snapshot.best_chain), colours[index], chain.posterior)
        for index, chain in enumerate(snapshot.chains)
    ]


def k_limits(bars: list[Bar], others: list[int], node_count: int) -> tuple[int, int]:
    """The first and last k on the axis: the visible bars, an empty place each side to click, and nearby marks."""
    tallest = max(bar.probability for bar in bars)
    seen = [bar.k for bar in bars if bar.probability >= tallest / 400]
    reach = max(NEAR_MARK, (max(seen) - min(seen)) // 2)
    seen += [k for k in others if min(seen) - reach <= k <= max(seen) + reach]
    margin = max(1, (7 - max(seen) + min(seen)) // 2)
    low = max(1, min(seen) - margin)
    return low, min(node_count, max(max(seen) + margin, low + 6))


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
        canvas.axis("below", "number of communities, k", whole_numbers(10))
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
