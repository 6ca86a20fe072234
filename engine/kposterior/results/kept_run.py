"""A run at rest, as plain data that can be copied, pickled and run on any number of times."""

from collections.abc import Hashable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from kposterior.mcmc.chain import Checkpoint, Progress
from kposterior.mcmc.history import History
from kposterior.mcmc.model_chains import ModelChains
from kposterior.mcmc.ordering import Ordering
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.snapshot import Ending
from kposterior.results.names import GroupNames


@dataclass(frozen=True, eq=False)
class KeptChains:
    chains: tuple[Checkpoint | Progress, ...]  # a chain that was still searching has no checkpoint
    explore_at: int
    beaten: bool

    @classmethod
    def of(cls, model_chains: ModelChains) -> "KeptChains":
        chains = tuple(chain.checkpoint() or chain.progress for chain in model_chains.chains)
        return cls(chains, max(chain.explore_at for chain in model_chains.chains), model_chains.beaten)

    def restore(self, model_chains: ModelChains) -> None:
        model_chains.beaten = self.beaten
        for chain, past in zip(model_chains.chains, self.chains, strict=True):
            chain.explore_at = self.explore_at
            if isinstance(past, Checkpoint):
                chain.restore(past)
            else:
                chain.progress = past


@dataclass(frozen=True, eq=False)
class KeptRun:
    ordering: Ordering
    settings: Settings
    by_model: Mapping[str, KeptChains]
    group_names: GroupNames
    ending: Ending | None
    checks: dict[str, Any] | None

    @classmethod
    def of(cls, run: Run) -> "KeptRun":
        by_model = {model_chains.name: KeptChains.of(model_chains) for model_chains in run.by_model}
        return cls(run.ordering, run.settings, by_model, dict(run.group_names), run.ending, run.checks)

    def histories(self, model: str) -> list[History]:
        return [chain.history for chain in self.by_model[model].chains]

    def reopen(
        self,
        sweeps: int | None = None,
        seconds: float | None = None,
        executor: Executor | None = None,
        owner: Hashable = None,
    ) -> Run:
        """A new run, paused where this one stopped."""
        ordering = self.ordering
        run = Run(
            ordering.given,
            self.settings,
            sweeps=sweeps,
            seconds=seconds,
            owner=owner,
            executor=executor,
            ordering=ordering,
        )
        for model_chains in run.by_model:
            self.by_model[model_chains.name].restore(model_chains)
        run.group_names.update(self.group_names)
        run.checks = self.checks
        return run

    def as_it_ended(self, owner: Hashable = None) -> Run:
        """A new run that is finished if this one was, and otherwise paused."""
        run = self.reopen(owner=owner)
        if self.ending:
            run.stop(self.ending)
        return run
