"""Whole runs on networks whose answer is known."""

import pytest

from kposterior import generators
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.results.verdict import verdict
from kposterior.samples import load_sample
from tests.benchmarks.planted import figure_1, is_planted
from tests.mcmc.exact import CASES, REFERENCE, network_of


def modes(snapshot):
    return [max(chain.posterior, key=chain.posterior.get) for chain in snapshot.chains]


def assert_near(snapshot, expected, tolerance):
    assert {k: snapshot.posterior.get(int(k), 0) for k in expected} == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("sampler", ["fast", "paper"])
@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_a_whole_run_matches_enumeration(case, sampler):
    snapshot = sample_here(network_of(case), Settings(sampler, prior=case["prior"], mu=case["mu"]))
    assert snapshot.converged and snapshot.ending == "precision"
    assert_near(snapshot, case["posterior"], 0.035)


@pytest.mark.parametrize(("name", "sampler"), [("karate", "fast"), ("football", "fast"), ("karate", "paper")])
def test_real_networks(name, sampler):
    snapshot, expected = sample_here(load_sample(name), Settings(sampler)), REFERENCE["real_networks"][name]
    assert snapshot.converged and snapshot.k == expected["mode"] and max(snapshot.errors.values()) <= 0.01
    assert_near(snapshot, expected["posterior"], 0.03)
    assert snapshot.k_eff_mean == pytest.approx(expected["k_eff_mean"], abs=0.1)
    assert verdict(snapshot).headline.startswith(f"Most likely {expected['mode']} communities")


@pytest.mark.parametrize(("panel", "groups"), [("a", 32), ("b", 8), ("c", 32)])
def test_every_kind_of_start_finds_planted_groups(panel, groups):
    snapshot = sample_here(figure_1(panel, groups, seed=0), Settings(), sweeps=30)
    assert modes(snapshot) == [groups] * 4
    assert panel == "b" or is_planted(snapshot.network, snapshot.best[groups].groups)


@pytest.mark.parametrize("structure", ["assortative", "disassortative"])
def test_faint_groups_are_found(structure):
    network = generators.block_model(3000, 3, strength=1.35, structure=structure, seed=0)
    assert modes(sample_here(network, Settings(chains=2), sweeps=30)) == [3, 3]


@pytest.mark.parametrize("degree", [3, 16])
def test_a_random_graph_has_one_group(degree):
    """The posterior gives two groups some weight, so a chain may visit them, but no search may start it there."""
    snapshot = sample_here(generators.random_graph(2000, mean_degree=degree, seed=0), Settings(), 300)
    assert snapshot.k == 1 and all(chain.trace_k_eff[0] < 1.1 for chain in snapshot.chains)


def test_stuck_chains_are_called_so_and_the_leading_is_named():
    snapshot = sample_here(figure_1("a", 32, seed=0), Settings("paper"), sweeps=200)
    leading = max(range(4), key=lambda chain: snapshot.chains[chain].log_evidence)
    assert snapshot.status == "disagree" and not snapshot.converged
    assert verdict(snapshot).headline.startswith("Chains disagree")
    assert f"chain {leading + 1} has the highest evidence" in verdict(snapshot).detail


def test_a_chain_makes_room_for_hundreds_of_groups():
    network = generators.random_graph(400, mean_degree=2, seed=0)
    assert sample_here(network, Settings(chains=1, mu=398), sweeps=60).k > 200
