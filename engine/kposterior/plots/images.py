"""A HoloViews object as an image file, through matplotlib so that no browser is needed."""

import io
import threading
import warnings
from collections.abc import Callable
from typing import Any, Literal, TypeAlias

import holoviews as hv
from matplotlib import style
from matplotlib.figure import Figure
from matplotlib.text import Text

from kposterior.plots.fonts import fonts_for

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
_NO_FONT = "No font on this machine has some letters of these names. Install one, such as Noto, or use the SVG."
# The settings of matplotlib and the options of HoloViews belong to the whole process.
_DRAWING = threading.Lock()


def render(describe: Callable[[], Any], *kinds: Kind, title: str = "") -> list[bytes]:
    """A file of each kind, of the object that `describe` returns. Safe on any thread."""
    with _DRAWING, style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = lay_out(describe())
        if title:
            figure.suptitle(title, fontsize=11)
        texts = figure.findobj(Text)
        families, lacking = fonts_for(text.get_text() for text in texts)
        for text in texts if families else ():
            text.set_fontfamily(["sans-serif", *families])
        remark = figure.supxlabel(_NO_FONT, fontsize=7) if lacking else Text()
        files = []
        for kind in kinds:
            remark.set_visible(kind == "png")
            files.append(_saved(figure, kind))
        return files


def lay_out(picture: Any) -> Figure:
    """Draw a HoloViews object on a new matplotlib figure.

    The figure is our own: that of HoloViews comes from pyplot, which may open a window, and has no set size.
    """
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
