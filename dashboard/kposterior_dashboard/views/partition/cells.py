"""What the three matrices share: a square plot whose cell i is centred on i, and the names of its rows on hover."""

from typing import Any

from bokeh import models

from kposterior.plots.data.grouping import Grouping
from kposterior.plots.data.words import shortened
from kposterior_dashboard.views.shared.canvas import FONT, Canvas
from kposterior_dashboard.views.shared.changes import Change, fill_source

_LOOK_UP = """
const {start, name} = names.data
const found = start.findLastIndex((first) => first <= Math.round(value))
return found < 0 ? "" : name[found]
"""


class Names:
    """Names for runs of whole numbers, looked up in the browser, so that a picture need not repeat them."""

    def __init__(self, name: str) -> None:
        self.source = models.ColumnDataSource({"start": [], "name": []}, name=name, syncable=False)

    def formatter(self) -> Any:
        return models.CustomJSHover(args={"names": self.source}, code=_LOOK_UP)

    def tick_formatter(self) -> Any:
        """A formatter that names an axis's ticks and, unlike label overrides, never reads a name as TeX."""
        return models.CustomJSTickFormatter(args={"names": self.source}, code="const value = tick" + _LOOK_UP)

    def fill(self, starts: list[int], names: list[str]) -> Change:
        """The change that names the runs that begin at `starts`, which must ascend."""

        return fill_source(self.source, start=starts, name=names)


def square_canvas(name: str) -> Canvas:
    """A canvas for a matrix.

    Its frame stays square, or at the aspect in its `tags`: the browser takes the spare width from the borders.
    """
    canvas = Canvas(name, styles={"align-self": "center", "width": "100%"})
    square = models.CustomJS(args={"plot": canvas.plot}, code=_KEEP_SQUARE)
    for changed in ("inner_width", "inner_height", "tags"):
        canvas.plot.js_on_change(changed, square)
    return canvas


_KEEP_SQUARE = """
const {inner_width, inner_height, outer_width} = plot
const wanted = Math.round(outer_width - inner_width + inner_height * (plot.tags[0] ?? 1))
if (inner_height > 20 && Math.abs(wanted - (plot.max_width ?? 0)) > 2)
  queueMicrotask(() => plot.setv({max_width: wanted}, {sync: false}))
"""


def colour_bar(canvas: Canvas, mapper: Any, title: str, **options: Any) -> None:
    bar = models.ColorBar(
        color_mapper=mapper,
        title=title,
        width=14,
        background_fill_color=None,
        major_tick_line_color=None,
        title_text_font=FONT,
        title_text_font_size="14px",
        title_text_font_style="normal",
        major_label_text_font=FONT,
        major_label_text_font_size="13px",
        **options,
    )
    canvas.plot.add_layout(canvas.inked(bar, "title_text_color", "major_label_text_color"), "right")


def numbered_names(grouping: Grouping) -> list[str]:
    """The labels of a matrix's rows. Each ends in its group's number, which is all that the columns have room for."""
    return [f"{shortened(name, 32)} · {tag}" for name, tag in zip(grouping.names, grouping.tags, strict=True)]
