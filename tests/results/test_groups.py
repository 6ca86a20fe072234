"""The table of groups, their names and their tree."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.cluster import hierarchy
from scipy.sparse import coo_array, csgraph

import kposterior as kp
from kposterior.generators import ring_of_cliques
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.models.dcsbm import log_posterior
from kposterior.network import from_edges
from kposterior.partitions import by_size
from kposterior.results.attributes import attributes_of
from kposterior.results.groups import default_names, in_words, make_up, profiles
from kposterior.results.membership import consensus
from kposterior.results.saved_run import load_run, save_run
from kposterior.results.search import refiner_for
from kposterior.results.tree import cut, group_tree, merge_greedily


@pytest.fixture(scope="module")
def star_and_clique():
    """A clique of 6, a hub with 12 leaves, and a node on its own."""
    edges = [*combinations(range(6), 2), *((6, leaf) for leaf in range(7, 19)), (0, 6)]
    return from_edges([f"n{node}" for node in range(20)], *np.transpose(edges)), np.repeat([0, 1, 2, 3], [6, 1, 12, 1])


def test_a_profile_counts_the_edges_kept_inside_and_names_the_kind(star_and_clique):
    found = profiles(*star_and_clique, np.full(20, 0.5))
    assert [profile.kind for profile in found] == ["tightly knit", "hubs", "periphery", "no edges"]
    assert (found[0].size, found[0].hubs[0], found[0].inside, found[0].probability) == (6, "n0", 30 / 31, 0.5)


def test_names_come_from_a_telling_attribute_or_else_from_the_hub(star_and_clique):
    network, groups = star_and_clique
    assert default_names(network, groups) == ["n0 & co.", "n6", "n7 & co.", "n19"]
    attributes = {"planet": ("Earth",) * 20, "floor": ("3",) * 6 + ("a", "b") * 7}
    assert default_names(replace(network, attributes=attributes), groups) == ["floor 3", "n6", "n7 & co.", "n19"]


def test_a_name_does_not_hide_a_large_minority():
    ring = replace(ring_of_cliques(2, 6), known=None, attributes={"side": ("left",) * 4 + ("right",) * 8})
    assert default_names(ring, np.repeat([0, 1], 6)) == ["mostly left", "right"]


def test_a_quantity_is_set_against_groups_in_ranges(star_and_clique):
    network, groups = star_and_clique
    age = attributes_of(replace(network, attributes={"age": (*(f"{node}.5" for node in range(19)), "")}))["age"]
    assert len(age.values) == 6
    assert make_up(groups, age)[0][0] == ("0.5 to 4.1", 4 / 6) and make_up(groups, age)[3] == [("(blank)", 1)]


def test_each_merge_is_the_one_that_loses_least_by_the_models_own_score():
    snapshot = sample_here(kp.read("football"), Settings(), 100)
    groups, tree, height = consensus(snapshot).groups, group_tree(snapshot), 0.0
    for row, count in enumerate(range(len(tree) + 1, 1, -1)):
        now = cut(tree, groups, count)
        merges = [by_size(np.where(now == s, r, now)) for r, s in combinations(range(count), 2)]
        scores = [log_posterior(snapshot.network, merged) for merged in merges]
        assert np.array_equal(cut(tree, groups, count - 1), merges[np.argmax(scores)])
        height += max(0, log_posterior(snapshot.network, now) - max(scores))
        assert tree[row, 2] == pytest.approx(height, abs=1e-3)


def test_many_groups_are_merged_in_rounds_into_a_valid_tree():
    network = kp.generators.block_model(nodes=1200, groups=4, mean_degree=30, strength=4, seed=1)
    pieces = by_size(network.known * 30 + np.arange(1200) % 30)
    snapshot = sample_here(network, Settings(chains=1, start="known"), 1)
    tree = merge_greedily(refiner_for(snapshot), snapshot.ordering.to_sampler(pieces))
    assert hierarchy.is_valid_linkage(tree) and hierarchy.is_monotonic(tree) and tree[-1, 3] == 120
    assert np.array_equal(cut(tree, pieces, 4), by_size(network.known))


def test_the_political_blogs_cut_at_two_are_the_two_camps():
    network = kp.read("polblogs")
    snapshot = sample_here(network, Settings(chains=2), 64)
    camps = cut(group_tree(snapshot), consensus(snapshot).groups, 2)
    parts = csgraph.connected_components(coo_array((np.ones(network.edge_count), network.edges.T), (len(camps),) * 2))[
        1
    ]
    right = np.mean((camps == network.known)[parts == np.bincount(parts).argmax()])
    assert max(right, 1 - right) >= 0.9


def test_the_tables_the_tree_and_the_pictures_of_a_result_share_numbers_and_saved_names(tmp_path):
    path = tmp_path / "run.kprun"
    kp.estimate("football", sweeps=60, seed=1).save(path)
    run = load_run(path.read_bytes())
    groups = consensus(run.snapshot()).groups
    run.group_names["<mine>"] = tuple(np.flatnonzero(groups == groups[0]).tolist())
    save_run(run, path)
    result = kp.load(path).resume(sweeps=70)
    groups, nodes = result.groups(), result.nodes()
    assert list(groups["size"]) == list(map(len, result.consensus())) and len(result.tree()) == len(groups) - 1
    assert list(groups.loc[nodes["group"], "name"]) == list(nodes["group_name"])
    assert nodes["group_name"].iloc[0] == "<mine>"
    (labels,) = result.plot("tree").traverse(specs=["Labels"])
    assert set(labels.dimension_values("text")) == {f"{name} · {number}" for number, name in groups["name"].items()}


@pytest.mark.parametrize(("name", "banded"), [("age", True), ("class", False)])
def test_whole_numbers_are_a_quantity_unless_they_are_called_groups(name, banded):
    network = replace(ring_of_cliques(10, 6), attributes={name: tuple(str(20 + node % 25) for node in range(60))})
    assert attributes_of(network)[name].banded == banded


def test_no_group_is_named_for_the_lack_of_a_known_one():
    ring = ring_of_cliques(3, 6)
    network = kp.read(ring, groups=dict.fromkeys(ring.labels[:12], "x"))
    assert default_names(network, ring.known)[2].endswith("& co.")


@pytest.mark.parametrize("directed", [False, True])
def test_a_clique_with_many_ties_outward_is_not_called_loosely_knit(directed):
    ring = [(6 + node, 6 + (node + step) % 24) for node in range(24) for step in (1, 2, 3, 4)]
    edges = [*combinations(range(6), 2), *((node % 6, 6 + node) for node in range(24)), *ring]
    edges += [(b, a) for a, b in edges] * directed
    network = from_edges([f"n{node}" for node in range(30)], *np.transpose(edges), directed=directed)
    groups = np.array([0] * 6 + [1, 2] * 12)
    kinds = [profile.kind for profile in profiles(network, groups, uses=["direction"] * directed)]
    assert kinds == ["dense inside", "loosely knit", "loosely knit"]


def test_groups_are_named_by_words_rather_than_by_numbers_that_fit_as_well():
    ring, groups = ring_of_cliques(2, 5), np.repeat([0, 1], 5)
    attributes = {"group": ("1",) * 5 + ("2",) * 5, "group_name": ("Larks",) * 5 + ("Wrens",) * 5}
    assert default_names(replace(ring, known=None, attributes=attributes), groups) == ["Larks", "Wrens"]


def test_members_with_commas_in_their_names_are_listed_between_semicolons():
    result = kp.estimate(from_edges(["Li, S.", "Roy, A.", "Wu, B."], [0, 0, 1], [1, 2, 2]), sweeps=50, seed=1)
    listed = "; ".join(result.groups()["best_connected"])
    assert set(listed.split("; ")) == {"Li, S.", "Roy, A.", "Wu, B."} and len(result.groups()) < 3


def test_a_share_is_not_rounded_to_all_or_none():
    assert in_words([("a", 0.997), ("b", 0.003)]) == "a (>99%), b (<1%)" and in_words([("a", 1.0)]) == "a (100%)"
