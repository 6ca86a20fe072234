"""Runs a mix of moves on a tiny graph, and compares what it samples with enumeration."""

from typing import NamedTuple

import numpy as np
import pytest

from kposterior.mcmc.annealing.library import pack
from kposterior.mcmc.history import Recorder
from kposterior.mcmc.moves.jump import jumps
from kposterior.mcmc.sweeps import CELL_K_EFF_SUM, CELL_LOG_POSTERIOR_SUM, advance
from kposterior.models.building import build
from kposterior.models.parameters import state_for
from kposterior.state.state import MOVES
from tests.mcmc.exact import network_of

BATCHES = 128
OFTEN = 100  # times accepted


class Deviations(NamedTuple):
    in_errors: float  # the worst, in standard errors of batch means
    worst_bar: float
    accepted: dict  # by move


def outcome(work):
    try:
        while True:
            next(work)
    except StopIteration as end:
        return end.value


def model_of(case):
    return build(network_of(case), "dcsbm", (), case["prior"], case["mu"])[0]


def deviations(model, mix, exact, start, references=(), families=(), most_error=0.007, dense=True, jumps=jumps):
    """The distance of the bars, k_eff and log_posterior from their exact values.

    The chain goes on until every bar's error is small enough, and every move has been accepted often enough, for the
    comparison to mean something. A doubtful distance is measured again on a run eight times as long, in which a bias
    grows and chance does not.
    """
    n = len(start)
    state = state_for(model, start, np.array([1], np.uint64), capacity=n + 1, dense=dense)
    recorder, library = Recorder(state), pack(model.graph.modes, references, families, n + 1, jumps)
    bars = np.array([exact.posterior.get(k, 0.0) for k in range(1, n + 1)])

    def after(sweeps):
        while recorder.record.sweep < sweeps:
            advance(model, state, mix, library, recorder.record, 10**6, min(sweeps, recorder.full_at))
            recorder.tidy()
        batch, history = sweeps // BATCHES, recorder.history()
        cells, visits = (values[1:] / batch for values in history.at_stride(batch, BATCHES))
        visits = np.pad(visits, ((0, 0), (history.least_k - 1, n + 1 - history.least_k - visits.shape[1])))
        batches = np.column_stack((visits, cells[:, [CELL_K_EFF_SUM, CELL_LOG_POSTERIOR_SUM]]))
        errors = batches.std(axis=0, ddof=1) / np.sqrt(len(batches))
        mixed = errors[:n].max() < most_error and (state.accepted > OFTEN)[state.proposed > 0].all()
        # A bar that was hardly visited has no usable spread; independent draws give a floor for it.
        errors[:n] = np.maximum(errors[:n], np.sqrt((bars + 1 / sweeps) / sweeps) * (bars < 0.01) + 1e-9)
        gaps = np.abs(batches.mean(axis=0) - [*bars, exact.k_eff_mean, exact.log_posterior_mean])
        return mixed, Deviations((gaps / errors).max(), gaps[:n].max(), dict(zip(MOVES, state.accepted, strict=True)))

    for sweeps in 2 ** np.arange(15, 22):
        mixed, found = after(sweeps)
        if mixed:
            return after(8 * sweeps)[1] if 3 < found.in_errors < 9 else found
    pytest.fail("The chain does not mix.")


def moves_of(mix):
    """The names under which a mix's moves are counted."""
    amounts = [mix.neighbour_passes, mix.lifted_runs, mix.paper_steps, mix.merge_splits, mix.merge_splits]
    amounts.append(mix.clusters_across + mix.clusters_anywhere)
    return [move for move, amount in zip(MOVES, amounts, strict=False) if amount]


def assert_matches(found, moves):
    """A move that did nothing would leave its partners to pass for it, so each must have been accepted often."""
    assert found.in_errors < 4.5
    assert {move for move, count in found.accepted.items() if count > OFTEN} == set(moves)
