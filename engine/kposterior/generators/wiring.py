"""A random simple graph with given degrees, all of it inside groups or all of it between them."""

import random
from itertools import islice

import numpy as np

from kposterior.arrays import Ints

_TRIES_PER_FAULT = 300


def wire(degrees: Ints, groups: Ints, rng: np.random.Generator, *, inside: bool) -> Ints:
    """(2, m) the ends of random edges with these degrees, all inside the groups or all between them.

    It pairs the half-edges at random, then mends loops and repeats by swaps or leaves them out.
    """
    stubs = rng.permutation(np.repeat(np.arange(len(degrees)), degrees))
    pools = [stubs]
    if inside:
        stubs = stubs[np.argsort(groups[stubs], kind="stable")]
        pools = np.split(stubs, np.flatnonzero(np.diff(groups[stubs])) + 1)
    # An edge must join two different sides: inside a group, every node is a side of its own.
    side = list(range(len(degrees))) if inside else groups.tolist()
    chance = random.Random(int(rng.integers(2**63)))
    edges = [edge for pool in pools for edge in _pair_up(pool.tolist(), side, chance)]
    return np.array(edges, dtype=np.int64).reshape(-1, 2).T


def _pair_up(stubs: list[int], side: list[int], chance: random.Random) -> list[tuple[int, int]]:
    """Pair half-edges in order, and mend by random swaps the pairs that repeat or lie within one side."""
    edges: list[tuple[int, int]] = []
    present: set[tuple[int, int]] = set()

    def fits(a: int, b: int) -> bool:
        return side[a] != side[b] and (a, b) not in present and (b, a) not in present

    def add(a: int, b: int) -> bool:
        if not fits(a, b):
            return False
        present.add((a, b))
        edges.append((a, b))
        return True

    faulty = [pair for pair in zip(stubs[::2], stubs[1::2], strict=False) if not add(*pair)]
    # Shared by all the faults, so that degrees which no graph can have are given up on in linear time.
    tries = iter(range(min(25 * len(stubs), 1_000_000 + 2 * len(stubs)) if edges else 0))
    for a, b in faulty:
        for _ in islice(tries, _TRIES_PER_FAULT):
            position = int(chance.random() * len(edges))
            c, d = edges[position] if chance.random() < 0.5 else edges[position][::-1]
            if fits(a, c):
                present.remove(edges[position])
                present.add((a, c))
                edges[position] = (a, c)
                a = d
                if add(a, b):
                    break
            a, b = b, a
    return edges
