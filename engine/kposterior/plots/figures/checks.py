"""The network against its copies."""

from typing import Any

from kposterior.plots.data.checks import Strip, strips
from kposterior.plots.data.palette import ACCENT, NEUTRAL, SECOND
from kposterior.plots.data.subject import Subject
from kposterior.plots.figures.axes import Axis, grid, panel
from kposterior.plots.figures.marks import dots, segments


def checks(subject: Subject) -> Any:
    assert subject.checks is not None
    return grid([_strip(strip) for strip in strips(subject.checks, subject.uses)], 1)


def _strip(strip: Strip) -> Any:
    marks = [segments((strip.low, 0, strip.high, 0), NEUTRAL, 10, 0.35), dots(strip.copies, 0, NEUTRAL, 6)]
    marks.append(dots(strip.own, 0, SECOND if strip.failed else ACCENT, 13))
    return panel(marks, Axis("", strip.limits), Axis("", (-1, 1), []), (6.4, 0.9), title=strip.title)
