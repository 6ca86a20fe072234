"""The kinds, names and columns of groups, when a run has used direction, weights or modes."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy import sparse

import kposterior as kp
from kposterior.network import from_edges
from kposterior.partitions import overlap
from kposterior.results.connections import used_columns
from kposterior.results.groups import default_names, profiles
from kposterior.results.membership import _matches, _sparse_matches

LABELS = list("abcdefghijkl")
THIRDS = np.arange(12) // 4


def kinds(network, groups, *uses):
    return [profile.kind for profile in profiles(network, groups, uses=uses)]


def test_direction_tells_senders_from_receivers():
    arcs = [*product(range(4), range(4, 8)), *product(range(4, 8), range(8, 12))]
    network = from_edges(LABELS, *np.transpose(arcs), directed=True)
    assert kinds(network, THIRDS, "direction") == ["senders", "links outward", "receivers"]
    assert kinds(network, THIRDS) == ["links outward"] * 3
    assert profiles(network, THIRDS, uses=["direction"])[0].used == {"mean_out_degree": 4, "mean_in_degree": 0}
    assert used_columns(network, ["direction"])["in_degree"] == [0] * 4 + [4] * 8


def test_weights_give_the_kind_and_the_name_on_a_complete_graph():
    tails, heads = np.transpose(list(combinations(range(12), 2)))
    weights = np.where(THIRDS[tails] == THIRDS[heads], np.array([9, 0.1, 1])[THIRDS[tails]], 1) + 0.01 * (heads == 3)
    network = from_edges(LABELS, tails, heads, weights=weights)
    assert kinds(network, THIRDS, "weights") == ["heavier inside", "lighter inside", "links outward"]
    assert default_names(network, THIRDS, ["weights"])[0] == "d & co." != default_names(network, THIRDS)[0]
    first = profiles(network, THIRDS, uses=["weights"])[0].used
    assert first == pytest.approx({"mean_strength": 35.015, "weight_inside": 9.005, "weight_outside": 1})


def test_parallel_edges_count_towards_the_share_inside():
    network = from_edges(4, [0, 1, 2], [1, 2, 3], counts=[9, 2, 1])
    assert [profile.inside for profile in profiles(network, np.array([0, 0, 1, 1]))] == [0.9, 0.5]


def test_groups_of_two_modes_are_set_against_their_own_mode():
    edges = [*product((0, 1), range(4, 8)), *product((2, 3), range(8, 12))]
    modes = (np.arange(12) > 3).astype(np.int32)
    network = from_edges(LABELS, *np.transpose(edges), modes=modes, mode_names=("plants", "insects"))
    assert kinds(network, modes, "modes") == ["the whole mode"] * 2
    assert default_names(network, modes, ["modes"]) == ["plants", "insects"]
    paired = np.repeat([0, 1, 2, 3], [2, 2, 4, 4])
    assert kinds(network, paired, "modes") == ["tied to one group"] * 4
    assert default_names(network, paired, ["modes"]) == ["plants (a)", "plants (c)", "insects (e)", "insects (i)"]
    assert kinds(network, THIRDS, "modes") == ["the whole mode", "links widely", "links widely"]


def test_a_results_tables_have_columns_for_what_the_run_used_and_no_others():
    used, ignored = (kp.estimate("lesmis_weighted", use=use, sweeps=20, seed=1) for use in ("weights", "none"))
    nodes, groups = used.nodes(), used.groups()
    assert nodes["strength"].sum() == 2 * kp.read("lesmis_weighted").weights.sum()
    assert np.allclose(nodes.groupby("group")["strength"].mean(), groups["mean_strength"], rtol=1e-5)
    assert "strength" not in ignored.nodes() and "weight_inside" not in ignored.groups()


@pytest.mark.parametrize("unions", [[], [3, 17], list(range(20))])
@pytest.mark.parametrize("noise", [0, 0.2, 0.6])
def test_sparse_matching_keeps_as_many_nodes_as_the_dense(noise, unions):
    rng = np.random.default_rng(0)
    reference = np.arange(400) % 40
    draw = np.where(rng.random(400) < noise, rng.integers(60, size=400), np.arange(400) % 80 % 60)
    shared = overlap(draw, reference)
    padded, rows = np.column_stack((shared, np.zeros(len(shared)))), np.arange(len(shared))
    found = _sparse_matches(sparse.csr_array(shared.astype(float)), unions)
    assert padded[rows, found].sum() == padded[rows, _matches(shared, unions)].sum()
    assert np.delete(np.bincount(found, minlength=41), [*unions, 40]).max() == 1
