"""The network itself, coloured by group."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from bokeh import models

from kposterior.arrays import Floats
from kposterior.network import Network
from kposterior.plots.data.grouping import Grouping
from kposterior.plots.data.look import PLACINGS, Look
from kposterior.plots.data.palette import NEUTRAL, paper
from kposterior.plots.data.raster import glyph_colours
from kposterior.plots.data.sketch import OUTLINED_NODES, Sketch, diameters, hub_labels, line_alpha, shading, sketch
from kposterior.plots.data.subject import BEST, COARSENED, CONSENSUS, ONE_DRAW
from kposterior.plots.data.words import labels
from kposterior.results.attributes import attributes_of
from kposterior_dashboard.views.partition.cells import Names
from kposterior_dashboard.views.partition.certainty import Certainty, certainty
from kposterior_dashboard.views.shared.canvas import Canvas
from kposterior_dashboard.views.shared.changes import Change, assign, empty, fill, fill_rows
from kposterior_dashboard.views.shared.context import Actions, NothingToShow, Selection, ViewContext
from kposterior_dashboard.views.shared.fields import fields, value_of
from kposterior_dashboard.views.shared.markup import chip
from kposterior_dashboard.views.shared.view import PlotView
from kposterior_dashboard.visit.parameters import Choice

DIMMED = 0.15
TYPE_SIZE = 13
BY_GROUP = {"": "Group"}


def emphasis(grouping: Grouping, selection: Selection, sure: Certainty | None) -> Floats:
    """(n,) opacity: faint outside the selection and, where there are no rings to show it, when uncertain."""
    alpha = np.ones(len(grouping.groups)) if sure is None or sure.shares is not None else 0.25 + 0.75 * sure.own
    chosen = selection.group_in(grouping)
    if chosen is None:
        return alpha
    kept = grouping.groups == chosen
    if selection.node is not None:
        network = grouping.network
        kept[network.indices[network.indptr[selection.node] : network.indptr[selection.node + 1]]] = True
    return np.where(kept, alpha, DIMMED)


class Drawing(PlotView):
    title = "Network"
    explanation = "Drag to zoom, which names more nodes; click a node to highlight it."
    roomy = True

    def __init__(self, actions: Actions) -> None:
        self._canvas = canvas = Canvas("network_plot")
        super().__init__(actions, canvas)
        picture = models.ImageRGBA(image="image", x="x", y="y", dw="dw", dh="dh")
        self._image = canvas.layer("network_image", picture, "image", "x", "y", "dw", "dh")
        ends = {end: end for end in ("x0", "y0", "x1", "y1")}
        self._line = models.Segment(**ends, line_color=NEUTRAL)
        self._lines = canvas.layer("network_edges", self._line, *ends)
        self._ties = canvas.layer(
            "network_ties", canvas.inked(models.Segment(**ends, line_width=1.6), "line_color"), *ends
        )
        shape = {name: name for name in ("x", "y", "inner_radius", "outer_radius", "start_angle", "end_angle")}
        ring = models.AnnularWedge(
            **shape, inner_radius_units="screen", outer_radius_units="screen", fill_color="colour", line_color=None
        )
        self._rings = canvas.layer("network_rings", ring, *shape, "colour")
        marker = models.Scatter(x="x", y="y", size="size", fill_color="colour")
        self._marker = canvas.inked(marker, "line_color", colour=paper)
        self._nodes = canvas.layer(
            "network_nodes", marker, "x", "y", "size", "colour", "name", "degree", "group", "certainty"
        )
        self._names = Names("network_names")
        share = models.CustomJSHover(code='return value < 0 ? "see Nodes" : `${Math.round(100 * value)}%`')
        rows = [
            ("Node", "@name"),
            ("Degree", "@degree{0,0}"),
            ("In", "@group{name}"),
            ("Probability", "@certainty{share}"),
        ]
        canvas.hover(self._nodes, rows, formatters={"@group": self._names.formatter(), "@certainty": share})
        self._labels = canvas.labels("network_labels", TYPE_SIZE)
        halo = models.Scatter(x="x", y="y", size="size", fill_color=None, line_width=3)
        self._halo = canvas.layer("network_halo", canvas.inked(halo, "line_color"), "x", "y", "size")
        self._drawn: Sketch | None = None
        self._sketch: Sketch | None = None
        self._sure: Certainty | None = None
        self._menus: dict[str, Choice] = {}
        canvas.on_tap(self._tapped)
        canvas.allow_zoom(actions.redraw)
        canvas.watch_size(actions.redraw)
        self.mount()

    @property
    def look(self) -> Look:
        """The look that was chosen, as far as this network has the attribute and the positions for it."""
        offered = ((name, value) for name, value in self.choices.items() if name in self._menus)
        return Look(**{name: value for name, value in offered if value in self._menus[name].options})

    def html(self) -> str:
        controls = fields(
            self._menus, {name: self.choices.get(name, menu.default) for name, menu in self._menus.items()}
        )
        return f'<div class="inline look">{controls}</div>{self.told}'

    def obey(self, command: str, value: str) -> None:
        if command in self._menus:
            self.choices[command] = value_of(self._menus[command], value)
            self.actions.redraw()

    def opening(self, network: Network) -> Iterator[Change]:
        self._canvas.window, attributes = None, attributes_of(network)
        placings = {key: name for key, name in PLACINGS.items() if key != "file" or network.positions is not None}
        menus = {"placing": Choice("Layout", placings)}
        if attributes:
            menus["colour_by"] = Choice("Colour by", BY_GROUP | {name: name for name in attributes})
        self._menus = menus
        yield partial(self._canvas.frame, (0, 1), (0, 1), closest=1e-4)

    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        network, jobs, look, steady = context.network, context.jobs, self.look, context.steady
        window, size = self._canvas.window or (0, 1, 0, 1), self._canvas.size

        def draw() -> Sketch:
            positions = look.positions(steady, size[0] / size[1], partial(jobs.has_dropped, network))
            return sketch(network, positions, window, size)

        version = (window, size, look.placing, look.placing == "groups" and steady)
        self._sketch = jobs.latest("sketch", network, draw, version, rest=False)
        if self._sketch is None:
            raise NothingToShow(f"Laying out {network.node_count:,} nodes…")
        # The rings are the posterior's, and would hide the groups of a partition that is not.
        of_the_run = context.shown.title in (BEST, COARSENED, CONSENSUS, ONE_DRAW) and not context.request.proposal
        self._sure = certainty(context) if of_the_run and not look.colour_by else None
        return self._sketch, context.grouping, self._sure, context.selection, look

    def lead(self, context: ViewContext) -> str:
        painted = self.look.painted(context.steady)
        listed = self.look.legend(painted)
        names = labels(painted.names, 40)
        chips = [chip(painted.colours[group], names[group]) for group in listed]
        rest = len(painted.names) - len(listed)
        more = f'<span class="chip quiet">and {rest:,} smaller</span>' * (rest > 0)
        return f'<p class="key below" aria-label="Legend" role="group" tabindex="0">{" ".join(chips)} {more}</p>'

    def note(self, context: ViewContext) -> str:
        if self._sure is None:
            return ""
        if self._sure.shares is None:
            return "Paler nodes are less sure of their group."
        return "A node's ring shows its probability of each group."

    def picture(self, context: ViewContext) -> Iterator[Change]:
        drawn, grouping, sure = self._sketch, context.grouping, self._sure
        assert drawn is not None
        sizes = diameters(context.network, drawn, self._canvas.size)
        alpha = emphasis(grouping, context.selection, sure)
        painted = self.look.painted(grouping)
        ringed = sure is not None and sure.shares is not None
        columns = {
            "size": sizes * np.float32(0.56 if ringed else 1),
            "colour": glyph_colours(painted.colours, painted.groups[drawn.nodes], alpha[drawn.nodes]),
            "group": grouping.groups[drawn.nodes],
            "certainty": _share_of_shown_group(grouping, sure)[drawn.nodes].astype(np.float32),
        }
        if drawn is not self._drawn:
            yield from self._place(context.network, drawn, columns)
        else:
            yield fill(self._nodes, **columns)
        yield assign(self._marker, line_alpha=float(len(drawn.nodes) <= OUTLINED_NODES))
        yield self._names.fill(list(range(len(grouping.names))), grouping.names)
        yield self._fill_rings(drawn, sure, sizes, alpha) if sure and ringed else empty(self._rings)
        yield self._fill_image(drawn, painted, alpha)
        yield from self._mark(self.look.painted(context.steady), drawn, sizes, context.selection.node)

    def _place(self, network: Network, drawn: Sketch, columns: dict[str, Any]) -> Iterator[Change]:
        x, y = np.ascontiguousarray(drawn.positions[drawn.nodes].T)
        names = [network.labels[node] for node in drawn.nodes]
        yield fill(self._nodes, x=x, y=y, name=names, degree=network.degrees[drawn.nodes].astype(np.int32), **columns)
        yield self._fill_lines(self._lines, drawn.positions[drawn.lines[:, 0]], drawn.positions[drawn.lines[:, 1]])
        yield assign(self._line, line_alpha=line_alpha(drawn))
        yield partial(setattr, self, "_drawn", drawn)

    @staticmethod
    def _fill_lines(layer: Any, starts: Floats, ends: Floats) -> Change:
        x0, y0, x1, y1 = np.ascontiguousarray(np.column_stack((starts, ends)).T)
        return fill(layer, x0=x0, y0=y0, x1=x1, y1=y1)

    def _fill_rings(self, drawn: Sketch, sure: Certainty, sizes: Floats, alpha: Floats) -> Change:
        assert sure.shares is not None
        shares = sure.shares[drawn.nodes]
        # The remainder is the probability of a group that this partition does not have.
        shares = np.column_stack((shares, 1 - shares.sum(axis=1)))
        ends = (math.pi / 2 + 2 * math.pi * np.cumsum(shares, axis=1) * (1 - 1e-5)).astype(np.float32)
        places, groups = np.nonzero(shares > 0.004)
        nodes = drawn.nodes[places]
        return fill(
            self._rings,
            x=drawn.positions[nodes, 0],
            y=drawn.positions[nodes, 1],
            inner_radius=sizes[places] * np.float32(0.26),
            outer_radius=sizes[places] / 2,
            start_angle=(ends[places, groups] - 2 * math.pi * (1 - 1e-5) * shares[places, groups]).astype(np.float32),
            end_angle=ends[places, groups],
            colour=glyph_colours([*sure.grouping.colours, NEUTRAL], groups, alpha[nodes]),
        )

    def _fill_image(self, drawn: Sketch, grouping: Grouping, alpha: Floats) -> Change:
        if drawn.haze is None:
            return empty(self._image)
        left, right, low, high = drawn.window
        pixels = shading(drawn, grouping, alpha)
        return fill(self._image, image=[pixels], x=[left], y=[low], dw=[right - left], dh=[high - low])

    def _mark(self, painted: Grouping, drawn: Sketch, sizes: Floats, node: int | None) -> Iterator[Change]:
        """The changes that draw the hubs' names, and the selected node's name, halo and edges."""
        network, type_size = painted.network, TYPE_SIZE * self._canvas.magnification
        named = hub_labels(painted, drawn, sizes, self._canvas.size, type_size, node)
        yield fill_rows(self._labels, [label[1:] for label in named])
        if node is None:
            yield from (empty(self._halo), empty(self._ties))
            return
        x, y = drawn.positions[node].tolist()
        yield fill(self._halo, x=[x], y=[y], size=[10 + float(sizes[drawn.nodes == node].max(initial=8))])
        ends = drawn.positions[network.indices[network.indptr[node] : network.indptr[node + 1]][:2000]]
        yield self._fill_lines(self._ties, np.broadcast_to(drawn.positions[node], ends.shape), ends)

    def _tapped(self, x: float, y: float) -> None:
        if self._drawn is not None:
            left, right, low, high = self._canvas.window or (0, 1, 0, 1)
            pixels = np.hypot(*((self._drawn.positions - (x, y)) * self._canvas.size / (right - left, high - low)).T)
            self.actions.select(Selection(node=int(pixels.argmin())) if pixels.min() <= 16 else Selection())


def _share_of_shown_group(grouping: Grouping, sure: Certainty | None) -> Floats:
    """(n,) each node's probability of being in the group that it is shown in, or −1 where that is not known.

    A moving chain may put a node in a group that was not measured.
    """
    if sure is None:
        return np.full(len(grouping.groups), -1.0)
    numbers = grouping.numbers[grouping.groups]
    measured = sure.grouping.numbers
    share = np.where(numbers == sure.grouping.listed({}).numbers[sure.rival], sure.rival_share, -1.0)
    return np.where(numbers == measured[sure.grouping.groups], sure.own, share)
