"""A run at rest, as plain data that can be copied, pickled and run on any number of times."""

from collections.abc import Hashable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from kposterior.mcmc.chain import Checkpoint, Progress
from kposterior.mcmc.history import History
from kposterior.mcmc.ordering import Ordering
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings

_group_names: WeakKeyDictionary[Run, dict[int, str]] = WeakKeyDictionary()


def group_names(run: Run) -> dict[int, str]:
    """The names that were given to groups, to read or change. Each is kept under a node, and goes with that node."""
    return _group_names.setdefault(run, {})


@dataclass(frozen=True, eq=False)
class KeptRun:
    ordering: Ordering
    settings: Settings
    chains: tuple[Checkpoint | Progress, ...]  # a chain that was still searching has no checkpoint
    survey_at: int
    group_names: Mapping[int, str]

    @classmethod
    def of(cls, run: Run) -> "KeptRun":
        chains = tuple(chain.checkpoint() or chain.progress for chain in run.chains)
        return cls(
            run.ordering, run.settings, chains, max(chain.survey_at for chain in run.chains), dict(group_names(run))
        )

    @property
    def histories(self) -> list[History]:
        return [chain.history for chain in self.chains]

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
        restore_chains(run, self.chains, self.survey_at)
        group_names(run).update(self.group_names)
        return run


def restore_chains(run: Run, pasts: Sequence[Checkpoint | Progress], survey_at: int) -> None:
    for chain, past in zip(run.chains, pasts, strict=True):
        chain.survey_at = survey_at
        if isinstance(past, Checkpoint):
            chain.restore(past)
        else:
            chain.progress = past
