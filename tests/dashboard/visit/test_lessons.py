"""Each lesson's claim, on the very networks and settings that its buttons open."""

from dataclasses import replace

import numpy as np
import pytest

from kposterior.checks.checking import check
from kposterior.comparison.agreement import agreement
from kposterior.comparison.api import compare_here
from kposterior.comparison.options import Options
from kposterior.mcmc.run import sample_here
from kposterior.plots.data.chains import leading_chain
from kposterior.results.groups import profiles
from kposterior.results.search import best_at
from kposterior_dashboard.visit.address import parse
from kposterior_dashboard.visit.lessons import lessons, step_addresses
from kposterior_dashboard.visit.sources import DEFAULT_SOURCE


def address(step):
    return parse(step_addresses()[step], DEFAULT_SOURCE)[0]


def sampled(step, sweeps, **settings):
    return sample_here(address(step).source.load(), replace(address(step).settings, **settings), sweeps)


def method_shown(step):
    key = address(step).showing
    return compare_here(address(step).source.load(), [key], Options(seed=address(step).settings.seed))[key]


def share_inside(network, groups):
    return np.mean(groups[network.edges[:, 0]] == groups[network.edges[:, 1]])


def favoured(snapshot):
    return [max(chain.posterior, key=chain.posterior.get) for chain in snapshot.chains]


def test_there_are_nine_lessons():
    assert len(lessons()) == 9


@pytest.mark.parametrize("step", step_addresses())
def test_a_step_is_a_valid_address(step):
    parsed, problems = parse(step_addresses()[step], DEFAULT_SOURCE)
    assert problems == []
    assert parsed.lesson == step.split("/")[0]


def test_karate_favours_two_groups_but_with_well_under_half_and_three_close_behind():
    posterior = sampled("spread/0", 6000).posterior
    assert sorted(posterior, key=posterior.get, reverse=True)[:2] == [2, 3]
    assert posterior[2] < 0.45
    assert posterior[2] - posterior[3] < 0.12


def test_the_six_groups_of_lesmis_weigh_as_fewer_and_the_effective_number_varies_less():
    snapshot = sampled("effective/0", 3000)
    k, k_eff = (
        np.concatenate([getattr(chain, name)[chain.trace_sweep > chain.warmup_sweeps] for chain in snapshot.chains])
        for name in ("trace_k", "trace_k_eff")
    )
    assert snapshot.k == 6
    assert snapshot.k_eff_mean < 5.8
    assert np.polyfit(k, k_eff, 1)[0] < 0.9
    assert k_eff.std() < k.std()


def test_adjectives_and_nouns_avoid_each_other_and_modularity_misses_them():
    snapshot = sampled("avoid/0", 1500)
    network, best = snapshot.network, snapshot.best[snapshot.k].groups
    modularity = method_shown("avoid/2").partition
    matched = np.mean(best == network.known)
    assert snapshot.k == 2
    assert share_inside(network, network.known) < 0.5 and share_inside(network, best) < 0.5
    assert max(matched, 1 - matched) > 0.8
    assert agreement(modularity, network.known) < 0.1


def test_four_planted_groups_are_found_above_the_threshold_and_not_below():
    above, below = sampled("threshold/0", 200), sampled("threshold/1", 200)
    assert above.k == 4
    assert agreement(above.best[4].groups, above.network.known) > 0.8
    assert below.k == 1
    assert share_inside(below.network, below.network.known) > 0.3  # by chance it would be a quarter


def test_modularity_and_the_posterior_join_cliques_that_variational_bayes_keeps_apart():
    assert method_shown("resolution/0").k == 10
    joined = method_shown("resolution/1")
    assert np.bincount(joined.partition).max() >= 8 and joined.k <= 12
    assert max(favoured(sampled("resolution/2", 300))) < joined.k
    assert method_shown("resolution/3").k == 20


def test_the_papers_chains_are_stuck_where_the_fast_ones_find_sixteen_groups():
    paper, fast = sampled("stuck/0", 1000), sampled("stuck/1", 200)
    assert paper.status == "disagree"
    assert min(favoured(paper)) < 16
    assert paper.k == favoured(paper)[leading_chain(paper)] == max(favoured(paper))
    assert favoured(fast) == [16] * 4


def test_the_default_model_agrees_on_a_handful_of_the_thirty_cliques_and_the_evidence_is_against_it():
    usual, plain = sampled("model/0", 6000), sampled("model/1", 600)
    assert usual.converged and usual.k < 8
    assert plain.converged and plain.k == 30
    assert plain.log_evidence > usual.log_evidence + 20


def test_the_squares_many_groups_beat_chance_but_miss_the_fit_and_footballs_pass():
    snapshot = sampled("square/0", 150)
    checks = check(snapshot)
    assert snapshot.k > 10 and checks.degrees.passed
    assert all(checks.fit.misses[name].observed > checks.fit[name].high for name in ("transitivity", "distance"))
    assert check(sampled("square/2", 150)).passed


def kinds(snapshot):
    return [each.kind for each in profiles(snapshot.network, best_at(snapshot, snapshot.k).partition.groups)]


def test_plain_blocks_sorts_a_rewired_network_by_degree_and_the_model_with_hubs_finds_no_groups():
    plain, with_hubs, original = sampled("rewired/0", 500), sampled("rewired/2", 500), sampled("rewired/3", 200)
    assert np.array_equal(plain.network.degrees, original.network.degrees)
    assert plain.converged and plain.k == 3 and {"hubs", "periphery"} < set(kinds(plain))
    assert "tightly knit" not in kinds(plain) and "tightly knit" in kinds(original)
    assert with_hubs.converged and with_hubs.k == 1
    assert with_hubs.log_evidence_simple > plain.log_evidence_simple + 5
