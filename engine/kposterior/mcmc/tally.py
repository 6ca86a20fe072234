"""The chains' counted sweeps side by side, and the statistics drawn from them."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.mcmc import diagnostics
from kposterior.mcmc.history import History
from kposterior.mcmc.settings import Sampler
from kposterior.mcmc.sweeps import CELL_K, CELL_K_EFF, CELL_LOG_POSTERIOR, CELL_LOG_POSTERIOR_SUM

MIN_CELLS = 8


def common_cells(histories: Sequence[History]) -> tuple[int, int]:
    """The stride and the number of whole cells that every chain has reached."""
    stride = max(history.stride for history in histories)
    return stride, min(history.sweeps for history in histories) // stride


def warmup_cells(log_posteriors: Floats) -> int:
    """Twice the time that the slowest chain took to reach its later level; from a tenth to a half of the run."""
    count = log_posteriors.shape[1]
    later = np.median(log_posteriors[:, count // 2 :], axis=1, keepdims=True)
    # A start from a search can lie above the typical level as well as below it.
    crossed = (log_posteriors - later) * (log_posteriors[:, :1] - later) <= 0
    return int(np.clip(2 * crossed.argmax(axis=1).max(), count // 10, count // 2))


class Tally:
    """Of the first `share` of the run, less its warm-up from `first_sweep` on. Needs MIN_CELLS common cells."""

    def __init__(
        self, histories: Sequence[History], sampler: Sampler, share: float = 1.0, first_sweep: int = 0
    ) -> None:
        self.stride, count = common_cells(histories)
        cells, visits = zip(*(history.at_stride(self.stride, int(count * share)) for history in histories), strict=True)
        stacked = np.stack(cells)
        skipped = stacked.shape[1] // 2 if sampler == "paper" else warmup_cells(stacked[..., CELL_LOG_POSTERIOR])
        if first_cell := -(-first_sweep // self.stride):
            skipped = first_cell + warmup_cells(stacked[:, first_cell:, CELL_LOG_POSTERIOR])
        self.warmup_sweeps, self.sweeps = skipped * self.stride, stacked.shape[1] * self.stride
        self.cells = stacked[:, skipped:]
        seen = [np.flatnonzero(own[skipped:].any(axis=0)) + h.least_k for own, h in zip(visits, histories, strict=True)]
        self.ks = np.unique(np.concatenate(seen))
        self.visits: Ints = np.zeros((len(self.ks), *self.cells.shape[:2]), np.int64)  # (ks, chains, cells)
        for index, (own, ks, history) in enumerate(zip(visits, seen, histories, strict=True)):
            self.visits[np.searchsorted(self.ks, ks), index] = own[skipped:, ks - history.least_k].T
        self.counts = self.visits.sum(axis=(1, 2))
        self.samples = int(self.counts.sum())

    def by_k(self, values: Floats) -> dict[int, float]:
        return dict(zip(self.ks.tolist(), values.tolist(), strict=True))

    @cached_property
    def errors(self) -> Floats:
        return diagnostics.standard_error(self.visits / self.stride)

    @cached_property
    def mean_log_posteriors(self) -> Floats:
        return np.asarray(self.cells[..., CELL_LOG_POSTERIOR_SUM].mean(axis=1) / self.stride)

    def _trace(self, column: int) -> Floats:
        """Centred and rounded, so that chains that rest on one partition agree whatever their rounding errors."""
        values = self.cells[..., column]
        return np.asarray((values - np.median(values)).round(3))

    @cached_property
    def rhat(self) -> float:
        return max(diagnostics.rhat(self._trace(column)) for column in (CELL_K, CELL_K_EFF, CELL_LOG_POSTERIOR))

    @cached_property
    def log_posterior_ess(self) -> float:
        trace = self._trace(CELL_LOG_POSTERIOR)
        if self.stride == 1 or not trace.any():
            return self.stride * float(diagnostics.effective_size(diagnostics.rank_normalise(trace)))
        return self._ess(self.cells[..., CELL_LOG_POSTERIOR_SUM] / self.stride, float(trace.var()))

    @cached_property
    def ess(self) -> float:
        """Of rank-normalised k, or of log_posterior where k is constant."""
        if len(self.ks) == 1:
            return self.log_posterior_ess
        scores = diagnostics.normal_scores(self.counts)
        scores -= np.average(scores, weights=self.counts)
        means = (scores[:, None, None] * self.visits).sum(axis=0) / self.stride
        return self._ess(means, float(np.average(scores**2, weights=self.counts)))

    def _ess(self, cell_means: Floats, variance: float) -> float:
        """Every sweep counts, though only means over cells were kept: a mean is worth more than a single draw."""
        worth = np.clip(variance / max(float(cell_means.var()), 1e-300), 1, self.stride)
        return float(diagnostics.effective_size(cell_means) * worth)
