"""Which nodes are uncertain, from sampled partitions whose group numbers mean nothing."""

from collections.abc import Sequence

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.partitions import overlap

CO_ASSIGNMENT_LIMIT = 1000


def membership(draws: Sequence[Ints], reference: Ints) -> Floats:
    """(n, k): how often each node is in the group that best matches each group of `reference`.

    Groups are matched one to one, by greatest total overlap. What a row lacks of 1 was spent in further groups.
    """
    from scipy.optimize import linear_sum_assignment

    n, k = len(reference), int(reference.max()) + 1
    counts, nodes = np.zeros((n, k + 1), np.float32), np.arange(n)
    for draw in draws or [reference]:
        # Where matchings tie, the order of the rows decides, so it is made to depend on the partition alone.
        first_nodes = np.full(int(draw.max()) + 1, n)
        np.minimum.at(first_nodes, draw, nodes)
        draw = np.argsort(np.argsort(first_nodes))[draw]
        shared = overlap(draw, reference)
        rows, columns = linear_sum_assignment(shared, maximize=True)
        matched = np.full(len(shared), k)
        matched[rows] = np.where(shared[rows, columns] > 0, columns, k)
        counts[nodes, matched[draw]] += 1
    return counts[:, :k] / np.float32(max(len(draws), 1))


def co_assignment(draws: Sequence[Ints]) -> Floats:
    """(n, n): how often each two nodes share a group. For at most CO_ASSIGNMENT_LIMIT nodes."""
    together = np.zeros((len(draws[0]), len(draws[0])), np.uint16)
    for draw in draws:
        together += draw[:, None] == draw
    return together / len(draws)
