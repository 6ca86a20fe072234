"""What a chain has seen, in bounded memory: as it runs on, neighbouring cells merge and kept partitions thin out."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from kposterior.arrays import Floats, Ints, read_only
from kposterior.mcmc.snapshot import Partition
from kposterior.mcmc.sweeps import CELL_K_EFF_SUM, Record
from kposterior.state.state import MOVES, State

CELLS = 1024
_BEST_BYTES = 2**26
_MOST_UNCOUNTED = 4096


@dataclass(frozen=True, eq=False)
class History:
    """An immutable copy of a `Recorder`. The last cell may be unfinished."""

    sweeps: int
    part: int
    steps: int
    stride: int
    cells: Floats  # (cells, 5), see `sweeps.Record`
    visits: Ints  # (cells, values of k) the sweeps of each cell that ended at each k from `least_k` on
    best: Mapping[int, Partition]
    draws: Mapping[int, Ints]  # by sweep
    least_k: int = 0
    acceptance: Ints = field(default_factory=lambda: np.zeros((2, len(MOVES)), np.int64))  # proposed and accepted

    def at_stride(self, stride: int, count: int) -> tuple[Floats, Ints]:
        """The first `count` cells and their visits, each cell covering `stride` sweeps."""
        factor = stride // self.stride
        return _coarsen(self.cells[: count * factor], self.visits[: count * factor], factor)


NO_HISTORY = History(0, 0, 0, 1, np.zeros((0, 5)), np.zeros((0, 0), np.int64), {}, {})


def _coarsen(cells: Floats, visits: Ints, factor: int) -> tuple[Floats, Ints]:
    if factor == 1:
        return cells, visits
    count = len(cells) // factor
    merged = cells[factor - 1 :: factor].copy()
    merged[:, CELL_K_EFF_SUM:] = cells[:, CELL_K_EFF_SUM:].reshape(count, factor, 2).sum(axis=1)
    return merged, visits.reshape(count, factor, visits.shape[1]).sum(axis=1)


class Recorder:
    """Owns the arrays that `sweeps.advance` writes to, and tidies them between calls."""

    def __init__(self, state: State, past: History = NO_HISTORY) -> None:
        n, self._state = state.graph.n, state
        self._draw_limit = int(np.clip(2**20 // n, 8, 256))
        self._best, self._draws = dict(past.best), dict(past.draws)
        self._least_k, self._visits = past.least_k, np.zeros((CELLS, past.visits.shape[1]), np.int64)
        self._cells, rows = np.zeros((CELLS, 5)), int(np.clip(2**18 // n, 1, 256))
        self._cells[: len(past.cells)], self._visits[: len(past.visits)] = past.cells, past.visits
        state.proposed[:], state.accepted[:] = past.acceptance
        self.record = Record(
            sweep=past.sweeps,
            part=past.part,
            steps=past.steps,
            stride=past.stride,
            cells=self._cells.reshape(-1),
            ks=np.zeros(_MOST_UNCOUNTED, np.int64),
            best=np.full(max(state.capacity, *self._best, 0) + 1, -np.inf),
            outbox=np.zeros(rows * n, np.int16),
            outbox_labels=np.zeros(rows * 3),
            outbox_rows=rows,
        )
        for k, partition in self._best.items():
            self.record.best[k] = partition.log_posterior
        self._thin_draws()

    @property
    def full_at(self) -> int:
        """The sweep at which `tidy` must next be called."""
        record = self.record
        draws_full = max(self._draw_limit * record.draw_stride, CELLS)
        return min(CELLS * record.stride, draws_full, record.sweep + _MOST_UNCOUNTED)

    def tidy(self) -> None:
        record = self.record
        self._count_visits()
        self._thin_draws()
        self._empty_outbox()
        if record.sweep == CELLS * record.stride:
            for array, merged in zip((self._cells, self._visits), _coarsen(self._cells, self._visits, 2), strict=True):
                array[: CELLS // 2], array[CELLS // 2 :] = merged, 0
            record.stride *= 2

    def _count_visits(self) -> None:
        """The table has columns only from the least k that was seen to the greatest."""
        record = self.record
        if not record.uncounted:
            return
        ks, width = record.ks[: record.uncounted], self._visits.shape[1]
        least = self._least_k if width else int(ks.min())
        below, above = max(least - int(ks.min()), 0), max(int(ks.max()) + 1 - least - width, 0)
        if below or above:
            self._least_k, self._visits = least - below, np.pad(self._visits, ((0, 0), (below, above)))
        cells = np.arange(record.sweep - len(ks), record.sweep) // record.stride
        np.add.at(self._visits.reshape(-1), cells * self._visits.shape[1] + ks - self._least_k, 1)
        record.uncounted = 0

    def _thin_draws(self) -> None:
        record = self.record
        while record.sweep >= self._draw_limit * record.draw_stride:
            record.draw_stride *= 2
            self._draws = {sweep: draw for sweep, draw in self._draws.items() if sweep % record.draw_stride == 0}

    def _empty_outbox(self) -> None:
        record, draw_stride = self.record, self.record.draw_stride
        labels = record.outbox_labels[: 3 * record.posted].reshape(-1, 3).tolist()
        for groups, label in zip(record.outbox.reshape(record.outbox_rows, -1), labels, strict=False):
            sweep, k, log_posterior = int(label[0]), int(label[1]), label[2]
            if sweep % draw_stride == 0:
                self._draws[sweep] = read_only(groups.copy())
            if k not in self._best or log_posterior > self._best[k].log_posterior:
                self._best[k] = Partition(read_only(groups.astype(np.int32)), k, log_posterior)
                self._forget_rarest(keep=k)
        record.posted = 0

    def _forget_rarest(self, keep: int) -> None:
        """On a huge graph a chain can pass through more values of k than it can keep partitions for."""
        if len(self._best) > max(8, _BEST_BYTES // self._best[keep].groups.nbytes):
            lately = self._visits[self.record.sweep // self.record.stride // 2 :].sum(axis=0)
            rarest = min(self._best.keys() - {keep}, key=lambda k: (lately[k - self._least_k], -abs(k - keep)))
            del self._best[rarest]
            self.record.best[rarest] = -np.inf

    def history(self) -> History:
        record, acceptance = self.record, read_only(np.array([self._state.proposed, self._state.accepted]))
        used = -(-record.sweep // record.stride)
        cells, visits = read_only(self._cells[:used].copy()), read_only(self._visits[:used].copy())
        clock = record.sweep, record.part, record.steps, record.stride
        return History(*clock, cells, visits, dict(self._best), dict(self._draws), self._least_k, acceptance)
