"""Every move under every general model, against enumeration. The plain model's are in `tests.mcmc`."""

import numpy as np
import pytest

from kposterior.mcmc.bridges.library import Family, Patch, whole
from kposterior.mcmc.bridges.references import describe
from kposterior.mcmc.mix import Mix
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.warmup.gains import merge_gains, move_gains
from kposterior.mcmc.warmup.refining import Refiner
from kposterior.models.building import build
from kposterior.models.model import modes_of
from tests.mcmc.harness import deviations, outcome
from tests.models.definitions import COMBINATIONS, EXACT, NAMES, Enumeration, log_joint, published, random_graph, tiny

PUBLISHED = [(name, model) for name, case in EXACT.items() for model in case["exact"]]
FEW = {"paper_steps": 3, "birth_chance": 0.3}
MIXES = {
    "paper": Mix(paper_steps=12, birth_chance=0.2),
    "lifted": Mix(lifted_runs=2),
    "merge and split": Mix(merge_splits=2.5),
    "clusters": Mix(clusters_across=4, clusters_anywhere=4),
    "neighbour": Mix(neighbour_passes=1, **FEW),
    "jump": Mix(**FEW),
}
every_combination = pytest.mark.parametrize(("name", "uses", "parallel"), COMBINATIONS, ids=NAMES)


def model_of(name, graph):
    return build(graph.network, name, graph.uses, "queue", 1.0)[0]


def library_of(model, exact):
    """References made from partitions drawn with no regard to the posterior; whole, and two of them by a region."""
    rng, ks = np.random.default_rng(0), exact.groups.max(axis=1) + 1
    references = [outcome(describe(list(rng.choice(exact.groups[ks == k], 9)), model)) for k in (2, 2, 3, 3, 4, 5)]
    wholes = Family(tuple(whole(*pair) for pair in enumerate(references)), steps=3, rate=0.5)
    return references, [wholes, Family((Patch(0, (0,)), Patch(2, (0, 1))), steps=3, rate=0.3)]


@pytest.mark.parametrize(("case", "name"), PUBLISHED)
def test_the_definitions_give_the_published_values(case, name):
    exact, expected = Enumeration(name, published(case)), EXACT[case]["exact"][name]
    assert exact.posterior == pytest.approx({int(k): p for k, p in expected["posterior"].items()}, abs=1e-5)
    assert exact.log_evidence == pytest.approx(expected["log_evidence"], abs=1e-5)


@pytest.mark.parametrize("move", MIXES)
@every_combination
def test_move_matches_enumeration(move, name, uses, parallel):
    graph, exact = tiny(name, uses, parallel)
    model = model_of(name, graph)
    library = library_of(model, exact) if move == "jump" else ()
    found = deviations(model, MIXES[move], exact, modes_of(model), *library, most_error=0.004)
    assert found.in_errors < 4.5 and found.worst_bar < 0.015


@every_combination
def test_a_whole_run_gives_the_evidence(name, uses, parallel):
    graph, exact = tiny(name, uses, parallel)
    snapshot = sample_here(graph.network, Settings(model=name, use=uses))
    assert snapshot.converged and snapshot.log_evidence == pytest.approx(exact.log_evidence, abs=0.3)
    assert {k: snapshot.posterior.get(k, 0) for k in exact.posterior} == pytest.approx(exact.posterior, abs=0.035)


@every_combination
def test_changes_equal_a_recomputation_beyond_the_tables(name, uses, parallel):
    graph = random_graph(uses, 1600, seed=1, parallel=parallel, density=0.002)
    model = model_of(name, graph)
    state = Refiner(model, np.random.default_rng(0)).state_of(np.minimum(np.arange(1600) % 9, 2))
    groups, k = state.groups.astype(int), int(state.groups.max()) + 1
    pairs = np.column_stack(np.triu_indices(k, 1))
    nodes, moves, merges = graph.rows[:2, 0].copy(), np.empty((2, k + 1)), np.empty(len(pairs))
    move_gains(model, state, nodes, moves)
    merge_gains(model, state, pairs, merges, False)
    changed = [np.where(np.arange(1600) == node, target, groups) for node in nodes for target in range(k + 1)]
    changed = np.array([groups, *changed, *(np.where(groups == s, r, groups) for r, s in pairs)])
    gains = np.r_[0, moves.ravel(), merges]
    apart = np.array([len(set(row)) == len(set(2 * row + modes_of(model))) for row in changed])
    assert np.array_equal(np.isfinite(gains), apart)
    expected = log_joint(name, graph, changed[apart])
    assert state.log_posterior[0] + gains[apart] == pytest.approx(expected, abs=1e-4, rel=0)
