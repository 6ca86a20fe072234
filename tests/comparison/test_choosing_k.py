"""Cross-validation, the criteria and the range of K."""

import numpy as np
import pytest
from scipy.special import xlogy

from kposterior.comparison import scan
from kposterior.comparison.api import compare_here
from kposterior.comparison.block_models import cv
from kposterior.comparison.options import Options
from kposterior.comparison.scan import K_CAP, Scan
from kposterior.generators import random_graph, ring_of_cliques
from kposterior.samples import load_sample
from tests.benchmarks.planted import is_planted, planted
from tests.comparison.dense import block_matrix, block_rates, network_of

SCHEMES = ["latin_cv", "random_cv", "ncv"]
either_way = pytest.mark.parametrize("directed", [False, True], ids=["undirected", "directed"])


def scanned(score, nodes=1000, max_k=None):
    scores = Scan(nodes, max_k)
    while not scores.complete:
        scores.add(score(scores.next_k))
    return scores.result(np.arange(nodes) % scores.best)


@pytest.mark.parametrize("best", [1, 3, 12, 30])
def test_the_range_grows_until_the_minimum_is_inside(best):
    result = scanned(lambda k: abs(k - best))
    assert result.answer == str(best)
    assert best + 4 <= max(result.scores) <= best + 10


def test_a_minimum_on_the_edge_is_only_a_bound():
    assert scanned(lambda k: -k).answer == f"at least {K_CAP}"
    assert scanned(lambda k: -k, max_k=5).answer == "at least 5"
    assert scanned(lambda k: abs(k - 4), max_k=5).answer == "4"
    assert scanned(lambda k: -k, nodes=6).answer == "6"


def test_the_smallest_k_wins_a_tie_and_no_gain_is_too_small():
    assert scanned(lambda k: max(3 - k, 0)).k == 3
    assert scanned(lambda k: 1 - 1e-12 * min(k, 4)).k == 4


def test_every_scanning_method_reports_the_cap_as_a_bound(monkeypatch):
    monkeypatch.setattr(scan, "K_CAP", 3)
    results = compare_here(load_sample("football"), ["vb", *SCHEMES, "aic", "icl"], Options(draws=1))
    assert {result.answer for result in results.values()} == {"at least 3"}


@pytest.mark.parametrize("partners", [None, [1, 0, 2, 3]], ids=["assortative", "mixed"])
def test_planted_groups_are_found(partners):
    network = planted(600, 4, 30, 0.8, seed=0, partners=partners and np.array(partners))
    results = compare_here(network, [*SCHEMES, "icl"], Options(folds=3, max_k=6))
    assert results["icl"].answer == "4"
    assert is_planted(network, results["icl"].partition)
    for result in map(results.get, SCHEMES):
        # A surplus block costs so little that now and then one wins, by a hair.
        assert result.scores[3] > 1.01 * result.scores[4]
        assert result.scores[result.k] == pytest.approx(result.scores[4], rel=1e-3)
        assert len(set(zip(result.partition, network.known, strict=True))) == result.partition.max() + 1
    assert [key for key, result in results.items() if "approximate" in "".join(result.notes)] == ["random_cv"]


@either_way
def test_a_random_graph_has_one_block_though_aic_finds_more(directed):
    network = random_graph(90, mean_degree=20, directed=directed, seed=0)
    results = compare_here(network, [*SCHEMES, "icl", "aic"], Options(draws=2, max_k=4))
    assert results.pop("aic").k > 1
    assert {result.k for result in results.values()} == {1}


def test_degree_correction_spares_the_groups_that_karate_spends_on_hubs():
    plain, corrected = (
        compare_here(load_sample("karate"), ["latin_cv"], Options(degree_corrected=choice))["latin_cv"]
        for choice in (False, True)
    )
    assert plain.k >= 4
    assert corrected.k == 2


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_risk_is_the_mean_of_the_draws_with_its_standard_error(scheme):
    result = compare_here(load_sample("karate"), [scheme], Options(max_k=3, folds=4, draws=6))[scheme]
    risks = result.details.risks
    assert (result.details.folds, risks.shape, result.details.picture.max()) == (4, (6, 3), 3)
    assert list(result.scores.values()) == pytest.approx(risks.mean(axis=0))
    assert list(result.errors.values()) == pytest.approx(risks.std(axis=0, ddof=1) / np.sqrt(6))
    assert min(result.errors.values()) > 0


def test_one_draw_still_has_a_standard_error():
    result = compare_here(load_sample("karate"), ["latin_cv"], Options(max_k=3, draws=1))["latin_cv"]
    assert all(0 < result.errors[k] < result.scores[k] / 4 for k in (1, 2, 3))


def test_folds_too_large_to_keep_give_the_same_risks(monkeypatch):
    network, options = planted(200, 3, 12, 0.8, seed=0), Options(max_k=14, folds=2, draws=1)
    kept = compare_here(network, ["latin_cv"], options)["latin_cv"]
    monkeypatch.setattr(cv, "_KEPT_BYTES", 0)
    assert compare_here(network, ["latin_cv"], options)["latin_cv"].scores == kept.scores


@either_way
def test_the_criteria_follow_their_definitions(directed):
    matrix, pairs = block_matrix(60, directed), ~np.eye(60, dtype=bool)
    results = compare_here(network_of(matrix, directed), ["log_likelihood", "aic", "bic", "icl"], Options(max_k=3))
    groups = results["aic"].partition
    chance = block_rates(matrix, pairs, np.eye(3)[groups])[np.ix_(groups, groups)]
    deviance = -(2 if directed else 1) * np.log(np.where(matrix, chance, 1 - chance))[pairs].sum()
    parameters, sample_size = (11, 60 * 59) if directed else (8, 30 * 59)
    bic = deviance + parameters * np.log(sample_size)
    icl = bic - 2 * xlogy(np.bincount(groups), np.bincount(groups) / 60).sum()
    expected = {"log_likelihood": deviance, "aic": deviance + 2 * parameters, "bic": bic, "icl": icl}
    assert {key: result.scores[3] for key, result in results.items()} == pytest.approx(expected)


def test_cross_validation_looks_beyond_a_rise_of_its_risk_and_says_how_far():
    assert compare_here(ring_of_cliques(30, 4), ["latin_cv"], Options(draws=1))["latin_cv"].k >= 28
    found = compare_here(ring_of_cliques(3, 8), ["ncv"], Options(draws=1))["ncv"]
    assert found.k == 3 and found.notes == ("It tried every K up to 7, and then 14, 24.",)
