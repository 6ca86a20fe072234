"""The sampled partitions as arrays, for those who carry the uncertainty into an analysis of their own."""

import os

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.errors import InputError
from kposterior.mcmc.snapshot import Snapshot
from kposterior.partitions import by_size

_CELLS_AT_ONCE = 2**18


def draw_matrix(snapshot: Snapshot) -> Ints:
    """(draws, n) the kept partitions, with each row's groups numbered from 0, the largest first.

    A chain's rows follow its weight.
    """
    if not snapshot.draws:
        raise InputError("The run has kept no draws yet. Let it run for longer.")
    return np.stack([snapshot.ordering.to_caller(by_size(groups)) for groups in snapshot.draws.sampled])


def co_assignment_matrix(snapshot: Snapshot) -> Floats:
    """(n, n): the share of the draws in which two nodes are in one group. It is refused if it would not fit."""
    n = snapshot.network.node_count
    refusal = InputError(
        f"The co-assignment matrix of {n:,} nodes would take {8 * n * n / 1e9:,.1f} GB, which is too much for this "
        "machine's memory. Compare the columns of draws() for the pairs that you need."
    )
    if 8 * n * n > _memory() / 2:
        raise refusal
    draws = draw_matrix(snapshot).astype(np.uint16)
    try:
        together = np.empty((n, n))
    except MemoryError:
        raise refusal from None
    step = 1 + _CELLS_AT_ONCE // n
    for first in range(0, n, step):
        counts = np.zeros(together[first : first + step].shape, np.min_scalar_type(len(draws)))
        for groups in draws:
            counts += groups[first : first + step, None] == groups
        together[first : first + step] = counts / len(draws)
    return together


def _memory() -> float:
    """This machine's memory in bytes, or infinity if that is not known.

    Where the system does not say, as on Windows, an allocation that is too large fails at once.
    """
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return np.inf
