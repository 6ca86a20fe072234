"""HoloViews elements that look alike under Bokeh and matplotlib. Sizes are in CSS pixels.

A colour is one "#rrggbb", or a list with one for each mark. A label gives the marks an entry in the legend.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import holoviews as hv
import holoviews.plotting.bokeh
import holoviews.plotting.mpl
import numpy as np
from numpy.typing import ArrayLike

from kposterior.arrays import Array, Floats
from kposterior.plots.data.palette import ink

Colour: TypeAlias = str | Sequence[str]
Options: TypeAlias = dict[str, Any]

INK = ink(False)
POINTS = 0.75  # in a pixel
MARKERS = {"circle": "o", "triangle": "^", "square": "s", "diamond": "D", "inverted_triangle": "v"}


def styled(element: Any, bokeh: Options, matplotlib: Options, **both: Any) -> Any:
    return element.opts(backend="bokeh", **both | bokeh).opts(backend="matplotlib", **both | matplotlib)


def _element(kind: Any, places: Sequence[ArrayLike], label: str = "", **styles: Any) -> tuple[Any, list[Any]]:
    """The element, and each style as an option takes it: its one value, or the dimension that holds its many."""
    varying = {name: np.asarray(value) for name, value in styles.items() if np.ndim(value)}
    columns = np.broadcast_arrays(*(np.atleast_1d(place) for place in places))
    element = kind((*map(np.array, columns), *varying.values()), vdims=list(varying), label=label)
    return element, [hv.dim(name) if name in varying else value for name, value in styles.items()]


def boxes(sides: Sequence[ArrayLike], colour: Colour, alpha: float = 1.0, *, hollow: bool = False) -> Any:
    """Rectangles, whose `sides` are the lefts, bottoms, rights and tops."""
    element, (hue,) = _element(hv.Rectangles, sides, colour=colour)
    if hollow:
        bokeh = {"line_color": hue, "fill_alpha": 0, "line_width": 1}
        return styled(element, bokeh, {"edgecolor": hue, "facecolor": "none", "linewidth": POINTS}, show_legend=False)
    bokeh = {"fill_color": hue, "line_color": None}
    return styled(element, bokeh, {"facecolor": hue, "linewidth": 0}, alpha=alpha, show_legend=False)


def segments(ends: Sequence[ArrayLike], colour: str, width: ArrayLike = 1.5, alpha: float = 1.0) -> Any:
    """Straight lines, whose `ends` are x and y of the starts, then of the ends."""
    element, (wide,) = _element(hv.Segments, ends, width=width)
    return styled(element, {"line_width": wide}, {"linewidth": wide * POINTS}, color=colour, alpha=alpha)


def dots(
    x: ArrayLike,
    y: ArrayLike,
    colour: Colour,
    size: ArrayLike = 8,
    marker: str = "circle",
    *,
    rim: str = "",
    label: str = "",
    hollow: bool = False,
) -> Any:
    element, (hue, across) = _element(hv.Points, (x, y), label, colour=colour, size=size)
    bokeh = {"size": across, "marker": marker}
    matplotlib = {"s": (across * POINTS) ** 2, "marker": MARKERS[marker]}
    if hollow:
        bokeh |= {"line_color": hue, "fill_color": None}
        matplotlib |= {"edgecolors": hue, "color": "none", "linewidth": 1}
    else:
        bokeh |= {"line_color": rim or None, "fill_color": hue}
        matplotlib |= {"edgecolors": rim or "none", "color": hue, "linewidth": 0.5}
    return styled(element, bokeh, matplotlib, show_legend=bool(label))


def line(x: ArrayLike, y: ArrayLike, colour: str, width: float = 2, dash: str = "solid", label: str = "") -> Any:
    bokeh, matplotlib = {"line_width": width, "line_dash": dash}, {"linewidth": width * POINTS, "linestyle": dash}
    return styled(hv.Curve((x, y), label=label), bokeh, matplotlib, color=colour, show_legend=bool(label))


def shapes(outlines: Sequence[tuple[Floats, Floats]], colours: Sequence[str], alpha: float = 1.0) -> Any:
    layers = []
    for colour in dict.fromkeys(colours):
        # One polygon in many parts, since HoloViews spends some ten milliseconds on each polygon.
        alike = (np.column_stack(outline) for outline, own in zip(outlines, colours, strict=True) if own == colour)
        parts = np.concatenate([np.vstack((points, [np.nan, np.nan])) for points in alike])[:-1]
        bokeh, matplotlib = (
            {"fill_color": colour, "line_color": None},
            {"color": colour, "facecolor": colour, "linewidth": 0},
        )
        layers.append(styled(hv.Polygons([parts]), bokeh, matplotlib, alpha=alpha, show_legend=False))
    return hv.Overlay(layers)


def texts(
    rows: Sequence[tuple[float, float, str, str]], size: float = 12, align: str = "center", halo: bool = False
) -> Any:
    """Labels, from rows of x, y, the text and its colour. A `halo` lets it be read over other marks."""
    layers = []
    for colour in dict.fromkeys(row[3] for row in rows):
        element = hv.Labels([row[:3] for row in rows if row[3] == colour], vdims="text")
        bokeh = {"text_color": colour, "text_font_size": f"{size}px", "text_align": align}
        matplotlib: Options = {"color": colour, "size": size * POINTS, "horizontalalignment": align}
        if halo:
            bokeh["background_fill_color"], matplotlib["hooks"] = "#ffffffcc", [_back_with_paper]
        layers.append(styled(element, bokeh, matplotlib))
    return hv.Overlay(layers)


def _back_with_paper(plot: Any, _: Any) -> None:
    for text in plot.handles["artist"]:
        text.set_bbox({"facecolor": "#ffffffcc", "linewidth": 0, "pad": 0.6})


def pixels(rgba: Array, width: float, height: float) -> Any:
    """An image of (rows, columns, 4) bytes over a rectangle from the origin.

    The first row is at y = 0, as datashader has it.
    """
    return styled(hv.RGB(rgba[::-1], bounds=(0, 0, width, height), vdims=list("RGBA")), {}, {"interpolation": "none"})


def heat(
    values: Floats, name: str, colours: Any, ticks: Sequence[float], limits: tuple[float, float], log: bool = False
) -> Any:
    """A square matrix whose cell i runs from i to i + 1, with a colour bar."""
    element = hv.Image(values[::-1], bounds=(0, 0, len(values), len(values)), vdims=name)
    matplotlib = {"interpolation": "none", "cbar_ticks": list(ticks)}
    return styled(
        element, {"tools": ["hover"]}, matplotlib, cmap=colours, clim=limits, logz=log, colorbar=True, clabel=name
    )
