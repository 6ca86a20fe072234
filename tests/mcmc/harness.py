"""Runs a mix of moves on a tiny graph, and compares what it samples with enumeration."""

from typing import NamedTuple

import numpy as np
import pytest

from kposterior.mcmc.bridges.library import pack
from kposterior.mcmc.changes import refresh
from kposterior.mcmc.history import Recorder
from kposterior.mcmc.state import new_state
from kposterior.mcmc.sweeps import CELL_K_EFF_SUM, CELL_LOG_POSTERIOR_SUM, SWEEP, advance
from kposterior.models.dcsbm import build_model
from kposterior.models.model import modes_of
from tests.mcmc.exact import network_of

BATCHES = 128


class Deviations(NamedTuple):
    in_errors: float  # the worst, in standard errors of batch means
    worst_bar: float


def outcome(work):
    try:
        while True:
            next(work)
    except StopIteration as end:
        return end.value


def model_of(case):
    return build_model(network_of(case), case["prior"], case["mu"])


def deviations(model, mix, exact, start, references=(), families=(), most_error=0.007):
    """The distance of the bars, k_eff and log_posterior from their exact values.

    The chain goes on until every bar's error is small enough for the comparison to mean something. A doubtful distance
    is measured again on a run eight times as long, in which a bias grows and chance does not.
    """
    n = len(start)
    state = new_state(model, start, np.array([1], np.uint64))
    refresh(model, state)
    recorder, library = Recorder(n, n + 1), pack(modes_of(model), references, families, n + 1)
    bars = np.array([exact.posterior.get(k, 0.0) for k in range(1, n + 1)])

    def after(sweeps):
        while recorder.record.clock[SWEEP] < sweeps:
            advance(model, state, mix, library, recorder.record, 10**6, min(sweeps, recorder.full_at), n + 1)
            recorder.tidy()
        batch = sweeps // BATCHES
        cells, visits = (values[1:] / batch for values in recorder.history().at_stride(batch, BATCHES))
        batches = np.column_stack((visits[:, 1:], cells[:, [CELL_K_EFF_SUM, CELL_LOG_POSTERIOR_SUM]]))
        errors = batches.std(axis=0, ddof=1) / np.sqrt(len(batches))
        mixed = errors[:n].max() < most_error
        # A bar that was hardly visited has no usable spread; independent draws give a floor for it.
        errors[:n] = np.maximum(errors[:n], np.sqrt((bars + 1 / sweeps) / sweeps) * (bars < 0.01) + 1e-9)
        gaps = np.abs(batches.mean(axis=0) - [*bars, exact.k_eff_mean, exact.log_posterior_mean])
        return mixed, Deviations(in_errors=(gaps / errors).max(), worst_bar=gaps[:n].max())

    for sweeps in 2 ** np.arange(15, 22):
        mixed, found = after(sweeps)
        if mixed:
            return after(8 * sweeps)[1] if 3 < found.in_errors < 9 else found
    pytest.fail("The chain does not mix.")
