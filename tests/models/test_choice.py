"""Choosing a model and what it uses, by name and by evidence."""

from dataclasses import replace

import numpy as np
import pytest

import kposterior as kp
from kposterior.mcmc.run import Run, sample_here
from kposterior.mcmc.settings import Settings
from kposterior.models.choice import remarks
from kposterior.network import from_edges
from kposterior.results import models
from kposterior.results.saved_run import dump_run, load_run
from kposterior.results.search import best_at
from kposterior.results.verdict import verdict
from kposterior.samples import load_sample
from tests.benchmarks.model_choice import PLANTED, RANDOM, shuffled_weights
from tests.results.test_saved_run import essence, finished

TRIANGLE = ([0, 1, 2, 3], [1, 2, 0, 0])


@pytest.mark.parametrize("kind", PLANTED)
def test_auto_finds_planted_groups(kind):
    network, k = PLANTED[kind](1)
    snapshot = sample_here(network, Settings(model="auto", chains=2), 100)
    assert snapshot.k == k == best_at(snapshot, k).partition.k
    assert snapshot.log_evidence == max(other.log_evidence for other in snapshot.tried.values())
    assert next(iter(models.table(snapshot))) == snapshot.model


@pytest.mark.parametrize(
    "kind", ["dense", "directed, sparse", "two-mode, dense", "shuffled weights, most of them tied"]
)
def test_auto_never_rules_out_that_noise_has_no_groups(kind):
    """Under pp and sbm a dense random graph leaves P(k) close to the prior, whose two lowest bars are level."""
    network, k = RANDOM[kind](0)
    snapshot = sample_here(network, Settings(model="auto", chains=2), 200)
    assert snapshot.credible_set[0] == k and snapshot.k <= k + 1


def test_a_beaten_model_stops_early_and_the_verdict_of_a_poor_one_names_the_better():
    network = kp.generators.ring_of_cliques(30)
    snapshot = sample_here(network, Settings(model="auto", chains=2), 200)
    assert (snapshot.model, snapshot.k, snapshot.sweeps, snapshot.tried["dcsbm"].sweeps) == ("pp", 30, 200, 48)
    plain = sample_here(network, Settings(chains=2), 100)
    assert "(pp), fits far better and gives about 30." in verdict(plain, models.scores(snapshot)).advice
    assert "model" not in verdict(plain).advice + verdict(plain).detail


@pytest.mark.parametrize("model", ["sbm", "dcpp", "pp"])
def test_the_search_merges_lone_nodes_back_into_their_groups(model):
    run = Run(kp.generators.ring_of_cliques(33, 6), Settings(model=model), sweeps=1)
    run.finish_here(1)
    assert [chain.progress.live.k for chain in run.chains] == pytest.approx([33] * 4, abs=2)


def test_close_evidences_are_said_to_be_so():
    snapshot = sample_here(from_edges(4, *TRIANGLE), Settings(model="auto"), 600)
    assert "too close to choose" in verdict(snapshot).advice


def test_groups_keep_to_their_modes_and_are_counted_in_each():
    network = replace(PLANTED["two-mode groups"](0)[0], mode_names=("women", "events"))
    snapshot = sample_here(network, Settings(model="sbm", use=("modes",), chains=2), 100)
    assert models.k_by_mode(snapshot) == (3, 2) and "3 groups of women, 2 of events" in verdict(snapshot).detail
    for k in (2, 3, 5, 9):
        groups = best_at(snapshot, k).partition.groups
        assert len(set(groups)) == len(set(zip(groups, network.modes, strict=True))) == k
    with pytest.raises(kp.InputError, match="from 2 to"):
        best_at(snapshot, 1)


@pytest.mark.parametrize("stop", [20, 48, 70])
def test_an_auto_run_resumes_exactly(stop):
    network, settings = PLANTED["groups that differ in direction"](0)[0], Settings(model="auto", chains=2, seed=2)
    resumed = finished(load_run(dump_run(finished(Run(network, settings, sweeps=stop))), sweeps=100))
    straight = finished(Run(network, settings, sweeps=100))
    assert essence(resumed) == essence(straight) and resumed.settings == settings
    assert models.table(resumed.snapshot()) == models.table(straight.snapshot())


@pytest.mark.parametrize(
    ("network", "settings", "cause"),
    [
        (from_edges(4, *TRIANGLE), {"use": "modes"}, "one kind of node"),
        (from_edges(4, *TRIANGLE), {"use": "direction"}, "undirected"),
        (from_edges(4, *TRIANGLE), {"use": "weights"}, "no weights"),
        (from_edges(4, *TRIANGLE, weights=[2.0] * 4), {"use": "weights"}, "all equal"),
        (from_edges(4, *TRIANGLE, counts=[1, 2, 1, 3], weights=[1, 2, 1, 3]), {"use": "weights"}, "already counted"),
        (from_edges(4, *TRIANGLE, counts=[1, 2, 1, 3]), {"model": "sbm"}, "cannot count --weights"),
        (load_sample("davis"), {"model": "pp", "use": "modes"}, "with two modes there are none"),
        (load_sample("davis"), {"use": "modes", "mu": 13.5}, "“events” has only 14 nodes"),
        (from_edges(4, *TRIANGLE), {"use": "colour"}, "not 'colour'"),
        (from_edges(4, *TRIANGLE), {"model": "best"}, "model must be"),
    ],
)
def test_a_combination_that_cannot_work_names_its_cause(network, settings, cause):
    with pytest.raises(kp.InputError, match=cause):
        Run(network, Settings(**settings))


def test_auto_skips_the_models_that_do_not_apply():
    assert Settings(model="auto").models(load_sample("davis")) == ["dcsbm", "sbm"]
    assert Settings(model="auto", use=()).models(load_sample("davis")) == ["dcsbm", "sbm", "dcpp", "pp"]
    assert Settings(model="auto").models(from_edges(4, *TRIANGLE, counts=[1, 2, 1, 3])) == ["dcsbm", "dcpp"]


def test_weights_are_used_unasked_only_if_most_pairs_are_joined_and_few_are_tied():
    sparse, dense, tied = (shuffled_weights(*kind)(0)[0] for kind in ((0.2,), (0.8,), (0.8, 0.9)))
    assert [Settings(model="auto").uses(network) for network in (sparse, dense, tied)] == [(), ("weights",), ()]
    assert Settings().uses(dense) == ()
    assert "--use weights" in remarks(sparse, "auto", ())[0] and remarks(dense, "auto", ("weights",)) == []
    assert "left out" in remarks(tied, "auto", ())[0]
    whole = replace(tied, weights=np.ceil(tied.weights))
    assert (
        "with care" in remarks(whole, "sbm", ("weights",))[0] and "--weights" in remarks(whole, "sbm", ("weights",))[0]
    )


@pytest.mark.parametrize("spread", ["uniform", "exponential", "standard_cauchy"])
def test_uneven_weights_are_left_out_unless_they_have_a_pattern(spread):
    noise, _ = shuffled_weights(0.8, spread=spread)(0)
    assert Settings(model="auto").uses(noise) == () and "shuffled" in remarks(noise, "auto", ())[0]
    assert "with care" in remarks(noise, "pp", ("weights",))[0]
    inside = np.ptp(noise.edges // 20, axis=1) == 0
    grouped = replace(noise, weights=noise.weights + inside * np.ptp(np.percentile(noise.weights, [25, 75])))
    assert Settings(model="auto").uses(grouped) == ("weights",) and remarks(grouped, "auto", ("weights",)) == []


def test_planted_chains_do_not_run_away_to_a_group_for_each_node():
    run = Run(RANDOM["shuffled weights, dense"](0)[0], Settings(model="dcpp", use=("weights",)), sweeps=1)
    run.finish_here(1)
    assert max(chain.progress.live.k for chain in run.chains) <= 3
