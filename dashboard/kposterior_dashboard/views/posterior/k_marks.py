"""Where the other methods' answers go above the histogram of k, so that no name covers another."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from kposterior.plots.data.method import Method

ROW_PIXELS = 15
MAX_ROWS = 3
LETTER_PIXELS = 6.2  # on average; a short name may take more
POINTER_PIXELS = 7
GAP_PIXELS = 10  # so that it is plain which pointer a name belongs to

_ABBREVIATIONS = {"Variational Bayes": "VB"}


@dataclass(frozen=True)
class Mark:
    x: float
    row: int  # from the top
    angle: float  # of the pointer: down, or sideways to a k beyond the axis
    label: str
    label_x: float  # its end beside the pointer
    side: str  # which end that is
    told: str


def place_marks(methods: Iterable[Method], low: int, high: int, width: int) -> list[Mark]:
    """One mark for each k from `low` to `high` that some method chose, and one at each end for those beyond."""
    at: dict[int, list[Method]] = {}
    for method in methods:
        at.setdefault(min(max(method.k, low - 1), high + 1), []).append(method)
    # As room runs out, fewer names stand at each mark, and then the marks of the last methods have none.
    every = list(at)
    for named, ks in [(4, every), (3, every), (2, every), *((1, every[:count]) for count in range(len(at), -1, -1))]:
        marks = _pack(at, low, high, width, dict.fromkeys(ks, named))
        if all(mark.row < MAX_ROWS for mark in marks):
            break
    return marks


def _pack(at: dict[int, list[Method]], low: int, high: int, width: int, named: dict[int, int]) -> list[Mark]:
    scale = width / (high - low + 1)
    taken: list[list[tuple[float, float]]] = [[] for _ in at]
    marks = []
    for k, methods in sorted(at.items()):
        side = (k > high) - (k < low)
        centre = min(max((k - low + 0.5) * scale, POINTER_PIXELS), width - POINTER_PIXELS)
        label = _label(methods, named.get(k, 0), with_k=side != 0)
        length = len(label) * LETTER_PIXELS
        right_of = (1, centre - POINTER_PIXELS, centre + POINTER_PIXELS + length)
        left_of = (-1, centre - POINTER_PIXELS - length, centre + POINTER_PIXELS)
        fitting = [left_of] * (left_of[1] >= GAP_PIXELS) + [right_of] * (right_of[2] <= width - GAP_PIXELS)
        row, (direction, start, end) = next(
            (row, option)
            for row, spans in enumerate(taken)
            for option in fitting or [right_of]
            if all(option[2] < first or last < option[1] for first, last in spans)
        )
        taken[row].append((start - GAP_PIXELS, end + GAP_PIXELS))
        told = "; ".join(f"{method.label}: {method.answer}" for method in methods)
        x, anchor = low - 0.5 + centre / scale, "left" if direction > 0 else "right"
        marks.append(Mark(x, row, side * math.pi / 2, label, x + direction * POINTER_PIXELS / scale, anchor, told))
    return marks


def _label(methods: list[Method], named: int, with_k: bool) -> str:
    names = []
    for method in methods[:named]:
        answer = f" ≥{method.k:,}" if method.at_least else f" {method.k:,}" if with_k else ""
        names.append(_ABBREVIATIONS.get(method.label, method.label) + answer)
    more = len(methods) - len(names)
    return ", ".join(names) + (f" +{more}" if names and more else "")
