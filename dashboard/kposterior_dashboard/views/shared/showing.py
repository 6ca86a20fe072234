"""From the choice under "Showing" to the partition that every picture draws."""

import time
from dataclasses import dataclass

from kposterior.arrays import Ints
from kposterior.errors import InputError
from kposterior.mcmc.snapshot import Partition, Snapshot
from kposterior.network import Network
from kposterior.plots.data.grouping import Grouping, arrange
from kposterior.plots.data.subject import BEST
from kposterior.plots.data.words import counted, odds, percent
from kposterior_dashboard.views.shared.request import ViewRequest
from kposterior_dashboard.views.shared.side_jobs import SideJobs


@dataclass(frozen=True)
class Shown:
    caption: str  # what is drawn or, without a grouping, why nothing is
    grouping: Grouping | None = None
    steady: Grouping | None = None  # the same, but the best partition in place of a moving chain
    title: str = ""
    reference: Grouping | None = None  # the best partition, whose groups lend their colours and places


def refresh_seconds(network: Network) -> float:
    """How long the pictures keep a partition before they take the chains' next one."""
    return 0.0 if network.node_count <= 300 else max(0.5, (network.node_count + network.edge_count) / 400_000)


def partition_at(snapshot: Snapshot, k: int, jobs: SideJobs, name: str) -> Partition | None:
    """The best partition with k groups, or None while it is searched for."""
    if snapshot.well_sampled(k):
        return snapshot.best[k]

    def search() -> Partition:
        from kposterior.results.search import best_at

        return best_at(snapshot, k).partition

    # A search that began from the partitions of the warm-up is made again from better ones.
    return jobs.latest(name, (snapshot.settings, k), search, version=snapshot.status == "warming up")


class Showing:
    """Follows one network. The best partition at the most probable k is the reference for all colours."""

    def __init__(self, network: Network, jobs: SideJobs) -> None:
        self.network = network
        self._jobs = jobs
        self._reference: Grouping | None = None
        self._reference_source: Ints | None = None
        self._grouping: Grouping | None = None
        self._source: Ints | None = None
        self._choice: object = None
        self._shown = Shown("")
        self._snapshot: Snapshot | None = None
        self._keep_until = 0.0

    def resolve(self, request: ViewRequest, least_seconds: float = 0.0) -> Shown:
        snapshot = request.snapshot
        choice = (request.showing, request.proposal, snapshot.settings, request.methods.get(str(request.showing)))
        only_sampled_on = choice == self._choice and snapshot is not self._snapshot and self._shown.grouping
        if only_sampled_on and not self._jobs.is_due(self._keep_until):
            return self._shown
        if snapshot is not self._snapshot:
            self._keep_until = time.monotonic() + max(refresh_seconds(self.network), least_seconds)
        self._choice, self._snapshot = choice, snapshot
        self._follow_best(snapshot)
        try:
            self._shown = self._choose(request)
        except InputError as error:
            self._shown = Shown(str(error))
        return self._shown

    def _follow_best(self, snapshot: Snapshot) -> None:
        best = snapshot.best.get(snapshot.k)
        if best is not None and best.groups is not self._reference_source:
            self._reference = arrange(
                self.network, best.groups, [self._reference] if self._reference else [], gaps=False
            )
            self._reference_source, self._source = best.groups, None

    def _choose(self, request: ViewRequest) -> Shown:
        snapshot, showing = request.snapshot, request.showing
        if request.proposal is not None:
            caption = "Slow motion: a copy of chain 1, just before the proposal."
            return self._show("One draw", caption, request.proposal.before.groups, moving=True)
        if showing == "known":
            if self.network.known is None:
                return Shown("This network has no known groups.")
            caption = f"The {counted(len(self.network.known_names), 'known group')} that came with the network."
            return self._show("Known groups", caption, self.network.known, names=self.network.known_names)
        if isinstance(showing, str) and showing not in ("live", "best"):
            method = request.methods.get(showing)
            if method is None:
                return Shown("That method has no answer for this network yet.")
            return self._show(method.label, f"{method.label}: its partition at k = {method.k:,}.", method.partition)
        if snapshot.live is None:
            return Shown(waiting_message(snapshot))
        if isinstance(showing, int):
            return self._at_k(snapshot, showing)
        if showing == "live":
            return self._show(
                "One draw", "Where chain 1 is now: one draw among many.", snapshot.live.groups, moving=True
            )
        return self._at_k(snapshot, snapshot.k)

    def _at_k(self, snapshot: Snapshot, k: int) -> Shown:
        if k == snapshot.k:
            most = "most visited" if snapshot.status in ("warming up", "disagree") else "most probable"
            caption = f"The best partition at the {most} k, {k}."
            return Shown(
                caption,
                self._reference,
                self._reference,
                BEST,
                self._reference,
            )
        partition = partition_at(snapshot, k, self._jobs, "search")
        if partition is None:
            return Shown(f"Searching for the best partition with k = {k}…")
        against = f"{odds(partition.log_posterior - snapshot.best[snapshot.k].log_posterior)} the best at {snapshot.k}"
        if k in snapshot.posterior:
            return self._show(
                BEST,
                f"{percent(snapshot.posterior[k])} of samples have k = {k}. Its best partition is {against}.",
                partition.groups,
            )
        return self._show(BEST, f"No sample has k = {k}. The best partition found is {against}.", partition.groups)

    def _show(self, title: str, caption: str, source: Ints, names: tuple[str, ...] = (), moving: bool = False) -> Shown:
        if source is not self._source:
            like = [grouping for grouping in (self._reference, self._grouping if moving else None) if grouping]
            self._grouping, self._source = arrange(self.network, source, like, names), source
        return Shown(caption, self._grouping, self._reference if moving else self._grouping, title, self._reference)


def waiting_message(snapshot: Snapshot) -> str:
    if snapshot.activity == "failed":
        return "The run failed, so there is nothing to draw."
    return "Starting the chains…" if snapshot.activity == "running" else "Press Run to start the chains."
