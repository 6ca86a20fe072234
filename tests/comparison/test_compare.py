import subprocess
import threading
import tracemalloc

import networkx as nx
import numpy as np
import pytest

import kposterior as kp
from kposterior.comparison import igraph_methods
from kposterior.comparison.api import compare_here
from kposterior.comparison.methods import METHODS, POSTERIOR
from kposterior.comparison.options import Options
from kposterior.comparison.plan import Request, Stage
from kposterior.comparison.variational import vb
from kposterior.comparison.work import Work
from kposterior.io.reading import as_network
from kposterior.samples import load_sample
from tests.benchmarks.planted import planted

OTHERS = [key for key in METHODS if key != POSTERIOR]
AWKWARD = {
    "path of three": nx.path_graph(3),
    "one edge": nx.disjoint_union(nx.path_graph(2), nx.empty_graph(4)),
    "one arc": nx.disjoint_union(nx.path_graph(2, nx.DiGraph), nx.empty_graph(1, nx.DiGraph)),
    "complete": nx.complete_graph(12),
    "complete, directed": nx.complete_graph(7, nx.DiGraph),
    "star": nx.star_graph(15),
    "star, directed": nx.DiGraph([(0, leaf) for leaf in range(1, 12)]),
    "large star and isolated nodes": nx.disjoint_union(nx.star_graph(99), nx.empty_graph(100)),
    "large with one edge": nx.disjoint_union(nx.path_graph(2), nx.empty_graph(500)),
    "cycle, directed": nx.cycle_graph(9, nx.DiGraph),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("corrected", [False, True], ids=["plain", "corrected"])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_graphs_get_well_formed_answers(name, corrected):
    network = as_network(AWKWARD[name])
    methods = [key for key in OTHERS if not corrected or key.endswith("cv")]
    for key, result in compare_here(
        network, methods, Options(max_k=4, folds=2, draws=1, degree_corrected=corrected)
    ).items():
        assert len(result.partition) == network.node_count, key
        assert np.bincount(result.partition).all(), key
        assert result.partition.max() < result.k <= network.node_count, key
        assert np.isfinite([*result.scores.values(), *result.errors.values()]).all(), key


@pytest.mark.parametrize(("cliques", "kind"), [(1, nx.Graph), (3, nx.Graph), (3, nx.DiGraph)])
def test_separate_cliques_are_the_groups(cliques, kind):
    graph = nx.disjoint_union_all([nx.complete_graph(10, kind)] * cliques)
    for key, result in compare_here(as_network(graph), OTHERS, Options(draws=1)).items():
        assert (result.k, list(result.partition)) == (cliques, list(np.arange(len(graph)) // 10)), key


def test_groups_that_only_direction_reveals_are_found():
    """Every pair is joined: between the two groups always the same way, and inside them by the toss of a coin."""
    heads = np.random.default_rng(0).random((30, 30)) < 0.5
    forward = nx.DiGraph([(a, b) if a < 15 <= b or heads[a, b] else (b, a) for b in range(30) for a in range(b)])
    for graph, k in ((forward, 2), (forward.to_undirected(), 1)):
        results = kp.compare(graph, methods=["latin_cv", "icl"], seed=0, draws=1, max_k=3)
        assert [result.k for result in results.values()] == [k, k]


def test_directed_modularity_is_at_least_that_of_the_planted_groups():
    graph = nx.stochastic_block_model([15, 15], [[0.7, 0.05], [0.3, 0.7]], directed=True, seed=0)
    groups = compare_here(as_network(graph), ["modularity"], Options())["modularity"].partition
    found = [set(np.flatnonzero(groups == group)) for group in set(groups)]
    assert nx.community.modularity(graph, found) >= nx.community.modularity(graph, graph.graph["partition"]) - 1e-12


def test_the_pool_gives_what_one_thread_gives_and_the_seed_matters():
    network, reports = load_sample("dolphins"), []
    pooled = kp.compare(network, methods=OTHERS, seed=5, max_k=4, draws=1, progress=lambda *done: reports.append(done))
    here = compare_here(network, OTHERS, Options(5, max_k=4, draws=1))
    assert (list(pooled), reports[-1]) == (OTHERS, (10, 10))
    for key in OTHERS:
        assert (pooled[key].scores, list(pooled[key].partition)) == (here[key].scores, list(here[key].partition))
    assert compare_here(network, ["ncv"], Options(6, max_k=4, draws=1))["ncv"].scores != here["ncv"].scores


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"methods": ["tarot"]}, "no method called 'tarot'"),
        ({"methods": []}, "at least one"),
        ({"max_k": 0}, "largest K"),
        ({"folds": 1}, "folds"),
        ({"draws": 2.5}, "draws"),
        ({"seed": -1}, "seed"),
        ({"max_k": True}, "largest K"),
        ({"methods": 3}, "no method called 3"),
        ({"methods": [["vb"]]}, "no method called"),
        ({"degree_corrected": "no"}, "True or False"),
        ({"progress": "bar"}, "must be a function"),
        ({"scheduler": 8786}, "by its address"),
        ({"methods": ["ncv"], "folds": 18}, "at most 17 folds"),
    ],
)
def test_bad_choices_are_named(choices, words):
    with pytest.raises(kp.InputError, match=words):
        kp.compare("karate", **choices)


def test_a_large_network_needs_no_square_array():
    network, methods = planted(10_000, 2, 6, 0.95, seed=0), ["vb", "latin_cv", "random_cv", "ncv", "bic"]
    options = Options(max_k=2, folds=2, restarts=1)
    compare_here(load_sample("karate"), methods, options)
    tracemalloc.start()
    try:
        compare_here(network, methods, options)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < network.node_count**2 / 4


def test_cancelling_ends_a_task_that_is_under_way(monkeypatch):
    began, closed = threading.Event(), threading.Event()

    def endless():
        try:
            while True:
                yield began.set()
        finally:
            closed.set()

    monkeypatch.setattr(vb, "plan", lambda _: (stage for stage in [Stage([endless])]))
    work = Work(Request(load_sample("karate"), Options(), ("vb",)))
    work.start("owner")
    assert began.wait(60)
    work.cancel()
    assert closed.wait(60)
    assert (work.progress.results, work.progress.error) == ({}, None)


@pytest.mark.parametrize("seed", [0, 1000, 2000, 3000])
def test_infomap_is_tried_often_enough_to_reach_its_optimum_on_football(seed):
    assert compare_here(load_sample("football"), ["infomap"], Options(seed))["infomap"].k == 12


def test_igraph_gives_the_same_answer_from_a_child_process(monkeypatch):
    monkeypatch.setattr(igraph_methods, "SMALL", 0)
    apart = kp.compare("lesmis", methods=["infomap"], seed=1)["infomap"]
    here = compare_here(load_sample("lesmis"), ["infomap"], Options(1))["infomap"]
    assert np.array_equal(apart.partition, here.partition)


def test_a_child_is_ended_with_its_task_and_its_death_is_an_error(monkeypatch):
    children, popen = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: children.append(popen(*a, **k)) or children[-1])
    abandoned, bereft = (igraph_methods.communities_apart("infomap", 3, False, 0, np.array([[0, 1]])) for _ in "12")
    next(abandoned)
    abandoned.close()
    assert children[0].returncode not in (None, 0)
    next(bereft)
    children[1].kill()
    with pytest.raises(RuntimeError, match="without an answer"):
        list(bereft)
