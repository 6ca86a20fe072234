"""Every move under every model and use, against enumeration. The paper's own case is in `tests.mcmc`."""

import numpy as np
import pytest

from kposterior.jit import routine
from kposterior.mcmc.annealing.library import Family, Patch, whole
from kposterior.mcmc.annealing.references import describe
from kposterior.mcmc.mix import mix_of
from kposterior.mcmc.moves.amounts import Mix
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.models.building import build
from kposterior.models.changes import NO_FLOOR, accepts_move, merge_change, score
from kposterior.models.model import Model
from kposterior.models.parameters import log_posterior, state_for
from kposterior.models.registry import LIKELIHOODS
from kposterior.rng import below
from kposterior.state.edits import shift
from kposterior.state.state import State, member
from tests.mcmc.harness import assert_matches, deviations, moves_of, outcome
from tests.models.definitions import COMBINATIONS, EXACT, NAMES, Enumeration, log_joint, published, random_graph, tiny

PUBLISHED = [(name, model) for name, case in EXACT.items() for model in case["exact"]]
FEW = {"paper_steps": 12, "birth_chance": 0.3}
MIXES = {
    "paper": mix_of(paper_steps=60, birth_chance=0.2),
    "lifted": mix_of(lifted_runs=8),
    "merge and split": mix_of(merge_splits=5.5),
    "clusters": mix_of(clusters_across=12, clusters_anywhere=16),
    "neighbour": mix_of(neighbour_passes=4, **FEW),
    "jump": mix_of(**FEW),
    "all, with sparse counts": mix_of(neighbour_passes=1, lifted_runs=2, merge_splits=1.5, clusters_anywhere=4, **FEW),
}
every_combination = pytest.mark.parametrize(("name", "uses", "weights"), COMBINATIONS, ids=NAMES)


def model_of(name, graph):
    return build(graph.network, name, graph.uses, weights_as=graph.weights_as)[0]


def library_of(model, exact):
    """References made from partitions drawn with no regard to the posterior; whole, and two of them by a region."""
    rng, ks = np.random.default_rng(0), exact.groups.max(axis=1) + 1
    references = [
        outcome(describe(list(rng.choice(exact.groups[ks == k], 9)), model.graph)) for k in (2, 2, 3, 3, 4, 5, ks.min())
    ]
    wholes = Family(tuple(whole(*pair) for pair in enumerate(references)), steps=3, rate=1.5)
    return references, [wholes, Family((Patch(0, (0,)), Patch(2, (0, 1))), steps=3, rate=0.9)]


@pytest.mark.parametrize(("case", "name"), PUBLISHED)
def test_the_definitions_give_the_published_values(case, name):
    exact, expected = Enumeration(name, published(case)), EXACT[case]["exact"][name]
    assert exact.posterior == pytest.approx({int(k): p for k, p in expected["posterior"].items()}, abs=1e-5)
    assert exact.log_evidence == pytest.approx(expected["log_evidence"], abs=1e-5)


@pytest.mark.parametrize(("case", "name"), [pair for pair in PUBLISHED if pair[0].endswith("(2)")])
def test_a_run_gives_the_published_values_of_the_adaptive_model_and_of_ranks(case, name):
    graph, expected = published(case), EXACT[case]["exact"][name]
    snapshot = sample_here(graph.network, Settings(model=name, use=graph.uses, weights_as=graph.weights_as), 16384)
    assert max(abs(snapshot.posterior.get(int(k), 0) - p) for k, p in expected["posterior"].items()) < 0.015
    assert snapshot.log_evidence == pytest.approx(expected["log_evidence"], abs=0.3)


def is_tried(move, name, uses, weights):
    """A move sees a use only through the changes, so by itself it is tried on each model's barest and fullest case.

    The neighbour move reads the arcs itself. All moves together are tried on every case.
    """
    own = [case for case in COMBINATIONS if case[0] == name]
    fullest = next(case for case in reversed(own) if case[2] == "ranks")
    alone = (name, uses, weights) in (own[0], fullest) or (move == "neighbour" and weights != "normal")
    return alone or move.startswith("all")


@pytest.mark.parametrize(
    ("move", "name", "uses", "weights"),
    [
        pytest.param(move, *case, id=f"{title}-{move}")
        for case, title in zip(COMBINATIONS, NAMES, strict=True)
        for move in MIXES
        if is_tried(move, *case)
    ],
)
def test_move_matches_enumeration(move, name, uses, weights):
    graph, exact = tiny(name, uses, weights)
    model, mix = model_of(name, graph), MIXES[move]
    jumping = move == "jump" or move.startswith("all")
    library = library_of(model, exact) if jumping else ()
    found = deviations(model, mix, exact, model.graph.modes, *library, most_error=0.004, dense="sparse" not in move)
    assert_matches(found, moves_of(mix) + ["jump"] * jumping)
    assert found.worst_bar < 0.015


@routine
def careless_moves(model: Model, state: State, mix: Mix, part: int) -> None:
    """Picks a group and then one of its members, but leaves the groups' sizes out of the Hastings ratio."""
    for _ in range(mix.lifted_runs):
        source, target = below(state.rng, state.k), below(state.rng, state.k)
        node = member(state, source, below(state.rng, state.sizes[source]))
        if (
            source != target
            and state.sizes[source] > 1
            and accepts_move(model, state, node, target, 0.0, 1.0) > -np.inf
        ):
            shift(state, node, target)


@pytest.mark.parametrize("name", LIKELIHOODS)
def test_the_harness_catches_a_wrong_move(name):
    graph, exact = tiny(name, ("direction",), None)
    wrong = mix_of(lifted_runs=30, lifted=careless_moves, **FEW)
    assert deviations(model_of(name, graph), wrong, exact, np.zeros(graph.n, int)).in_errors > 9


@every_combination
def test_a_whole_run_gives_the_evidence(name, uses, weights):
    graph, exact = tiny(name, uses, weights)
    snapshot = sample_here(graph.network, Settings(model=name, use=uses, weights_as=graph.weights_as))
    assert snapshot.converged and snapshot.log_evidence == pytest.approx(exact.log_evidence, abs=0.3)
    assert {k: snapshot.posterior.get(k, 0) for k in exact.posterior} == pytest.approx(exact.posterior, abs=0.035)


@pytest.mark.parametrize("dense", [True, False])
@every_combination
def test_changes_equal_a_recomputation_beyond_the_tables(name, uses, weights, dense):
    graph = random_graph(uses, 1600, seed=1, weights=weights, density=0.002)
    model, rng = model_of(name, graph), np.zeros(1, np.uint64)
    groups = np.unique(2 * np.minimum(np.arange(1600) % 9, 2) + model.graph.modes, return_inverse=True)[1]
    state = state_for(model, groups, rng, dense=dense)
    assert log_posterior(model, state) == pytest.approx(log_joint(name, graph, groups)[0], abs=1e-3, rel=0)
    changes = [
        (np.where(np.arange(1600) == node, target, groups), model.move_change(model, state, node, target, NO_FLOOR))
        for node in graph.rows[:2, 0]
        for target in set(range(state.k + 1)) - {groups[node]}
    ]
    changes += [
        (np.where(groups == s, r, groups), merge_change(model, state, r, s)) for s in range(state.k) for r in range(s)
    ]
    for changed, change in changes:
        assert np.isfinite(change) == (len(set(changed)) == len(set(2 * changed + model.graph.modes)))
        if np.isfinite(change):
            after = state_for(model, np.unique(changed, return_inverse=True)[1], rng, choices=state.choices)
            assert score(model, state) + change == pytest.approx(score(model, after), abs=1e-5, rel=0)


@pytest.mark.parametrize("power", range(3))
def test_a_change_is_given_as_hopeless_only_if_it_is_below_the_floor(power):
    graph = random_graph((), 60, seed=2, density=0.2)
    model, rng = model_of("adaptive", graph), np.random.default_rng(0)
    state = state_for(model, np.arange(60) % 7, np.zeros(1, np.uint64), choices=[81 * power + 50, 20, 20])
    spared = 0
    for node, target in np.ndindex(60, 8):
        if target != node % 7:
            exact = model.move_change(model, state, node, target, NO_FLOOR)
            floor = exact + rng.uniform(-2, 20)
            given = model.move_change(model, state, node, target, floor)
            assert given == exact or (given == -np.inf and exact < floor)
            spared += given == -np.inf
    assert (spared > 50) == (power > 0)
