"""One Markov chain, advanced a short slice at a time. How the work is sliced has no effect on the samples."""

import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from kposterior.arrays import Array, Ints, read_only
from kposterior.errors import InputError
from kposterior.mcmc.changes import refresh
from kposterior.mcmc.history import NO_HISTORY, History, Recorder
from kposterior.mcmc.mix import fast_mix, paper_mix
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.snapshot import Partition
from kposterior.mcmc.state import K, State, capacity_for, member_order, new_state
from kposterior.mcmc.sweeps import advance
from kposterior.mcmc.warmup.starts import find_start
from kposterior.models.dcsbm import MAX_GROUPS, Model
from kposterior.network import Network

SLICE_SECONDS = 0.025


@dataclass(frozen=True, eq=False)
class Progress:
    """What other threads may read of a chain."""

    history: History = NO_HISTORY
    live: Partition | None = None
    cpu_seconds: float = 0.0


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """All that a chain needs to go on, in another process or from a file."""

    history: History
    live: Partition
    cpu_seconds: float
    start: Ints  # the partition before the first sweep, by which the mix of moves was chosen
    order: Ints  # see `state.member_order`
    rng: int


# By chain. Runs of one network and settings may share these, to search only once.
Starts: TypeAlias = dict[int, Checkpoint]


def current_partition(state: State) -> Partition:
    return Partition(read_only(state.groups.astype(np.int32)), int(state.scalars[K]), float(state.log_posterior[0]))


class _Walker:
    """A checkpoint unpacked into the kernels' arrays."""

    def __init__(self, model: Model, settings: Settings, checkpoint: Checkpoint) -> None:
        self.model, self.start = model, checkpoint.start
        self.mix = fast_mix(model, self.start) if settings.sampler == "fast" else paper_mix(model, settings.mu)
        self._parts_per_slice = 1
        history, rng = checkpoint.history, np.array([checkpoint.rng], np.uint64)
        capacity = history.visits.shape[1] or capacity_for(len(self.start), checkpoint.live.k)
        self._allocate(checkpoint.live.groups, checkpoint.order, rng, history, capacity)

    def _allocate(self, groups: Ints, order: Ints, rng: Array, history: History, capacity: int) -> None:
        self.state = new_state(self.model, groups, rng, order, capacity)
        refresh(self.model, self.state)
        self.recorder = Recorder(len(groups), capacity, history)
        self._k_limit = capacity if capacity > len(groups) else capacity * 7 // 8 - 8

    def walk(self, last_sweep: int) -> None:
        if self.state.scalars[K] > self._k_limit:
            self._grow()
        started, last_sweep = time.thread_time(), min(last_sweep, self.recorder.full_at)
        record, asked = self.recorder.record, self._parts_per_slice
        done = advance(self.model, self.state, self.mix, record, asked, last_sweep, self._k_limit)
        affordable = done * SLICE_SECONDS / max(time.thread_time() - started, 1e-4)
        self._parts_per_slice = int(np.clip(affordable, 1, 16 * asked))
        self.recorder.tidy()

    def _grow(self) -> None:
        state = self.state
        if len(state.between) == MAX_GROUPS:
            raise InputError(f"A chain passed {self._k_limit:,} groups, the most it can hold. Use a prior with fewer.")
        capacity = capacity_for(len(state.groups), int(state.scalars[K]))
        self._allocate(state.groups, member_order(state), state.rng, self.recorder.history(), capacity)


class Chain:
    """First searches for its start, and then samples."""

    def __init__(
        self, network: Network, model: Model, settings: Settings, index: int, starts: Starts | None = None
    ) -> None:
        self.network, self.settings, self.index = network, settings, index
        self.progress = Progress()
        self._starts = {} if starts is None else starts
        self._model = model
        self._lock = threading.Lock()
        self._stage: Iterator[State | None] | Checkpoint | _Walker | None = None

    @property
    def sweeps(self) -> int:
        return self.progress.history.sweeps

    @property
    def nbytes(self) -> int:
        history, stage = self.progress.history, self._stage
        kept = [history.cells, history.visits, *history.draws.values(), *(p.groups for p in history.best.values())]
        working = [*stage.state, *stage.recorder.record] if isinstance(stage, _Walker) else []
        return sum(array.nbytes for array in kept + working)

    def checkpoint(self) -> Checkpoint | None:
        """None during the search: a restored chain repeats that, with the same outcome."""
        with self._lock:
            return self._checkpoint()

    def pack(self) -> None:
        """Give up the kernels' arrays until there is work again."""
        with self._lock:
            self._stage = self._checkpoint() or self._stage

    def _checkpoint(self) -> Checkpoint | None:
        stage, progress = self._stage, self.progress
        if not isinstance(stage, _Walker):
            return stage if isinstance(stage, Checkpoint) else None
        live, order, rng = current_partition(stage.state), member_order(stage.state), int(stage.state.rng[0])
        return Checkpoint(progress.history, live, progress.cpu_seconds, stage.start, order, rng)

    def restore(self, checkpoint: Checkpoint) -> None:
        with self._lock:
            self._stage = checkpoint
            self.progress = Progress(checkpoint.history, checkpoint.live, checkpoint.cpu_seconds)

    def work(self, last_sweep: int) -> None:
        """Do one slice towards `last_sweep`."""
        with self._lock:
            started, history = time.thread_time(), self.progress.history
            if isinstance(self._stage, Checkpoint):
                self._stage = _Walker(self._model, self.settings, self._stage)
            if isinstance(self._stage, _Walker):
                self._stage.walk(last_sweep)
                history, live = self._stage.recorder.history(), current_partition(self._stage.state)
                self.progress = Progress(history, live, self.progress.cpu_seconds + time.thread_time() - started)
            elif start := self._starts.get(self.index):
                self._stage, self.progress = start, Progress(history, start.live, start.cpu_seconds)
            else:
                self._search(self._stage, started)

    def _search(self, search: Iterator[State | None] | None, started: float) -> None:
        search_seed, chain_seed = np.random.SeedSequence(int(self.settings.seed), spawn_key=(self.index,)).spawn(2)
        rng = np.random.default_rng(search_seed)
        self._stage = search = search or find_start(self.network, self._model, self.settings, self.index, rng)
        live, found = self.progress.live, False
        for state in search:
            live = live if state is None else current_partition(state)
            if time.thread_time() > started + SLICE_SECONDS:
                break
        else:
            found = True
        self.progress = replace(
            self.progress, live=live, cpu_seconds=self.progress.cpu_seconds + time.thread_time() - started
        )
        if found and live is not None:
            order, seed = np.arange(len(live.groups), dtype=np.int32), int(chain_seed.generate_state(1, np.uint64)[0])
            self._stage = Checkpoint(NO_HISTORY, live, self.progress.cpu_seconds, live.groups, order, seed)
            self._starts[self.index] = self._stage
