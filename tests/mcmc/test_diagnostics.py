from types import SimpleNamespace

import numpy as np
import pytest
from arviz_stats.base import array_stats as arviz
from scipy.signal import lfilter

from kposterior.mcmc import diagnostics
from kposterior.mcmc.convergence import precise, status
from kposterior.mcmc.history import History
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.tally import Tally
from kposterior.samples import load_sample


def autoregressive(correlation, length=2000, seed=0):
    return lfilter([1], [1, -correlation], np.random.default_rng(seed).standard_normal((4, length)))


SERIES = {
    "independent": autoregressive(0),
    "slow": autoregressive(0.97),
    "antithetic": autoregressive(-0.4),
    "odd length": autoregressive(0.5, 301),
    "whole numbers": autoregressive(0.8).round(),
    "one chain apart": autoregressive(0.5) + np.c_[[0, 0, 0, 2]],
    "one chain wider": autoregressive(0.5) * [[1], [1], [1], [4]],
    "drifting": autoregressive(0.5) + np.linspace(0, 3, 2000),
}


@pytest.mark.parametrize("draws", SERIES.values(), ids=SERIES)
def test_diagnostics_equal_those_of_arviz(draws):
    assert diagnostics.rhat(draws) == pytest.approx(arviz.rhat(draws, method="rank"), rel=1e-3)
    bulk = diagnostics.effective_size(diagnostics.rank_normalise(draws))
    assert bulk == pytest.approx(arviz.ess(draws, method="bulk"), rel=0.01)
    assert diagnostics.standard_error(draws) == pytest.approx(arviz.mcse(draws, method="mean"), rel=0.01)


def test_credible_set_takes_the_fewest_values_and_may_have_gaps():
    assert diagnostics.credible_set({1: 0.5, 2: 0.02, 3: 0.45, 4: 0.03}) == (1, 3)
    assert diagnostics.credible_set({1: 0.5, 2: 0.02, 3: 0.44, 4: 0.04}) == (1, 3, 4)


def histories(ks, log_posteriors, stride=1):
    made = []
    for k, log_posterior in zip(ks.astype(int), log_posteriors, strict=True):
        columns = np.column_stack((k, k, log_posterior)).reshape(-1, stride, 3)
        cells = np.column_stack((columns[:, -1], columns[..., 1:].sum(axis=1)))
        visits = np.eye(40, dtype=int)[k].reshape(-1, stride, 40).sum(axis=1)
        made.append(History(len(k), 0, 0, stride, cells, visits, {}, {}))
    return made


def progress(histories):
    return [SimpleNamespace(history=history, basins=SimpleNamespace(epochs=())) for history in histories]


def test_cells_of_many_sweeps_give_the_ess_and_errors_of_the_sweeps_themselves():
    noise = autoregressive(0.9, 32000)
    ks = (20 + noise).round()
    tally = Tally(histories(ks, noise, stride=32), "paper")
    counted = ks[:, tally.warmup_sweeps :]
    assert tally.ess == pytest.approx(arviz.ess(counted, method="bulk"), rel=0.15)
    assert tally.by_k(tally.errors)[23] == pytest.approx(arviz.mcse(1.0 * (counted == 23), method="mean"), rel=0.15)


@pytest.mark.parametrize(
    ("ks", "levels", "settings", "expected"),
    [
        ([5, 5, 5, 5], [0, 0, 0, 0], Settings(), "agree"),
        ([5, 5, 5, 6], [0, 0, 0, 0], Settings(), "disagree"),
        ([5, 5, 5, 5], [0, 0, 0, 3], Settings(), "disagree"),
        ([5, 5, 5, 5], [0, 0, 0, 0], Settings(start="known"), "sampling"),
        ([5], [0], Settings(chains=1), "sampling"),
    ],
)
def test_chains_at_constant_k_agree_only_at_one_k_and_level_and_from_unlike_starts(ks, levels, settings, expected):
    chains = histories(np.repeat([ks], 1000, axis=0).T, autoregressive(0.3, 1000)[: len(ks)] + np.c_[levels])
    assert status(Tally(chains, "fast"), progress(chains), load_sample("karate"), settings, finished=True) == expected


def test_the_stopping_rule_waits_for_small_errors():
    def stops(sweeps):
        noise = autoregressive(0.5, sweeps)
        return precise(progress(histories(5 + (noise > 0), noise, sweeps // 500)), load_sample("karate"), Settings())

    assert not stops(1000)
    assert stops(8000)
