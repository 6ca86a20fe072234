"""Summaries of a graph that no block model is fitted to. Each is NaN where the graph does not define it."""

import math
from collections.abc import Generator

import numpy as np
from scipy import sparse

from kposterior.arrays import Ints
from kposterior.generators.ties import Ties

SOURCES = 48
_EXACT_NODES = 128
_SLICE_PATHS = 2_000_000


def summaries(ties: Ties, sources: int = SOURCES) -> Generator[None, None, dict[str, float]]:
    """A graph's transitivity, assortativity, mean distance and, if it is directed, reciprocity.

    Reciprocity is of the arcs, and the others ignore direction. Distances are measured from `sources` nodes.
    """
    n, (tails, heads) = ties.node_count, ties.ends.T
    graph = sparse.csr_array((np.ones(2 * len(tails)), (np.r_[tails, heads], np.r_[heads, tails])), shape=(n, n))
    graph.data[:] = 1
    found = {
        "transitivity": (yield from _transitivity(graph) if ties.modes is None else _closure(graph, ties.modes)),
        "assortativity": _assortativity(graph, ties.modes),
        "distance": (yield from _mean_distance(graph, sources)),
    }
    return found | ({"reciprocity": _ratio(2 * len(tails) - graph.nnz, len(tails))} if ties.directed else {})


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole > 0 else math.nan


def _row_slices(left: sparse.csr_array, right: sparse.csr_array) -> list[slice]:
    """Runs of rows whose product with `right` is small, so that a hub costs neither memory nor a long wait."""
    work = np.cumsum(left @ np.diff(right.indptr)) // _SLICE_PATHS
    cuts = [0, *(np.flatnonzero(np.diff(work)) + 1).tolist(), len(work)]
    return list(map(slice, cuts, cuts[1:]))


def _transitivity(graph: sparse.csr_array) -> Generator[None, None, float]:
    """The share of paths of two edges that a third closes."""
    degrees = np.diff(graph.indptr).astype(float)
    order = np.argsort(degrees, kind="stable")
    upward, triangles = sparse.triu(graph[order][:, order], format="csr"), 0.0
    for rows in _row_slices(upward, upward):
        triangles += (upward[rows] @ upward).multiply(upward[rows]).sum()
        yield
    return _ratio(6 * triangles, degrees @ (degrees - 1))


def _closure(graph: sparse.csr_array, modes: Ints) -> Generator[None, None, float]:
    """The share of paths of three edges that a fourth closes (Robins and Alexander, 2004)."""
    degrees = np.diff(graph.indptr).astype(float)
    side = np.flatnonzero(modes == np.bincount(modes, degrees**2).argmax())  # no path is counted through its hubs
    own, closed = graph[side], -float(degrees[side] @ (degrees[side] - 1))
    for rows in _row_slices(own, graph):
        shared = (own[rows] @ graph).data
        closed += shared @ (shared - 1)
        yield
    return _ratio(closed, (degrees[side] - 1) @ (own @ (degrees - 1)))


def _assortativity(graph: sparse.csr_array, modes: Ints | None) -> float:
    """The correlation of the degrees at an edge's two ends; with modes, of the first mode's with the second's."""
    degrees = np.diff(graph.indptr)
    near, far = np.repeat(degrees, degrees), degrees[graph.indices]
    if modes is not None:
        near, far = near[modes[graph.indices] == 1], far[modes[graph.indices] == 1]
    return float(np.corrcoef(near, far)[0, 1]) if len(near) and np.ptp(near) and np.ptp(far) else math.nan


def _mean_distance(graph: sparse.csr_array, most: int) -> Generator[None, None, float]:
    """The mean length of a shortest path, over the pairs of nodes that a path joins."""
    from scipy.sparse.csgraph import breadth_first_order, connected_components

    component = connected_components(graph, directed=False)[1]
    n, partners = len(component), np.bincount(component)[component] - 1
    sources = np.flatnonzero(partners)
    weights = partners[sources]
    if len(sources) > max(most, _EXACT_NODES):
        # Evenly spaced by component and degree, which varies far less than a random sample does.
        order = np.lexsort((np.diff(graph.indptr), component))
        steps = (np.arange(most) + 0.5) / most * partners.sum()
        sources, weights = order[np.searchsorted(np.cumsum(partners[order]), steps)], np.ones(most, np.int64)
    total, place = 0.0, np.zeros(n, np.intp)
    for number, (source, weight) in enumerate(zip(sources.tolist(), weights.tolist(), strict=True)):
        reached, parents = breadth_first_order(graph, source)
        place[reached], parents[source] = np.arange(len(reached)), source
        above, depth = place[parents[reached]], np.sign(place[reached])
        while above[-1]:  # each pass doubles the reach of `above`, and the last node is the deepest
            depth, above = depth + depth[above], above[above]
        total += weight * depth.sum() / (len(reached) - 1)
        if number % (1 + _SLICE_PATHS // graph.nnz) == 0:
            yield
    return _ratio(total, weights.sum())
