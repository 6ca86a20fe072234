"""The verdict and the two histograms of a run that is going on, as a Panel layout fed by HoloViews streams."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import holoviews as hv
import holoviews.plotting.bokeh
import panel as pn
from bokeh.models import AdaptiveTicker, NumeralTickFormatter

from kposterior import markup
from kposterior.mcmc.snapshot import Snapshot
from kposterior.plots.data.bars import K_EFF_LABEL, K_LABEL, k_eff_bins, posterior_bars
from kposterior.plots.data.palette import ACCENT
from kposterior.plots.data.words import for_modes
from kposterior.results.verdict import verdict

Boxes = list[tuple[float, float, float, float, str, float]]  # the sides, colour and opacity of each bar


class Controls(NamedTuple):
    pause: Callable[[], None]
    resume: Callable[[], None]
    stop: Callable[[], None]
    refresh: Callable[[], None]


class StreamingView:
    """The live view of a run: its verdict, two histograms and its buttons.

    Any thread may call `show` while it is `listening`.
    """

    def __init__(self, snapshot: Snapshot, controls: Controls, in_notebook: bool) -> None:
        self._refresh, self._in_notebook = controls.refresh, in_notebook
        self._words = pn.pane.HTML(sizing_mode="stretch_width", min_height=100, disable_math=True)
        self._k, self._k_eff = hv.streams.Pipe(data=[]), hv.streams.Pipe(data=[])
        self._shown: Snapshot | None = None
        self._pause, self._stop = pn.widgets.Button(label="Pause", width=90), pn.widgets.Button(label="Stop", width=90)
        self._pause.on_click(lambda _: controls.resume() if self._pause.label == "Resume" else controls.pause())
        self._stop.on_click(lambda _: controls.stop())
        labels = [for_modes(label, snapshot.uses) for label in (K_LABEL, K_EFF_LABEL)]
        plots = _histogram(self._k, "k", labels[0], 1), _histogram(self._k_eff, "k_eff", labels[1], 0)
        self._size = hv.streams.PlotSize(source=plots[0].object if in_notebook else None)
        self._size.add_subscriber(self._resized)
        self.layout = pn.Column(
            self._words,
            pn.Row(*plots, sizing_mode="stretch_width"),
            pn.Row(self._pause, self._stop),
            sizing_mode="stretch_width",
            max_width=1000,
        )
        self._draw(snapshot, "")
        document = pn.state.curdoc
        self._session = document if document is not None and document.session_context else None
        self._connected = self._session is None
        if self._session is not None:
            pn.state.onload(partial(self._connect, True))
            pn.state.on_session_destroyed(lambda _: self._connect(False))

    @property
    def listening(self) -> bool:
        """Whether the view can take changes yet.

        A notebook loses, or shuffles, the changes that are made before its browser has drawn the view.
        """
        return self._connected and (not self._in_notebook or self._size.width is not None)

    def _connect(self, connected: bool) -> None:
        self._connected = connected
        self._refresh()

    def _resized(self, **_: object) -> None:
        self._refresh()

    def show(self, snapshot: Snapshot, checks: str) -> None:
        """Bring the view up to date with a snapshot; `checks` is a sentence on its checks, or empty."""
        if self._session is None:
            self._draw(snapshot, checks)
        else:
            # A plot that another thread changes while the server renders it drops out of its document for good.
            self._session.add_next_tick_callback(partial(self._draw, snapshot, checks))

    def _draw(self, snapshot: Snapshot, checks: str) -> None:
        words, ended = verdict(snapshot), snapshot.activity in ("finished", "failed")
        further = map(markup.paragraph, (f"{words.detail} · {snapshot.sweeps:,} sweeps", words.advice, checks))
        self._words.object = markup.block(markup.paragraph(words.headline, strong=True), *further)
        self._pause.param.update(label="Resume" if snapshot.activity == "paused" else "Pause", disabled=ended)
        self._stop.disabled = ended
        if snapshot.posterior and snapshot is not self._shown:
            self._shown, bins = snapshot, k_eff_bins(snapshot)
            bars = posterior_bars(snapshot)
            self._k.send([(b.k - b.width / 2, 0, b.k + b.width / 2, b.probability, b.colour, b.alpha) for b in bars])
            sides = zip(bins.left.tolist(), bins.right.tolist(), bins.mass.tolist(), strict=True)
            self._k_eff.send([(left, 0, right, mass, bins.colour, 1.0) for left, right, mass in sides])


def _histogram(pipe: Any, name: str, label: str, least_step: float) -> Any:
    def draw(data: Boxes) -> Any:
        boxes = data or [(0.6, 0, 1.4, 0, ACCENT, 0.0)]
        # Axes that share a dimension's name would be linked, with each other and with the rest of the layout.
        sides = [f"{name}_{side}" for side in ("left", "bottom", "right", "top")]
        limits = min(box[0] for box in boxes) - 0.6, max(box[2] for box in boxes) + 0.6
        return hv.Rectangles(boxes, sides, ["colour", "opacity"]).opts(
            backend="bokeh",
            xlim=limits,
            ylim=(0, 1.1 * (max(box[3] for box in boxes) or 1)),
            xlabel=label,
            ylabel="share of the samples",
            fill_color="colour",
            fill_alpha="opacity",
            line_color=None,
            framewise=True,
            responsive=True,
            height=260,
            toolbar=None,
            default_tools=[],
            show_legend=False,
            hooks=[ticks],
        )

    def ticks(plot: Any, _: Any) -> None:
        if not isinstance(plot.state.yaxis[0].formatter, NumeralTickFormatter):
            plot.state.yaxis.formatter = NumeralTickFormatter(format="0%")
            plot.state.xaxis.ticker = AdaptiveTicker(min_interval=least_step, num_minor_ticks=0)

    return pn.pane.HoloViews(
        hv.DynamicMap(draw, streams=[pipe]), backend="bokeh", linked_axes=False, sizing_mode="stretch_width"
    )
