"""Memberships, partitions at a chosen k and other priors, against enumeration."""

from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np
import pytest

from kposterior import InputError
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.models.dcsbm import log_posterior
from kposterior.models.priors import prior_over_k
from kposterior.results.membership import co_assignment, membership
from kposterior.results.reweighting import reweight
from kposterior.results.search import best_at
from kposterior.samples import load_sample
from tests.mcmc.exact import CASES, enumerated, network_of

NAME = "two 4-cliques joined by an edge"
CLIQUES = np.repeat([0, 1], 4)


@cache
def cliques():
    return sample_here(network_of(CASES[NAME]), Settings(chains=16), sweeps=1000)


@cache
def football():
    return sample_here(load_sample("football"), Settings(), sweeps=200)


def test_co_assignment_matches_enumeration():
    exact = enumerated(NAME)
    together = np.einsum("p,pij->ij", exact.chances, exact.groups[:, :, None] == exact.groups[:, None, :])
    assert co_assignment(cliques().draws) == pytest.approx(together, abs=0.035)


def test_membership_matches_enumeration():
    """Where matchings tie any may be taken, so it is each clique's share of its own nodes that is compared."""
    exact = enumerated(NAME)
    kept = [
        max(np.sum(groups[:4] == a) + np.sum(groups[4:] == b) for a, b in permutations(range(max(k, 2)), 2))
        for groups, k in zip(exact.groups, exact.ks, strict=True)
    ]
    sampled = membership(cliques().draws, CLIQUES)
    assert sampled[np.arange(8), CLIQUES].sum() == pytest.approx(exact.chances @ kept, abs=0.12)
    assert (sampled.sum(axis=1) <= 1 + 1e-6).all()
    rng = np.random.default_rng(0)
    perfect = exact.groups[rng.choice(len(exact.chances), 6000, p=exact.chances)]
    assert sampled == pytest.approx(membership(list(perfect), CLIQUES), abs=0.045)


def test_membership_ignores_how_groups_are_numbered():
    draws = cliques().draws[:200]
    assert np.array_equal(membership([draw.max() - draw for draw in draws], CLIQUES), membership(draws, CLIQUES))


@pytest.mark.parametrize("k", range(1, 9))
def test_search_finds_the_best_partition_at_a_k_that_was_not_sampled(k):
    snapshot, exact = cliques(), enumerated(NAME)
    seen = 3 if k == 2 else 2
    found = best_at(replace(snapshot, k=seen, posterior={seen: 1.0}, best={seen: snapshot.best[seen]}), k)
    assert not found.sampled and len(set(found.partition.groups)) == k
    best = {j: exact.log_weights[exact.ks == j].max() for j in (k, seen)}
    assert found.log_odds == pytest.approx(best[k] - best[seen], abs=1e-3)


@pytest.mark.parametrize("k", [1, 4, 11, 30])
def test_partitions_at_any_k_carry_their_own_log_posterior(k):
    found = best_at(football(), k)
    assert found.sampled == (k == 11) and len(set(found.partition.groups)) == k
    assert found.partition.log_posterior == pytest.approx(
        log_posterior(football().network, found.partition.groups), abs=1e-3
    )


def test_a_seldom_sampled_k_is_searched_too():
    snapshot = sample_here(load_sample("karate"), Settings(), sweeps=100)
    rarest = max(snapshot.posterior)
    found = best_at(snapshot, rarest)
    assert found.sampled and found.partition.log_posterior > snapshot.best[rarest].log_posterior


@pytest.mark.parametrize("k", [0, 116, 2.5])
def test_an_impossible_k_is_refused(k):
    with pytest.raises(InputError, match="from 1 to 115"):
        best_at(football(), k)


def test_reweighting_matches_enumeration_under_the_other_prior():
    snapshot = sample_here(network_of(CASES[NAME]), Settings(mu=3.0), sweeps=4000)
    flat = reweight(snapshot, "flat", 3.0)
    assert flat.reliable and flat.posterior == pytest.approx(
        enumerated("the same, flat prior on k").posterior, abs=0.04
    )


def test_reweighting_warns_where_the_samples_do_not_reach():
    assert reweight(football(), "queue", 1.2).reliable
    far = reweight(football(), "queue", 100.0)
    assert not far.reliable and "Run again" in far.warning


@pytest.mark.parametrize(("prior", "mean"), [("queue", 3.5), ("flat", 15.5)])
def test_priors_on_k_are_distributions(prior, mean):
    ks = np.arange(1, 31)
    chances = prior_over_k(30, prior, 2.5, ks)
    assert (chances.sum(), chances @ ks) == pytest.approx((1, mean))
