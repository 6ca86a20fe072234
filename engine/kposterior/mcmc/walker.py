"""A partition in the kernels' arrays, sweeping on and keeping its record."""

import time
from collections.abc import Iterator, Sequence

import numpy as np

from kposterior.arrays import Array, Ints
from kposterior.errors import InputError
from kposterior.mcmc.bridges.library import Family, pack
from kposterior.mcmc.bridges.references import Reference
from kposterior.mcmc.changes import refresh
from kposterior.mcmc.history import NO_HISTORY, History, Recorder
from kposterior.mcmc.mix import Mix
from kposterior.mcmc.state import K, capacity_for, member_order, new_state
from kposterior.mcmc.sweeps import SWEEP, advance
from kposterior.models.model import MAX_GROUPS, Model, modes_of

SLICE_SECONDS = 0.025


class Walker:
    def __init__(
        self,
        model: Model,
        mix: Mix,
        groups: Ints,
        rng: int,
        *,
        order: Ints | None = None,
        history: History = NO_HISTORY,
        references: Sequence[Reference] = (),
        families: Sequence[Family] = (),
    ) -> None:
        self.model, self.mix = model, mix
        self._references, self._families = references if families else (), families
        self._parts_per_slice = 1
        most = max([int(groups.max()) + 1, *(reference.k for reference in self._references)])
        # A record keeps its width unless it has to grow, so that a restored chain grows when the first would have.
        capacity = history.visits.shape[1] if history.visits.shape[1] > most else capacity_for(len(groups), most)
        self._allocate(groups, order, np.array([rng], np.uint64), history, capacity)

    def _allocate(self, groups: Ints, order: Ints | None, rng: Array, history: History, capacity: int) -> None:
        self.state = new_state(self.model, groups, rng, order, capacity)
        refresh(self.model, self.state)
        self.library = pack(modes_of(self.model), self._references, self._families, capacity)
        self.recorder = Recorder(len(groups), capacity, history)
        self._k_limit = capacity if capacity > len(groups) else capacity * 7 // 8 - 8

    @property
    def sweeps(self) -> int:
        return int(self.recorder.record.clock[SWEEP])

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (*self.state, *self.library, *self.recorder.record))

    def walk(self, last_sweep: int) -> None:
        """One slice towards `last_sweep`."""
        if self.state.scalars[K] > self._k_limit:
            self._grow()
        started, last_sweep = time.perf_counter(), min(last_sweep, self.recorder.full_at)
        record, asked = self.recorder.record, self._parts_per_slice
        done = advance(self.model, self.state, self.mix, self.library, record, asked, last_sweep, self._k_limit)
        affordable = done * SLICE_SECONDS / max(time.perf_counter() - started, 1e-4)
        self._parts_per_slice = int(np.clip(affordable, 1, 16 * asked))
        self.recorder.tidy()

    def walk_on(self, sweeps: int) -> Iterator[None]:
        last_sweep = self.sweeps + sweeps
        while self.sweeps < last_sweep:
            self.walk(last_sweep)
            yield

    def _grow(self) -> None:
        state = self.state
        if len(state.between) == MAX_GROUPS:
            raise InputError(f"A chain passed {self._k_limit:,} groups, the most it can hold. Use a prior with fewer.")
        capacity = capacity_for(len(state.groups), int(state.scalars[K]))
        self._allocate(state.groups, member_order(state), state.rng, self.recorder.history(), capacity)
