"""Rewiring by swapping the ends of pairs of edges, which keeps every degree and the graph simple."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from kposterior.arrays import Ints
from kposterior.generators.ties import Ties

ROUNDS = 40  # a round pairs off all the edges, so this makes twenty attempts for each
_SLICE_EDGES = 200_000


def rewired(ties: Ties, groups: Ints, rng: np.random.Generator) -> Generator[None, None, Ties | None]:
    """A graph with the same degrees and the same count in every block of `groups`, or None if no swap succeeded.

    Every step is as probable as its reverse, so the chain is reversible and its target uniform.
    """
    dense = 2 * len(ties.ends) > _pair_count(ties)
    current = _complement(ties) if dense else ties  # there the gaps are what can move
    ends, labels, swaps = current.ends, groups.astype(np.min_scalar_type(groups.max())), 0
    table = np.empty(2 ** max(14, (16 * len(ends)).bit_length()), np.int32)
    for number in range(ROUNDS if len(ends) > 1 else 0):
        ends, made = _round(ties, ends, labels, table, rng)
        swaps += made
        if number % (1 + _SLICE_EDGES // len(ends)) == 0:
            yield
    if not swaps:
        return None
    current = replace(ties, ends=ends)
    return _complement(current) if dense else current


def _round(ties: Ties, ends: Ints, groups: Ints, table: Ints, rng: np.random.Generator) -> tuple[Ints, int]:
    """Pair off the edges at random, and swap the heads of all pairs at once.

    A pair swaps only if its two old and two new edges clash with none of the round's other old and new edges. That
    condition is the same after the swaps as before, so the round undoes itself.
    """
    count, flat = len(ends), ends.ravel()
    places = 2 * rng.permutation(count)  # of the tails in `flat`; the heads are beside them
    if not ties.directed:
        places += rng.integers(2, size=count, dtype=bool)
    # Exchanging two arcs' heads also exchanges their tails, so either end may be the one that shares a group.
    shared = groups.take(flat.take(places ^ int(rng.integers(2))))
    if shared.any():
        order = np.argsort(shared, kind="stable")
        places, shared = places.take(order), shared.take(order)
    tails, heads = flat.take(places), flat.take(places ^ 1)
    one, other = slice(0, count - 1, 2), slice(1, count, 2)
    fitting = (shared[one] == shared[other]) & (tails[one] != heads[other]) & (tails[other] != heads[one])
    first = 2 * np.flatnonzero(fitting)
    proposed = ties.codes(tails[first], heads[first + 1]), ties.codes(tails[first + 1], heads[first])
    clashes = _clashes(np.concatenate((ties.codes(tails, heads), *proposed)), table, rng)
    first = first[~(clashes[first] | clashes[first + 1] | clashes[count:].reshape(2, -1).any(axis=0))]
    heads[first], heads[first + 1] = heads[first + 1], heads[first]
    return np.column_stack((tails, heads)), len(first)


def _clashes(codes: Ints, table: Ints, rng: np.random.Generator) -> Ints:
    """Which codes share a slot of the table under a fresh random hash: all equal ones, and by chance a few others."""
    multiplier, spare_bits = rng.integers(2**64, dtype=np.uint64) | np.uint64(1), 65 - len(table).bit_length()
    slots = (codes.view(np.uint64) * multiplier >> np.uint64(spare_bits)).view(np.int64)
    table[slots] = numbers = np.arange(len(codes), dtype=np.int32)
    table[slots[table.take(slots) != numbers]] = -1
    return np.asarray(table.take(slots) < 0)


def _pair_count(ties: Ties) -> int:
    n, second = ties.node_count, int(ties.sides.sum())
    return (second * (n - second) or n * (n - 1) // 2) * (1 + ties.directed)


def _complement(ties: Ties) -> Ties:
    """The ties that the graph could have and does not."""
    first = np.flatnonzero(ties.sides == 0)
    second = first if ties.modes is None else np.flatnonzero(ties.modes)
    tails, heads = np.repeat(first, len(second)), np.tile(second, len(first))
    if ties.modes is None:
        proper = tails != heads if ties.directed else tails < heads
        tails, heads = tails[proper], heads[proper]
    elif ties.directed:
        tails, heads = np.r_[tails, heads], np.r_[heads, tails]
    return ties.with_codes(np.setdiff1d(ties.codes(tails, heads), ties.codes(*ties.ends.T), assume_unique=True))
