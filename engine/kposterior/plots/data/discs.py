"""Where the groups lie in the network of groups, and which of their links are drawn."""

import math
from dataclasses import dataclass

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.plots.data.grouping import Grouping
from kposterior.plots.data.labels import LONGEST, Label, extent, is_near_another_mark, place_labels, wrapped
from kposterior.plots.data.words import labels

RING_LIMIT = 26  # more groups than this take turns on several rings
SPARE_PLACES = 10


@dataclass(frozen=True, eq=False)
class Discs:
    """The centres and radii of the groups' discs, in pixels from the middle of the plot."""

    x: Floats
    y: Floats
    radii: Floats

    def at(self, x: float, y: float) -> int | None:
        gaps = np.hypot(self.x - x, self.y - y) - self.radii
        return int(gaps.argmin()) if gaps.min() <= 6 else None


def place_discs(sizes: Ints, width: float, height: float) -> Discs:
    """A disc for each group, on one or more rings.

    Groups go round in the order of the matrix, each with an arc to suit its size, so a small change moves little.
    """
    shares, rings = sizes / sizes.sum(), math.ceil(math.sqrt(len(sizes) / RING_LIMIT))
    arcs = np.sqrt(shares) + 0.4 * np.sqrt(shares).mean()
    arcs /= arcs.sum()
    angles = math.pi - 2 * math.pi * (np.cumsum(arcs) - arcs / 2 - arcs[0] / 2)
    reach = (len(sizes) > 1) * (1 - 0.64 * (np.arange(len(sizes)) % rings) / rings)
    scale = 0.27 * min(width, height)
    radii = scale * np.sqrt(shares)
    margin = np.maximum(10 + (2 * radii + radii.max()) / 3, 30)
    half_height = height / 2 - margin
    x, y = (
        reach * np.cos(angles) * np.minimum(width / 2 - margin, 1.7 * half_height),
        reach * np.sin(angles) * half_height,
    )
    return Discs(x, y, radii * _room(x, y, radii))


class Places:
    """Where the groups of the best partition lie, and spare places, so that a similar partition moves no group."""

    def __init__(self, best: Grouping, size: tuple[int, int]) -> None:
        self.best, self.size = best, size
        self._home = home = place_discs(best.sizes, *size)
        self._scale = home.radii[0] / math.sqrt(best.sizes[0])
        grid = np.meshgrid(*(np.linspace(-0.4, 0.4, 17) * length for length in size))
        x, y = (np.concatenate((taken, free.ravel())) for taken, free in zip((home.x, home.y), grid, strict=True))
        clear = (np.hypot(x[:, None] - home.x, y[:, None] - home.y) - home.radii).min(axis=1)
        clear = np.minimum(clear, 1.5 * self._to_edge(x, y))
        chosen = list(range(len(home.x)))
        for _ in range(SPARE_PLACES):
            chosen.append(int(clear.argmax()))
            clear = np.minimum(clear, np.hypot(x - x[chosen[-1]], y - y[chosen[-1]]) - home.radii.mean() / 2)
        self._x, self._y = x[chosen], y[chosen]

    def of(self, grouping: Grouping) -> Discs:
        """The discs of a partition's groups.

        A partition that is too unlike the best one to fit its places gets its own.
        """
        homes = np.append(np.argsort(self.best.numbers), np.arange(len(self.best.numbers), len(self._x)))
        numbers = grouping.numbers
        if grouping is self.best:
            return self._home
        if numbers.max() < len(self._x) and len(self.best.sizes) - len(numbers) <= SPARE_PLACES // 2:
            x, y, radii = self._x[homes[numbers]], self._y[homes[numbers]], self._scale * np.sqrt(grouping.sizes)
            room = min(_room(x, y, radii), float((self._to_edge(x, y) / (radii + 3)).min()))
            if room >= 0.55:
                return Discs(x, y, radii * room)
        return place_discs(grouping.sizes, *self.size)

    def _to_edge(self, x: Floats, y: Floats) -> Floats:
        return np.asarray(np.minimum(self.size[0] / 2 - np.abs(x), self.size[1] / 2 - np.abs(y)))


def _room(x: Floats, y: Floats, radii: Floats) -> float:
    """The factor by which all discs must shrink so that none touches another."""
    ratios = np.hypot(x[:, None] - x, y[:, None] - y) / (radii[:, None] + radii)
    np.fill_diagonal(ratios, np.inf)
    return float(min(1.0, 0.9 * ratios.min()))


def disc_labels(grouping: Grouping, discs: Discs, frame: tuple[int, int], size: float) -> tuple[list[str], list[Label]]:
    """What each disc has room for, which is its name or its number; and names beside the largest of the others."""
    names = [wrapped(name, 14) for name in labels(grouping.names, LONGEST)]
    inside = [
        next((text for text in (name, tag) if math.hypot(*extent(text, size)) <= 2.2 * radius + 2), "")
        for name, tag, radius in zip(names, grouping.tags, discs.radii, strict=True)
    ]
    order = grouping.largest_first
    centres = np.column_stack((discs.x, discs.y))[order] + np.array(frame) / 2
    crowded = len(order) > 14
    lettered = np.array([extent(inside[group], size) if inside[group] else (0, 0) for group in order])
    most = frame[0] * frame[1] // round(size * size * (90 if crowded else 45))
    # A name starts with its group's number wherever it is not plain which disc it is beside.
    numbered = set(range(len(order))) if crowded else set()
    while True:
        texts = [
            (f"{grouping.tags[group]}: " * (mark in numbered) + names[group]) * (inside[group] != names[group])
            for mark, group in enumerate(order)
        ]
        beside = place_labels(texts, centres, discs.radii[order], size, frame, most, lettered)
        unclear = {name.mark for name in beside if is_near_another_mark(name, centres, discs.radii[order], size)}
        if unclear <= numbered:
            break
        numbered |= unclear
    return inside, [Label(order[mark], x - frame[0] / 2, y - frame[1] / 2, text) for mark, x, y, text in beside]
