"""Each incremental change of log_posterior equals a recomputation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kposterior.mcmc.annealing.library import pack
from kposterior.mcmc.history import Recorder
from kposterior.mcmc.mix import mix_of
from kposterior.mcmc.sweeps import advance
from kposterior.models import parameters
from kposterior.models.building import build
from kposterior.models.changes import NO_FLOOR, merge_change
from kposterior.models.dcsbm import log_posterior
from kposterior.network import from_edges
from kposterior.partitions import by_size
from kposterior.samples import load_sample
from kposterior.state.state import block_edges, member, member_order
from tests.mcmc.exact import CASES, REFERENCE, log_weight, network_of

seeded = settings(max_examples=40, deadline=None, derandomize=True, database=None)


@st.composite
def situations(draw):
    """Sizes and edge counts reach beyond the tables of logarithms."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n = draw(st.sampled_from([3, 4, 9, 30, 900]))
    tails, heads = np.append([[0, 1]], rng.integers(n, size=(draw(st.integers(0, 4)) * n, 2)), axis=0).T
    heaviest = draw(st.sampled_from([None, 3, 10**5]))
    network = from_edges(n, tails, heads, counts=heaviest and rng.integers(1, heaviest + 1, len(tails)))
    prior = (draw(st.sampled_from(["queue", "flat"])), draw(st.floats(0.05, 1.9)))
    model, _ = build(network, "dcsbm", (), *prior)
    groups, seed = by_size(rng.integers(draw(st.integers(1, 7)), size=n)), rng.integers(2**63, size=1, dtype=np.uint64)
    state = parameters.state_for(model, groups, seed, capacity=min(n + 1, 80), dense=draw(st.booleans()))
    return model, state, lambda groups: log_posterior(network, groups, *prior)


def close_to(value):
    return pytest.approx(value, rel=1e-11, abs=1e-5)


@seeded
@given(situations())
def test_moving_a_node(situation):
    model, state, score = situation
    groups, now = state.groups.astype(int), parameters.log_posterior(model, state)
    for node, target in np.ndindex(3, state.k + 1):
        if target != groups[node]:
            moved = np.where(np.arange(len(groups)) == node, target, groups)
            assert now + model.move_change(model, state, node, target, NO_FLOOR) == close_to(score(moved))


@seeded
@given(situations())
def test_merging_two_groups(situation):
    model, state, score = situation
    now = parameters.log_posterior(model, state)
    assert now == close_to(score(state.groups))
    for r, s in zip(*np.triu_indices(state.k, 1), strict=True):
        assert now + merge_change(model, state, r, s) == close_to(score(np.where(state.groups == s, r, state.groups)))


MIXES = {
    "paper": mix_of(paper_steps=50),
    "lifted": mix_of(lifted_runs=9),
    "neighbour": mix_of(neighbour_passes=1),
    "merge and split": mix_of(merge_splits=3.0),
    "cluster": mix_of(clusters_across=30, clusters_anywhere=9),
}


@pytest.mark.parametrize("mix", MIXES.values(), ids=MIXES)
@seeded
@given(situations())
def test_a_move_leaves_the_counts_as_if_built_afresh(mix, situation):
    model, state, score = situation
    assert advance(model, state, mix, pack(model.graph.modes, (), (), state.capacity), Recorder(state).record, 5, 5)
    fresh = parameters.state_for(model, state.groups, state.rng, capacity=state.capacity)
    assert parameters.log_posterior(model, state) == close_to(score(state.groups))
    assert state.k == fresh.k and np.array_equal(block_edges(state).toarray(), block_edges(fresh).toarray())
    assert np.array_equal([state.sizes, state.degree_sums], [fresh.sizes, fresh.degree_sums])
    assert bytes(state.totals._words) == bytes(fresh.totals._words)
    assert np.array_equal(state.groups[member_order(state)], np.sort(state.groups))
    assert all(member(state, group, state.places[node]) == node for node, group in enumerate(state.groups))
    assert not state.marks.any() and not state.ties.any()


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_log_posterior_follows_the_equations(case):
    groups = [0, 1, 0, 2, 1, 1, 3, 0][: case["nodes"]]
    assert log_posterior(network_of(case), np.array(groups), case["prior"], case["mu"]) == pytest.approx(
        log_weight(case["edges"], groups, case["prior"], case["mu"])
    )


@pytest.mark.parametrize("name", REFERENCE["real_networks"])
def test_log_posterior_of_one_group(name):
    network, expected = load_sample(name), REFERENCE["real_networks"][name]
    assert (network.node_count, network.edge_count) == (expected["nodes"], expected["edges"])
    assert log_posterior(network, np.zeros(network.node_count, int)) == pytest.approx(
        expected["log_posterior_one_group"], abs=1e-3
    )
