"""Rewiring by swapping the ends of pairs of edges, which keeps every degree and the graph simple."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from kposterior.arrays import Ints
from kposterior.checks.ties import Ties

ROUNDS = 40  # a round pairs off all the edges, so this makes twenty attempts for each
_SLICE_EDGES = 200_000


def rewired(ties: Ties, groups: Ints, rng: np.random.Generator) -> Generator[None, None, Ties | None]:
    """A graph with the same degrees and the same count in every block of `groups`, or None if no swap succeeded.

    Every step is as probable as its reverse, so the chain is reversible and its target uniform.
    """
    dense = 2 * len(ties.ends) > _pair_count(ties)
    current = _complement(ties) if dense else ties  # there the gaps are what can move
    ends, labels, swaps = current.ends.copy(), groups.astype(np.min_scalar_type(groups.max())), 0
    for number in range(ROUNDS if len(ends) > 1 else 0):
        ends, made = _round(ties, ends, labels, rng)
        swaps += made
        if number % (1 + _SLICE_EDGES // len(ends)) == 0:
            yield
    if not swaps:
        return None
    current = replace(ties, ends=ends)
    return _complement(current) if dense else current


def _round(ties: Ties, ends: Ints, groups: Ints, rng: np.random.Generator) -> tuple[Ints, int]:
    """Pair off the edges at random, and swap the heads of all pairs at once.

    A pair swaps only if its two old and two new edges occur nowhere else among the old and new edges of the round. That
    condition is the same after the swaps as before, so the round undoes itself.
    """
    count = len(ends)
    order = rng.permutation(count)
    flip = 0 if ties.directed else rng.integers(2, size=count)
    tails, heads = ends.ravel()[2 * order + flip], ends.ravel()[2 * order + 1 - flip]
    # Exchanging two arcs' heads also exchanges their tails, so either end may be the one that shares a group.
    shared = groups[tails if rng.random() < 0.5 else heads]
    order = np.argsort(shared, kind="stable")
    tails, heads, shared = tails[order], heads[order], shared[order]
    first = np.arange(0, count - 1, 2)
    first = first[
        (shared[first] == shared[first + 1]) & (tails[first] != heads[first + 1]) & (tails[first + 1] != heads[first])
    ]
    proposed = ties.codes(tails[first], heads[first + 1]), ties.codes(tails[first + 1], heads[first])
    clashes = _repeated(np.concatenate((ties.codes(tails, heads), *proposed)))
    first = first[~(clashes[first] | clashes[first + 1] | clashes[count:].reshape(2, -1).any(axis=0))]
    heads[first], heads[first + 1] = heads[first + 1], heads[first]
    return np.column_stack((tails, heads)), len(first)


def _repeated(codes: Ints) -> Ints:
    order = np.argsort(codes)
    ordered = codes[order]
    equal = np.flatnonzero(ordered[1:] == ordered[:-1])
    repeated = np.zeros(len(codes), bool)
    repeated[order[equal]] = repeated[order[equal + 1]] = True
    return repeated


def _pair_count(ties: Ties) -> int:
    n, second = ties.node_count, int(ties.sides.sum())
    return (second * (n - second) or n * (n - 1) // 2) * (1 + ties.directed)


def _complement(ties: Ties) -> Ties:
    first = np.flatnonzero(ties.sides == 0)
    second = first if ties.modes is None else np.flatnonzero(ties.modes)
    tails, heads = np.repeat(first, len(second)), np.tile(second, len(first))
    if ties.modes is None:
        proper = tails != heads if ties.directed else tails < heads
        tails, heads = tails[proper], heads[proper]
    elif ties.directed:
        tails, heads = np.r_[tails, heads], np.r_[heads, tails]
    return ties.with_codes(np.setdiff1d(ties.codes(tails, heads), ties.codes(*ties.ends.T), assume_unique=True))
