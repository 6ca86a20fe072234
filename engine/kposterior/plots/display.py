"""Figures in a notebook, offline and whether or not `hv.extension` has been called."""

from base64 import b64encode
from collections.abc import Callable
from functools import cache
from html import escape
from typing import Any

import holoviews as hv
from bokeh.embed import file_html
from bokeh.resources import INLINE
from holoviews.core.dimension import LabelledData

from kposterior.plots.images import render

_FIT = (
    "const page = this.contentDocument.body; page.style.height = 'auto';"
    "new ResizeObserver(() => { this.height = page.scrollHeight + 24 }).observe(page)"
)


def still(describe: Callable[[], Any], meaning: str, width: int) -> str:
    """An image, which shows even where a notebook's scripts may not run."""
    (png,) = render(describe, "png")
    return f'<img src="data:image/png;base64,{b64encode(png).decode()}" width="{width}" alt="{escape(meaning)}">'


@cache
def display_without_extension() -> None:
    """Let a notebook show figures without `hv.extension`.

    Without a display hook HoloViews shows a figure as text. `hv.extension` puts its own in the place of this one.
    """
    if not any(hv.Store.render(hv.Curve([0, 1]))):
        hv.Store.set_display_hook("html+js", LabelledData, _framed)


def _framed(figure: Any) -> tuple[dict[str, str], dict[str, Any]]:
    """A figure as an iframe with its own copy of Bokeh, so that it depends on no other cell's output."""
    page = file_html(hv.render(figure, backend="bokeh"), INLINE, "Figure")
    frame = f'<iframe srcdoc="{escape(page)}" onload="{_FIT}" width="100%" height="450" style="border: 0"></iframe>'
    return {"text/html": frame}, {}
