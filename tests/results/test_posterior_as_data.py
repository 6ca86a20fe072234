"""Draws, co-assignment, blocks and the paragraph for a paper."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import kposterior as kp
from kposterior.describing import REFERENCES
from kposterior.network import from_edges
from kposterior.results import draws as draws_module
from kposterior.results.blocks import block_columns
from kposterior.results.membership import _matches, _sparse_matches, _sparse_overlap


@pytest.fixture(scope="module")
def result():
    return kp.estimate("karate", seed=1)


def test_draws_follow_the_posterior_and_give_the_co_assignment(result):
    draws = result.draws()
    assert (draws.max(axis=1) + 1 == result.k).mean() == pytest.approx(result.posterior[result.k], abs=0.08)
    assert np.array_equal(result.co_assignment(), (draws[:, :, None] == draws[:, None]).mean(axis=0))


def test_draws_are_in_the_callers_order():
    graph = nx.relabel_nodes(nx.ring_of_cliques(3, 6), dict(enumerate("qwertyuiopasdfghjk")))
    together = kp.estimate(graph, sweeps=100, seed=1).co_assignment()
    assert np.array_equal(together.round(), np.kron(np.eye(3), np.ones((6, 6))))


def test_a_matrix_too_large_is_refused_with_its_size(result, monkeypatch):
    monkeypatch.setattr(draws_module, "_memory", lambda: 10_000)
    with pytest.raises(kp.InputError, match=r"34 nodes would take .* GB"):
        result.co_assignment()


def test_blocks_count_edges_or_arcs():
    arcs = nx.DiGraph()
    arcs.add_weighted_edges_from([(0, 1, 1), (1, 0, 2), (1, 2, 4), (3, 0, 8), (2, 3, 16), (3, 4, 32)])
    network, groups = kp.read(arcs), np.array([0, 0, 1, 1, 1])

    def rows(*uses):
        return np.column_stack(list(block_columns(network, groups, uses).values()))

    assert rows() == pytest.approx(
        np.array([[0, 0, 1, 1, 1, 0.8, 3], [0, 1, 2, 6, 1 / 3, 2.4, 12], [1, 1, 2, 3, 2 / 3, 1.8, 48]])
    )
    assert rows("direction")[:, :4].tolist() == [[0, 0, 2, 2], [0, 1, 1, 6], [1, 0, 1, 6], [1, 1, 2, 6]]


def test_with_modes_the_expected_edges_add_up():
    blocks = kp.estimate("davis", use="modes", sweeps=100, seed=1).blocks()
    network = kp.read("davis")
    assert blocks["edges"].sum() == 89 and block_columns(network, network.modes, ["modes"])["expected"] == [89]


@pytest.mark.parametrize("unions", [[], [0, 3]])
def test_sparse_matching_keeps_as_many_nodes_as_dense_matching(unions):
    rng = np.random.default_rng(0)
    first = np.arange(600) % 40
    second = np.where(rng.random(600) < 0.4, first % 30, rng.integers(30, size=600))
    shared = _sparse_overlap(first, second)
    dense, sparse = _matches(shared.toarray(), unions), _sparse_matches(shared, unions)
    assert (sparse[first] == second).sum() == (dense[first] == second).sum()


def test_the_paragraph_states_the_run_and_lists_what_it_cites(result):
    paragraph, _, references = result.describe().partition("\n\nReferences\n")
    facts = "34 nodes, 78 edges", kp.__version__, "seed 1", f"k was {result.k}", f"{result.rhat:.3f}", "mu = 1"
    assert [fact for fact in (*facts, f"p = {result.check().degrees.p:.2f}") if fact not in paragraph] == []
    cited = "Besag and Clifford 1989", "Karrer and Newman 2011", "Riolo et al. 2017", "Vehtari et al. 2021"
    assert references.splitlines() == [REFERENCES[words].replace("R̂", "R-hat") for words in cited]


def test_the_paragraph_is_no_surer_than_the_chains():
    text = kp.estimate(nx.star_graph(6), sweeps=10, chains=1, seed=1).describe()
    assert "not shown to converge" in text and "posterior probability" not in text and "cannot be rewired" in text


@pytest.mark.parametrize("largest", [False, True])
def test_the_paragraph_says_if_other_components_were_left_out(largest):
    network = kp.read(nx.Graph([(0, 1), (1, 2), (2, 0), (3, 4)]), largest_component=largest)
    assert ("the largest component of" in kp.estimate(network, sweeps=20, seed=1).describe()) is largest


def test_the_paragraph_is_no_surer_than_the_verdict():
    result = kp.estimate(kp.generators.ring_of_cliques(2, 60), model="sbm", seed=1)
    assert "over 99%" in str(result) and "posterior probability over 99%" in result.describe()


def test_a_group_of_both_modes_has_only_the_pairs_between_them():
    network = from_edges(5, [0, 0, 1, 1], [2, 3, 3, 4])
    network = replace(network, modes=np.array([0, 0, 1, 1, 1], np.int8))
    blocks = block_columns(network, np.array([0, 1, 0, 0, 1]), ["modes"])
    assert blocks["edges"].tolist() == [2, 1, 1] and blocks["pairs"].tolist() == [2, 3, 1]
    assert blocks["expected"].tolist() == [2 * 3 / 4, (2 * 1 + 3 * 2) / 4, 2 * 1 / 4]
