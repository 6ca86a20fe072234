"""The cells of the adjacency matrix, and the scale of the block densities."""

import math
from collections.abc import Collection

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.models.choice import Use
from kposterior.models.edge_values import ties
from kposterior.network import Network
from kposterior.plots.data.grouping import Grouping
from kposterior.plots.data.palette import FAMILIES, GROUP_COLOURS, NEUTRAL
from kposterior.plots.data.raster import Window, count_points, mean_of_points, opacity
from kposterior.plots.data.sides import sides
from kposterior.plots.data.ties import weight_ranks
from kposterior.plots.data.words import shortened

SMALLEST_CELL = 1.5  # pixels; thinner marks vanish on a projector
MOST_CELLS = 500

_LEVELS = 9
_LIGHTEST = 0.15
_BETWEEN = {False: "#4a525e", True: "#a9b1bc"}  # by whether the page is dark
_HUES = (NEUTRAL, *_BETWEEN.values(), *GROUP_COLOURS, *(shade for family in FAMILIES for shade in family[1:]))
PALETTE = ["#00000000", *(f"{hue}{255 * level // _LEVELS:02x}" for hue in _HUES for level in range(1, _LEVELS + 1))]


def visible_cells(window: Window | None, shape: tuple[int, int], pixels: int) -> tuple[range, range]:
    """The first node of each row and column of cells. Every cell covers equally many nodes, or stripes would show."""
    left, right, low, high = window or (0, shape[1], 0, shape[0])
    spans = []
    for start, end, count in ((low, high, shape[0]), (left, right, shape[1])):
        first = min(max(0, math.floor(start + 0.5)), count - 1)
        last = min(max(first + 1, math.ceil(end + 0.5)), count)
        step = math.ceil((last - first) / min(MOST_CELLS, pixels / SMALLEST_CELL))
        spans.append(range(first - first % step, last, step))
    return spans[0], spans[1]


def edge_marks(grouping: Grouping, rows: range, columns: range, uses: Collection[Use]) -> tuple[Floats, Floats, Window]:
    """x and y of each tie, and of its mirror image if it has one. An arc's row is its source."""
    network, (down, across) = grouping.network, sides(grouping, uses)
    sources, targets = ties(network, uses).T
    if "modes" in uses:
        turned = down.places[sources] < 0
        sources, targets = np.where(turned, targets, sources), np.where(turned, sources, targets)
    elif "direction" not in uses:
        sources, targets = np.concatenate((sources, targets)), np.concatenate((targets, sources))
    # Counted from the corner of the view, so that single precision is exact on the largest graphs.
    y = ((down.places - rows.start).astype(np.float32) + 0.5)[sources]
    x = ((across.places - columns.start).astype(np.float32) + 0.5)[targets]
    return x, y, (0, len(columns) * columns.step, 0, len(rows) * rows.step)


def shades(grouping: Grouping, rows: range, columns: range, dark: bool, uses: Collection[Use] = ()) -> Ints:
    """(rows, columns) indices into the palette: at most half the bytes that colours would take. 0 is no edge."""
    marks, shape = edge_marks(grouping, rows, columns, uses), (len(rows), len(columns))
    counts = count_points(*marks, shape)
    row_groups, column_groups = (
        np.searchsorted(side.starts[1:-1], np.minimum(np.array(cells) + cells.step // 2, len(side) - 1), "right")
        for side, cells in zip(sides(grouping, uses), (rows, columns), strict=True)
    )
    hues = np.array([_HUES.index(colour) for colour in grouping.colours], dtype=np.uint16)
    # With two modes no edge lies inside a group, so each takes the colour of its row.
    coloured = (row_groups[:, None] == column_groups) | ("modes" in uses)
    hue = np.where(coloured, hues[row_groups, None], np.uint8(_HUES.index(_BETWEEN[dark])))
    strength = opacity(counts, _faintest(counts))
    if "weights" in uses:
        ranks = np.resize(weight_ranks(grouping.network, uses), len(marks[0]))
        strength = (0.5 + strength / 2) * (_LIGHTEST + (1 - _LIGHTEST) * mean_of_points(*marks, shape, ranks) ** 2)
    level = np.ceil(strength * (_LEVELS - 1e-3)).astype(np.uint8)
    indices = (hue * _LEVELS + level) * (counts > 0)
    return np.asarray(indices, dtype=np.min_scalar_type(indices.max()))


def reading_aid(network: Network, uses: Collection[Use]) -> str:
    """How to read a matrix that is not the plain one."""
    signed = "weights" in uses and network.weights is not None and network.weights.min() < 0
    aids = {
        "direction": "from row to column" * ("modes" not in uses),
        "modes": " × ".join(shortened(name, 14) for name in network.mode_names),
        "weights": "the most negative is palest" if signed else "heavier is bolder",
    }
    return "; ".join(filter(None, (aid for use, aid in aids.items() if use in uses)))


def _faintest(counts: Ints) -> float:
    """The opacity of a pixel with one edge: bold in a sparse picture, and faint where edges are everywhere."""
    return float(np.interp(np.count_nonzero(counts) / counts.size, (0.05, 0.6), (0.65, 0.06)))


def density_exponents(omega: Floats) -> tuple[float, float]:
    """The ends of the colour scale, as whole or half powers of ten so that it holds still from frame to frame."""
    low, high = 2 * np.log10((np.nanmin(omega), np.nanmax(omega)))
    return float(np.floor(low) / 2), float(np.ceil(high + 1e-9) / 2)
