"""Every move, alone or in an ergodic pair, against enumeration."""

import numpy as np
import pytest
from scipy.special import gammaln

from kposterior.mcmc.mix import fast_mix, mix_of, paper_mix
from tests.mcmc.exact import CASES, enumerated
from tests.mcmc.harness import assert_matches, deviations, model_of, moves_of

MIXES = {
    "paper's sampler": lambda model, case: paper_mix(model.graph, case["mu"]).replace(paper_steps=24),
    "paper's moves with more births": lambda model, case: mix_of(paper_steps=16, birth_chance=0.2),
    "lifted moves": lambda model, case: mix_of(lifted_runs=3),
    "merge and split": lambda model, case: mix_of(merge_splits=2.5),
    "clusters from anywhere": lambda model, case: mix_of(clusters_anywhere=6),
    "clusters across a border, with a few from anywhere": lambda model, case: mix_of(
        clusters_across=12, clusters_anywhere=2
    ),
    "neighbour moves, with a few of the paper's": lambda model, case: mix_of(
        neighbour_passes=1, paper_steps=6, birth_chance=0.4
    ),
    "neighbour moves in parts": lambda model, case: mix_of(parts=3, neighbour_passes=1, merge_splits=0.4),
    "fast sampler": lambda model, case: fast_mix(model, np.arange(case["nodes"])).replace(
        paper_steps=4, clusters_anywhere=2, lifted_runs=1
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_enumeration_gives_the_reference_values(name):
    assert enumerated(name).posterior == pytest.approx(
        {int(k): chance for k, chance in CASES[name]["posterior"].items()}, abs=1e-6
    )


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("move", MIXES)
def test_move_matches_enumeration(move, name):
    case, model = CASES[name], model_of(CASES[name])
    mix = MIXES[move](model, case)
    assert_matches(deviations(model, mix, enumerated(name), np.zeros(case["nodes"], int)), moves_of(mix))


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("draws_rates", [True, False])
def test_neighbour_moves_alone_match_enumeration_at_fixed_k(name, draws_rates):
    start, model = np.arange(CASES[name]["nodes"]) % 3, model_of(CASES[name]).replace(draws_rates=draws_rates)
    assert_matches(deviations(model, mix_of(neighbour_passes=2), enumerated(name, 3), start), ["neighbour"])


@pytest.mark.parametrize("move", ["paper's sampler", "merge and split"])
@pytest.mark.parametrize(
    "mistake",
    [
        pytest.param(lambda ks: -gammaln(ks + 1), id="k! forgotten"),
        pytest.param(lambda ks: ks * np.log(6 / 7), id="n - 1 for n - 2"),
    ],
)
def test_a_wrong_sampler_is_rejected(move, mistake):
    name = "two 4-cliques joined by an edge"
    model = model_of(CASES[name])
    wrong = model.replace(k_terms=model.k_terms + mistake(np.arange(len(model.k_terms))))
    assert deviations(wrong, MIXES[move](model, CASES[name]), enumerated(name), np.zeros(8, int)).in_errors > 4.5
