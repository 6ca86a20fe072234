"""Where the nodes go in the drawing. It depends on the edges alone, so it is no argument for any partition."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np

from kposterior.arrays import Floats, Ints, read_only
from kposterior.jit import kernel
from kposterior.network import Network

ASPECT = 1.5  # of the picture
SPACING = 0.45  # between markers, as a share of the picture's height, times the root of their number
SMALL = 5_000  # nodes; up to here the layout is worth a better start and a tidy finish
PULLS_IN_A_CALL = 200_000
PULL_BUDGET = 60_000_000


@dataclass
class _Entry:
    lock: threading.Lock = field(default_factory=threading.Lock)
    positions: Floats | None = None


_layouts: WeakKeyDictionary[Network, _Entry] = WeakKeyDictionary()


def layout(network: Network, cancelled: Callable[[], bool] = lambda: False) -> Floats:
    """(n, 2) in the unit square, the long way across. Computed once for all pages that hold this network."""
    entry = _layouts.setdefault(network, _Entry())
    with entry.lock:
        if entry.positions is None:
            entry.positions = read_only(_arranged(network, cancelled))
        return entry.positions


def _arranged(network: Network, cancelled: Callable[[], bool]) -> Floats:
    """Nodes without edges stand in rows along the bottom."""
    alone = network.degrees == 0
    positions = np.empty((network.node_count, 2))
    positions[~alone] = _fit(_clusters(network, cancelled)[~alone])
    spacing = min(0.07, SPACING / math.sqrt(network.node_count))
    rows, columns = np.divmod(np.arange(alone.sum()), int(ASPECT / spacing))
    positions[alone] = np.column_stack((columns * spacing / ASPECT, -(rows + 2) * spacing))
    if network.node_count <= SMALL:
        positions[~alone] = _spaced(positions[~alone] * (ASPECT, 1), spacing) / (ASPECT, 1)
    return np.asarray(0.04 + 0.92 * _unit_square(positions), dtype=np.float32)


def _clusters(network: Network, cancelled: Callable[[], bool]) -> Floats:
    """Stochastic descent as in LargeVis, in time linear in the edges.

    Repulsion is weak at first, to let it untangle, and goes by degree, or the hubs would fall into one heap.
    """
    rng = np.random.default_rng(0)
    positions = rng.normal(size=(network.node_count, 2)).astype(np.float32)
    if network.node_count <= SMALL:
        positions += 10 * _by_distance(network, rng)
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
    return positions


def _by_distance(network: Network, rng: np.random.Generator) -> Floats:
    """(n, 2) principal components of the distances to a few nodes. Descent alone leaves rings and grids twisted."""
    from scipy.sparse import csgraph, csr_array

    ones = np.ones(len(network.indices))
    adjacency = csr_array((ones, network.indices, network.indptr.astype(np.int32)), (network.node_count,) * 2)
    hops = csgraph.dijkstra(adjacency, indices=rng.choice(network.indices, 40), unweighted=True)
    squares = np.minimum(hops, hops[np.isfinite(hops)].max() + 1).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    return np.asarray(np.linalg.svd(squares, full_matrices=False)[0][:, :2] * math.sqrt(len(squares)))


@kernel
def _pull_and_push(positions: Floats, edges: Ints, strangers: Ints, step: float, repulsion: float) -> None:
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
    rim = 1.15 * np.quantile(radii, 0.9)
    centred *= (np.where(radii > rim, rim * (1 + 0.25 * np.tanh(4 * (radii / rim - 1))), radii) / radii)[:, None]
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
