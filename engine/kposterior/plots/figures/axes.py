"""Marks gathered into a panel: its size, its axes and its legend."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import holoviews as hv
from bokeh.models import PlainText
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from kposterior.plots.figures.marks import INK, POINTS, Options, dots, styled

WIDE, SQUARE = (6.4, 4.0), (6.4, 6.0)  # inches
PIXELS = 96  # in an inch
_MANY_TICKS = 20
_COLOUR_BAR = 90  # pixels
_COMPACT_LEGEND = {"label_text_font_size": "11px", "label_height": 13, "glyph_height": 13, "margin": 0, "padding": 4}


@dataclass(frozen=True)
class Axis:
    label: str
    limits: tuple[float, float]  # as they are read: rightwards, or upwards
    ticks: Sequence[tuple[float, str]] | None = None

    @property
    def tick_size(self) -> int:
        count = len(self.ticks or ())
        return 9 if count > _MANY_TICKS else 11 if count > 12 else 13

    def options(self, name: str) -> Options:
        options: Options = {f"{name}label": self.label, f"{name}lim": tuple(sorted(self.limits))}
        if self.ticks is not None:
            options[f"{name}ticks"] = list(self.ticks) or [(self.limits[0], "")]
        return options


def _round_values(limits: tuple[float, float], most: int, whole: bool) -> list[float]:
    values = MaxNLocator(most, integer=whole, steps=[1, 2, 5, 10], min_n_ticks=1).tick_values(*limits)
    return [float(value) for value in values if limits[0] <= value <= limits[1]]


def counts(label: str, limits: tuple[float, float], most: int = 10) -> Axis:
    return Axis(label, limits, [(value, f"{value:z,.0f}") for value in _round_values(limits, most, True)])


def percentages(label: str, top: float, most: int = 7) -> Axis:
    return Axis(
        label, (0, top), [(value, f"{100 * value:g}%") for value in _round_values((0, min(top, 1)), most, False)]
    )


def padded(values: Sequence[float]) -> tuple[float, float]:
    low, high = min(values, default=0.0), max(values, default=1.0)
    margin = 0.05 * ((high - low) or abs(high) or 1)
    return low - margin, high + margin


def panel(
    marks: Iterable[Any],
    x: Axis,
    y: Axis,
    inches: tuple[float, float] = WIDE,
    *,
    title: str = "",
    bare: bool = False,
    to_scale: bool = False,
    legend_below: int = 0,
) -> Any:
    """Some marks on one pair of axes, styled for Bokeh and for matplotlib.

    `bare` hides the axes. `legend_below` is the number of its columns; without it, the legend is inside.
    """
    layers = [layer for mark in marks for layer in (mark if isinstance(mark, hv.Overlay) else [mark])]
    layers = layers or [dots(math.nan, math.nan, INK)]  # HoloViews refuses to draw empty axes
    sizes = {"title": 12, "labels": 13, "xticks": x.tick_size, "yticks": y.tick_size}
    both = x.options("x") | y.options("y") | {"title": title, "invert_yaxis": bool(y.limits[0] > y.limits[1])}
    both |= {"show_legend": True, "show_frame": False, "legend_cols": legend_below or 1}
    bokeh: Options = {
        "width": round(PIXELS * inches[0]) + _COLOUR_BAR * any(type(layer) is hv.Image for layer in layers),
        "height": round(PIXELS * inches[1]) + 30,
        "shared_axes": False,
        "fontsize": {name: f"{size}px" for name, size in sizes.items()},
        "hooks": [_plain_in_bokeh],
        "legend_opts": {"border_line_color": None, "background_fill_alpha": 0, **_COMPACT_LEGEND},
    }
    matplotlib: Options = {
        "fig_inches": inches,
        "aspect": "equal" if to_scale else inches[0] / inches[1],
        "fontsize": {name: size * POINTS for name, size in sizes.items()},
        "hooks": [_plain_in_matplotlib],
        "legend_opts": {"frameon": False, "fontsize": 8, "handletextpad": 0.3, "columnspacing": 0.8},
    }
    if bare:
        both |= {"xaxis": None, "yaxis": None}
    if to_scale and x.ticks and (len(x.ticks) > _MANY_TICKS or max(len(text) for _, text in x.ticks) > 2):
        both["xrotation"] = 90
    if legend_below:
        bokeh["legend_position"] = "bottom"
        matplotlib["legend_opts"] |= {
            "loc": "upper center",
            "bbox_to_anchor": (0.5, 0),
            "borderaxespad": 0 if bare else 4.5,
        }
    return styled(hv.Overlay(layers), bokeh, matplotlib, **both)


def grid(panels: Sequence[Any], columns: int) -> Any:
    matplotlib = {"sublabel_format": "", "aspect_weight": 1, "vspace": 0.5, "hspace": 0.3}
    return styled(hv.Layout(panels).cols(columns), {}, matplotlib, shared_axes=False)


def _plain_in_bokeh(plot: Any, _: Any) -> None:
    """Mark an axis's labels as plain text, or Bokeh would typeset a name between dollar signs."""
    for axis in plot.state.axis:
        names = axis.major_label_overrides
        if isinstance(axis.axis_label, str) and "$" in axis.axis_label:
            axis.axis_label = PlainText(axis.axis_label)
        axis.major_label_overrides = {
            at: PlainText(name) if isinstance(name, str) else name for at, name in names.items()
        }


def _plain_in_matplotlib(plot: Any, _: Any) -> None:
    for text in plot.handles["axis"].findobj(Text):
        text.set_parse_math(False)
