"""Choosing a model and what it uses, by name and by evidence."""

from dataclasses import replace

import numpy as np
import pytest

import kposterior as kp
from kposterior.describing import methods_text
from kposterior.mcmc.run import Run, sample_here
from kposterior.mcmc.settings import Settings
from kposterior.models.choice import remarks
from kposterior.models.degree_classes import sorts_by_degree
from kposterior.models.registry import LIKELIHOODS
from kposterior.network import from_edges
from kposterior.results import models
from kposterior.results.saved_run import dump_run, load_run
from kposterior.results.search import best_at
from kposterior.results.verdict import verdict
from kposterior.samples import load_sample
from tests.benchmarks.model_choice import PLANTED, RANDOM, WEIGHTS, blocks, drawn, shuffled_weights
from tests.results.test_saved_run import essence, finished

TRIANGLE = ([0, 1, 2, 3], [1, 2, 0, 0])


@pytest.mark.parametrize("kind", PLANTED)
def test_auto_finds_planted_groups(kind):
    network, k = PLANTED[kind](1)
    snapshot = sample_here(network, Settings(model="auto", chains=2), 100)
    assert snapshot.k == k == best_at(snapshot, k).partition.k
    assert snapshot.log_evidence_simple == max(other.log_evidence_simple for other in snapshot.tried.values())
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
    unsure = {name: replace(score, k_range=(plain.k, 30)) for name, score in models.scores(snapshot).items()}
    assert "fits far better" not in verdict(plain, unsure).advice
    assert "model" not in verdict(plain).advice + verdict(plain).detail
    doubled = replace(network, multiplicity=np.full_like(network.indices, 2))
    rival = {"pp": replace(unsure["pp"], k=1, k_range=(1, 1), log_evidence_simple=0.0)}
    advice = verdict(sample_here(doubled, Settings(chains=2), 100), rival).advice
    assert "fits far better" in verdict(plain, rival).advice
    assert "Each repeat counts" in advice and "fits far better" not in advice


@pytest.mark.parametrize("model", ["sbm", "dcpp", "pp", "adaptive"])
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
    assert models.k_by_mode(snapshot) == (3, 2) and "3 groups of women and 2 of events" in verdict(snapshot).headline
    assert verdict(replace(snapshot, status="agree")).headline.endswith("% for 5 in all)")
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
        (from_edges(4, *TRIANGLE, counts=[1, 2, 1, 3]), {"model": "sbm"}, "cannot count weights as edges"),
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
    assert Settings(model="auto").models(load_sample("davis")) == ["dcsbm", "sbm", "adaptive"]
    assert Settings(model="auto", use=()).models(load_sample("davis")) == list(LIKELIHOODS)
    assert Settings(model="auto").models(from_edges(4, *TRIANGLE, counts=[1, 2, 1, 3])) == ["dcsbm", "dcpp", "adaptive"]


@pytest.mark.parametrize("name", LIKELIHOODS)
def test_every_model_is_described_and_can_be_ranked_fairly(name):
    likelihood = LIKELIHOODS[name]
    assert (likelihood.fractional_score is not None) == likelihood.counts_edges
    assert likelihood.degree_corrected != ("the same degree" in likelihood.assumes)
    paragraph = methods_text(sample_here(load_sample("karate"), Settings(model=name, chains=1), 20), None)
    assert f"The model was {likelihood.cited_as or likelihood.title.lower()}" in paragraph


def test_auto_uses_weights_unasked_if_most_pairs_are_joined_or_some_are_negative():
    sparse, dense, tied = (shuffled_weights(*kind)(0)[0] for kind in ((0.2,), (0.8,), (0.8, 0.9)))
    signed = replace(sparse, weights=np.sign(sparse.weights - 1))
    assert [bool(Settings(model="auto").uses(network)) for network in (sparse, dense, tied, signed)] == [0, 1, 1, 1]
    assert Settings().uses(dense) == ()
    assert "--use weights" in remarks(sparse, "auto", ())[0] and remarks(dense, "auto", ("weights",)) == []


@pytest.mark.parametrize(
    ("spread", "tied", "factor"),
    [("lognormal", 0, "normal"), ("lognormal", 0.3, "ranks"), ("uniform", 0, "ranks"), ("standard_cauchy", 0, "ranks")],
)
def test_weights_are_used_by_rank_unless_they_look_normal(spread, tied, factor):
    network, uses = shuffled_weights(0.8, tied, spread=spread)(0)[0], ("weights",)
    assert Settings(use=uses).factor(network) == factor and Settings(weights_as="ranks").factor(network) is None
    assert Settings(use=uses, weights_as="normal").factor(network) == "normal"
    assert bool(remarks(network, "sbm", uses, weights_as="normal")) == (factor == "ranks")
    assert remarks(network, "sbm", uses, weights_as="ranks") == []


def test_a_factor_without_weights_to_use_is_refused():
    with pytest.raises(kp.InputError, match="needs --use weights"):
        kp.estimate(shuffled_weights(0.2)(0)[0], weights_as="ranks")


@pytest.mark.parametrize("weights_as", ["normal", "ranks"])
@pytest.mark.parametrize(("exact", "rounded"), [(3.3, 1.1 * 3), (0.3, 0.1 + 0.2), (0.0, 0.1 + 0.2 - 0.3)])
def test_weights_that_differ_only_by_rounding_are_ties(exact, rounded, weights_as):
    network, settings = shuffled_weights(0.3)(0)[0], Settings(chains=1, use=("weights",), weights_as=weights_as)
    kinds = np.arange(network.edge_count) % 3
    tidy, mixed = (replace(network, weights=np.choose(kinds, [exact, second, -1.0])) for second in (exact, rounded))
    assert sample_here(tidy, settings, 10).live.log_posterior == sample_here(mixed, settings, 10).live.log_posterior
    if exact:
        with pytest.raises(kp.InputError, match="all equal"):
            Run(replace(network, weights=np.where(kinds, exact, rounded)), settings)


@pytest.mark.parametrize("kind", WEIGHTS)
def test_groups_that_only_the_weights_hold_are_found(kind):
    network, k = WEIGHTS[kind](1)
    assert sample_here(network, Settings(use=("weights",), chains=2), 60).k == k


def test_uneven_counts_make_no_groups_by_rank_and_are_warned_of_as_parallel_edges():
    rng, edges = np.random.default_rng(0), RANDOM["sparse"](0)[0].edges
    uneven, even = np.ceil(rng.lognormal(1, 1.3, len(edges))), 1 + rng.poisson(2, len(edges))
    snapshot = sample_here(from_edges(100, *edges.T, weights=uneven), Settings(use=("weights",), chains=2), 200)
    assert (snapshot.k, snapshot.weights_as) == (1, "ranks") and "weights by rank" in verdict(snapshot).detail
    for counts, warned in ((uneven, True), (even, False)):
        counted = sample_here(from_edges(100, *edges.T, counts=counts.astype(int)), Settings(chains=1), 10)
        assert (
            ("too uneven" in verdict(counted).advice)
            == warned
            == ("--use weights" in "".join(models.notes_on(counted)))
        )


@pytest.mark.parametrize("count", [1, 2])
def test_even_repeats_make_groups_of_nothing_and_are_warned_of(count):
    edges = RANDOM["sparse"](0)[0].edges
    snapshot = sample_here(from_edges(100, *edges.T, counts=np.full(len(edges), count)), Settings(chains=2), 100)
    said = [verdict(snapshot).advice, methods_text(snapshot, None)]
    assert [snapshot.k > 5, *("that alone makes groups appear" in text for text in said)] == [count > 1] * 3


def test_auto_does_not_take_classes_of_degree_for_communities():
    network = kp.generators.block_model(300, 1, strength=0, mean_degree=10, degree_exponent=2.5, seed=0)
    snapshot = sample_here(network, Settings(model="auto", chains=2), 100)
    assert snapshot.k <= 2 < snapshot.tried["sbm"].k


def test_auto_passes_over_a_model_whose_groups_only_sort_the_nodes_by_degree():
    degrees, rng = np.repeat([60, 14, 2], [6, 60, 500]), np.random.default_rng(0)
    network = from_edges(566, *rng.permutation(np.repeat(np.arange(566), degrees)).reshape(2, -1))
    snapshot = sample_here(network, Settings(model="auto", chains=2), 100)
    best = snapshot.tried[next(iter(models.table(snapshot)))]
    assert snapshot.k <= 2 < best.k and "only sort the nodes by degree" in verdict(snapshot).advice


@pytest.mark.parametrize("uses", [(), ("direction",), ("modes",)])
def test_groups_of_unlike_degree_are_no_mere_classes_if_they_also_choose_whom_to_join(uses):
    levels, groups = np.array([0.6, 0.2, 0.05] * 2), np.repeat(np.arange(6), 40)
    modes = (groups >= 3).astype(np.int32)
    possible = modes[:, None] != modes if "modes" in uses else 1
    for preference, expected in ((1, True), (2.5, False)):
        chances = np.outer(levels, levels) * np.where(np.eye(6) + np.eye(6, k=3) + np.eye(6, k=-3), preference, 1)
        details = {"modes": modes} if "modes" in uses else {}
        network = drawn(blocks(chances, 40) * possible, np.random.default_rng(0), "direction" in uses, **details)
        assert sorts_by_degree(network, uses, groups if "modes" in uses else groups % 3) == expected


def test_auto_that_is_cut_short_gives_no_odds():
    snapshot = sample_here(load_sample("football"), Settings(model="auto", chains=2), 10)
    assert "could not yet choose" in verdict(snapshot).advice
    assert not any(standing.odds for standing in models.standings(models.scores(snapshot)))


@pytest.mark.parametrize(("cliques", "size"), [(30, 6), (64, 8), (500, 8)])
def test_the_adaptive_model_counts_the_cliques_of_a_ring(cliques, size):
    snapshot = sample_here(kp.generators.ring_of_cliques(cliques, size), Settings(model="adaptive", chains=2), 40)
    assert snapshot.k == cliques and "degrees are even" in models.learned(snapshot)


def test_a_chains_memory_grows_with_its_groups_and_not_with_their_square():
    def chain_bytes(cliques):
        run = Run(
            kp.generators.ring_of_cliques(cliques, 8), Settings(model="adaptive", chains=1, start="known"), sweeps=2
        )
        run.finish_here(2)
        return run.chains[0].nbytes

    assert chain_bytes(20_000) < 11 * chain_bytes(2000)


def test_the_search_finds_twenty_thousand_groups_and_refuses_far_more():
    settings = Settings(model="adaptive", chains=1)
    assert sample_here(kp.generators.ring_of_cliques(20_000, 8), settings, 1).k == 20_000
    with pytest.raises(kp.InputError, match="more than 25,000 groups"):
        sample_here(kp.generators.ring_of_cliques(30_000, 8), settings, 1)


def test_a_start_with_too_many_groups_is_refused():
    network = replace(kp.generators.ring_of_cliques(9000, 3), known=np.arange(27_000, dtype=np.int32))
    with pytest.raises(kp.InputError, match="more than 25,000 known groups"):
        sample_here(network, Settings(model="adaptive", chains=1, start="known"), 1)


def test_planted_chains_do_not_run_away_to_a_group_for_each_node():
    run = Run(RANDOM["shuffled weights, dense"](0)[0], Settings(model="dcpp", use=("weights",)), sweeps=1)
    run.finish_here(1)
    assert max(chain.progress.live.k for chain in run.chains) <= 3
