import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import kposterior as kp


def test_communities_are_sets_of_the_callers_own_nodes():
    graph = nx.relabel_nodes(nx.ring_of_cliques(4, 10), lambda node: divmod(node, 10))
    result = kp.estimate(graph, seed=1)
    assert result.k == 4 and result.converged and sum(result.posterior.values()) == pytest.approx(1)
    assert sorted(map(sorted, result.communities())) == [[(clique, i) for i in range(10)] for clique in range(4)]
    assert nx.community.is_partition(graph, result.communities(k=2)) and len(result.communities(k=2)) == 2
    assert result.log_odds(2) < 0 == result.log_odds(4)
    own = [next(c for c, members in enumerate(result.communities()) if node in members) for node in graph]
    assert np.array_equal(result.membership().argmax(axis=1), own)
    assert str(result).startswith("Most likely 4 communities")


def test_a_drawn_seed_is_reported_and_repeats_the_run():
    first = kp.estimate("karate", sweeps=100)
    assert kp.estimate("karate", sweeps=100, seed=first.seed).posterior == first.posterior


@pytest.mark.parametrize(
    "graph",
    [
        nx.path_graph(3),
        nx.star_graph(30),
        nx.complete_graph(12),
        nx.disjoint_union(nx.path_graph(2), nx.empty_graph(40)),
    ],
    ids=["three nodes", "star", "complete", "one edge"],
)
@pytest.mark.parametrize("prior", ["queue", "flat"])
def test_awkward_graphs_get_an_answer(graph, prior):
    result = kp.estimate(graph, seed=1, sweeps=60, prior=prior)
    assert nx.community.is_partition(graph, result.communities()) and len(result.communities()) == result.k


@pytest.mark.parametrize("model", ["adaptive", "auto"])
@pytest.mark.parametrize(
    ("sample", "use"), [("davis", "modes"), ("drosophila", "direction"), ("lesmis_weighted", "weights")]
)
def test_a_run_ends_under_each_use(sample, use, model):
    result = kp.estimate(sample, model=model, use=use, sweeps=4, seconds=100, chains=2, seed=1)
    assert result.acceptance["paper"]["proposed"]


def test_a_run_survives_another_thread_that_is_half_way_through_importing_dask():
    code = """
import sys, types
import kposterior as kp
sys.modules["dask.array"] = types.ModuleType("dask.array")
result = kp.estimate("karate", model="auto", sweeps=70, chains=2, seed=1)
result.check(), result.groups(), result.attributes(), kp.compare("karate", methods=["vb", "ncv", "icl"], max_k=3)
"""
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("limit", [{"sweeps": 0}, {"seconds": -1}, {"seconds": float("inf")}])
def test_impossible_limits_are_refused(limit):
    with pytest.raises(kp.InputError, match=next(iter(limit))):
        kp.estimate("karate", **limit)


def test_the_library_imports_nothing_that_draws():
    code = "import sys; from kposterior import *; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "kposterior.estimation" in loaded
    assert not {"panel", "bokeh", "matplotlib", "datashader", "distributed"} & set(loaded)
