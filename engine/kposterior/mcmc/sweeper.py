"""A state that sweeps on, a short slice at a time, and keeps its record."""

import time
from collections.abc import Iterator, Sequence

import numpy as np

from kposterior.arrays import Array, Ints
from kposterior.errors import InputError
from kposterior.mcmc.annealing.library import Family, pack
from kposterior.mcmc.annealing.references import Reference
from kposterior.mcmc.history import NO_HISTORY, History, Recorder
from kposterior.mcmc.moves.amounts import Mix
from kposterior.mcmc.moves.jump import jumps
from kposterior.mcmc.sweeps import advance, room_for
from kposterior.models.model import Model
from kposterior.models.parameters import state_for
from kposterior.state.state import MAX_GROUPS, bytes_in_use, member_order

SLICE_SECONDS = 0.025


class Sweeper:
    """The compiled side of a chain. `order`, `choices` and `history` are those of a checkpoint to go on from."""

    def __init__(
        self,
        model: Model,
        mix: Mix,
        groups: Ints,
        rng: int,
        *,
        order: Ints | None = None,
        choices: Sequence[int] | None = None,
        history: History = NO_HISTORY,
        references: Sequence[Reference] = (),
        families: Sequence[Family] = (),
    ) -> None:
        self.model, self.mix = model, mix
        self._references, self._families = references if families else (), families
        self._parts_per_slice = 1
        self._allocate(groups, order, choices, np.array([rng], np.uint64), history)

    def _allocate(
        self, groups: Ints, order: Ints | None, choices: Sequence[int] | Ints | None, rng: Array, history: History
    ) -> None:
        graph, k = self.model.graph, int(groups.max()) + 1
        most = max((reference.k for reference in self._references), default=0)
        capacity = min(k + k // 3 + 24 + most, graph.n, MAX_GROUPS) + 1
        self.state = state_for(self.model, groups, rng, capacity=capacity, order=order, choices=choices)
        self.library = pack(graph.modes, self._references, self._families, capacity, jumps if most else None)
        self.recorder = Recorder(self.state, history)

    @property
    def sweeps(self) -> int:
        return self.recorder.record.sweep

    @property
    def nbytes(self) -> int:
        return bytes_in_use(self.state) + self.library.nbytes + self.recorder.record.nbytes

    def advance(self, last_sweep: int) -> None:
        """Do one slice towards `last_sweep`."""
        state = self.state
        if state.k == MAX_GROUPS:
            raise InputError(f"A chain reached {MAX_GROUPS:,} groups, the most it can hold. Use a prior with fewer.")
        if room_for(state, self.library) >= state.capacity:
            self._allocate(state.groups, member_order(state), state.choices, state.rng, self.recorder.history())
        started, last_sweep = time.perf_counter(), min(last_sweep, self.recorder.full_at)
        asked = self._parts_per_slice
        done = advance(self.model, self.state, self.mix, self.library, self.recorder.record, asked, last_sweep)
        affordable = done * SLICE_SECONDS / max(time.perf_counter() - started, 1e-4)
        self._parts_per_slice = int(min(max(affordable, 1), 16 * asked))
        self.recorder.tidy()

    def sweep(self, sweeps: int) -> Iterator[None]:
        """Do some sweeps, yielding between slices."""
        last_sweep = self.sweeps + sweeps
        while self.sweeps < last_sweep:
            self.advance(last_sweep)
            yield
