"""Where the input puts its nodes: in its own drawing, or by coordinates among their attributes."""

import re
from collections.abc import Iterator

import numpy as np

from kposterior.arrays import Floats, read_only
from kposterior.io.draft import Draft
from kposterior.io.values import number
from kposterior.io.wording import counted

_AXES = (("x", "y"), ("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("long", "lat"))
_POINTS = ("pos", "position")
_COORDINATE = re.compile(r"(?<![\w.])[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


def positions_of(draft: Draft, notes: list[str]) -> Floats | None:
    """(n, 2) the positions that the input gives; None unless every node has a place.

    Programs that have no layout write one place for all.
    """
    lacking = 0
    for points in _candidates(draft):
        placed = np.isfinite(points).all(axis=1)
        if placed.all() and (points != points[0]).any():
            return read_only(points + 0.0)  # which turns −0 into 0
        lacking = lacking or int((~placed).sum()) % len(points)
    if lacking:
        notes.append(f"Did not keep the positions, which are missing for {counted(lacking, 'node')}.")
    return None


def _candidates(draft: Draft) -> Iterator[Floats]:
    """Each set of positions that the input offers, as (n, 2) with NaN in the gaps."""
    if draft.positions:
        yield np.array([draft.positions.get(node, (np.nan, np.nan)) for node in range(len(draft.labels))])
    for texts in filter(None, map(draft.attribute, _POINTS)):
        found = (_COORDINATE.findall(text[:200]) for text in texts)
        yield np.array([point[:2] if len(point) in (2, 3) else ("nan", "nan") for point in found], dtype=np.float64)
    for across, up in (map(draft.attribute, names) for names in _AXES):
        if across and up:
            yield np.array([(number(x), number(y)) for x, y in zip(across, up, strict=True)])
