"""Pixels from points, by datashader, and the colours to give them."""

import threading
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kposterior.arrays import Floats, Ints

Window: TypeAlias = tuple[float, float, float, float]  # left, right, and y from low to high

_loading = threading.Lock()
_loaded = threading.Event()


def load_datashader() -> bool:
    """Import and compile datashader, which takes seconds in every process."""
    with _loading:
        if not _loaded.is_set():
            count_points(np.zeros(2), np.zeros(2), (0, 1, 0, 1), (2, 2))
            _loaded.set()
    return True


def datashader_loaded() -> bool:
    return _loaded.is_set()


def count_points(x: Floats, y: Floats, window: Window, shape: tuple[int, int]) -> Ints:
    """(rows, columns) the number of points in each pixel; the first row is at the lowest y."""
    import datashader

    return _aggregate(x, y, window, shape, datashader.count()).astype(np.int32)


def mean_of_points(x: Floats, y: Floats, window: Window, shape: tuple[int, int], values: Floats) -> Floats:
    """(rows, columns) the mean value in each pixel, or 0."""
    import datashader

    return np.asarray(np.nan_to_num(_aggregate(x, y, window, shape, datashader.mean("value"), value=values)))


def top_points(x: Floats, y: Floats, window: Window, shape: tuple[int, int]) -> Ints:
    """(rows, columns) the index of the last point in each pixel, or −1."""
    import datashader

    top = _aggregate(x, y, window, shape, datashader.max("index"), index=np.arange(len(x), dtype=np.float64))
    return np.asarray(np.nan_to_num(top, nan=-1), dtype=np.int32)


def _aggregate(
    x: Floats, y: Floats, window: Window, shape: tuple[int, int], reduction: Any, **more: Any
) -> NDArray[Any]:
    import datashader
    import pandas as pd

    # One dtype, because each new one is compiled anew; and only `points`, which is safe on several threads at once.
    points = pd.DataFrame({"x": np.asarray(x, np.float32), "y": np.asarray(y, np.float32), **more}, copy=False)
    bounds = [float(bound) for bound in window]
    canvas = datashader.Canvas(shape[1], shape[0], x_range=tuple(bounds[:2]), y_range=tuple(bounds[2:]))
    return np.asarray(canvas.points(points, "x", "y", reduction).data)


def channels(colours: Sequence[str]) -> NDArray[np.uint8]:
    """(colours, 4) red, green, blue and alpha from "#rrggbb", which is opaque, or "#rrggbbaa"."""
    return np.frombuffer(bytes.fromhex("".join(colour[1:].ljust(8, "f") for colour in colours)), np.uint8).reshape(
        -1, 4
    )


def image(colours: Sequence[str], which: Ints, alpha: Floats) -> NDArray[np.uint32]:
    """What Bokeh's ImageRGBA takes, from an index into `colours` and an opacity for each pixel."""
    pixels = channels(colours).view(np.uint32)[:, 0][which]
    pixels.view(np.uint8)[:, 3::4] = (alpha * 255).astype(np.uint8)
    return np.asarray(pixels)


def opacity(counts: Ints, faintest: float) -> Floats:
    """Each pixel's opacity, from its count of points.

    It rises up to the count of all but the fullest pixels: a few hubs would make everything else pale. Where
    hardly a pixel holds more than one point, every point is opaque.
    """
    pixels = np.cumsum(np.bincount(counts.ravel(), minlength=2)[1:])
    full = 1 + int(np.searchsorted(pixels, 0.99 * pixels[-1]))
    levels = faintest + (1 - faintest) * np.linspace(0, 1, full) ** 0.7 if full > 1 else np.ones(1)
    return np.append(0, levels).astype(np.float32)[np.minimum(counts, full)]


def glyph_colours(colours: Sequence[str], which: Ints, alpha: Floats) -> NDArray[np.uint32]:
    """Colours as 0xRRGGBBAA, which go to the browser as one buffer where a list of names would go one by one."""
    table = np.array([int(colour[1:], 16) << 8 for colour in colours], dtype=np.uint32)
    return np.asarray(table[which] | (alpha * 255).astype(np.uint32))
