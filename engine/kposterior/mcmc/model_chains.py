"""The chains of one model. A run has one such set, or with the model "auto" one for each model that applies."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from kposterior.mcmc.chain import Chain, Progress, Starts
from kposterior.mcmc.convergence import exploration_due, next_check, precise
from kposterior.mcmc.ordering import Ordering
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.snapshot import Activity, Ending, Snapshot
from kposterior.mcmc.summary import summarise
from kposterior.models.building import build

RunState: TypeAlias = tuple[Activity, Ending | None, str]  # the last is the message of a failure

_RECHECK_GROWTH = 1.25
FIRST_JUDGED = 48  # before this sweep a model's evidence says little


class _Summary(NamedTuple):
    source: object  # the state and the progress that it was made from
    snapshot: Snapshot
    checked_at: int  # the sweeps at which its diagnostics were computed; 0 if they may not be used again


class ModelChains:
    def __init__(self, ordering: Ordering, settings: Settings, name: str, starts: Starts | None) -> None:
        self.name, self.uses = name, settings.uses(ordering.given)
        self.beaten = False
        self._ordering, self._settings = ordering, settings
        self._factor = settings.factor(ordering.given)
        self.model, self._log_constant = build(
            ordering.network, name, self.uses, settings.prior, settings.mu, self._factor
        )
        own = replace(settings, model=name, use=self.uses, weights_as=self._factor)
        self.chains = [Chain(ordering.network, self.model, own, index, starts) for index in range(settings.chains)]
        self._latest: _Summary | None = None

    @property
    def progress(self) -> list[Progress]:
        return [chain.progress for chain in self.chains]

    @property
    def sweeps(self) -> int:
        return min(chain.sweeps for chain in self.chains)

    @property
    def nbytes(self) -> int:
        return sum(chain.nbytes for chain in self.chains) + self.model.nbytes + self.model.graph.nbytes

    def has_news(self, state: RunState) -> bool:
        return self._latest is None or self._latest.source != (self._own(state), self.progress)

    def snapshot(self, state: RunState) -> Snapshot:
        """The same object while nothing has changed. While the chains run, its diagnostics may lag a little."""
        state, progress, latest = self._own(state), self.progress, self._latest
        if latest is None or latest.source != (state, progress):
            running, sweeps = state[0] == "running", self.sweeps
            checked = latest if running and latest and sweeps < _RECHECK_GROWTH * latest.checked_at else None
            snapshot = self._summarise(progress, state, checked.snapshot if checked else None)
            checked_at = checked.checked_at if checked else sweeps if running and snapshot.samples else 0
            latest = self._latest = _Summary((state, progress), snapshot, checked_at)
        return latest.snapshot

    def standing(self) -> Snapshot:
        """A snapshot as if the run had ended here."""
        return self._summarise(self.progress, ("finished", None, ""), None)

    def _own(self, state: RunState) -> RunState:
        return ("finished", "stopped", "") if self.beaten else state

    def _summarise(self, progress: list[Progress], state: RunState, checked: Snapshot | None) -> Snapshot:
        snapshot = summarise(self._ordering, self._settings, self._log_constant, progress, *state, checked)
        return replace(snapshot, model=self.name, uses=self.uses, weights_as=self._factor)


def leading(snapshots: Sequence[Snapshot]) -> Snapshot:
    """The snapshot that auto answers with: that of the highest evidence for the simple graph.

    If that one's groups only sort the nodes by degree, it is the best of those that spend the fewest groups on them.
    """
    if len(snapshots) == 1:
        return snapshots[0]
    ranked = sorted((s for s in snapshots if s.best), key=lambda snapshot: -snapshot.log_evidence_simple) or snapshots
    if not ranked[0].only_degree_classes:
        return ranked[0]
    return min(ranked, key=lambda snapshot: max(snapshot.k, 2 + ("modes" in snapshot.uses)))


def check(by_model: Sequence[ModelChains], may_stop: bool) -> bool:
    """At a sweep where all chains wait for each other: drop beaten models and plan exploring. Returns whether to stop.

    It depends on the samples alone, and may be repeated.
    """
    sweeps = by_model[0].sweeps
    if not sweeps or sweeps != next_check(sweeps - 1) or any(e.sweeps != sweeps for e in by_model):
        return False
    leader = by_model[0]
    # At powers of two the chains estimate their evidence, so a repeated check there could see other figures.
    if len(by_model) > 1 and sweeps >= FIRST_JUDGED and (may_stop or sweeps.bit_count() > 1):
        standings = [model_chains.standing() for model_chains in by_model]
        best = leading(standings)
        leader = by_model[standings.index(best)]
        for model_chains, standing in zip(by_model, standings, strict=True):
            behind = best.log_evidence_simple - standing.log_evidence_simple
            if sweeps.bit_count() > 1 and behind > plain_lead(best, standing):
                model_chains.beaten = True
                for chain in model_chains.chains:
                    chain.pack()
    for model_chains in by_model:
        first = model_chains.chains[0]
        if not model_chains.beaten and exploration_due(model_chains.progress, first.network, first.settings):
            for chain in model_chains.chains:
                chain.explore_at = sweeps
    return may_stop and precise(leader.progress, leader.chains[0].network, leader.chains[0].settings)


def plain_lead(best: Snapshot, other: Snapshot) -> float:
    """The lead in log evidence that the other model will not make up. A young chain's may still grow by many nats."""
    growth = math.sqrt(best.network.node_count) * 16 / math.sqrt(other.sweeps)
    return 5 + growth + 2 * (best.evidence_error + other.evidence_error)
