"""Arithmetic on short rows of doubles, inside kernels."""

import math

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.jit import inlined

_NEGLIGIBLE = -20.0


@inlined
def softmax(values: Floats) -> float:
    """Turn log weights into probabilities in place, and return Σ p ln p.

    Negligible weights become exactly zero, which lets callers skip them.
    """
    highest = values[0]
    for index in range(len(values)):
        highest = max(highest, values[index])
    total = weighted = 0.0
    for index in range(len(values)):
        gap = values[index] - highest
        values[index] = math.exp(gap) if gap > _NEGLIGIBLE else 0.0
        total += values[index]
        weighted += values[index] * gap
    inverse = 1 / total
    for index in range(len(values)):
        values[index] *= inverse
    return weighted * inverse - math.log(total)


@inlined
def add_scaled(target: Floats, source: Floats, weight: float) -> None:
    """target += weight · source"""
    for index in range(len(target)):
        target[index] += weight * source[index]


@inlined
def add_neighbours(target: Floats, rows: Floats, indices: Ints, start: int, stop: int, weight: float) -> None:
    """target += weight · Σ rows[indices[start:stop]]

    Four rows are read together, so that on a large graph the waits for them overlap.
    """
    whole = start + (stop - start) // 4 * 4
    for entry in range(start, whole, 4):
        a, b = np.uint32(indices[entry]), np.uint32(indices[entry + 1])
        c, d = np.uint32(indices[entry + 2]), np.uint32(indices[entry + 3])
        for index in range(len(target)):
            target[index] += weight * ((rows[a, index] + rows[b, index]) + (rows[c, index] + rows[d, index]))
    for entry in range(whole, stop):
        add_scaled(target, rows[np.uint32(indices[entry])], weight)


def aligned_rows(count: int, length: int) -> Floats:
    """An uninitialised matrix that begins on a cache line, so that a row touches as few lines as it can."""
    room = np.empty(count * length + 8)
    return room[-room.ctypes.data % 64 // 8 :][: count * length].reshape(count, length)
