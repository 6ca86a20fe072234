"""All the views of one page, and what they share: colours, the selection and the prior being tried."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from kposterior.errors import InputError
from kposterior.models.priors import Prior
from kposterior.network import Network
from kposterior.plots.data.grouping import Grouping
from kposterior.plots.data.look import Look
from kposterior.results.names import Renaming
from kposterior_dashboard.views.partition.alluvial import Alluvial
from kposterior_dashboard.views.partition.caption import Caption
from kposterior_dashboard.views.partition.drawing import Drawing
from kposterior_dashboard.views.partition.group_table import GroupTable
from kposterior_dashboard.views.partition.matrix import Matrix
from kposterior_dashboard.views.partition.meta_network import MetaNetwork
from kposterior_dashboard.views.partition.node_table import NodeTable
from kposterior_dashboard.views.partition.omega import BlockDensities
from kposterior_dashboard.views.partition.proposal import ProposalView
from kposterior_dashboard.views.partition.together import Together
from kposterior_dashboard.views.partition.tree import Tree
from kposterior_dashboard.views.posterior.checks import ChecksView
from kposterior_dashboard.views.posterior.k_eff_histogram import KEffHistogram
from kposterior_dashboard.views.posterior.k_histogram import KHistogram
from kposterior_dashboard.views.posterior.prior import PriorControls, prior_choice
from kposterior_dashboard.views.posterior.traces import Traces
from kposterior_dashboard.views.shared.changes import Change
from kposterior_dashboard.views.shared.context import Actions, NothingToShow, Selection, ViewContext
from kposterior_dashboard.views.shared.request import ViewRequest
from kposterior_dashboard.views.shared.showing import Showing, Shown
from kposterior_dashboard.views.shared.side_jobs import SideJobs, Submit
from kposterior_dashboard.views.shared.view import View

VIEWS: dict[str, Callable[[Actions], View]] = {
    "k": KHistogram,
    "k_eff": KEffHistogram,
    "caption": Caption,
    "matrix": Matrix,
    "meta": MetaNetwork,
    "prior": PriorControls,
    "proposal": ProposalView,
    "network": Drawing,
    "groups": GroupTable,
    "tree": Tree,
    "checks": ChecksView,
    "traces": Traces,
    "nodes": NodeTable,
    "omega": BlockDensities,
    "together": Together,
    "alluvial": Alluvial,
}


@dataclass(frozen=True)
class _Drawn:
    network: Network
    dark: bool
    large: bool
    inputs: object


@dataclass(frozen=True)
class Frame:
    request: ViewRequest | None
    revision: object
    wake_at: float
    shown: Shown
    drawn: dict[str, _Drawn]
    changes: list[Change]


class ViewSet:
    def __init__(
        self,
        submit: Submit,
        on_pick: Callable[[int], None],
        on_rerun: Callable[[Prior, float], None],
        on_rename: Callable[[Network, Renaming], None],
    ) -> None:
        self.picture_gap = 0.0  # the least seconds between two partitions of a moving chain
        self._actions = Actions(self._touch, self._select, on_pick, on_rerun, on_rename)
        self._jobs = SideJobs(submit, self._touch)
        self._views: dict[str, View] = {}
        self._showing: Showing | None = None
        self._revision = object()
        self._last = Frame(None, None, math.inf, Shown(""), {}, [])
        self._selection: tuple[object, Selection] = (None, Selection())  # with the network that it was made in
        self._choices: dict[str, dict[str, Any]] = {}
        self._outdated: set[str] = set()  # the views that have been out of sight since another network was opened

    def view(self, name: str) -> View:
        """The view of this name, which is made when it is first asked for."""
        if name not in self._views:
            self._views[name] = VIEWS[name](self._actions)
            self._views[name].keep_choices_in(self._choices.setdefault(name, {}))
            self._touch()
        return self._views[name]

    def html(self, name: str) -> str:
        """A view's HTML; empty while it is still the last network's, so that nobody reads it or types into it."""
        return "" if name in self._outdated else self.view(name).html()

    def discard(self, name: str) -> None:
        """Forget a view that leaves its slot. A plot that was put back would no longer report its size."""
        del self._views[name]
        self._last.drawn.pop(name, None)

    def keep_choices_in(self, choices: dict[str, dict[str, Any]]) -> None:
        """Set the views' own controls as this store has them, by view, and have them write to it from now on."""
        if choices is not self._choices:
            self._choices = choices
            for name, view in self._views.items():
                view.keep_choices_in(choices.setdefault(name, {}))
            self._touch()

    def wants(self, request: ViewRequest) -> bool:
        """Whether a frame of this request might differ from the last one drawn."""
        last = self._last
        return self._revision is not last.revision or request != last.request or time.monotonic() >= last.wake_at

    def prepare(self, request: ViewRequest) -> Frame:
        """Work out a frame without touching any model. This belongs off the event loop, one call at a time."""
        revision, before = self._revision, self._last.drawn
        self._jobs.wake_at = math.inf
        context = self._context(request)
        drawn, changes = {}, []
        for name in request.visible.intersection(list(self._views)):
            drawn[name], more = _prepare_view(self._views[name], context, before.get(name), name == request.enlarged)
            changes += more
        return Frame(request, revision, self._jobs.wake_at, context.shown, drawn, changes)

    def draw(self, frame: Frame) -> None:
        before, self._last = self._last.request, replace(frame, changes=[])
        if before and frame.request and before.snapshot.network is not frame.request.snapshot.network:
            self._outdated = set(self._views)
        self._outdated -= frame.drawn.keys()
        if frame.request and self._selection[0] is not frame.request.snapshot.network:
            self._selection = (None, Selection())
        for change in frame.changes:
            change()

    def shown(self) -> tuple[Grouping | None, str]:
        """The partition that the tables show, and a title for it."""
        shown = self._last.shown
        return shown.steady or shown.grouping, shown.steady_title

    @property
    def caption(self) -> str:
        """What the pictures show, or why they show nothing."""
        return self._last.shown.caption

    @property
    def consensus_size(self) -> int:
        """The number of groups that there are to merge; 0 while there is no consensus."""
        hierarchy = self._last.shown.hierarchy
        return hierarchy.consensus.k if hierarchy else 0

    @property
    def look(self) -> Look:
        return Look(**self._choices.get("network", {}))

    def close(self) -> None:
        self._jobs.close()

    def _context(self, request: ViewRequest) -> ViewContext:
        network = request.snapshot.network
        if self._showing is None or not self._showing.follows(request.snapshot):
            self._jobs.forget()
            self._showing = Showing(request.snapshot, self._jobs)
        (selected_in, selection), prior = (
            self._selection,
            prior_choice(self._choices.get("prior", {}), request.snapshot),
        )
        if request.proposal is not None:
            selection = Selection(node=request.proposal.node)
        elif selected_in is not network:
            selection = Selection()
        return ViewContext(request, self._showing.resolve(request, self.picture_gap), selection, prior, self._jobs)

    def _touch(self) -> None:
        self._revision = object()

    def _select(self, selection: Selection) -> None:
        if self._last.request:
            self._selection = (self._last.request.snapshot.network, selection)
            self._touch()


def _prepare_view(view: View, context: ViewContext, before: _Drawn | None, large: bool) -> tuple[_Drawn, list[Change]]:
    """What one view will show, and the changes for it. Its failure is shown in its own place, and the others go on."""
    network, dark = context.network, context.request.dark
    changes: list[Change] = []
    if before is None or before.network is not network:
        changes += view.opening(network)
    if before is None or before.dark != dark:
        changes += view.theme(dark)
    if before is None or before.large != large:
        changes += view.magnify(large)
    try:
        drawn = _Drawn(network, dark, large, view.inputs(context))
        return drawn, changes + ([] if drawn == before else list(view.changes(context)))
    except (NothingToShow, InputError) as reason:
        message = str(reason)
    except Exception as error:
        message = f"This picture could not be drawn: {error}"
        if before is None or before.inputs != message:
            logging.getLogger(__name__).exception("A view failed")
    drawn = _Drawn(network, dark, large, message)
    return drawn, changes + ([] if drawn == before else list(view.instead(message)))
