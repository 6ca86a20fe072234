"""Kernels over the cells of a table: cell c is text[ends[c]:ends[c + 1]]."""

import numpy as np

from kposterior.arrays import Array
from kposterior.jit import inlined, lean_kernel

_ZERO, _NINE, _POINT, _MINUS = b"09.-"
_POWERS = np.array([float(10**digits) for digits in range(23)])


@lean_kernel
def number_cells(
    text: Array, ends: Array, cells: Array, codes: Array, slots: Array, examples: Array, distinct: int, salt: int
) -> int:
    """Gives equal cells equal codes, in order of appearance, and returns the new number of distinct cells.

    `slots` is a (2^b, 2) hash table of key and code + 1; `examples` holds a cell for each code. `codes` is int64, and
    holds the keys first: in short loops of their own, the look-ups wait for memory together and not in turn.
    Long cells are told apart by their hash alone, so −1 is returned if two different ones share it.
    """
    for index in range(len(cells)):
        codes[index] = _key(text, ends[cells[index]], ends[cells[index] + 1], salt)
    mask, hashed = len(slots) - 1, False
    for index in range(len(cells)):
        key = codes[index]
        hashed |= key < 0
        mixed = (key ^ salt) * 0x2545F4914F6CDD1D
        slot = ((mixed ^ (mixed >> 32)) * 0x2545F4914F6CDD1D >> 32) & mask
        while slots[slot, 0] != key and slots[slot, 1]:
            slot = (slot + 1) & mask
        if not slots[slot, 1]:
            examples[distinct] = cells[index]
            distinct += 1
            slots[slot, 0], slots[slot, 1] = key, distinct
        codes[index] = slots[slot, 1] - 1
    difference = 0
    for index in range(len(cells) if hashed else 0):
        difference |= _difference(text, ends, cells[index], examples[codes[index]])
    return -1 if difference else distinct


@inlined
def _key(text: Array, start: int, stop: int, salt: int) -> int:
    """A cell's key in the hash table: a short cell is its own key, and a long one gets a negative hash."""
    if stop - start < 8:
        key = 1
        for at in range(start, stop):
            key = key << 8 | text[np.uint32(at)]
        return key
    key = salt
    for at in range(start, stop):
        key = (key ^ text[np.uint32(at)]) * 0x2545F4914F6CDD1D
        key ^= (key >> 32) & 0xFFFFFFFF
    return key if key < 0 else ~key


@inlined
def _difference(text: Array, ends: Array, cell: int, other: int) -> int:
    """A number that is zero if two cells are equal, and only then."""
    start, other_start = ends[cell], ends[other]
    size, other_size = ends[cell + 1] - start, ends[other + 1] - other_start
    difference = size ^ other_size
    for at in range(min(size, other_size)):
        difference |= text[np.uint32(start + at)] ^ text[np.uint32(other_start + at)]
    return int(difference)


@lean_kernel
def plain_numbers(text: Array, ends: Array, cells: Array, values: Array) -> None:
    """The value of each cell that is up to 18 digits with at most one point and a minus, and NaN for any other."""
    for index in range(len(cells)):
        start, stop = ends[cells[index]], ends[cells[index] + 1]
        negative = start < stop and text[start] == _MINUS
        whole, digits, point, plain = 0, 0, stop - 1, stop - start < 24
        for at in range(start + negative, stop):
            byte = text[np.uint32(at)]
            if _ZERO <= byte <= _NINE:
                whole, digits = 10 * whole + (byte - _ZERO), digits + 1
                plain &= whole < 900_000_000_000_000_000
            else:
                plain &= byte == _POINT
                point = at
        if plain and digits > 0 and stop - start - negative - digits < 2:
            value = _quotient(whole, _POWERS[stop - 1 - point])
            values[index] = -value if negative else value
        else:
            values[index] = np.nan


@inlined
def _quotient(whole: int, scale: float) -> float:
    """whole / scale, corrected by its exact remainder (Dekker's product) so that 17 digits give back their float."""
    rounded = float(whole)
    value = rounded / scale
    if whole < 1 << 53:
        return value
    product = value * scale
    high, scale_high = _upper_half(value), _upper_half(scale)
    low, scale_low = value - high, scale - scale_high
    error = high * scale_high - product + high * scale_low + low * scale_high + low * scale_low
    return value + (rounded - product - error + (whole - int(rounded))) / scale


@inlined
def _upper_half(value: float) -> float:
    spread = value * (2.0**27 + 1)
    return spread - (spread - value)


@lean_kernel
def join_cells(text: Array, ends: Array, cells: Array, joined: Array) -> None:
    """Copy cells into the zeroed array `joined`, leaving a zero after each. No cell holds a zero byte."""
    size = 0
    for cell in cells:
        for at in range(ends[cell], ends[cell + 1]):
            joined[size] = text[at]
            size += 1
        size += 1
