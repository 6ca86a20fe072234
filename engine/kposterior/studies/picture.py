"""A study's plot, as HoloViews."""

from itertools import cycle
from typing import Any

import numpy as np

from kposterior.plots.data.palette import NEUTRAL, group_colours
from kposterior.plots.figures.axes import Axis, counts, padded, panel
from kposterior.plots.figures.marks import MARKERS, dots, line, segments
from kposterior.studies.sections import Plot


def picture(plot: Plot) -> Any:
    places = sorted({float(at) for curve in plot.curves.values() for at in curve})
    marks, across, reached = [], [*places, *plot.marks], [*places] if plot.diagonal else []
    if plot.diagonal:
        marks.append(line(places, places, NEUTRAL, 1))
    for (name, curve), colour, marker in zip(
        plot.curves.items(), group_colours(range(len(plot.curves))), cycle(MARKERS)
    ):
        x = np.array(list(curve), dtype=float)
        means, errors = np.transpose([(point.mean, np.nan_to_num(point.error)) for point in curve.values()])
        reached += [*(means - errors), *(means + errors)]
        marks += [
            line(x, means, colour, 1.7),
            segments((x, means - errors, x, means + errors), colour),
            # Hollow markers of unlike shapes stay visible where curves coincide.
            dots(x, means, colour, marker=marker, label=name, hollow=True),
        ]
        if theirs := plot.paper.get(name):
            at, values = list(theirs), list(theirs.values())
            marks += [line(at, values, colour, dash="dotted", label=f"{name}, paper"), dots(at, values, colour, 5)]
            across, reached = across + at, reached + values

    shares = all(point.share for curve in plot.curves.values() for point in curve.values())
    y = Axis(plot.y_label, (-0.04, 1.04) if shares else padded([value for value in reached if np.isfinite(value)]))
    marks += [line([mark, mark], y.limits, NEUTRAL, 1, "dashed") for mark in plot.marks]
    return panel(marks, _x_axis(plot.x_label, places, padded(across)), y, (4.8, 4.0), title=plot.title, legend_below=2)


def _x_axis(label: str, places: list[float], limits: tuple[float, float]) -> Axis:
    if not all(at.is_integer() for at in places):
        return Axis(label, limits)
    return Axis(label, limits, [(at, f"{at:,.0f}") for at in places]) if len(places) <= 6 else counts(label, limits)
