"""One Markov chain, advanced a short slice at a time. How the work is sliced has no effect on the samples."""

import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from kposterior.arrays import Ints, read_only
from kposterior.mcmc.basins.evidence import estimate_evidence, next_estimate
from kposterior.mcmc.basins.known import Basins, explore
from kposterior.mcmc.history import NO_HISTORY, History
from kposterior.mcmc.mix import fast_mix, paper_mix
from kposterior.mcmc.moves.amounts import Mix
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.snapshot import Partition
from kposterior.mcmc.starts.finding import find_start
from kposterior.mcmc.starts.refining import Refiner
from kposterior.mcmc.sweeper import SLICE_SECONDS, Sweeper
from kposterior.models.model import Model
from kposterior.models.parameters import log_posterior, state_for
from kposterior.network import Network
from kposterior.state.state import State, member_order


@dataclass(frozen=True, eq=False)
class Progress:
    """What other threads may read of a chain."""

    history: History = NO_HISTORY
    live: Partition | None = None
    cpu_seconds: float = 0.0
    basins: Basins = field(default_factory=Basins)
    found: Partition | None = None  # the best partition of a search that is still going on


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """All that a chain needs to go on, in another process or from a file."""

    history: History
    live: Partition
    cpu_seconds: float
    start: Ints  # the partition before the first sweep, by which the mix of moves was chosen
    order: Ints  # see `state.member_order`
    rng: int
    basins: Basins = field(default_factory=Basins)
    choices: tuple[int, ...] | None = None  # the grid points of the model's parameters; None for the most probable


# By chain. Runs of one network and settings may share these, to search only once.
Starts: TypeAlias = dict[int, Checkpoint]


def current_partition(model: Model, state: State) -> Partition:
    return Partition(read_only(state.groups.astype(np.int32)), state.k, log_posterior(model, state))


class Chain:
    """First searches for its start, and then samples. At each doubling of its sweeps it stops to estimate its evidence.

    The search and those stops are errands. A checkpoint taken during one is that from before it, and the errand is
    repeated with the same outcome.
    """

    def __init__(
        self, network: Network, model: Model, settings: Settings, index: int, starts: Starts | None = None
    ) -> None:
        self.network, self.settings, self.index = network, settings, index
        self.progress = Progress()
        self.explore_at = 0  # the sweep at which it is next to look for further basins
        self._starts = {} if starts is None else starts
        self._model = model
        self._lock = threading.Lock()
        self._rested: Checkpoint | None = None  # outdated while there is a sweeper
        self._sweeper: Sweeper | None = None
        self._errand: Iterator[None] | None = None

    @property
    def sweeps(self) -> int:
        return self.progress.history.sweeps

    @property
    def nbytes(self) -> int:
        history, sweeper = self.progress.history, self._sweeper
        kept = [history.cells, history.visits, *history.draws.values(), *(p.groups for p in history.best.values())]
        return sum(array.nbytes for array in kept) + self.progress.basins.nbytes + (sweeper.nbytes if sweeper else 0)

    def checkpoint(self) -> Checkpoint | None:
        """None during the search."""
        with self._lock:
            return self._checkpoint()

    def pack(self) -> None:
        """Give up the kernels' arrays until there is work again."""
        with self._lock:
            self._rested, self._sweeper = self._checkpoint(), None

    def _checkpoint(self) -> Checkpoint | None:
        if self._sweeper is None or self._rested is None:
            return self._rested
        state, now = self._sweeper.state, self.progress
        live, order, rng = current_partition(self._model, state), member_order(state), int(state.rng[0])
        choices = tuple(state.choices.tolist())
        return Checkpoint(now.history, live, now.cpu_seconds, self._rested.start, order, rng, now.basins, choices)

    def restore(self, checkpoint: Checkpoint) -> None:
        with self._lock:
            self._errand = None
            self._rest_at(checkpoint)

    def _rest_at(self, checkpoint: Checkpoint) -> None:
        self._rested, self._sweeper = checkpoint, None
        self.progress = Progress(checkpoint.history, checkpoint.live, checkpoint.cpu_seconds, checkpoint.basins)

    def work(self, last_sweep: int) -> None:
        """Do one slice towards `last_sweep`."""
        with self._lock:
            started, deadline = time.thread_time(), time.perf_counter() + SLICE_SECONDS
            self._errand = self._errand or self._due_errand()
            if self._errand is None:
                self._sweep(min(last_sweep, next_estimate(self.sweeps)))
            elif not any(time.perf_counter() > deadline for _ in self._errand):
                self._errand = None
            self.progress = replace(self.progress, cpu_seconds=self.progress.cpu_seconds + time.thread_time() - started)

    def _due_errand(self) -> Iterator[None] | None:
        if self._rested is None:
            return self._search()
        history, basins = self.progress.history, self.progress.basins
        if history.part or not history.sweeps or history.sweeps != next_estimate(history.sweeps - 1):
            return None
        if basins.estimate is None or basins.estimate.sweep < history.sweeps:
            return self._estimate()
        return self._explore() if basins.explored_at < self.explore_at == history.sweeps else None

    def _mix(self, start: Ints) -> Mix:
        fast = self.settings.sampler == "fast"
        return fast_mix(self._model, start) if fast else paper_mix(self._model.graph, self.settings.mu)

    def _sweep(self, last_sweep: int) -> None:
        if self._sweeper is None:
            rested, basins = self._rested, self.progress.basins
            assert rested is not None
            self._sweeper = Sweeper(
                self._model,
                self._mix(rested.start),
                rested.live.groups,
                rested.rng,
                order=rested.order,
                choices=rested.choices,
                history=rested.history,
                references=basins.broad,
                families=basins.families,
            )
        self._sweeper.advance(last_sweep)
        history, live = self._sweeper.recorder.history(), current_partition(self._model, self._sweeper.state)
        self.progress = replace(self.progress, history=history, live=live)

    def _seeds(self, *purpose: int) -> np.random.SeedSequence:
        return np.random.SeedSequence(int(self.settings.seed), spawn_key=(self.index, *purpose))

    def _search(self) -> Iterator[None]:
        if self.index not in self._starts:
            rng = np.random.default_rng(self._seeds(0))
            undivided = state_for(self._model, self._model.graph.modes, np.zeros(1, np.uint64))
            self.progress = replace(self.progress, found=current_partition(self._model, undivided))
            for state in find_start(self.network, self._model, self.settings, self.index, rng):
                if state is not None:
                    live, best = current_partition(self._model, state), self.progress.found
                    best = best if best and best.log_posterior > live.log_posterior else live
                    self.progress = replace(self.progress, live=best, found=best)
                yield
            order, seed = np.arange(len(live.groups), dtype=np.int32), self._seeds(1).generate_state(1, np.uint64)[0]
            self._starts[self.index] = Checkpoint(
                NO_HISTORY, live, self.progress.cpu_seconds, live.groups, order, int(seed)
            )
        self._rest_at(self._starts[self.index])

    def _estimate(self) -> Iterator[None]:
        assert self._rested is not None
        history, basins = self.progress.history, self.progress.basins
        refiner = Refiner(self._model, np.random.default_rng(self._seeds(2, history.sweeps)))
        estimate = yield from estimate_evidence(
            refiner, self._mix(self._rested.start), history, basins.references, basins.estimate
        )
        self.progress = replace(self.progress, basins=replace(basins, estimate=estimate))
        self._rested = replace(self._rested, basins=self.progress.basins)

    def _explore(self) -> Iterator[None]:
        before = self._checkpoint()
        assert before is not None
        refiner = Refiner(self._model, np.random.default_rng(self._seeds(3, before.history.sweeps)))
        basins, groups = yield from explore(
            refiner, self._mix(before.start), before.history, before.live.groups, before.basins
        )
        live = before.live if groups is before.live.groups else current_partition(self._model, refiner.state_of(groups))
        self._rest_at(replace(before, live=live, cpu_seconds=self.progress.cpu_seconds, basins=basins))
