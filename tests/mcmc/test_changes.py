"""Each incremental change of log_posterior equals a recomputation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kposterior.mcmc.bridges.library import pack
from kposterior.mcmc.changes import refresh
from kposterior.mcmc.history import Recorder
from kposterior.mcmc.mix import Mix
from kposterior.mcmc.moves.paper import paper_steps
from kposterior.mcmc.state import DEGREE_SUM, JOINING, MARK, SIZE, TALLY, K, member_order, new_state
from kposterior.mcmc.sweeps import advance
from kposterior.mcmc.warmup.gains import merge_gains, move_gains
from kposterior.models.dcsbm import build_model, log_posterior
from kposterior.models.model import modes_of
from kposterior.network import from_edges
from kposterior.partitions import by_size
from kposterior.samples import load_sample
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
    model = build_model(network, *prior)
    groups = by_size(rng.integers(draw(st.integers(1, 7)), size=n))
    state = new_state(model, groups, rng.integers(2**63, size=1, dtype=np.uint64))
    refresh(model, state)
    return model, state, lambda groups: log_posterior(network, groups, *prior)


def close_to(value):
    return pytest.approx(value, rel=1e-11, abs=1e-5)


@seeded
@given(situations())
def test_moving_a_node(situation):
    model, state, score = situation
    k, groups = state.scalars[K], state.groups.astype(int)
    nodes, gains = np.arange(3), np.empty((3, k + 1))
    move_gains(model, state, nodes, gains)
    for node, target in np.ndindex(gains.shape):
        moved = np.where(np.arange(len(groups)) == node, target, groups)
        of_k = model.k_terms[len(set(moved))] - model.k_terms[k]
        assert state.log_posterior[0] + gains[node, target] + of_k == close_to(score(moved))


@seeded
@given(situations())
def test_merging_two_groups(situation):
    model, state, score = situation
    pairs = np.column_stack(np.triu_indices(state.scalars[K], 1))
    gains = np.empty(len(pairs))
    merge_gains(model, state, pairs, gains, False)
    assert state.log_posterior[0] == close_to(score(state.groups))
    for (r, s), gain in zip(pairs, gains, strict=True):
        assert state.log_posterior[0] + gain == close_to(score(np.where(state.groups == s, r, state.groups)))


@seeded
@given(situations())
def test_running_total_of_the_papers_steps(situation):
    model, state, score = situation
    for _ in range(10):
        paper_steps(model, state, 30, 0.2, False)
        assert state.log_posterior[0] == close_to(score(state.groups))


MIXES = {
    "paper": Mix(paper_steps=50),
    "lifted": Mix(lifted_runs=9),
    "neighbour": Mix(neighbour_passes=1),
    "merge and split": Mix(merge_splits=3.0),
    "cluster": Mix(clusters_across=30, clusters_anywhere=9),
}


@pytest.mark.parametrize("mix", MIXES.values(), ids=MIXES)
@seeded
@given(situations())
def test_a_move_leaves_the_counts_and_sums_as_if_built_afresh(mix, situation):
    model, state, score = situation
    n, capacity = len(state.groups), len(state.between)
    advance(model, state, mix, pack(modes_of(model), (), (), capacity), Recorder(n, capacity).record, 5, 5, capacity)
    k, fresh = state.scalars[K], new_state(model, state.groups, state.rng, capacity=capacity)
    refresh(model, fresh)
    assert state.log_posterior[0] == close_to(score(state.groups))
    assert k == fresh.scalars[K] and np.array_equal(state.between, fresh.between)
    assert np.array_equal(state.counts[[SIZE, DEGREE_SUM, TALLY]], fresh.counts[[SIZE, DEGREE_SUM, TALLY]])
    assert state.sums[: JOINING + 1, :k] == close_to(fresh.sums[: JOINING + 1, :k])
    assert np.array_equal(state.groups[member_order(state)], np.sort(state.groups))
    assert np.array_equal(state.pool[state.places], np.arange(n)) and not state.nodes[MARK].any()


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
