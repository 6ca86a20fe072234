"""Scores against K, which fill in as the methods work."""

from collections.abc import Sequence

from bokeh import models

from kposterior.comparison.methods import METHODS
from kposterior.comparison.plan import Curve
from kposterior.plots.data.palette import ACCENT, GROUP_COLOURS, SECOND
from kposterior_dashboard.views.shared.canvas import Canvas, whole_numbers

# The shapes tell the curves apart where the colours do not.
COLOURS = (ACCENT, SECOND, GROUP_COLOURS[2])
MARKERS = {"circle": "●", "square": "■", "triangle": "▲"}


class Curves:
    """A curve for each of some methods, with a band of one standard error and a large mark at the K that it chose."""

    def __init__(self, name: str, keys: Sequence[str]) -> None:
        self.keys = keys
        self._drawn: object = None
        self._style = (False, False)
        self._canvas = canvas = Canvas(name, min_border_top=4)
        score_name = METHODS[keys[0]].score_name
        ticker = models.BasicTicker(num_minor_ticks=0, desired_num_ticks=3)
        numbers = models.BasicTickFormatter(power_limit_low=-6, power_limit_high=9)
        axes = (
            canvas.axis("below", "number of groups, K", whole_numbers()),
            canvas.axis("left", score_name.lower(), ticker, numbers, grid=True),
        )
        for axis in axes:
            axis.update(axis_label_text_font_size="12px", major_label_text_font_size="11px", axis_label_standoff=2)
        band = models.Patches(xs="band_k", ys="band", fill_color="colour", fill_alpha=0.25, line_color=None)
        self._lines = canvas.layer(f"{name}-lines", band, "k", "score", "band_k", "band", "colour")
        canvas.also(self._lines, models.MultiLine(xs="k", ys="score", line_color="colour", line_width=1.5))
        self._points = canvas.layer(
            f"{name}-points",
            models.Scatter(
                x="k",
                y="score",
                marker="marker",
                size="size",
                fill_color="colour",
                line_color="colour",
                fill_alpha="fill",
            ),
            *("k", "score", "marker", "size", "colour", "fill", "method", "told"),
            hover=[("Method", "@method"), ("K", "@k"), (score_name, "@told")],
        )
        self.pane = canvas.finish()

    def set_style(self, dark: bool, large: bool) -> None:
        if (dark, large) != self._style:
            self._style = (dark, large)
            self._canvas.set_theme(dark)
            self._canvas.magnify(large)()

    def draw(self, curves: Sequence[Curve], chosen: Sequence[int | None]) -> None:
        if (curves, chosen) == self._drawn:
            return
        self._drawn = (curves, chosen)
        lines, points = [], []
        for key, (scores, errors), best, colour, marker in zip(
            self.keys, curves, chosen, COLOURS, MARKERS, strict=False
        ):
            ks = sorted(scores)
            band = [scores[k] + sign * errors.get(k, 0.0) for sign in (1, -1) for k in ks[::sign]]
            lines.append((ks, [scores[k] for k in ks], ks + ks[::-1], band, colour))
            for k in ks:
                told = f"{scores[k]:.5g} ± {errors[k]:.2g}" if k in errors else f"{scores[k]:,.2f}"
                size, fill = (12, 0.25) if k == best else (3.5, 1.0)
                points.append((k, scores[k], marker, size, colour, fill, METHODS[key].label, told))
        for layer, rows in ((self._lines, lines), (self._points, points)):
            names = layer.data_source.data
            layer.data_source.data = {name: [row[place] for row in rows] for place, name in enumerate(names)}
        self._fit([value for *_, band, _ in lines for value in band], max((k for k, *_ in points), default=0))

    def _fit(self, values: list[float], largest_k: int) -> None:
        # A perfect prediction has a risk of 1e-12, from the clipping of its rates, which is not worth an axis.
        low, high = round(min(values, default=0.0), 10), round(max(values, default=1.0), 10)
        margin = 0.1 * (high - low) or 0.05 * abs(high) or 1.0
        self._canvas.plot.x_range.update(start=0.5, end=max(largest_k, 3) + 0.5)
        self._canvas.plot.y_range.update(start=low - margin, end=high + margin)
