"""The jump between basins and the evidence, against enumeration."""

import inspect
import re

import numpy as np
import pytest
from scipy import sparse
from scipy.special import logsumexp

from kposterior.mcmc.annealing.library import Family, Patch, fits, whole
from kposterior.mcmc.annealing.references import Reference, describe, table_parts
from kposterior.mcmc.basins.evidence import importance_weights
from kposterior.mcmc.basins.regions import differences
from kposterior.mcmc.mix import mix_of
from kposterior.mcmc.moves import jump
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.starts.refining import Refiner
from kposterior.network import from_edges
from kposterior.state.graph import graph_of
from tests.mcmc.exact import CASES, enumerated, network_of
from tests.mcmc.harness import assert_matches, deviations, model_of, outcome

CLIQUES = "two 4-cliques joined by an edge"
# The jump does nothing where no reference is eligible, so it needs a partner. This one is too weak to hide its faults.
PARTNER = mix_of(paper_steps=2, birth_chance=0.3)


def good_reference(name, k, seed):
    exact, rng = enumerated(name, k), np.random.default_rng(seed)
    draws = exact.groups[rng.choice(len(exact.groups), 40, p=exact.chances)]
    return outcome(describe(list(draws), model_of(CASES[name]).graph))


def poor_reference(name, k, seed):
    """Sure of places that were drawn at random."""
    n, rng = CASES[name]["nodes"], np.random.default_rng(seed)
    example = rng.permutation(np.arange(n) % k)
    anchors = np.array([rng.choice(np.flatnonzero(example == group)) for group in range(k)])
    return Reference(anchors, example=example, **table_parts(sparse.csr_array(rng.dirichlet(np.full(k, 0.7), n))))


def library_of(name, make):
    references = [make(name, k, seed) for seed, k in enumerate((1, 2, 2, 2, 3, 3, 4))]
    patches = tuple(whole(index, reference, choice=1 + index % 3) for index, reference in enumerate(references))
    return references, [Family(patches, steps=4, tries=2)]


def jumping(name, references, families, **options):
    case = CASES[name]
    start = np.zeros(case["nodes"], int)
    return deviations(
        model_of(case), PARTNER, enumerated(name), start, references, families, most_error=0.003, **options
    )


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("make", [good_reference, poor_reference])
def test_jumps_match_enumeration(name, make):
    found = jumping(name, *library_of(name, make))
    assert_matches(found, ["paper", "jump"])
    assert found.worst_bar < 0.015


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("make", [good_reference, poor_reference])
def test_jumps_of_a_region_match_enumeration_when_a_poor_fit_bars_them(name, make):
    references, _ = library_of(name, make)
    sides = [
        ((1, (0,)), (4, (0, 1))),
        ((2, (1,)), (5, (1, 2))),
        ((4, (0, 2)), (6, (0, 1, 3))),
        ((0, (0,)), (3, (0, 1))),
    ]
    families = [Family(tuple(Patch(*side, least_fit=-9.0) for side in pair), steps=3, rate=0.7) for pair in sides]
    found = jumping(name, references, families)
    assert_matches(found, ["paper", "jump"])
    assert found.worst_bar < 0.015


def test_a_jump_without_its_selection_ratio_is_rejected():
    """The move's own source is compiled again, with the chance of selecting each patch left out of the weights."""
    source, removed = re.subn(r"math\.log\(library\.selections\[\w+\]\)", "0.0", inspect.getsource(jump))
    assert removed == 2
    exec(source, wrong := {"__name__": "wrong_jump"})
    assert jumping(CLIQUES, *library_of(CLIQUES, good_reference), jumps=wrong["jumps"]).worst_bar > 0.03


@pytest.mark.parametrize("make", [good_reference, poor_reference])
def test_annealing_up_and_down_gives_the_evidence_of_the_eligible_partitions(make):
    """Three steps are few enough for a fault in their order to show."""
    reference, exact = make(CLIQUES, 3, seed=0), enumerated(CLIQUES, 3)
    eligible = np.isfinite(fits([reference], exact.groups)[:, 0])
    mass, chances = logsumexp(exact.log_weights[eligible]), exact.chances * eligible / exact.chances[eligible].sum()
    refiner = Refiner(model_of(CASES[CLIQUES]), np.random.default_rng(0))
    starts = exact.groups[refiner.rng.choice(len(chances), 4000, p=chances)]
    up, down = outcome(importance_weights(refiner, reference, 3, 4000, starts))
    for ratios in (np.exp(np.array(up) - mass), np.exp(mass - np.array(down))):
        error = ratios.std() / np.sqrt(len(ratios))
        assert error < 0.06 and abs(ratios.mean() - 1) < 4 * error


@pytest.mark.parametrize("sampler", ["fast", "paper"])
@pytest.mark.parametrize("name", CASES)
def test_the_evidence_matches_enumeration(name, sampler):
    case = CASES[name]
    snapshot = sample_here(network_of(case), Settings(sampler, prior=case["prior"], mu=case["mu"]))
    assert snapshot.log_evidence == pytest.approx(enumerated(name).log_evidence, abs=0.3)
    assert not snapshot.evidence_is_bound


def test_two_references_differ_where_their_groups_do():
    one = np.repeat([0, 1, 2, 3, 4], [20, 20, 20, 20, 20])
    other = np.repeat([4, 3, 2, 1, 0, 5], [10, 10, 20, 30, 10, 20])
    ring = graph_of(from_edges(100, np.arange(100), np.arange(1, 101) % 100), False, False)
    references = [outcome(describe([groups], ring)) for groups in (one, other)]
    found = [(own.tolist(), others.tolist()) for own, others in differences(*references)]
    assert sorted(found) == [([0], [3, 4]), ([2, 3], [0, 1])]
