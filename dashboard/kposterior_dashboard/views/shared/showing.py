"""From the choice under "Showing" to the partition that every picture draws."""

import time
from dataclasses import dataclass, replace
from functools import partial

from kposterior.arrays import Floats, Ints
from kposterior.comparison.methods import METHODS
from kposterior.errors import InputError
from kposterior.io.assembly.groups import grouped_nodes
from kposterior.io.wording import counted
from kposterior.mcmc.snapshot import Partition, Proposal, Snapshot
from kposterior.network import Network
from kposterior.plots.data.dendrogram import coarsened, in_tree_order
from kposterior.plots.data.grouping import Grouping, arrange, one_move_on
from kposterior.plots.data.subject import BEST, COARSENED, CONSENSUS, ONE_DRAW
from kposterior.plots.data.words import leading, odds, percent
from kposterior.results.membership import Consensus, consensus
from kposterior.results.names import GroupNames
from kposterior.results.search import best_at
from kposterior.results.tree import group_tree
from kposterior_dashboard.views.shared.request import ViewRequest
from kposterior_dashboard.views.shared.side_jobs import SideJobs


@dataclass(frozen=True, eq=False)
class Hierarchy:
    consensus: Consensus
    tree: Floats


@dataclass(frozen=True)
class Shown:
    caption: str  # what is drawn or, without a grouping, why nothing is
    grouping: Grouping | None = None
    steady: Grouping | None = None  # the same, but the reference in place of a moving chain
    title: str = ""
    reference: Grouping | None = None  # the consensus or the best partition, whose groups lend their colours and places
    hierarchy: Hierarchy | None = None  # if the reference is the consensus
    proposed: Grouping | None = None  # in slow motion, the copy of chain 1 just before the proposal

    @property
    def steady_title(self) -> str:
        return self.title if self.title != ONE_DRAW else CONSENSUS if self.hierarchy else BEST


def refresh_seconds(network: Network) -> float:
    """How long the pictures keep a partition before they take the chains' next one."""
    return 0.0 if network.node_count <= 300 else max(0.5, (network.node_count + network.edge_count) / 400_000)


def partition_at(snapshot: Snapshot, k: int, jobs: SideJobs, name: str) -> Partition | None:
    """The best partition with k groups, or None while it is searched for. It is polished once the chains rest."""
    running = snapshot.activity == "running"
    if running and snapshot.well_sampled(k):
        return snapshot.best[k]
    # A search that began from the partitions of the warm-up is made again from better ones.
    version = snapshot.status == "warming up" if running else snapshot
    found = jobs.latest(name, (snapshot.settings, k), lambda: best_at(snapshot, k).partition, version, rest=running)
    return found or (snapshot.best[k] if snapshot.well_sampled(k) else None)


class Showing:
    """Decides which partition of one run the pictures show.

    The reference for all colours is the consensus, or while chains move the best partition.
    """

    def __init__(self, snapshot: Snapshot, jobs: SideJobs) -> None:
        self.network, self._settings = snapshot.network, snapshot.settings
        self._uses = snapshot.uses
        self._proposed: Grouping | None = None
        self._moved: int | None = None  # the node of the last proposal
        self._jobs = jobs
        self._reference: Grouping | None = None
        self._unnamed: Grouping | None = None  # the reference with its default names
        self._named: object = None
        self._names: GroupNames = {}
        self._hierarchy: Hierarchy | None = None
        self._had_hierarchy = False
        self._grouping: Grouping | None = None
        self._source: object = None
        self._choice: object = None
        self._shown = Shown("")
        self._snapshot: Snapshot | None = None
        self._keep_until = 0.0

    def follows(self, snapshot: Snapshot) -> bool:
        return snapshot.network is self.network and snapshot.settings is self._settings

    def resolve(self, request: ViewRequest, least_seconds: float = 0.0) -> Shown:
        snapshot = request.snapshot
        choice = (
            request.showing,
            request.cut,
            request.group_names,
            request.proposal,
            request.methods.get(str(request.showing)),
        )
        only_sampled_on = choice == self._choice and snapshot is not self._snapshot and self._shown.grouping
        if only_sampled_on and not self._jobs.is_due(self._keep_until):
            return self._shown
        if snapshot is not self._snapshot:
            self._keep_until = time.monotonic() + max(refresh_seconds(self.network), least_seconds)
        self._choice, self._snapshot = choice, snapshot
        self._follow(request)
        self._follow_proposals(request.proposal)
        try:
            self._shown = replace(self._choose(request), hierarchy=self._hierarchy, proposed=self._proposed)
        except InputError as error:
            self._shown = Shown(str(error), proposed=self._proposed)
        return self._shown

    def _follow(self, request: ViewRequest) -> None:
        """Bring the reference partition, its colours and its names up to date."""
        snapshot, running = request.snapshot, request.snapshot.activity == "running"
        if snapshot.k not in snapshot.best:
            return
        found = None
        if not running or request.showing == "consensus" or "tree" in request.visible:
            work = partial(_hierarchy, snapshot)
            found = self._jobs.latest("hierarchy", snapshot.settings, work, snapshot, rest=running)
        source, self._hierarchy = (found.consensus if found else snapshot.best[snapshot.k]).groups, found
        if self._unnamed is None or source is not self._unnamed.source:
            # Until the run ends, holding the colours still matters more than keeping them true to the tree.
            if found and (snapshot.activity == "finished" or not self._had_hierarchy):
                self._unnamed, self._had_hierarchy = in_tree_order(self.network, source, found.tree, self._uses), True
            else:
                like = [self._unnamed] if self._unnamed else []
                self._unnamed = arrange(self.network, source, like, gaps=False, uses=self._uses)
        if self._named != (self._unnamed, request.group_names):
            if request.group_names != self._names:
                self._proposed = None
            self._named, self._source = (self._unnamed, request.group_names), None
            self._names = request.group_names
            self._reference = self._unnamed.renamed(self._names)

    def _follow_proposals(self, proposal: Proposal | None) -> None:
        """Follow the partition of slow motion, in which every group keeps its name, its colour and its place."""
        last, groups = self._proposed, proposal.before.groups if proposal else None
        if groups is None:
            self._proposed = None
        elif last is None:
            like = [self._reference] if self._reference else []
            self._proposed = arrange(self.network, groups, like, uses=self._uses).renamed(self._names)
        elif groups is not last.source:
            self._proposed = one_move_on(last, groups, self._moved)
        self._moved = proposal.node if proposal else None

    def _choose(self, request: ViewRequest) -> Shown:
        """The partition that was asked for, with its caption, or else why there is none."""
        snapshot, showing = request.snapshot, request.showing
        if self._proposed is not None and showing == "live":
            caption = "Slow motion: a copy of chain 1, just before the proposal."
            return Shown(caption, self._proposed, self._reference, ONE_DRAW, self._reference)
        if showing == "known":
            if self.network.known is None:
                return Shown("This network has no known groups.")
            caption = _known_caption(self.network)
            return self._show("Known groups", caption, self.network.known, names=self.network.known_names)
        if isinstance(showing, str) and showing not in ("live", "best", "consensus"):
            method = request.methods.get(showing)
            if method is None:
                return Shown(
                    f"Waiting for {METHODS[showing].label if showing in METHODS else showing}, which has no answer yet…"
                )
            return self._show(method.label, f"{method.label}: its partition at k = {method.k:,}.", method.partition)
        if snapshot.live is None:
            return Shown(waiting_message(snapshot))
        if isinstance(showing, int):
            return self._at_k(snapshot, showing)
        if showing == "live":
            return self._show(ONE_DRAW, "Where chain 1 is now: one draw among many.", snapshot.live.groups, moving=True)
        if showing == "best":
            return self._at_k(snapshot, snapshot.k)
        return self._consensus(request.cut, snapshot)

    def _consensus(self, cut: int | None, snapshot: Snapshot) -> Shown:
        """The consensus with its caption, merged down to `cut` groups if that is given."""
        reference = self._reference
        if self._hierarchy is None or reference is None:
            return Shown("Working out the consensus…", reference, reference, ONE_DRAW, reference)
        if cut is None or cut >= reference.k:
            caption = _consensus_caption(self._hierarchy.consensus, snapshot)
            return Shown(caption, reference, reference, CONSENSUS, reference)
        if self._source is not cut:
            self._grouping, self._source = coarsened(reference, self._hierarchy.tree, cut).renamed(self._names), cut
        caption = f"The {reference.k} consensus groups, merged along their tree into {cut}."
        return Shown(caption, self._grouping, self._grouping, COARSENED, reference)

    def _at_k(self, snapshot: Snapshot, k: int) -> Shown:
        """The best partition with k groups, with a caption that sets it beside the best at the most probable k."""
        best = partition_at(snapshot, snapshot.k, self._jobs, "best")
        assert best is not None
        if k == snapshot.k:
            return self._show(BEST, f"The best partition at the {leading(snapshot.converged)} k, {k}.", best.groups)
        partition = partition_at(snapshot, k, self._jobs, "search")
        if partition is None:
            return Shown(f"Searching for the best partition with k = {k}…")
        against = f"{odds(partition.log_posterior - best.log_posterior)} the best at {snapshot.k}"
        if k not in snapshot.posterior:
            who = "Only chains of far lower evidence have" if k in snapshot.sampled_ks else "No sample has"
            return self._show(BEST, f"{who} k = {k}. The best partition found is {against}.", partition.groups)
        share = percent(snapshot.posterior[k]) if snapshot.converged else "Some"
        return self._show(
            BEST,
            f"{share} of{' the' * (not snapshot.converged)} samples have k = {k}. Its best partition is {against}.",
            partition.groups,
        )

    def _show(self, title: str, caption: str, source: Ints, names: tuple[str, ...] = (), moving: bool = False) -> Shown:
        if source is not self._source:
            like = [grouping for grouping in (self._reference, self._grouping if moving else None) if grouping]
            grouping = arrange(self.network, source, like, names, uses=self._uses)
            self._grouping, self._source = grouping if names else grouping.renamed(self._names), source
        return Shown(caption, self._grouping, self._reference if moving else self._grouping, title, self._reference)


def _consensus_caption(found: Consensus, snapshot: Snapshot) -> str:
    """What the consensus is, and how it differs from the best partition where the eye would see it."""
    fewer = f", which fills {found.k} of the {snapshot.k}" * (found.k < snapshot.k)
    # While the chains run, Best shows another partition than the polished one that the consensus was made from.
    apart = snapshot.activity != "running" and 10 * found.moved >= snapshot.network.node_count
    return f"Each node in its likeliest group{fewer}." + f" Best puts {counted(found.moved, 'node')} elsewhere." * apart


def _known_caption(network: Network) -> str:
    without = network.node_count - len(grouped_nodes(network))
    groups = counted(len(network.known_names) - bool(without), "known group")
    return f"The {groups}" + f", and {counted(without, 'node')} without one" * bool(without) + "."


def _hierarchy(snapshot: Snapshot) -> Hierarchy:
    return Hierarchy(consensus(snapshot), group_tree(snapshot))


def waiting_message(snapshot: Snapshot) -> str:
    if snapshot.activity == "failed":
        return "The run failed, so there is nothing to draw."
    return "Starting the chains…" if snapshot.activity == "running" else "Press Run to start the chains."
