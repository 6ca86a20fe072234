"""A HoloViews object as an image file, through matplotlib so that no browser is needed."""

import io
import threading
import warnings
from collections.abc import Callable
from typing import Any, Literal, TypeAlias

import holoviews as hv
from matplotlib import font_manager, style
from matplotlib.figure import Figure

Kind: TypeAlias = Literal["png", "svg"]

_MOST_VECTORS = 2000  # marks in a layer; more would make an SVG slow to open
_TITLE_INCHES = 0.6
_STYLE: Any = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "figure.labelsize": 10,
    "legend.frameon": False,
    "svg.fonttype": "none",  # text stays text, in the reader's own fonts
    "svg.hashsalt": "kposterior",
    "text.parse_math": False,  # or a name between dollar signs would be typeset
}
# For the scripts that matplotlib's own font lacks, where the machine has one of them.
_FURTHER_FONTS = {"Arial Unicode MS", "Malgun Gothic", "Microsoft YaHei", "Noto Sans CJK JP", "WenQuanYi Zen Hei"}
# The settings of matplotlib and the options of HoloViews belong to the whole process.
_DRAWING = threading.Lock()


def render(describe: Callable[[], Any], *kinds: Kind, title: str = "") -> list[bytes]:
    """A file of each kind, of the object that `describe` returns. Safe on any thread."""
    fonts = {"font.family": ["sans-serif", *sorted(_FURTHER_FONTS & set(font_manager.get_font_names()))]}
    with _DRAWING, style.context(["default", _STYLE, fonts]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = lay_out(describe())
        if title:
            figure.suptitle(title, fontsize=11)
        return [_saved(figure, kind) for kind in kinds]


def lay_out(picture: Any) -> Figure:
    """On a figure of our own: that of HoloViews comes from pyplot, which may open a window, and has no set size."""
    several = isinstance(picture, hv.Layout)
    panels, (rows, columns) = (list(picture), picture.shape) if several else ([picture], (1, 1))
    width, height = panels[0].opts.get("plot", backend="matplotlib").kwargs["fig_inches"]
    figure = Figure(figsize=(columns * width, rows * height + _TITLE_INCHES * several), layout="constrained")
    for place, panel in enumerate(panels, start=1):
        _draw(panel, figure, figure.add_subplot(rows, columns, place))
    figure.align_ylabels()
    return figure


def _draw(panel: Any, figure: Figure, axes: Any) -> None:
    renderer = hv.Store.renderers["matplotlib"].instance()
    # HoloViews would put a colour bar where the layout cannot make room for it, and never let go of the figure.
    panel = panel.opts({"Image": {"colorbar": False}}, clone=True, backend="matplotlib")
    plot = renderer.get_plot(panel, fig=figure, axis=axes)
    if plot.aspect != "equal":
        axes.set_aspect("auto")
    for layer in plot.subplots.values():
        if getattr(layer, "clabel", None):
            scale = {"label": layer.clabel, "ticks": layer.cbar_ticks, "format": "{x:g}"}
            figure.colorbar(layer.handles["artist"], shrink=0.7, **scale).minorticks_off()
    for marks in axes.collections:
        marks.set_rasterized(max(len(marks.get_offsets()), len(marks.get_paths())) > _MOST_VECTORS)


def _saved(figure: Figure, kind: Kind) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=kind, dpi=200, metadata={"Date": None} if kind == "svg" else None)
    figure.set_layout_engine("none")  # the layout is half the work, and holds for a second format too
    return file.getvalue()
