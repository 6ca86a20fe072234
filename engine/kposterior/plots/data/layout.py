"""Where the nodes go in the drawing. It depends on the edges alone, so it is no argument for any partition."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kposterior.arrays import Floats, Ints, read_only
from kposterior.jit import kernel
from kposterior.memo import memo_of
from kposterior.network import Network

ASPECT = 1.5  # of the picture
SPACING = 0.45  # between markers, as a share of the picture's height, times the root of their number
SMALL = 5_000  # nodes; up to here the layout is worth a better start and a tidy finish
PULLS_IN_A_CALL = 200_000
PULL_BUDGET = 60_000_000
MINOR = 0.2  # of the largest component's nodes; a smaller one is set apart


@dataclass
class _Entry:
    lock: threading.Lock = field(default_factory=threading.Lock)
    positions: Floats | None = None


def layout(network: Network, cancelled: Callable[[], bool] = lambda: False) -> Floats:
    """(n, 2) positions for drawing the nodes, in the unit square and the long way across.

    Computed once for all pages that hold this network.
    """
    entry: _Entry = memo_of(network).setdefault(layout, _Entry())
    with entry.lock:
        if entry.positions is None:
            entry.positions = read_only(_arranged(network, cancelled))
        return entry.positions


def _arranged(network: Network, cancelled: Callable[[], bool]) -> Floats:
    """Compute the `layout`. Small components and nodes without edges stand in rows along the bottom."""
    from scipy.sparse import csgraph, csr_array

    ones, n = np.ones(len(network.indices)), network.node_count
    adjacency = csr_array((ones, network.indices, network.indptr.astype(np.int32)), (n, n))
    components = csgraph.connected_components(adjacency, directed=False)[1]
    sizes = np.bincount(components)
    main = (sizes >= max(2, MINOR * sizes.max()))[components]
    rng = np.random.default_rng(0)
    positions, ring = rng.normal(size=(n, 2)).astype(np.float32), False
    if n <= SMALL:
        start, ring = _by_distance(adjacency[main][:, main], rng)
        positions[main] += (100 if ring else 10) * start
    kept = positions[main]
    _descend(network, positions, rng, cancelled)
    positions = positions.astype(float)
    spacing = min(0.07, SPACING / math.sqrt(n))
    positions[main] = (_unit_square(kept) if ring else _fit(positions[main])) * (ASPECT, 1)
    if n <= SMALL:
        positions[main] = _spaced(positions[main], spacing)
    if not main.all():
        positions[~main] = _shelved(positions[~main], np.unique(components[~main], return_inverse=True)[1], spacing)
    return np.asarray(0.04 + 0.92 * _unit_square(positions), dtype=np.float32)


def _shelved(positions: Floats, components: Ints, spacing: float) -> Floats:
    """Positions that put each component in a square to suit its size, the largest first, in rows below the rest."""
    sizes = np.bincount(components)
    centred = positions - np.column_stack([np.bincount(components, axis) / sizes for axis in positions.T])[components]
    reach = np.full(len(sizes), 1e-9)
    np.maximum.at(reach, components, np.abs(centred).max(axis=1))
    sides, middles = spacing * (1.3 * np.sqrt(sizes) - 0.3), np.empty((len(sizes), 2))
    left, top, height = ASPECT, -spacing, 0.0
    for component in np.argsort(-sizes, kind="stable"):
        if left + sides[component] > ASPECT:
            left, top, height = 0.0, top - height, sides[component]
        middles[component] = left + sides[component] / 2, top - height / 2
        left += sides[component]
    return np.asarray(middles[components] + centred * ((sides - spacing) / 2 / reach)[components, None])


def _descend(network: Network, positions: Floats, rng: np.random.Generator, cancelled: Callable[[], bool]) -> None:
    """Move the nodes into place by stochastic descent as in LargeVis, in time linear in the edges.

    Repulsion is weak at first, to let it untangle, and goes by degree, or the hubs would fall into one heap.
    """
    edges = rng.permutation(network.edges)
    rounds = int(np.clip(PULL_BUDGET // len(edges), 40, 1500))
    for done in np.arange(rounds) / rounds:
        repulsion = float(np.interp(done, (0.1, 0.6), (0.03, 1)))
        for first in range(0, len(edges), PULLS_IN_A_CALL):
            if cancelled():
                raise CancelledError
            batch = edges[first : first + PULLS_IN_A_CALL]
            strangers = network.indices[rng.integers(len(network.indices), size=(len(batch), 2))]
            _pull_and_push(positions, batch, strangers, 0.5 * (1 - done), repulsion)


def _by_distance(adjacency: Any, rng: np.random.Generator) -> tuple[Floats, bool]:
    """(n, 2) principal components of the distances to many nodes. Descent alone leaves rings and grids twisted.

    Also whether they lie on a ring, which is then a better picture than descent would make of it.
    """
    from scipy.sparse import csgraph

    hops = csgraph.dijkstra(adjacency, indices=rng.permutation(adjacency.shape[0])[:300], unweighted=True)
    squares = np.minimum(hops, hops[np.isfinite(hops)].max() + 1).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    vectors, weights, _ = np.linalg.svd(squares, full_matrices=False)
    start = vectors[:, :2] * math.sqrt(len(squares))
    radii, flat = np.hypot(*start.T), (weights[:2] ** 2).sum() > 0.75 * (weights**2).sum()
    return start, bool(flat and weights[1] > 0.5 * weights[0] and radii.min() > 0.5 * radii.max())


@kernel
def _pull_and_push(positions: Floats, edges: Ints, strangers: Ints, step: float, repulsion: float) -> None:
    """Pull each end of some edges towards the other, and push it away from a random stranger."""
    for edge in range(len(edges)):
        for end in range(2):
            node, neighbour, stranger = edges[edge, end], edges[edge, 1 - end], strangers[edge, end]
            x, y = positions[node, 0], positions[node, 1]
            near_x, near_y = positions[neighbour, 0] - x, positions[neighbour, 1] - y
            far_x, far_y = x - positions[stranger, 0], y - positions[stranger, 1]
            far = far_x * far_x + far_y * far_y
            pull = 1 / (1 + near_x * near_x + near_y * near_y)
            push = 3 * repulsion / ((0.2 + far) * (1 + far))
            positions[node, 0] += step * (pull * near_x + push * far_x)
            positions[node, 1] += step * (pull * near_y + push * far_y)


def _fit(positions: Floats) -> Floats:
    """Turn the long axis level, and draw in the stragglers that would squeeze everyone else into a corner."""
    centred = positions - np.median(positions, axis=0)
    core = centred[np.hypot(*centred.T) <= np.quantile(np.hypot(*centred.T), 0.9)]
    variances, axes = np.linalg.eigh(core.T @ core)
    centred = (centred @ axes / np.sqrt(variances + variances.max() / 20 + 1e-12))[:, ::-1]
    radii = np.hypot(*centred.T) + 1e-9
    # In the outer half, no empty belt stays wider than a few nodes' share of the picture.
    order, middle = np.argsort(radii), np.median(radii)
    belts = np.diff(radii[order], prepend=0)
    closed = np.empty(len(radii))
    closed[order] = np.cumsum(np.where(radii[order] > middle, belts.clip(max=1.5 * middle / len(radii) ** 0.5), belts))
    rim = 1.15 * np.quantile(closed, 0.9)
    centred *= (np.where(closed > rim, rim * (1 + 0.25 * np.tanh(4 * (closed / rim - 1))), closed) / radii)[:, None]
    return _unit_square(centred)


def _unit_square(positions: Floats) -> Floats:
    return np.asarray((positions - positions.min(axis=0)) / (np.ptp(positions, axis=0) + 1e-9))


def _spaced(positions: Floats, spacing: float) -> Floats:
    """Push apart the nodes whose markers would cover each other."""
    from scipy.spatial import KDTree

    count = len(positions)
    for _ in range(120 if count <= 2000 else 40):
        first, second = KDTree(positions).query_pairs(spacing, output_type="ndarray").T
        apart = positions[first] - positions[second]
        distances = np.hypot(*apart.T) + 1e-12
        # In a crowd the pushes add up, and would throw a node far out.
        crowding = np.bincount(first, minlength=count) + np.bincount(second, minlength=count)
        for axis, push in enumerate(apart.T * (spacing / distances - 1)):
            moves = np.bincount(first, push, count) - np.bincount(second, push, count)
            positions[:, axis] += 0.7 * moves / np.sqrt(np.maximum(crowding, 1))
        np.maximum(positions[:, 1], 0, out=positions[:, 1])
    return positions
