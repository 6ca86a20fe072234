"""A Bokeh plot made of as few models as will do: `figure` and its glyph methods make three times as many."""

from collections.abc import Callable, Sequence
from typing import Any

import panel as pn
from bokeh import events, models

from kposterior.plots.data.palette import NEUTRAL, ink, paper
from kposterior.plots.data.raster import Window

FONT = "Helvetica, Arial, sans-serif"
MAGNIFIED = 1.7  # the type of a picture that fills the window
_TYPE_SIZES = {"text_font_size", "axis_label_text_font_size", "major_label_text_font_size", "title_text_font_size"}


def whole_numbers(about: int = 6) -> Any:
    return models.AdaptiveTicker(min_interval=1, num_minor_ticks=0, desired_num_ticks=about)


def lettering(**options: Any) -> Any:
    style = {"text_font": {"value": FONT}, "text_font_size": "14px", "text_align": "center", "text_baseline": "middle"}
    return models.Text(**(style | options))


class Canvas:
    def __init__(self, name: str, x_range: Any = None, **options: Any) -> None:
        defaults = {"sizing_mode": "stretch_both", "min_border": 4, "min_border_right": 10, "min_border_top": 8}
        self.plot = models.Plot(
            name=name,
            x_range=x_range or models.Range1d(0, 1),
            y_range=models.Range1d(0, 1),
            title=None,
            toolbar_location=None,
            background_fill_color=None,
            border_fill_color=None,
            outline_line_color=None,
            **(defaults | options),
        )
        self.size = (360, 260)  # of the frame, in pixels, once `watch_size` has heard it
        self.window: Window | None = None  # where the user has zoomed to
        self.magnification = 1.0
        self._type: list[tuple[Any, str, float]] = []  # each size of type, in pixels
        self._inked: list[tuple[Any, str, Callable[[bool], str]]] = []

    def axis(self, side: str, label: str, ticker: Any = None, formatter: Any = None, grid: bool = False) -> Any:
        axis = models.LinearAxis(
            axis_label=label,
            ticker=ticker or models.BasicTicker(num_minor_ticks=0, desired_num_ticks=5),
            formatter=formatter or models.NumeralTickFormatter(format="0,0.[00]"),
            axis_label_text_font=FONT,
            axis_label_text_font_size="14px",
            axis_label_text_font_style="normal",
            major_label_text_font=FONT,
            major_label_text_font_size="13px",
            axis_label_standoff=2,
            axis_line_color=NEUTRAL,
            major_tick_line_color=NEUTRAL,
            major_tick_in=0,
            major_tick_out=4,
        )
        self.plot.add_layout(axis, side)
        self.inked(axis, "axis_label_text_color", "major_label_text_color")
        if grid:
            self.plot.add_layout(models.Grid(axis=axis, dimension=1, grid_line_color=NEUTRAL + "33"))
        return axis

    def layer(self, name: str, glyph: Any, *columns: str, hover: Sequence[tuple[str, str]] = ()) -> Any:
        """A renderer with data of its own, which starts empty."""
        source = models.ColumnDataSource({column: [] for column in columns}, name=name)
        renderer = self.plot.add_glyph(source, glyph)
        if hover:
            self.hover(renderer, hover)
        return renderer

    def labels(self, name: str, size: int) -> Any:
        """A layer of names on a backing, so that they can be read over other marks."""
        text = lettering(x="x", y="y", text="text", text_font_size=f"{size}px", padding=(2, 0), border_radius=3)
        self.inked(text, "background_fill_color", colour=lambda dark: paper(dark) + "cc")
        return self.layer(name, self.inked(text, "text_color"), "x", "y", "text")

    def also(self, layer: Any, glyph: Any) -> Any:
        """Another renderer of a layer's data."""
        return self.plot.add_glyph(layer.data_source, glyph)

    def hover(self, renderer: Any, rows: Sequence[tuple[str, str]], **options: Any) -> None:
        tool = models.HoverTool(renderers=[renderer], tooltips=list(rows), visible=False, limit=1, **options)
        self.plot.add_tools(tool)

    def inked(self, model: Any, *properties: str, colour: Callable[[bool], str] = ink) -> Any:
        """Make some colours of a model follow the theme, and return the model."""
        self._inked += [(model, name, colour) for name in properties]
        model.update(**dict.fromkeys(properties, colour(False)))
        return model

    def on_tap(self, callback: Callable[[float, float], None]) -> None:
        def tapped(event: Any) -> None:
            if event.x is not None and event.y is not None:
                callback(event.x, event.y)

        self.plot.on_event(events.Tap, tapped)

    def watch_size(self, callback: Callable[[], None]) -> None:
        def resized(attribute: str, _: int, pixels: int) -> None:
            if pixels > 20:
                self.size = (pixels, self.size[1]) if attribute == "inner_width" else (self.size[0], pixels)
                callback()

        self.plot.on_change("inner_width", resized)
        self.plot.on_change("inner_height", resized)

    def allow_zoom(self, callback: Callable[[], None]) -> None:
        def zoomed(event: Any) -> None:
            if None not in (event.x0, event.x1, event.y0, event.y1):
                self.window = (event.x0, event.x1, min(event.y0, event.y1), max(event.y0, event.y1))
                callback()

        # A bare wheel is left to scroll the page.
        wheel = models.WheelZoomTool(modifiers={"ctrl": True}, zoom_on_axis=False, maintain_focus=False, visible=False)
        box = models.BoxZoomTool(match_aspect=True)
        steps = [models.ZoomInTool(factor=0.5), models.ZoomOutTool(factor=0.5, maintain_focus=False)]
        self.plot.add_tools(box, models.PanTool(), wheel, *steps, models.ResetTool())
        self.plot.toolbar.update(logo=None, active_drag=box, active_scroll=wheel)
        self.plot.toolbar_location = "right"
        self.plot.on_event(events.RangesUpdate, zoomed)

    def frame(self, x: tuple[float, float], y: tuple[float, float], closest: float) -> None:
        """Show all of this, and let zooming neither leave it nor come closer than `closest`."""
        for axis_range, (start, end) in ((self.plot.x_range, x), (self.plot.y_range, y)):
            limits = {"bounds": (min(start, end), max(start, end)), "min_interval": closest}
            axis_range.update(reset_start=start, reset_end=end, **limits)
            axis_range.update(start=start, end=end)

    def set_theme(self, dark: bool) -> None:
        for model, name, colour in self._inked:
            setattr(model, name, colour(dark))

    def magnify(self, large: bool) -> Callable[[], None]:
        """Switch to the large type or back.

        Labels are placed for the new size at once. The models follow when what this returns is called.
        """
        self.magnification = factor = MAGNIFIED if large else 1.0

        def resize() -> None:
            for model, name, pixels in self._type:
                setattr(model, name, f"{pixels * factor:.0f}px")

        return resize

    def finish(self) -> Any:
        """The plot as a pane. The browser must not echo each frame, but unheard zooms would make a reset a no-op."""
        heard = [self.plot, self.plot.x_range, self.plot.y_range] if self.plot.toolbar_location else [self.plot]
        for model in self.plot.references().difference(heard):
            model.syncable = False
            # Asked for a property that it lacks, a model spends a millisecond on suggesting others.
            for name in _TYPE_SIZES.intersection(model.properties()):
                if isinstance(size := getattr(model, name), str) and size.endswith("px"):
                    self._type.append((model, name, float(size[:-2])))
        return pn.pane.Bokeh(self.plot, sizing_mode="stretch_both", margin=0)
