"""The part of a network's drawing that does not depend on the partition: what is in view, and where."""

from dataclasses import dataclass

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.network import Network
from kposterior.plots.data.raster import Window, count_points, top_points

MOST_MARKERS = 5_000  # more nodes than this in view are datashaded
MOST_LINES = 8_000
HAZE_POINTS = 2_000_000


@dataclass(frozen=True, eq=False)
class Sketch:
    positions: Floats  # (n, 2) of all nodes
    window: Window
    nodes: Ints  # drawn as markers
    lines: Ints  # (edges, 2) drawn as lines
    top_node: Ints | None = None  # (rows, columns) the node that colours each pixel, or −1
    haze: Ints | None = None  # (rows, columns) how much edge crosses each pixel


def sketch(network: Network, positions: Floats, window: Window, size: tuple[int, int]) -> Sketch:
    left, right, low, high = window
    x, y = positions.T
    in_view = (left <= x) & (x <= right) & (low <= y) & (y <= high)
    nodes = np.flatnonzero(in_view)
    ends_in_view = in_view[network.edges]
    edges = network.edges[ends_in_view.all(axis=1)]
    if len(nodes) <= MOST_MARKERS:
        touching = network.edges[ends_in_view.any(axis=1)]
        if len(touching) <= MOST_LINES:
            return Sketch(positions, window, nodes, touching)
        if len(edges) <= MOST_LINES:
            return Sketch(positions, window, nodes, edges)
    # Pixels of twice the screen's size keep a lone node visible, and a frame small.
    shape = (min(size[1], 900) // 2, min(size[0], 1600) // 2)
    haze = _haze(positions, edges, window, shape)
    if len(nodes) <= MOST_MARKERS:
        return Sketch(positions, window, nodes, edges[:0], haze=haze)
    return Sketch(positions, window, nodes[:0], edges[:0], top_points(x, y, window, shape), haze)


def _haze(positions: Floats, edges: Ints, window: Window, shape: tuple[int, int]) -> Ints:
    """Random points along the edges, as many for each pixel of length: a bounded cost however many edges there are."""
    rng = np.random.default_rng(0)
    starts, spans = positions[edges[:, 0]], positions[edges[:, 1]] - positions[edges[:, 0]]
    lengths = np.hypot(*spans.T).astype(float) + 1e-9
    along = np.repeat(np.arange(len(edges)), rng.poisson(lengths * (HAZE_POINTS / max(lengths.sum(), 1e-9))))
    points = starts[along] + spans[along] * rng.random((len(along), 1), dtype=np.float32)
    return count_points(points[:, 0], points[:, 1], window, shape)
