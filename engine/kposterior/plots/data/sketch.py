"""A network's drawing: what is in view, where, how large, and as marks or as pixels."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kposterior.arrays import Floats, Ints
from kposterior.network import Network
from kposterior.plots.data.grouping import Grouping
from kposterior.plots.data.labels import Label, place_labels, wrapped
from kposterior.plots.data.palette import NEUTRAL
from kposterior.plots.data.raster import Window, count_points, image, opacity, top_points
from kposterior.plots.data.words import MOST_NAMES
from kposterior.results.connections import connections


class Detail(NamedTuple):
    markers: int  # more nodes than this in view are datashaded
    lines: int  # and so are more edges than this
    grain: int  # the side of a datashaded pixel
    haze_alpha: float


# Coarse pixels keep a lone node visible, and a frame small. A still has more detail, since nobody can zoom into it.
LIVE, STILL = Detail(5_000, 8_000, 2, 0.45), Detail(30_000, 30_000, 1, 0.9)
OUTLINED_NODES = 600
HAZE_POINTS = 2_000_000


@dataclass(frozen=True, eq=False)
class Sketch:
    positions: Floats  # (n, 2) of all nodes
    window: Window
    nodes: Ints  # drawn as markers
    lines: Ints  # (edges, 2) drawn as lines
    top_node: Ints | None = None  # (rows, columns) the node that colours each pixel, or −1
    haze: Ints | None = None  # (rows, columns) how much edge crosses each pixel


def sketch(network: Network, positions: Floats, window: Window, size: tuple[int, int], detail: Detail = LIVE) -> Sketch:
    left, right, low, high = window
    x, y = positions.T
    in_view = (left <= x) & (x <= right) & (low <= y) & (y <= high)
    nodes = np.flatnonzero(in_view)
    ends_in_view = in_view[network.edges]
    edges = network.edges[ends_in_view.all(axis=1)]
    if len(nodes) <= detail.markers:
        touching = network.edges[ends_in_view.any(axis=1)]
        if len(touching) <= detail.lines:
            return Sketch(positions, window, nodes, touching)
        if len(edges) <= detail.lines:
            return Sketch(positions, window, nodes, edges)
    shape = (min(size[1], 900) // detail.grain, min(size[0], 1600) // detail.grain)
    haze = _haze(positions, edges, window, shape)
    if len(nodes) <= detail.markers:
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


def diameters(network: Network, drawn: Sketch, size: tuple[int, int]) -> Floats:
    """Each drawn node's diameter in pixels: larger when few nodes are in view, and a little larger for hubs."""
    base = np.clip(0.27 * math.sqrt(size[0] * size[1] / max(1, len(drawn.nodes))), 3.5, 32)
    relative = network.degrees[drawn.nodes] / network.degrees.mean()
    return np.asarray(base * np.clip(relative**0.25, 0.8, 1.4), dtype=np.float32)


def hub_labels(
    painted: Grouping, drawn: Sketch, sizes: Floats, frame: tuple[int, int], size: float, first: int | None = None
) -> list[Label]:
    """Labels for the best-connected nodes in view, in the units of the positions.

    The hub of each colour comes first, so that the names spread over the picture.
    """
    network, (left, right, low, high) = painted.network, drawn.window
    corner, scale = np.array((left, low)), np.array(frame) / (right - left, high - low)
    seen = connections(network, painted.uses)
    nodes = seen.best_first
    places = (drawn.positions[nodes] - corner) * scale
    nodes = nodes[((places >= 0) & (places <= frame)).all(axis=1)]
    most = len(nodes) if len(nodes) <= MOST_NAMES else frame[0] * frame[1] // round(150 * size * size)
    others = nodes if most >= len(nodes) else nodes[seen.prominence[nodes] > 1.2 * seen.prominence[nodes].mean()]
    groups, firsts = np.unique(painted.groups[nodes], return_index=True)
    leaders = firsts[np.argsort(-painted.sizes[groups], kind="stable")][: 2 * most // 3]
    nodes = np.array(
        list(dict.fromkeys([*nodes[nodes == first], *others[:3], *nodes[leaders], *others[: 4 * most]])), dtype=int
    )
    radii = np.full(network.node_count, 2.0)
    radii[drawn.nodes] = sizes / 2
    texts = [wrapped(network.labels[node], 24) for node in nodes]
    labels = place_labels(texts, (drawn.positions[nodes] - corner) * scale, radii[nodes], size, frame, most)
    return [Label(int(nodes[mark]), left + x / scale[0], low + y / scale[1], text) for mark, x, y, text in labels]


def line_alpha(drawn: Sketch) -> float:
    return float(np.interp(len(drawn.lines), (100, 1000, 8000, 15_000, 30_000), (0.7, 0.4, 0.3, 0.15, 0.08)))


def shading(drawn: Sketch, grouping: Grouping, alpha: Floats, detail: Detail = LIVE) -> NDArray[np.uint32]:
    """The pixels of whatever is too plentiful for marks. `alpha` has an opacity for each node."""
    assert drawn.haze is not None
    which, strength = np.full(drawn.haze.shape, -1), detail.haze_alpha * opacity(drawn.haze, 0.1)
    if drawn.top_node is not None:
        covered = drawn.top_node >= 0
        which = np.where(covered, grouping.groups[drawn.top_node], -1)
        strength = np.where(covered, alpha[drawn.top_node], strength)
    return image([*grouping.colours, NEUTRAL], which, strength)
