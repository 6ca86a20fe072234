"""The cells of the adjacency matrix, and the scale of the block densities."""

import math

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.plots.data.grouping import Grouping
from kposterior.plots.data.palette import FAMILIES, GROUP_COLOURS, NEUTRAL
from kposterior.plots.data.raster import Window, count_points, opacity

NODES_LABEL = "nodes, by group"
SMALLEST_CELL = 1.5  # pixels; thinner marks vanish on a projector
MOST_CELLS = 500

_LEVELS = 9
_BETWEEN = {False: "#4a525e", True: "#a9b1bc"}  # by whether the page is dark
_HUES = (NEUTRAL, *_BETWEEN.values(), *GROUP_COLOURS, *(shade for family in FAMILIES for shade in family[1:]))
PALETTE = ["#00000000", *(f"{hue}{255 * level // _LEVELS:02x}" for hue in _HUES for level in range(1, _LEVELS + 1))]


def visible_cells(window: Window | None, node_count: int, pixels: int) -> tuple[range, range]:
    """The first node of each row and column of cells. Every cell covers equally many nodes, or stripes would show."""
    left, right, low, high = window or (0, node_count, 0, node_count)
    spans = []
    for start, end in ((low, high), (left, right)):
        first = min(max(0, math.floor(start + 0.5)), node_count - 1)
        spans.append((first, min(max(first + 1, math.ceil(end + 0.5)), node_count)))
    step = math.ceil(max(end - first for first, end in spans) / min(MOST_CELLS, pixels / SMALLEST_CELL))
    rows, columns = (range(first - first % step, end, step) for first, end in spans)
    return rows, columns


def edge_counts(grouping: Grouping, rows: range, columns: range) -> Ints:
    network = grouping.network
    # Counted from the corner of the view, so that single precision is exact on the largest graphs.
    y = np.repeat((grouping.places - rows.start).astype(np.float32) + 0.5, network.degrees)
    x = ((grouping.places - columns.start).astype(np.float32) + 0.5)[network.indices]
    window = (0, len(columns) * columns.step, 0, len(rows) * rows.step)
    return count_points(x, y, window, (len(rows), len(columns)))


def shades(grouping: Grouping, rows: range, columns: range, dark: bool) -> Ints:
    """(rows, columns) indices into the palette: at most half the bytes that colours would take. 0 is no edge."""
    counts = edge_counts(grouping, rows, columns)
    row_groups, column_groups = (
        np.searchsorted(
            grouping.starts[1:-1], np.arange(cells.start, cells.stop, cells.step) + cells.step // 2, "right"
        )
        for cells in (rows, columns)
    )
    hues = np.array([_HUES.index(colour) for colour in grouping.colours], dtype=np.uint16)
    hue = np.where(row_groups[:, None] == column_groups, hues[column_groups], np.uint8(_HUES.index(_BETWEEN[dark])))
    level = np.ceil(opacity(counts, _faintest(counts)) * (_LEVELS - 1e-3)).astype(np.uint8)
    indices = (hue * _LEVELS + level) * (counts > 0)
    return np.asarray(indices, dtype=np.min_scalar_type(indices.max()))


def _faintest(counts: Ints) -> float:
    """A lone edge is bold in a sparse picture, and faint where edges are everywhere."""
    return float(np.interp(np.count_nonzero(counts) / counts.size, (0.05, 0.6), (0.65, 0.06)))


def named_groups(grouping: Grouping, least: float) -> list[tuple[float, int]]:
    """The middle and the index of the groups to name along an axis: the largest, at least `least` nodes apart."""
    middles, named = (grouping.starts[:-1] + grouping.sizes / 2).tolist(), list[int]()
    for group in grouping.largest_first:
        if grouping.sizes[group] >= least / 2 and all(abs(middles[group] - middles[other]) >= least for other in named):
            named.append(group)
    return [(middles[group], group) for group in sorted(named)]


def density_exponents(omega: Floats) -> tuple[float, float]:
    """The scale ends on whole or half powers of ten, so that it holds still from frame to frame."""
    return float(np.floor(2 * np.log10(omega.min())) / 2), float(np.ceil(2 * np.log10(omega.max()) + 1e-9) / 2)
