"""What a researcher does with a result."""

import copy
import pickle
import sys
import urllib.request
from pathlib import Path

import holoviews as hv
import networkx as nx
import numpy as np
import pytest

import kposterior as kp
from kposterior.mcmc.run import Run

GRAPH = nx.relabel_nodes(nx.ring_of_cliques(4, 10), lambda node: divmod(node, 10))


@pytest.fixture(scope="module")
def result():
    return kp.estimate(GRAPH, seed=1, sweeps=100)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_copies_are_whole(result, clone):
    twin = clone(result)
    assert twin.communities() == result.communities() and twin.nodes().equals(result.nodes())
    assert twin.resume(sweeps=150).log_evidence == result.resume(sweeps=150).log_evidence
    answers = kp.compare(GRAPH, methods=["vb", "ncv"], max_k=2, draws=1, seed=1)
    assert isinstance(answers, dict) and clone(answers)._repr_html_() == answers._repr_html_()


def test_resuming_equals_one_longer_run_and_leaves_the_first(tmp_path):
    first, whole = (kp.estimate("karate", seed=1, sweeps=sweeps) for sweeps in (100, 200))
    assert first.resume(sweeps=200).posterior == whole.posterior != first.posterior
    first.save(tmp_path / "run.kprun")
    loaded = kp.load(tmp_path / "run.kprun")
    assert loaded.posterior == first.posterior and loaded.resume(sweeps=200).posterior == whole.posterior


@pytest.mark.parametrize("version", [1, 2])
def test_each_format_loads(version):
    loaded = kp.load(Path(__file__).parent / f"fixtures/version-{version}.kprun")
    assert len(loaded.communities()) == loaded.k


def test_an_interruption_carries_the_result_so_far(monkeypatch):
    wait = Run.wait

    def interrupt(run, timeout=None):
        if timeout and run.snapshot().samples:
            raise KeyboardInterrupt
        return wait(run, timeout)

    monkeypatch.setattr(Run, "wait", interrupt)
    with pytest.raises(kp.Interrupted) as stop:
        kp.estimate(GRAPH, sweeps=10**9)
    assert nx.community.is_partition(GRAPH, pickle.loads(pickle.dumps(stop.value)).result.communities())


def test_the_table_has_the_callers_nodes_and_the_consensus(result):
    nodes = result.nodes()
    assert list(nodes.index) == list(GRAPH) and nodes.probability.min() > 0.9
    assert [set(rows.index) for _, rows in nodes.groupby("group")] == result.consensus()


def test_arviz_gets_the_counted_sweeps():
    result = kp.estimate("karate", seed=1, sweeps=200)
    ks = result.to_arviz().posterior["k"].to_numpy()
    assert len(ks) == 4 and set(np.unique(ks)) >= set(result.posterior) and 100 <= ks.shape[1] < 200


@pytest.mark.parametrize("backend", ["bokeh", "matplotlib"])
def test_figures_compose(result, backend):
    figure = result.plot().opts(title="Mine") + result.plot("meta-network", k=2)
    assert len(figure) == 2 and type(hv.render(figure, backend=backend)).__module__.startswith(backend)


def test_names_stay_text():
    shown = kp.read(nx.Graph(nx.path_graph(3), name="<b>x"))._repr_html_()
    assert "&lt;b&gt;x" in shown and "<b>" not in shown


@pytest.mark.parametrize(("terminal", "progress"), [(True, True), (True, False), (False, True)])
def test_a_bar_shows_only_where_it_is_wanted(terminal, progress, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("multiprocessing.parent_process", lambda: None)
    kp.estimate("karate", sweeps=20, progress=progress)
    kp.compare("karate", methods=["modularity"], progress=progress)
    said = capsys.readouterr().err
    assert ("Starting" in said and "methods" in said) if terminal and progress else not said


@pytest.mark.parametrize(
    "wrong",
    [{name: True} for name in ("chains", "sweeps", "seconds", "seed", "mu", "scheduler")]
    + [{"seed": "1"}, {"progress": "no"}, {"prior": np.zeros(2)}],
)
def test_arguments_of_the_wrong_type_are_named(wrong):
    with pytest.raises(kp.InputError, match=next(iter(wrong))):
        kp.estimate("karate", **wrong)


def test_a_results_methods_refuse_bad_arguments(result):
    for words, call in {
        "sweeps must": lambda: result.resume(sweeps=True),
        "new total": lambda: result.resume(sweeps=5),
        "no figure": lambda: result.plot(["matrix"]),
        "k must": lambda: result.plot("matrix", k="2"),
        "comparison must": lambda: result.plot(comparison=3),
        "path must": lambda: result.save(3),
        "not a saved run": lambda: kp.load(__file__),
        "port must": lambda: kp.show(result, port=True),
    }.items():
        with pytest.raises(kp.InputError, match=words):
            call()


def test_show_serves_the_page_until_it_is_stopped(result):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with kp.show(result, browser=False) as page:
        assert b"kposterior" in direct.open(page.url, timeout=120).read()
    with pytest.raises(OSError, match="refused"):
        direct.open(page.url)
