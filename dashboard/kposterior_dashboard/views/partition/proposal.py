"""One proposal of the paper's sampler, shown and told."""

import math
from collections.abc import Iterator
from html import escape
from typing import Any

import numpy as np
from bokeh import models

from kposterior.io.wording import counted
from kposterior.mcmc.snapshot import Proposal
from kposterior.plots.data.grouping import Grouping
from kposterior.plots.data.labels import extent
from kposterior.plots.data.palette import NEUTRAL, ink
from kposterior.plots.data.words import percent, shortened
from kposterior_dashboard.views.shared.canvas import Canvas, lettering
from kposterior_dashboard.views.shared.changes import Change, assign, fill_rows
from kposterior_dashboard.views.shared.context import Actions, NothingToShow, ViewContext
from kposterior_dashboard.views.shared.view import PlotView

ACCEPTED, REJECTED = "#009e73", "#d55e00"
TYPE_SIZE = 14
MOST_NEIGHBOURS = 24  # drawn in each group


def group_of(proposal: Proposal, grouping: Grouping, group: int) -> int | None:
    """The sampler's number for a group as an index into the grouping; None for a new group."""
    members = np.flatnonzero(proposal.before.groups == group)
    return int(grouping.groups[members[0]]) if len(members) else None


def telling(proposal: Proposal, grouping: Grouping) -> str:
    """HTML that tells of a proposal and its outcome."""
    node = f"<b>{escape(shortened(grouping.network.labels[proposal.node], 40))}</b>"
    source, target = (group_of(proposal, grouping, group) for group in (proposal.source, proposal.target))
    leaves, joins = (
        "a new group" if group is None else f"group “{escape(grouping.names[group])}”" for group in (source, target)
    )
    if proposal.source == proposal.target:
        return f"Node {node} was drawn, and there is nowhere to move it: it stays in {leaves}."
    outcome = (
        f'<b style="color:{ACCEPTED}">Accepted</b>'
        if proposal.accepted
        else f'<b style="color:{REJECTED}">Rejected</b>'
    )
    change = f": k is now {proposal.after.k}" if proposal.after.k != proposal.before.k else ""
    chance = percent(max(proposal.probability, 1e-9))
    return (
        f"Move node {node} from {leaves} to {joins}? The chance of acceptance is {escape(chance)}. {outcome}{change}."
    )


class ProposalView(PlotView):
    title = "One proposal"
    explanation = (
        "The sampler proposes to move one node, and accepts always if that makes the network more probable, "
        "and otherwise by chance; the dots are the node's neighbours."
    )

    def __init__(self, actions: Actions) -> None:
        self._canvas = canvas = Canvas("proposal_plot", min_border_right=4, min_border_top=4)
        super().__init__(actions, canvas)
        line = models.Segment(x0="x0", y0="y0", x1="x1", y1="y1", line_color="colour", line_width="width")
        marker = models.Scatter(
            x="x",
            y="y",
            size="size",
            marker="marker",
            angle="angle",
            fill_color="fill",
            line_color="line",
            line_width=2,
        )
        self._lines = canvas.layer("proposal_lines", line, "x0", "y0", "x1", "y1", "colour", "width")
        self._marks = canvas.layer(
            "proposal_marks", marker, "x", "y", "size", "marker", "angle", "fill", "line", "name", hover=[("", "@name")]
        )
        self._texts = canvas.layer(
            "proposal_texts",
            canvas.inked(lettering(x="x", y="y", text="text", text_font_size=f"{TYPE_SIZE}px"), "text_color"),
            "x",
            "y",
            "text",
        )
        canvas.watch_size(actions.redraw)
        self.mount()

    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        return *self._proposal(context), context.request.showing, self._canvas.size

    def note(self, context: ViewContext) -> str:
        return '<span class="quiet">on a copy of chain 1</span>' * (context.request.showing != "live")

    def lead(self, context: ViewContext) -> str:
        return f'<p class="lead" role="status">{telling(*self._proposal(context))}</p>'

    def picture(self, context: ViewContext) -> Iterator[Change]:
        (proposal, grouping), (width, height) = self._proposal(context), self._canvas.size
        figure = _Figure(proposal, grouping, self._canvas, ink(context.request.dark))
        yield assign(self._canvas.plot.x_range, start=-width / 2, end=width / 2)
        yield assign(self._canvas.plot.y_range, start=-height / 2, end=height / 2)
        yield fill_rows(self._lines, figure.lines)
        yield fill_rows(self._marks, figure.marks)
        yield fill_rows(self._texts, figure.texts)

    @staticmethod
    def _proposal(context: ViewContext) -> tuple[Proposal, Grouping]:
        if context.request.proposal is None or context.shown.proposed is None:
            raise NothingToShow("Waiting for the first proposal…")
        return context.request.proposal, context.shown.proposed


class _Figure:
    """The node between the group it would leave and the one it would join, over a gauge; in pixels from the middle."""

    def __init__(self, proposal: Proposal, grouping: Grouping, canvas: Canvas, ink: str) -> None:
        (width, height), self._scale = canvas.size, canvas.magnification
        self._width = width
        self.lines: list[tuple[Any, ...]] = []
        self.marks: list[tuple[Any, ...]] = []
        self.texts: list[tuple[Any, ...]] = []
        self._grouping, self._node = grouping, proposal.node
        self._radius = max(20, min(width / 6.5, (height - 90 * self._scale) / 2))
        self._level = 12 * self._scale
        source, target = (group_of(proposal, grouping, group) for group in (proposal.source, proposal.target))
        apart = min(width / 2 - self._radius - 10, 2.6 * self._radius)
        self._group(source, -apart)
        outcome = ACCEPTED if proposal.accepted else REJECTED
        if proposal.source != proposal.target:
            self._group(target, apart)
            below = self._level - 36
            self.lines.append((-26, below, 20, below, outcome, 4))
            head = ("triangle", -math.pi / 2) if proposal.accepted else ("x", 0)
            self.marks.append((22, below, 16, *head, outcome, outcome, "Accepted" if proposal.accepted else "Rejected"))
            self._gauge(proposal.probability, outcome, apart + self._radius, -height / 2 + 10)
        label = grouping.network.labels[proposal.node]
        self.marks.append(
            (0, self._level, 28, "circle", 0, grouping.colours[grouping.groups[proposal.node]], ink, label)
        )
        self._write(0, self._level + 14 + 12 * self._scale, label, 2 * apart - 1.5 * self._radius)

    def _group(self, group: int | None, x: float) -> None:
        grouping, network = self._grouping, self._grouping.network
        colour, name = (NEUTRAL, "A new group") if group is None else (grouping.colours[group], grouping.names[group])
        size = 0 if group is None else int(grouping.sizes[group])
        self.marks.append(
            (x, self._level, 2 * self._radius, "circle", 0, colour + "22", colour, f"{name}, {counted(size, 'node')}")
        )
        neighbours = network.indices[network.indptr[self._node] : network.indptr[self._node + 1]]
        neighbours = neighbours[grouping.groups[neighbours] == group]
        for place, neighbour in enumerate(neighbours[:MOST_NEIGHBOURS]):
            reach = 0.8 * self._radius * math.sqrt((place + 0.5) / min(len(neighbours), MOST_NEIGHBOURS))
            angle = math.pi / 2 + place * math.pi * (3 - math.sqrt(5))
            at = (x + reach * math.cos(angle), self._level + reach * math.sin(angle))
            self.lines.append((0, self._level, *at, NEUTRAL, 1.3))
            self.marks.append((*at, 11, "circle", 0, colour, None, network.labels[neighbour]))
        reach, room, sized = self._radius + 12 * self._scale, self._width / 2 - 4, f"{name}, {counted(size, 'node')}"
        fits = size and extent(sized, TYPE_SIZE * self._scale)[0] <= room
        self._write(x, self._level + reach, sized if fits else name, room)
        self._write(x, self._level - reach, counted(len(neighbours), "neighbour"), room)

    def _gauge(self, probability: float, colour: str, half: float, y: float) -> None:
        self.lines.append((-half, y, half, y, NEUTRAL + "55", 10))
        self.lines.append((-half, y, -half + max(1.5, 2 * half * probability), y, colour, 10))
        self._write(0, y + 16 * self._scale, f"chance {percent(max(probability, 1e-9))}", self._width)

    def _write(self, x: float, y: float, text: str, room: float) -> None:
        """Add a text, shortened to its room and moved in from the edge of the picture."""
        size = TYPE_SIZE * self._scale
        fitting = (shortened(text, length) for length in range(min(len(text), 60), 1, -1))
        text = next((each for each in fitting if extent(each, size)[0] <= room), text[:1])
        reach = (self._width - extent(text, size)[0]) / 2
        self.texts.append((min(max(x, -reach), reach), y, text))
