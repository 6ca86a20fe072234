"""Where two references differ. In a large network basins are products of choices made region by region."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components

from kposterior.arrays import Ints
from kposterior.mcmc.annealing.references import SMOOTHING, Reference


def differences(first: Reference, second: Reference) -> Iterator[tuple[Ints, Ints]]:
    """Sets of groups of the first, each with the groups of the second that divide about the same nodes otherwise."""
    one, other = first.table().toarray(), second.table().toarray()
    rows, columns = linear_sum_assignment(first.table().T @ other, maximize=True)
    kept = np.minimum(one[:, rows], other[:, columns])
    sizes = np.minimum.outer(one.sum(axis=0), other.sum(axis=0))
    one[:, rows] -= kept
    other[:, columns] -= kept
    # Nodes that were merely sampled a little more often in one group than in another do not count as moving.
    moving = one.sum(axis=1) > 0.5
    flows = sparse.csr_array(one[moving]).T @ (other[moving] / other[moving].sum(axis=1, keepdims=True))
    joined = flows > np.maximum(1.5, 0.15 * sizes)
    joined[rows, columns] = True
    joined[np.arange(first.k), flows.argmax(axis=1)] |= ~joined.any(axis=1)
    joined[flows.argmax(axis=0), np.arange(second.k)] |= ~joined.any(axis=0)
    tails, heads = np.nonzero(joined)
    links = sparse.csr_array((np.ones(len(tails)), (tails, heads + first.k)), shape=(first.k + second.k,) * 2)
    count, regions = connected_components(links, directed=False)
    for region in range(count):
        own, others = np.flatnonzero(regions[: first.k] == region), np.flatnonzero(regions[first.k :] == region)
        if len(own) + len(others) > 2:
            yield own, others


def size_and_fit(reference: Reference, groups: Ints) -> tuple[float, float]:
    """The usual number of nodes in some of a reference's groups, and the usual `library.fit` of those groups."""
    inside = reference.table().toarray()[:, groups]
    shares = np.column_stack((inside, 1 - inside.sum(axis=1))).clip(0)
    return float(inside.sum()), float((shares * np.log((1 - SMOOTHING) * shares + SMOOTHING / reference.k)).sum())
