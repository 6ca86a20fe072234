"""The three grades, and what follows the evidences."""

from dataclasses import replace
from functools import cache

import networkx as nx
import numpy as np
import pytest

import kposterior as kp
from kposterior.describing import methods_text
from kposterior.io.vocabulary import plural
from kposterior.mcmc.chain import Chain
from kposterior.mcmc.chain_weights import ChainEvidence
from kposterior.mcmc.ordering import Draws
from kposterior.mcmc.run import Run, sample_here
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.starts.finding import find_start
from kposterior.models.dcsbm import log_posterior
from kposterior.network import from_edges, with_known_groups
from kposterior.results.models import Score
from kposterior.results.saved_run import dump_run, load_run
from kposterior.results.search import best_at
from kposterior.results.verdict import evidence, verdict
from kposterior.samples import load_sample


@cache
def glassy():
    return sample_here(load_sample("netscience"), Settings(), 500)


def favoured(chain):
    return max(chain.posterior, key=chain.posterior.get)


def test_a_converged_range_is_the_credible_set():
    result = kp.estimate("karate", seed=1)
    assert (result.status, result.k_range) == ("converged", (result.credible_set[0], result.credible_set[-1]))
    assert "say little" not in str(result)


def test_a_tiny_error_is_not_given_as_none():
    snapshot = kp.estimate("karate", seed=1)._snapshot
    assert "±0.001" in verdict(replace(snapshot, errors=dict.fromkeys(snapshot.errors, 1e-4))).advice


def test_chains_that_differ_a_little_give_a_range_and_no_percentage():
    words = verdict(glassy())
    low, high = words.k_range
    assert words.status == "approximate" and low <= glassy().k <= high
    assert words.headline == f"About {glassy().k} communities ({low} to {high})"
    assert "%" not in words.headline + words.detail + words.advice
    assert evidence(glassy()).startswith("log evidence roughly −")


def test_a_range_says_when_it_leaves_out_a_chain_that_is_far_behind():
    level = [replace(chain, log_evidence=0.0) for chain in glassy().chains]
    assert "did not count" not in verdict(replace(glassy(), chains=level)).detail
    stuck = replace(level[0], posterior={3: 1.0}, log_evidence=-500.0)
    words = verdict(replace(glassy(), chains=(stuck, *level[1:])))
    assert words.k_range[0] > 3 and words.detail.startswith("The chains favour 3 to ")
    assert "; 1 chain of far worse fit did not count towards the range · " in words.detail
    assert "1 chain of far lower evidence" in methods_text(replace(glassy(), chains=(stuck, *level[1:])), None)


@pytest.mark.parametrize("activity", ["running", "paused"])
def test_a_range_is_marked_as_provisional_until_the_run_ends(activity):
    words = verdict(replace(glassy(), activity=activity, ending=None))
    assert "(so far " in words.headline and "provisional" in words.advice and "rely" not in words.advice


@pytest.mark.parametrize(
    ("settings", "remedy"), [(Settings(chains=1), "more chains"), (Settings(start="known"), "automatic start")]
)
def test_an_unchecked_run_is_unsettled_and_names_the_check(settings, remedy):
    words = verdict(sample_here(load_sample("football"), settings, 600))
    assert (words.status, words.remedy, words.headline) == ("unsettled", remedy, "Perhaps 11 communities")


def test_stuck_chains_never_outvote_a_better_one():
    network = kp.generators.block_model(1000, 16, strength=3.0, seed=0)
    run = Run(network, Settings("paper"), sweeps=600)
    (model_chains,), known = run.by_model, Settings("paper", start="known")
    starts = [replace(network, known=network.known % groups) for groups in (6, 6, 16, 6)]
    model_chains.chains = [Chain(start, model_chains.model, known, index) for index, start in enumerate(starts)]
    run.finish()
    snapshot, words = run.snapshot(), verdict(run.snapshot())
    assert sorted(map(favoured, snapshot.chains))[2] < 16 == snapshot.k == best_at(snapshot, snapshot.k).partition.k
    assert snapshot.posterior == snapshot.chains[2].posterior
    assert all(draw.max() + 1 in snapshot.posterior for draw in snapshot.draws)
    assert (words.status, words.remedy) == ("unsettled", "fast sampler") and "longer" not in words.advice


def test_chains_in_one_place_are_averaged_and_others_added():
    evidences = ChainEvidence(np.log([2.0, 2.0, 2.0, 6.0]), np.zeros(4), np.array([3.0, 3.0, 3.0, 1.0]), annealed=True)
    assert evidences.total == pytest.approx(np.log(8))
    assert evidences.shares(disagree=True) == pytest.approx([1 / 12, 1 / 12, 1 / 12, 3 / 4])


def test_an_answer_that_says_little_still_says_that_there_may_be_no_groups(monkeypatch):
    monkeypatch.setattr("kposterior.results.verdict.says_little", lambda _: True)
    snapshot = replace(kp.estimate("karate", seed=1)._snapshot, k=2, posterior={1: 0.3, 2: 0.4, 3: 0.3})
    assert "say little" in verdict(snapshot).advice and "no groups at all (30%)" in verdict(snapshot).advice


def test_one_clique_says_little():
    assert "The data say little" in str(kp.estimate(nx.complete_graph(8), seed=1))


def test_a_run_whose_time_ends_in_the_search_answers_and_can_be_saved():
    run = Run(kp.generators.block_model(20_000, 8, seed=0), Settings(), seconds=1e-3)
    run.finish()
    snapshot, words = run.snapshot(), verdict(run.snapshot())
    assert snapshot.sweeps == 0 and (words.status, words.remedy) == ("unsettled", "longer")
    assert words.headline.startswith("Best so far") and best_at(snapshot, snapshot.k).partition.k == snapshot.k
    assert load_run(dump_run(run)).snapshot().k == snapshot.k


@pytest.mark.parametrize(
    ("network", "k"),
    [(from_edges(400, *np.triu_indices(400, 1)), 1), (from_edges(5001, np.zeros(5000), np.arange(1, 5001)), 2)],
    ids=["complete", "star"],
)
def test_a_graph_without_modules_is_never_cut_into_hundreds_of_groups(network, k):
    run = Run(network, Settings(chains=1))
    (chain,) = run.chains
    states = find_start(chain.network, run.by_model[0].model, run.settings, 0, np.random.default_rng(0))
    seen = [int(state.groups.max()) + 1 for state in states if state is not None]
    assert max(seen) < 20 and seen[-1] == k


def test_the_best_partition_is_a_local_optimum():
    snapshot = sample_here(load_sample("lesmis"), Settings(), 100)
    found = best_at(snapshot, snapshot.k).partition
    assert found.log_posterior > snapshot.best[snapshot.k].log_posterior
    for node, own in enumerate(found.groups):
        for group in range(found.k * int((found.groups == own).sum() > 1)):
            moved = found.groups.copy()
            moved[node] = group
            assert log_posterior(snapshot.network, moved) <= found.log_posterior + 1e-6


def test_the_consensus_keeps_isolated_nodes_out_of_the_cliques():
    graph = nx.disjoint_union(nx.ring_of_cliques(3, 8), nx.empty_graph(100))
    result = kp.estimate(graph, seed=1)
    assert "only nodes without edges" in str(result) and "without edges" not in str(kp.estimate("karate", sweeps=50))
    assert result.consensus() == [set(range(24, 124)), set(range(8)), set(range(8, 16)), set(range(16, 24))]


@pytest.mark.parametrize("options", [{}, {"sampler": "paper"}, {"start": "known"}])
def test_the_order_of_the_nodes_changes_nothing(options):
    network = load_sample("football")
    order = np.random.default_rng(0).permutation(network.node_count)
    shuffled = from_edges([network.labels[node] for node in order], *np.argsort(order)[network.edges].T)
    shuffled = with_known_groups(shuffled, [network.known_names[g] for g in network.known[order]])
    first, second = (kp.estimate(graph, seed=3, sweeps=100, **options) for graph in (network, shuffled))
    assert (first.posterior, first.log_evidence) == (second.posterior, second.log_evidence)
    assert (first.communities(), first.communities(3)) == (second.communities(), second.communities(3))
    assert first.consensus() == second.consensus()
    assert np.array_equal(first.membership()[order], second.membership())


@pytest.mark.parametrize(("undivided", "said"), [(0.3, True), (0.1, False)])
def test_a_close_call_with_no_groups_is_said(undivided, said):
    snapshot = sample_here(load_sample("karate"), Settings(), 600)
    close = replace(snapshot, status="agree", k=5, posterior={1: undivided, 5: 1 - undivided})
    assert ("There may be no groups at all (30%)." in verdict(close).advice) == said
    assert ("no groups" in verdict(close).advice) == said


def test_modes_are_named_in_the_plural_where_their_nouns_are_known():
    names = "plant", "Company", "person", "business", "species", "Pflanze", "women"
    assert list(map(plural, names)) == ["plants", "Companies", "people", "businesses", "species", "Pflanze", "women"]


def test_a_pair_of_numbers_is_not_called_most_likely_when_another_is_likelier():
    snapshot = kp.estimate("davis", use="modes", seed=1)._snapshot
    modes = snapshot.ordering.network.modes

    def draws(first, second, count):
        return [np.where(modes == 1, first + np.cumsum(modes) % second, np.cumsum(1 - modes) % first)] * count

    drawn = Draws(snapshot.ordering, (*draws(2, 2, 4), *draws(3, 2, 3), *draws(2, 3, 2)))
    snapshot = replace(snapshot, k=5, posterior={4: 4 / 9, 5: 5 / 9}, draws=drawn)
    words = verdict(snapshot)
    assert words.headline == "Most likely 5 groups in all (56%)"
    assert Score.of(snapshot, ranked=False).answer == "5 in all"
    assert "the likeliest is 2 groups of women and 2 of events" in words.advice
    assert "the likeliest is 2 groups of women and 2 of events" in methods_text(snapshot, None)
