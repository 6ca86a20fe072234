"""k-means for the thousands of small problems that a comparison poses, where scikit-learn's overhead would dominate."""

import math
from typing import NamedTuple

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.comparison.steps import Steps, in_slices
from kposterior.jit import lean_kernel, subroutine

_SAMPLE = 2000
_MAX_ROUNDS = 15
_FAR = 1e30


class _Points(NamedTuple):
    """The points to cluster, with room for what is worked out about them."""

    positions: Floats  # (coordinates, n) float32
    groups: Ints  # (n,)
    nearest: Floats  # (n,) float32, the squared distance to the nearest centre
    distances: Floats  # (n,) float32, the same to one centre


def kmeans(points: Floats, k: int, tries: int, rng: np.random.Generator) -> Steps[Ints]:
    """(n,) clusters of (coordinates, n) float32 points: the tightest of several tries, fitted to a sample."""
    coordinates, n = points.shape
    groups = np.zeros(n, dtype=np.int32)
    if k == 1:
        return groups
    size = min(n, max(_SAMPLE, 20 * k))
    sample = _with_room(points if n == size else points[:, rng.choice(n, size, replace=False)], groups[:size])
    centres, sums = np.empty((tries, k, coordinates), dtype=np.float32), np.empty((k, coordinates + 1))
    spreads = []
    for number, uniforms in enumerate(rng.random((tries, k, 2 + int(math.log(k))))):
        spreads.append(_fit(sample, uniforms, centres[number], sums))
        yield
    best = centres[spreads.index(min(spreads))]

    def assign(start: int, stop: int) -> None:
        _assign(_with_room(points[:, start:stop], groups[start:stop]), best)

    yield from in_slices(assign, n, points.size * k)
    return groups


def _with_room(points: Floats, groups: Ints) -> _Points:
    room = np.empty((2, len(groups)), dtype=np.float32)
    return _Points(np.ascontiguousarray(points), groups, room[0], room[1])


@lean_kernel
def _fit(points: _Points, uniforms: Floats, centres: Floats, sums: Floats) -> float:
    """Lloyd's rounds, which fill the (k, coordinates) centres; returns the sum of squared distances."""
    _spread_centres(points, uniforms, centres)
    spread = math.inf
    for _ in range(_MAX_ROUNDS):
        before, spread = spread, _assign(points, centres)
        if spread >= before * (1 - 1e-3):
            break
        _move_centres(points, centres, sums)
    return spread


@subroutine
def _spread_centres(points: _Points, uniforms: Floats, centres: Floats) -> None:
    """Greedy k-means++: each centre is the best of a few candidates drawn in proportion to squared distance."""
    positions, _, nearest, distances = points
    n = len(nearest)
    for point in range(n):
        nearest[point] = _FAR
    total = _FAR * n
    for centre in range(len(uniforms)):
        least, chosen = math.inf, n - 1
        for trial in range(uniforms.shape[1]):
            candidate = _draw(nearest, uniforms[centre, trial] * total)
            _place(positions, candidate, centres, centre, distances)
            spread = 0.0
            for point in range(n):
                spread += min(nearest[point], distances[point])
            if spread < least:
                least, chosen = spread, candidate
        _place(positions, chosen, centres, centre, distances)
        for point in range(n):
            nearest[point] = min(nearest[point], distances[point])
        total = least


@subroutine
def _draw(weights: Floats, threshold: float) -> int:
    for index in range(len(weights)):
        threshold -= weights[index]
        if threshold < 0:
            return index
    return len(weights) - 1


@subroutine
def _place(positions: Floats, point: int, centres: Floats, centre: int, distances: Floats) -> None:
    for axis in range(len(positions)):
        centres[centre, axis] = positions[axis, point]
    _measure(positions, centres, centre, distances)


@subroutine
def _measure(positions: Floats, centres: Floats, centre: int, distances: Floats) -> None:
    """Fill `distances` with each point's squared distance to one centre."""
    for point in range(len(distances)):
        distances[point] = 0
    for axis in range(len(positions)):
        position = centres[centre, axis]
        for point in range(len(distances)):
            gap = positions[axis, point] - position
            distances[point] += gap * gap


@lean_kernel
def _assign(points: _Points, centres: Floats) -> float:
    """Give each point to its nearest centre, and return the sum of squared distances."""
    positions, groups, nearest, distances = points
    for point in range(len(groups)):
        nearest[point] = _FAR
    for centre in range(len(centres)):
        _measure(positions, centres, centre, distances)
        for point in range(len(groups)):
            groups[point] = centre if distances[point] < nearest[point] else groups[point]
            nearest[point] = min(nearest[point], distances[point])
    spread = 0.0
    for point in range(len(groups)):
        spread += nearest[point]
    return spread


@subroutine
def _move_centres(points: _Points, centres: Floats, sums: Floats) -> None:
    """Move each centre to the mean of its points; the last column of `sums` counts them."""
    k, coordinates = centres.shape
    for group in range(k):
        for axis in range(coordinates + 1):
            sums[group, axis] = 0.0
    for point in range(len(points.groups)):
        joined = np.uint32(points.groups[point])
        sums[joined, coordinates] += 1
        for axis in range(coordinates):
            sums[joined, axis] += points.positions[axis, point]
    for group in range(k):
        for axis in range(coordinates if sums[group, coordinates] else 0):
            centres[group, axis] = sums[group, axis] / sums[group, coordinates]
