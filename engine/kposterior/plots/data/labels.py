"""Names beside marks, placed so that none covers another or leaves the picture. All lengths are in pixels."""

import textwrap
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple
from unicodedata import east_asian_width

import numpy as np

from kposterior.arrays import Floats
from kposterior.plots.data.words import label

LONGEST = 60  # letters
_FOREMOST = 3  # marks whose names may cover a lesser mark, rather than be left out
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (0.8, 0.9), (-0.8, 0.9), (0.8, -0.9), (-0.8, -0.9)])


class Label(NamedTuple):
    mark: int
    x: float  # of its middle
    y: float
    text: str


def wrapped(name: str, letters: int = 18) -> str:
    return textwrap.fill(label(name, LONGEST).replace(" & ", " &\N{NO-BREAK SPACE}"), letters, break_long_words=False)


@lru_cache(maxsize=4096)
def extent(text: str, size: float) -> tuple[float, float]:
    """The width and height of a text in a sans-serif font, erring on the large side."""
    lines = text.split("\n")
    return size * max(sum(map(_width, line)) for line in lines) + 4, size * 1.2 * len(lines) + 2


def _width(letter: str) -> float:
    if letter in "MWmw@%" or east_asian_width(letter) in "WF":
        return 1.0
    return 0.34 if letter in "fijlrtI.,:'- " else 0.73 if letter.isupper() or letter == "&" else 0.57


def place_labels(
    texts: Sequence[str],
    centres: Floats,
    radii: Floats,
    size: float,
    frame: tuple[int, int],
    most: int,
    lettered: Floats | None = None,
) -> list[Label]:
    """Find places for labels beside their marks.

    The marks come in order of importance, with `centres` (marks, 2) measured from the lower left corner. A text that is
    empty or finds no room is left out. None covers the middle of a labelled mark. With `lettered`, the (marks, 2)
    extents of what is written on the marks, none covers that writing, and only the foremost any mark.
    """
    core = np.clip(0.6 * radii, 3, size)[:, None] if lettered is None else np.maximum(0.7 * radii[:, None], 3)
    marks = np.hstack((centres - core, centres + core))
    taken, labels, kept_clear = np.zeros((0, 4)), list[Label](), 0
    if lettered is not None:
        writing = np.hstack((centres - lettered / 2, centres + lettered / 2))[lettered[:, 0] > 0]
        taken, kept_clear = np.vstack((marks, writing)), len(marks)
    for mark, text in enumerate(texts):
        if len(labels) == most:
            break
        if not text or (mark >= kept_clear and _collide(marks[mark : mark + 1], taken)[0]):
            continue
        half = np.array(extent(text, size)) / 2
        sides = _SIDES[np.argsort(-_SIDES @ (centres[mark] / frame - 0.5), kind="stable")]
        middles = np.clip(centres[mark] + sides * (radii[mark] + half + 1), half, np.array(frame) - half)
        boxes = np.hstack((middles - half, middles + half))
        fitting = (boxes[:, :2] >= -1e-6).all(axis=1) & ~_collide(boxes, marks[mark : mark + 1])
        free = fitting & ~_collide(boxes, taken)
        if not free.any() and mark < _FOREMOST:
            free = fitting & ~_collide(boxes, taken[kept_clear:])
        if free.any():
            taken = np.vstack((taken, boxes[free.argmax()], marks[mark]))
            x, y = middles[free.argmax()].tolist()
            labels.append(Label(mark, x, y, text))
    return labels


def is_near_another_mark(name: Label, centres: Floats, radii: Floats, size: float) -> bool:
    """Whether a label is about as close to some other round mark as to its own."""
    beyond = np.maximum(np.abs(centres - (name.x, name.y)) - np.array(extent(name.text, size)) / 2, 0)
    gaps = np.hypot(*beyond.T) - radii
    return bool((gaps < max(gaps[name.mark], 0) + size / 2).sum() > 1)


def _collide(boxes: Floats, others: Floats) -> np.typing.NDArray[np.bool_]:
    crossing = (boxes[:, None, :2] < others[:, 2:]) & (others[:, :2] < boxes[:, None, 2:])
    return np.asarray(np.any(crossing.all(axis=2), axis=1))
