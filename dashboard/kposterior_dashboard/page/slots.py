"""Which view is in which slot of the page, and what the views are asked to show."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import panel as pn

from kposterior.comparison.methods import METHODS
from kposterior.comparison.options import Options
from kposterior.comparison.pictured import pictured
from kposterior.mcmc.snapshot import Snapshot
from kposterior.network import Network, same_graph
from kposterior.plots.data.method import Method
from kposterior.state.state import GROUP_LIMIT
from kposterior_dashboard.server.workers import SIDE_JOBS, submit
from kposterior_dashboard.views.comparison import cards
from kposterior_dashboard.views.comparison.checks_runner import ChecksRunner
from kposterior_dashboard.views.comparison.models import ModelsPanel
from kposterior_dashboard.views.comparison.panels import ComparisonPanels
from kposterior_dashboard.views.comparison.shared_work import pass_on
from kposterior_dashboard.views.shared.fields import field, menu
from kposterior_dashboard.views.shared.request import ViewRequest
from kposterior_dashboard.views.view_set import ViewSet
from kposterior_dashboard.visit.parameters import Choice, Number
from kposterior_dashboard.visit.shelf import Work
from kposterior_dashboard.visit.visit import Visit

# All but the last are views. The lessons are plain HTML.
TABS = {
    "groups": "Groups",
    "checks": "Checks",
    "network": "Network",
    "tree": "Tree",
    "traces": "Chains",
    "nodes": "Nodes",
    "omega": "Block densities",
    "together": "Pairs",
    "alluvial": "Splits and merges",
    "lessons": "Lessons",
}
_FIRST_SCREEN = ("k", "k_eff", "caption", "matrix", "meta")
ENLARGEABLE = ("k", "k_eff", "matrix", "meta", "drawer", "vb", "cv")
_WITHOUT_A_PARTITION = ("", "k", "k_eff", "checks", "traces")
_OTHER = {"": "Another k or method"}
_HEAD_START = 1.0  # seconds
_KS_LISTED = 100  # the menu has so many from 1, and as many round the most probable k
_KS_BEYOND = 5  # how far past the largest sampled k the menu goes


class Slots:
    """The page's slots, each holding one view at a time: its HTML and, in the root of the same name, its plot."""

    def __init__(self, act: Callable[[Callable[[Visit], object]], None]) -> None:
        self.drawer_in_view = False
        self._act = act
        self._network: Network | None = None
        self._methods: dict[str, Method] = {}
        self._largest_k = 0
        self.views = ViewSet(
            submit=partial(submit, SIDE_JOBS, self),
            on_pick=self._choose,
            on_rerun=lambda prior, mu: act(lambda visit: visit.configure(prior=prior, mu=mu)),
            on_rename=lambda network, renaming: act(lambda visit: visit.change_names(network, renaming)),
        )
        self.comparison = ComparisonPanels(
            self,
            on_choose=lambda key: self._choose("best" if key == "mcmc" else key),
            on_configure=lambda change: act(
                lambda visit: visit.choose(comparison=replace(visit.wanted.comparison, **change))
            ),
        )
        self.models = ModelsPanel(self, lambda name: act(lambda visit: visit.use_model(name)))
        # An account of their own in the pool, or their short steps would queue behind the other models' chains.
        self._checks = ChecksRunner((self, "checks"))
        self._other = menu("other", Choice(_OTHER[""], _OTHER), "")
        self._cut: int | None = None
        self._merging = True
        self._placed = {name: name for name in _FIRST_SCREEN}  # slot -> view
        self.roots = {name: self.views.view(name).pane for name in ("k", "k_eff")}
        # The browser needs a tenth of a second or more for each plot, so the histograms go first.
        self._to_follow = {name: self.views.view(name).pane for name in ("matrix", "meta")} | self.comparison.panes
        self._follow_at = math.inf
        self.roots |= {slot: pn.Column(sizing_mode="stretch_both", margin=0) for slot in (*self._to_follow, "drawer")}

    @property
    def busy(self) -> bool:
        """Whether `arrange` will have news even if the snapshot stays the same."""
        return bool(self._to_follow) or self.comparison.busy or self.models.busy or self._checks.busy

    def caption_of(self, enlarged: str) -> str:
        """The caption under Showing, for an enlarged slot that covers it and shows a partition."""
        return "" if self._placed.get(enlarged, "") in _WITHOUT_A_PARTITION else self.views.caption

    def html(self) -> dict[str, str]:
        views = {slot: self.views.html(name) for slot, name in self._placed.items()}
        own = {"models": self.models.html, "other": self._other, "cut": self._cut_slider()}
        return views | self.comparison.html | own

    def obey(self, slot: str, command: str, value: str) -> None:
        if self._placed.get(slot) == "checks":
            self._checks.obey(command)
        elif slot in self._placed:
            self.views.view(self._placed[slot]).obey(command, value)
        elif slot in cards.SLOTS:
            self.comparison.obey(command, value)
        elif slot == "models":
            self.models.obey(command, value)
        elif slot == "other":
            self._choose(int(value) if value.isdecimal() and int(value) else value if value in self._methods else None)
        elif slot == "cut" and value.isdecimal() and int(value):
            self._cut = cut = int(value) if int(value) < self.views.consensus_size else None
            self._act(lambda visit: visit.choose(showing="consensus", cut=cut))

    def _cut_slider(self) -> str:
        size = self.views.consensus_size
        # Beside another partition, the number must not pass for that partition's.
        label = "Merge into" if self._merging else "Consensus"
        return field("cut", Number(label, size, 1, size), min(self._cut or size, size)) if size > 1 else ""

    def open_prior(self) -> None:
        self._placed["prior"] = "prior"

    def arrange(self, visit: Visit, snapshot: Snapshot, dark: bool) -> ViewRequest:
        """Put the pictures that the visitor has asked for in their places, and describe what they are to show."""
        work = visit.opened
        assert work is not None
        self.views.keep_choices_in(work.panels)
        if self._network not in (None, snapshot.network) and same_graph(self._network, snapshot.network):
            pass_on(self._network, snapshot.network)
        self.models.update(snapshot, visit.shelf.works)
        self._compare(snapshot, work.address.comparison, dark, visit.enlarged)
        self._checks.update(work.run, snapshot)
        self._follow_the_histograms(snapshot)
        self._place("meta", "proposal" if visit.wanted.speed == "proposals" else "meta")
        drawer_open = (self.drawer_in_view or visit.enlarged == "drawer") and visit.tab != "lessons"
        if drawer_open:
            self._place("drawer", visit.tab)
        visible = frozenset(name for slot, name in self._placed.items() if drawer_open or slot != "drawer")
        showing = self._showing(work, snapshot, visit.wanted.speed)
        self._offer(showing, snapshot)
        self._cut = work.address.cut
        self._merging = showing == "consensus" or (showing == "live" and self._cut is None)
        return ViewRequest(
            snapshot,
            showing=showing,
            methods=self._methods,
            other_models=self.models.others,
            checks=self._checks.state,
            visible=visible,
            dark=dark,
            proposal=work.playback.proposal,
            enlarged=self._placed.get(visit.enlarged, ""),
            cut=self._cut if showing == "consensus" else None,
            group_names=work.names,
        )

    def close(self) -> None:
        self.views.close()
        self.comparison.close()
        self.models.close()
        self._checks.close()
        self._network, self._methods = None, {}

    def _follow_the_histograms(self, snapshot: Snapshot) -> None:
        """Mount the other plots, one a frame, once a histogram has gone out or has been waited for long enough."""
        now = time.monotonic()
        if self._to_follow and now >= self._follow_at:
            slot = next(iter(self._to_follow))
            self.roots[slot][:] = [self._to_follow.pop(slot)]
        self._follow_at = min(self._follow_at, now if snapshot.posterior else now + _HEAD_START)

    def _place(self, slot: str, name: str) -> None:
        if self._placed.get(slot) != name:
            if slot in self._placed:
                self.views.discard(self._placed[slot])
            self._placed[slot], pane = name, self.views.view(name).pane
            self._to_follow.pop(slot, None)
            self.roots[slot][:] = [] if pane is None else [pane]

    def _compare(self, snapshot: Snapshot, options: Options, dark: bool, enlarged: str) -> None:
        if snapshot.network is not self._network:
            self._network, self._methods, self._largest_k = snapshot.network, {}, 0
        self.comparison.update(snapshot, options, dark, enlarged)
        results = self.comparison.results
        known = self._methods
        if results.keys() != known.keys() or any(known[key].partition is not results[key].partition for key in known):
            self._methods = pictured(results)

    def _showing(self, work: Work, snapshot: Snapshot, speed: str) -> str | int:
        """What was asked for, unless this network has no such partition."""
        asked = work.address.showing
        offered = {
            "live",
            "consensus",
            "best",
            *METHODS,
            *(["known"] if snapshot.network.known is not None else []),
        }
        if asked is not None and (asked <= snapshot.network.node_count if isinstance(asked, int) else asked in offered):
            return asked
        reopened = snapshot.activity == "paused" and work.restored
        ended = snapshot.activity == "finished" or reopened
        return "consensus" if ended and speed != "proposals" else "live"

    def _offer(self, showing: str | int, snapshot: Snapshot) -> None:
        """Bring the menu of partitions to show up to date."""
        # The list only grows, and by fives, so that it seldom changes under the pointer.
        unsteady = snapshot.status in ("starting", "warming up") and snapshot.activity == "running"
        if not unsteady or not self._largest_k:
            self._largest_k = max(self._largest_k, (snapshot.k // _KS_BEYOND + 2) * _KS_BEYOND)
        listed = range(1, min(self._largest_k, snapshot.network.node_count, GROUP_LIMIT) + 1)
        sampled = snapshot.k // _KS_BEYOND * _KS_BEYOND
        ks = {*listed[:_KS_LISTED], *listed[max(0, sampled - _KS_LISTED // 2) : sampled + _KS_LISTED // 2]}
        if isinstance(showing, int):
            ks.add(showing)
        options = _OTHER | {key: method.label for key, method in self._methods.items()}
        if showing in METHODS and showing not in options:
            options[showing] = f"{METHODS[showing].label} (waiting)"
        options |= {str(k): f"k = {k}" for k in sorted(ks)}
        self._other = menu("other", Choice(_OTHER[""], options), str(showing))
        self.comparison.set_shown("mcmc" if showing == "best" else showing if showing in self._methods else None)

    def _choose(self, showing: str | int | None) -> None:
        self._act(lambda visit: visit.choose(showing=showing))
