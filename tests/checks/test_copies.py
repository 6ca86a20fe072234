"""Rewiring, simulation and the summaries, against enumeration and networkx."""

import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

from kposterior.checks.simulation import simulated
from kposterior.checks.summaries import summaries
from kposterior.generators.rewiring import rewired
from kposterior.generators.ties import Ties


def drained(job):
    try:
        while True:
            next(job)
    except StopIteration as end:
        return end.value


def ties_of(graph, modes=None):
    return Ties(len(graph), np.array(graph.edges), graph.is_directed(), modes)


def random_ties(density, directed, two_modes, n=40):
    graph = nx.gnp_random_graph(n, density, seed=1, directed=directed)
    modes = (np.arange(n) % 4 == 0).astype(np.int32) if two_modes else None
    graph.remove_edges_from([(a, b) for a, b in graph.edges if two_modes and modes[a] == modes[b]])
    return ties_of(graph, modes)


def edge_set(ties):
    return frozenset(ties.codes(*ties.ends.T).tolist())


@pytest.mark.parametrize(
    ("density", "directed", "two_modes"), list(itertools.product((0.15, 0.9), (False, True), (False, True)))
)
def test_rewiring_keeps_degrees_and_blocks_and_the_graph_simple(density, directed, two_modes):
    ties, groups = random_ties(density, directed, two_modes), np.arange(40) % 4
    copy = drained(rewired(ties, groups, np.random.default_rng(0)))

    def kept(each):
        ends = each.ends.T if directed else [each.ends.ravel()]
        return [np.bincount(end, minlength=40).tolist() for end in ends], Counter(each.codes(*groups[each.ends.T]))

    assert kept(copy) == kept(ties)
    assert len(edge_set(copy)) == len(ties.ends) and (copy.ends[:, 0] != copy.ends[:, 1]).all()
    assert len(edge_set(copy) - edge_set(ties)) > 0.25 * min(density, 1 - density) / density * len(ties.ends)


def test_rewiring_is_uniform_over_the_graphs_with_those_degrees():
    ties, rng = ties_of(nx.Graph([(0, 1), (0, 2), (0, 3), (1, 2), (4, 5)])), np.random.default_rng(0)
    degrees = np.bincount(ties.ends.ravel()).tolist()
    every = itertools.combinations(itertools.combinations(range(6), 2), 5)
    possible = sum(np.bincount(np.ravel(edges), minlength=6).tolist() == degrees for edges in every)
    seen = Counter()
    for _ in range(500):
        ties = drained(rewired(ties, ties.sides, rng)) or ties
        seen[edge_set(ties)] += 1
    assert len(seen) == possible and chisquare(list(seen.values())).pvalue > 0.001


@pytest.mark.parametrize("graph", [nx.star_graph(8), nx.complete_graph(6), nx.path_graph(3)])
def test_some_graphs_cannot_be_rewired(graph):
    assert drained(rewired(ties_of(graph), np.zeros(len(graph), int), np.random.default_rng(0))) is None


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("model", ["sbm", "pp"])
def test_a_plain_model_simulates_each_blocks_density(model, directed):
    graph = nx.planted_partition_graph(3, 40, 0.8, 0.1, seed=1, directed=directed)
    ties, groups, rng = ties_of(graph), np.arange(120) // 40, np.random.default_rng(0)

    def inside_and_between(each):
        return np.bincount(np.not_equal(*groups[each.ends.T]))

    copies = [inside_and_between(drained(simulated(ties, model, groups, rng))) for _ in range(40)]
    assert np.mean(copies, axis=0) == pytest.approx(inside_and_between(ties), rel=0.03)


def test_summaries_are_those_of_networkx():
    graph = nx.disjoint_union(nx.karate_club_graph(), nx.path_graph(9))
    distances = [d for _, row in nx.shortest_path_length(graph) for d in row.values() if d]
    assert drained(summaries(ties_of(graph))) == pytest.approx(
        {
            "transitivity": nx.transitivity(graph),
            "assortativity": nx.degree_assortativity_coefficient(graph),
            "distance": np.mean(distances),
        }
    )
    arcs = nx.gnp_random_graph(30, 0.3, seed=1, directed=True)
    assert drained(summaries(ties_of(arcs)))["reciprocity"] == pytest.approx(nx.overall_reciprocity(arcs))
    women = nx.convert_node_labels_to_integers(nx.davis_southern_women_graph())
    closure = drained(summaries(ties_of(women, (np.arange(32) >= 18).astype(int))))["transitivity"]
    assert closure == pytest.approx(nx.bipartite.robins_alexander_clustering(women))


def test_a_large_graphs_distance_is_estimated_closely():
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(12, 30))
    assert drained(summaries(ties_of(graph)))["distance"] == pytest.approx(14, rel=0.03)
