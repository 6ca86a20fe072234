"""Every move, alone or in an ergodic pair, against enumeration."""

import numpy as np
import pytest
from scipy.special import gammaln

from kposterior.mcmc.basins.library import pack
from kposterior.mcmc.changes import refresh
from kposterior.mcmc.history import Recorder
from kposterior.mcmc.mix import Mix, fast_mix, paper_mix
from kposterior.mcmc.state import new_state
from kposterior.mcmc.sweeps import CELL_K_EFF_SUM, CELL_LOG_POSTERIOR_SUM, SWEEP, advance
from kposterior.models.dcsbm import build_model
from tests.mcmc.exact import CASES, enumerated, network_of

BATCHES = 128
MIXES = {
    "paper's sampler": lambda model, case: paper_mix(model, case["mu"])._replace(paper_steps=24),
    "paper's moves with more births": lambda model, case: Mix(paper_steps=16, birth_chance=0.2),
    "lifted moves": lambda model, case: Mix(lifted_runs=3),
    "merge and split": lambda model, case: Mix(merge_splits=2.5),
    "clusters from anywhere": lambda model, case: Mix(clusters_anywhere=6),
    "clusters across a border, with a few from anywhere": lambda model, case: Mix(
        clusters_across=12, clusters_anywhere=2
    ),
    "neighbour moves, with a few of the paper's": lambda model, case: Mix(
        neighbour_passes=1, paper_steps=6, birth_chance=0.4
    ),
    "neighbour moves in parts": lambda model, case: Mix(parts=3, neighbour_passes=1, merge_splits=0.4),
    "fast sampler": lambda model, case: fast_mix(model, np.arange(case["nodes"]))._replace(
        paper_steps=4, clusters_anywhere=2, lifted_runs=1
    ),
}


def model_of(case):
    return build_model(network_of(case), case["prior"], case["mu"])


def deviations(model, mix, exact, start, references=(), families=()):
    """Each bar's, k_eff's and log_posterior's distance from the exact value, in standard errors of batch means.

    The chain goes on until every bar's error is small enough for the comparison to mean something.
    """
    n = len(start)
    state = new_state(model, start, np.array([1], np.uint64))
    refresh(model, state)
    recorder, library = Recorder(n, n + 1), pack(references, families, n + 1)
    for sweeps in 2 ** np.arange(15, 22):
        while recorder.record.clock[SWEEP] < sweeps:
            advance(model, state, mix, library, recorder.record, 10**6, min(sweeps, recorder.full_at), n + 1)
            recorder.tidy()
        batch = sweeps // BATCHES
        cells, visits = (values[1:] / batch for values in recorder.history().at_stride(batch, BATCHES))
        batches = np.column_stack((visits[:, 1:], cells[:, [CELL_K_EFF_SUM, CELL_LOG_POSTERIOR_SUM]]))
        errors = batches.std(axis=0, ddof=1) / np.sqrt(len(batches))
        if errors[:n].max() < 0.007:
            break
    else:
        pytest.fail("The chain does not mix.")
    bars = np.array([exact.posterior.get(k, 0.0) for k in range(1, n + 1)])
    # A bar that was hardly visited has no usable spread; independent draws give a floor for it.
    errors[:n] = np.maximum(errors[:n], np.sqrt((bars + 1 / sweeps) / sweeps) * (bars < 0.01) + 1e-9)
    return np.abs(batches.mean(axis=0) - [*bars, exact.k_eff_mean, exact.log_posterior_mean]) / errors


@pytest.mark.parametrize("name", CASES)
def test_enumeration_gives_the_reference_values(name):
    assert enumerated(name).posterior == pytest.approx(
        {int(k): chance for k, chance in CASES[name]["posterior"].items()}, abs=1e-6
    )


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("move", MIXES)
def test_move_matches_enumeration(move, name):
    case, model = CASES[name], model_of(CASES[name])
    assert deviations(model, MIXES[move](model, case), enumerated(name), np.zeros(case["nodes"], int)).max() < 4.5


@pytest.mark.parametrize("name", CASES)
def test_neighbour_moves_alone_match_enumeration_at_fixed_k(name):
    start = np.arange(CASES[name]["nodes"]) % 3
    assert deviations(model_of(CASES[name]), Mix(neighbour_passes=2), enumerated(name, 3), start).max() < 4.5


@pytest.mark.parametrize("move", ["paper's sampler", "merge and split"])
@pytest.mark.parametrize(
    "mistake",
    [
        pytest.param(lambda ks: -gammaln(ks + 1), id="k! forgotten"),
        pytest.param(lambda ks: ks * np.log(6 / 7), id="n - 1 for n - 2"),
    ],
)
def test_a_wrong_sampler_is_rejected(move, mistake):
    name = "two 4-cliques joined by an edge"
    model = model_of(CASES[name])
    wrong = model._replace(k_terms=model.k_terms + mistake(np.arange(len(model.k_terms))))
    assert deviations(wrong, MIXES[move](model, CASES[name]), enumerated(name), np.zeros(8, int)).max() > 4.5
