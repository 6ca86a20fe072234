"""The answers of many networks, side by side."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kposterior.plots.data.palette import ACCENT, NEUTRAL, SECOND
from kposterior.plots.data.words import label
from kposterior.plots.figures.axes import Axis, counts, panel
from kposterior.plots.figures.marks import dots, segments

_MOST_NAMED = 60


def ranges(answers: Sequence[tuple[str, int, int, int, str]]) -> Any:
    """A chart of each network's k and its range, in the order of k.

    An answer is its name, its k, the ends of its range, and its status.
    """
    ordered = sorted(answers, key=lambda answer: answer[1:4])
    ks, lows, highs = np.array([answer[1:4] for answer in ordered]).T
    rows, statuses, named = np.arange(len(ks)), np.array([answer[4] for answer in ordered]), len(ks) <= _MOST_NAMED
    marks = [segments((lows, rows, highs, rows), NEUTRAL, 2 if named else 1)]
    for status, colour, hollow in (
        ("converged", ACCENT, False),
        ("approximate", SECOND, False),
        ("unsettled", SECOND, True),
    ):
        if (own := statuses == status).any():
            marks.append(dots(ks[own], rows[own], colour, 8 if named else 4, label=status, hollow=hollow))
    ticks = [(float(row), _tail(answer[0])) for row, answer in enumerate(ordered)] if named else []
    down = Axis("" if named else f"{len(ks):,} networks", (len(ks) - 0.4, -0.6), ticks)
    across = counts("number of communities, k, with its range", (0.4, 1.03 * highs.max() + 0.6))
    return panel(marks, across, down, (6.4, min(9.0, 1.5 + 0.2 * len(ks))), legend_below=3)


def _tail(path: str, length: int = 32) -> str:
    """A path shortened to its end, which is what tells it from the others."""
    return label(path if len(path) <= length else "…" + path[1 - length :], length)
