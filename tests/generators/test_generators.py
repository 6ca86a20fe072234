import contextlib
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kposterior.errors import InputError
from kposterior.generators import block_model, lfr, random_graph, ring_of_cliques, strength_limit
from kposterior.generators.planted import group_sizes, planted_partition
from kposterior.partitions import edges_between


def measured_strength(network):
    """The second eigenvalue of the walk between known groups, times the root of the mean excess degree."""
    ends = edges_between(network, network.known).astype(float)
    ends += np.diag(ends.diagonal())
    eigenvalues = np.sort(np.linalg.eigvals(ends / ends.sum(axis=1, keepdims=True)).real)[:-1]
    degrees = network.degrees
    return eigenvalues * math.sqrt((degrees**2).mean() / degrees.mean() - 1)


@pytest.mark.parametrize(
    ("options", "signs"),
    [
        ({}, [1, 1, 1]),
        ({"sizes": "power-law"}, [1, 1, 1]),
        ({"directed": True}, [1, 1, 1]),
        ({"degree_exponent": 2.5}, [1, 1, 1]),
        ({"structure": "disassortative"}, [-1, -1, -1]),
        ({"structure": "mixed"}, [-1, 1, 1]),
    ],
)
def test_block_model_has_the_degree_and_strength_asked_for(options, signs):
    network = block_model(20_000, 4, mean_degree=20, strength=1.2, seed=0, **options)
    assert network.degrees.mean() == pytest.approx(20, rel=0.015)
    assert measured_strength(network) == pytest.approx(1.2 * np.array(signs), abs=0.06)
    assert network.directed == options.get("directed", False)


def test_degree_correction_makes_hubs():
    plain, corrected = (block_model(5000, 2, degree_exponent=exponent, seed=0) for exponent in (None, 2.5))
    assert corrected.degrees.max() > 4 * plain.degrees.max()


def test_every_pair_has_its_own_probability():
    theta = np.array([0.3, 0.7, 2.0, 0.5, 1.1, 1.4])
    groups = np.repeat([0, 1], 3)
    chances = np.minimum(1, np.outer(theta, theta) * np.where(groups[:, None] == groups, 0.8, 0.2))
    upper = chances[np.triu_indices(6, 1)]
    counts = [planted_partition([3, 3], 0.8, 0.2, propensity=theta, seed=seed).edge_count for seed in range(400)]
    variance = (upper * (1 - upper)).sum()
    assert np.mean(counts) == pytest.approx(upper.sum(), abs=4 * math.sqrt(variance / 400))
    assert np.var(counts) == pytest.approx(variance, rel=0.3)


@pytest.mark.parametrize(
    ("structure", "empty"), [("assortative", ~np.eye(3, dtype=bool)), ("disassortative", np.eye(3))]
)
def test_the_strength_limit_is_perfect_structure(structure, empty):
    limit = strength_limit(300, 3, structure=structure)
    network = block_model(300, 3, structure=structure, strength=limit, seed=0)
    assert np.array_equal(edges_between(network, network.known) == 0, empty)
    with pytest.raises(InputError, match="at most"):
        block_model(300, 3, structure=structure, strength=limit * 1.01)


def test_power_law_sizes_are_those_of_dabbs_and_junker():
    assert group_sizes(120, 5, "power-law").tolist() == [64, 22, 14, 11, 9]


def test_a_large_sparse_network_needs_no_table_of_pairs():
    assert block_model(300_000, 500, mean_degree=2, strength=1, seed=0).edge_count == pytest.approx(300_000, rel=0.01)


@pytest.mark.parametrize(("mixing", "least"), [(0.1, 10), (0.3, 20), (0.6, 40)])
def test_lfr_meets_its_settings(mixing, least):
    network = lfr(2000, mixing=mixing, min_size=least, max_size=5 * least, seed=0)
    sizes = np.bincount(network.known)
    assert least <= sizes.min() < sizes.max() <= 5 * least
    assert network.degrees.mean() == pytest.approx(20, rel=0.03)
    assert 45 <= network.degrees.max() <= 50
    leaving = np.add.reduceat(
        np.repeat(network.known, network.degrees) != network.known[network.indices], network.indptr[:-1]
    )
    assert np.abs(leaving / network.degrees - mixing).mean() < 0.04
    assert leaving.sum() / network.degrees.sum() == pytest.approx(mixing, abs=0.01)


def test_ring_of_cliques():
    network = ring_of_cliques(5, 4)
    ring = np.roll(np.eye(5), 1, axis=1)
    assert np.array_equal(edges_between(network, network.known), 6 * np.eye(5) + ring + ring.T)


def test_random_graph_has_one_group_and_can_be_complete():
    network = random_graph(30, mean_degree=29)
    assert (network.edge_count, network.known_names) == (435, ("1",))


@pytest.mark.parametrize("make", [lambda seed: block_model(200, 3, seed=seed), lambda seed: lfr(300, seed=seed)])
def test_the_seed_decides_the_network_and_the_order_hides_the_groups(make):
    assert np.array_equal(make(1).edges, make(1).edges)
    assert not np.array_equal(make(1).edges, make(2).edges)
    assert np.count_nonzero(np.diff(make(1).known)) > 100


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: block_model(10, 6, mean_degree=3), "number of groups"),
        (lambda: block_model(10, 2), "mean degree"),
        (lambda: block_model(100.5, 2), "number of nodes"),
        (lambda: block_model(100, 2, strength=math.nan), "strength"),
        (lambda: block_model(100, 2, structure="mixed"), "at least 3 groups"),
        (lambda: block_model(100, 2, structure="odd"), "structure"),
        (lambda: block_model(100, 40, sizes="power-law"), "too few"),
        (lambda: block_model(100, 2, seed=-1), "seed"),
        (lambda: random_graph(10**6, mean_degree=1000), "edges"),
        (lambda: ring_of_cliques(1), "number of cliques"),
        (lambda: ring_of_cliques(100, 10_000), "edges"),
        (lambda: lfr(max_size=30), "neighbours in its group"),
        (lambda: lfr(100, min_size=60, max_size=70), "cannot be divided"),
        (lambda: lfr(100, min_size=100, max_size=100), "between groups"),
        (lambda: lfr(mean_degree=2), "cannot be as low"),
        (lambda: lfr(min_size=2, max_size=50, size_exponent=5, seed=0), "inside groups"),
        (lambda: block_model(50, True), "number of groups"),
        (lambda: block_model(50, 2, strength=True), "strength"),
        (lambda: block_model(50, 2, strength=10**400), "strength"),
        (lambda: block_model(50, 2, directed="no"), "directed must be True or False"),
        (lambda: block_model(50, 2, sizes=np.array([25, 25])), "sizes"),
        (lambda: random_graph(50, directed=[]), "directed must be True or False"),
        (lambda: random_graph(50, seed=True), "seed"),
    ],
)
def test_impossible_settings_are_refused_with_their_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.integers(3, 120), st.floats(0, 1), st.floats(0, 1), st.floats(0, 1), st.floats(0, 1), st.floats(0, 4))
def test_any_lfr_settings_give_a_network_or_a_refusal(nodes, degree, mixing, least, most, exponent):
    smallest = 2 + int(least * (nodes - 2) / 2)
    largest = smallest + int(most * (nodes - smallest))
    top = 2 + int(degree * (nodes - 3))
    options = {"mixing": mixing, "min_size": smallest, "max_size": largest, "size_exponent": exponent}
    with contextlib.suppress(InputError):
        network = lfr(nodes, mean_degree=top * 0.7, max_degree=top, degree_exponent=exponent, seed=0, **options)
        sizes = np.bincount(network.known)
        assert smallest <= sizes.min() <= sizes.max() <= largest
        assert network.degrees.max() <= top
