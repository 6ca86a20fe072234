"""Arithmetic on short rows of doubles, inside kernels."""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from kposterior.arrays import Floats, Ints
from kposterior.jit import cgutils, inlined

_NEGLIGIBLE = -20.0
_CACHED_DOUBLES = 500_000
_AHEAD = 16


@inlined
def softmax(values: Floats) -> float:
    """In place; returns Σ p ln p. Negligible weights become exactly zero, which lets callers skip them."""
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


def _add_scaled(typing_context: Any, target: Any, source: Any, weight: Any) -> Any:
    """target += weight · source, four at a time. LLVM's own vector loops pay only on much longer rows."""
    if not all(row.layout == "C" and row.dtype == types.float64 for row in (target, source)):
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        into, added = (context.make_array(signature.args[i])(context, builder, values[i]) for i in (0, 1))
        length = into.nitems

        def add_lanes(start: Any, lanes: int) -> None:
            vector = ir.VectorType(ir.DoubleType(), lanes)
            first, second = (builder.bitcast(builder.gep(a.data, [start]), vector.as_pointer()) for a in (into, added))
            weights = vector(None)
            for lane in range(lanes):
                weights = builder.insert_element(weights, values[2], length.type(lane))
            scaled = builder.fmul(weights, builder.load(second, align=8))
            builder.store(builder.fadd(builder.load(first, align=8), scaled), first, align=8)

        with cgutils.for_range(builder, builder.lshr(length, length.type(2))) as loop:
            add_lanes(builder.shl(loop.index, length.type(2)), 4)
        for lanes in (2, 1):
            with builder.if_then(cgutils.is_true(builder, builder.and_(length, length.type(lanes)))):
                add_lanes(builder.and_(length, length.type(-2 * lanes)), lanes)

    return types.void(target, source, types.float64), generate


add_scaled = cast(Callable[[Floats, Floats, float], None], intrinsic(_add_scaled))


def _prefetch(typing_context: Any, row: Any) -> Any:
    """Ask for a row ahead of its use. On a large graph, waiting for a neighbour's row is most of the time."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        array, word = context.make_array(signature.args[0])(context, builder, values[0]), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for offset in (array.nitems.type(0), builder.sub(array.nitems, array.nitems.type(1))):
            address = builder.bitcast(builder.gep(array.data, [offset]), cgutils.voidptr_t)
            builder.call(fetch, [address, word(0), word(3), word(1)])  # to read, into every cache, as data

    return types.void(row), generate


prefetch = cast(Callable[[Floats], None], intrinsic(_prefetch))


@inlined
def add_neighbours(target: Floats, rows: Floats, indices: Ints, start: int, stop: int, weight: float) -> None:
    """target += weight · Σ rows[indices[start:stop]]"""
    uncached = rows.size > _CACHED_DOUBLES
    for entry in range(start, stop):
        if uncached and entry + _AHEAD < len(indices):
            prefetch(rows[np.uint32(indices[entry + _AHEAD])])
        add_scaled(target, rows[np.uint32(indices[entry])], weight)


def aligned_rows(count: int, length: int) -> Floats:
    """Uninitialised, and beginning on a cache line, so that a row touches as few lines as it can."""
    room = np.empty(count * length + 8)
    return room[-room.ctypes.data % 64 // 8 :][: count * length].reshape(count, length)
