"""The checks of a result: what they find, what they say, and that they are seeded, kept and cancellable."""

import json
import time
from concurrent.futures import CancelledError, ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest

import kposterior as kp
from kposterior.checks import checking
from kposterior.checks.checking import Checking, check, for_keeping, recalled
from kposterior.checks.outcome import NullTest
from kposterior.generators.ties import Ties
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings

RING = kp.generators.ring_of_cliques(3, 6)


def checks_of(network, **options):
    return kp.estimate(network, sweeps=100, chains=2, seed=1, **options).check()


@pytest.fixture(scope="module")
def snapshot():
    return sample_here(RING, Settings(seed=1), 100)


@pytest.fixture(scope="module")
def found(snapshot):
    return check(snapshot)


def test_plain_groups_pass(found):
    assert found.passed and found.sentence.startswith("Checks passed")
    assert (found.degrees.p, found.degrees.copies, found.weights) == (0.05, 19, None)
    assert found.degrees.gain > max(found.degrees.null_gains) + 5
    assert list(found.record()["fit"]) == ["transitivity", "assortativity", "distance"]


def test_p_counts_the_copies_that_are_at_least_as_high():
    copies = [(-100.0 - number, 1 + number % 2) for number in range(19)]
    tests = [NullTest.of(own, copies) for own in (-99, -100, -200)]
    assert [(test.p, test.passed) for test in tests] == [(0.05, True), (0.1, False), (1, False)]
    assert (tests[0].gain, tests[0].null_k) == (10, (1, 2))


def test_classes_of_degree_are_no_more_than_chance():
    """The plain model parts hubs from the rest, and so it does in every copy. One network in twenty passes."""
    graphs = [nx.havel_hakimi_graph([12] * 8 + [2] * 40) for _ in range(3)]
    found = [checks_of(nx.double_edge_swap(g, 3000, 10**5, seed), model="sbm") for seed, g in enumerate(graphs)]
    failed = [checks for checks in found if not checks.degrees.passed]
    assert len(failed) >= 2 and all(checks.degrees.null_k[1] > 1 for checks in failed)
    assert "may be chance, or classes of degree" in failed[0].sentence


def test_a_small_world_passes_the_first_check_and_misses_the_fit():
    checks = checks_of(nx.watts_strogatz_graph(200, 6, 0.05, seed=1))
    assert checks.degrees.passed and checks.fit.transitivity.large_miss and not checks.passed
    assert "slices of something continuous" in checks.sentence


@pytest.mark.parametrize("graph", [nx.star_graph(9), nx.complete_graph(7)])
def test_a_graph_that_cannot_be_rewired_has_no_p(graph):
    checks = checks_of(graph)
    assert checks.degrees is None and not checks.passed and "cannot be rewired" in checks.sentence
    json.dumps(checks.record(), allow_nan=False)


def test_a_weighted_clique_is_compared_with_shuffled_weights_alone():
    sides, noise = np.arange(14) % 2, np.random.default_rng(0).normal(size=(14, 14))
    checks = checks_of(20 + 8 * (sides[:, None] == sides) + noise + noise.T, use="weights")
    assert checks.degrees is None and checks.weights.passed and "shuffled weights" in checks.sentence


def test_copies_carry_what_the_model_uses_and_nothing_else():
    arcs = nx.DiGraph([(0, 1, {"weight": 2}), (1, 0, {"weight": 3}), (1, 2, {"weight": 4})])
    valued, counted = kp.read(arcs), kp.read(arcs, weights=True)
    assert Ties.of(valued, ()).network().weights is None and not Ties.of(valued, ()).network().directed
    assert Ties.of(valued, ("weights",)).network().weights.tolist() == [5, 4]
    assert Ties.of(counted, ()).network().pair_multiplicity.tolist() == [5, 4]
    assert Ties.of(counted, ("direction",)).network().arc_multiplicity.tolist() == [2, 3, 4]


def test_modes_and_direction_change_the_summaries():
    assert "Closure of four-cycles" in repr(checks_of("davis", use="modes"))
    both_ways = checks_of(nx.gnp_random_graph(40, 0.1, seed=1).to_directed(), use="direction")
    assert both_ways.fit.reciprocity.observed == 1 and both_ways.fit.reciprocity.large_miss


def test_the_outcome_does_not_depend_on_where_the_work_is_done(snapshot, found):
    with ThreadPoolExecutor(3) as executor:
        assert check(snapshot, executor) == found


def test_cancelling_ends_the_work(snapshot):
    going = Checking(snapshot)
    while not going.fraction:
        time.sleep(0.002)
    going.cancel()
    with pytest.raises(CancelledError):
        going.wait()
    time.sleep(0.3)
    assert going.fraction < 1 and going.checks is None


def test_a_saved_run_keeps_them_until_it_goes_on(tmp_path, monkeypatch):
    result = kp.estimate(RING, sweeps=100, seed=1)
    assert "Checks" not in repr(result)
    checks = result.check()
    result.save(tmp_path / "ring.kprun")
    monkeypatch.setattr(checking, "Checking", None)
    loaded = kp.load(tmp_path / "ring.kprun")
    assert loaded.check() == checks and checks.sentence in repr(loaded)
    assert "Checks" not in repr(loaded.resume(sweeps=120))


@pytest.mark.parametrize("damage", [{"fit": 3}, {"degrees": {"p": "low"}}, {"weights": []}, {"model": "sbm"}])
def test_a_damaged_record_is_no_checks(snapshot, found, damage):
    kept = json.loads(json.dumps(for_keeping(found, snapshot)))
    assert recalled(kept, snapshot) == found and recalled(kept | damage, snapshot) is None


def test_auto_is_checked_unasked_up_to_a_size(monkeypatch):
    result = kp.estimate(RING, model="auto", sweeps=60, chains=1, seed=1)
    with monkeypatch.context() as patch:
        patch.setattr(checking, "UNASKED_EDGES", 10)
        assert "Checks" not in repr(result) and "was not checked" in result.describe()
    assert "Checks passed" in repr(result)
