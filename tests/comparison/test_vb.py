from itertools import product

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.special import betaln, digamma, gammaln, logsumexp, xlogy

from kposterior.comparison import steps
from kposterior.comparison.api import compare_here
from kposterior.comparison.options import Options
from kposterior.comparison.steps import finish
from kposterior.comparison.variational.vb import fit_vb
from kposterior.comparison.variational.vb_model import descend
from kposterior.generators import ring_of_cliques
from kposterior.partitions import overlap
from kposterior.samples import load_sample
from tests.benchmarks.planted import is_planted
from tests.comparison.dense import block_matrix, graph_of, network_of

PRIOR = (2, 1, 1, 2)
# The lowest that a separate implementation found in long searches.
FREE_ENERGIES = {
    "football": {9: 1521.75, 10: 1471.76, 11: 1442.54, 12: 1411.83, 13: 1414.04, 14: 1416.2},
    "karate": {1: 230.78, 2: 207.42, 3: 208.28, 4: 209.43, 5: 210.53},
}
either_way = pytest.mark.parametrize("directed", [False, True], ids=["undirected", "directed"])


@pytest.fixture(scope="module")
def found():
    return {name: compare_here(load_sample(name), ["vb"], Options())["vb"] for name in FREE_ENERGIES}


def beta_posteriors(matrix, directed, membership):
    pairs = ~np.eye(len(matrix), dtype=bool) if directed else np.tri(len(matrix), k=-1, dtype=bool)
    together, joined = (membership @ membership.T)[pairs], matrix[pairs]
    return np.add(PRIOR, [side[kind].sum() for side in (together, 1 - together) for kind in (joined, ~joined)])


def free_energy(matrix, directed, membership):
    """For a hard partition this is −ln P(network, partition | K)."""
    (n, k), (a, b, c, d) = membership.shape, beta_posteriors(matrix, directed, membership)
    links = betaln(a, b) + betaln(c, d) - betaln(*PRIOR[:2]) - betaln(*PRIOR[2:])
    shares = gammaln(membership.sum(axis=0) + 1).sum() - gammaln(n + k) + gammaln(k)
    return xlogy(membership, membership).sum() - links - shares


@either_way
@pytest.mark.parametrize("hubs", [False, True])
def test_the_free_energy_never_rises(directed, hubs):
    rng, sweeps = np.random.default_rng(0), 0
    for seed, k in product(range(10), (2, 3, 5, 9)):
        graph = graph_of(block_matrix(40, directed, seed, hubs), directed)
        trace = finish(descend(graph, rng.integers(k, size=40), k, PRIOR)).trace
        assert np.diff(trace).max() < 1e-9
        sweeps += len(trace)
    assert sweeps > 5 * 40


@either_way
def test_a_fit_reports_what_its_memberships_imply(directed):
    matrix = block_matrix(30, directed)
    fit = fit_vb(network_of(matrix, directed), 3, Options())
    a, b, c, d = beta_posteriors(matrix, directed, fit.membership)
    assert fit.membership.max(axis=1).min() < 0.99
    assert fit.membership.sum(axis=1) == pytest.approx(1)
    assert fit.sizes == pytest.approx(fit.membership.sum(axis=0))
    assert (*fit.inside, *fit.between) == pytest.approx((a, b, c, d))
    assert fit.free_energy == pytest.approx(free_energy(matrix, directed, fit.membership))
    assert fit.local_coupling == pytest.approx(digamma(a) - digamma(b) - digamma(c) + digamma(d))
    assert fit.global_coupling == pytest.approx(digamma(d) - digamma(c + d) - digamma(b) + digamma(a + b))
    assert fit.potentials == pytest.approx(digamma(33) - digamma(fit.sizes + 1))


@either_way
def test_the_free_energy_bounds_the_exact_evidence(directed):
    matrix = np.kron(np.eye(2), np.ones((4, 4)))[:7, :7].astype(bool) ^ np.eye(7, dtype=bool)
    matrix[3, 4], matrix[4, 3] = True, not directed
    scores = compare_here(network_of(matrix, directed), ["vb"], Options(max_k=3))["vb"].scores
    for k in (1, 2, 3):
        joint = [-free_energy(matrix, directed, np.eye(k)[list(groups)]) for groups in product(range(k), repeat=7)]
        # No worse than the best hard partition, either.
        assert -logsumexp(joint) - 1e-9 <= scores[k] <= -max(joint) + 1e-9


@pytest.mark.parametrize("name", FREE_ENERGIES)
def test_it_reaches_the_lowest_free_energies_known(found, name):
    assert {k: found[name].scores[k] for k in FREE_ENERGIES[name]} == pytest.approx(FREE_ENERGIES[name], abs=0.01)


def test_football_has_12_modules_with_105_teams_in_their_conference(found):
    result = found["football"]
    shared = overlap(result.partition, load_sample("football").known)
    assert (result.answer, shared[linear_sum_assignment(shared, maximize=True)].sum()) == ("12", 105)
    assert np.array_equal(result.details.groups, result.partition)


def test_on_karate_it_sets_the_hubs_apart(found):
    result, degrees = found["karate"], load_sample("karate").degrees
    assert result.k == 2
    assert result.partition.sum() == result.partition[np.argsort(degrees)[-5:]].sum() == 4


@pytest.mark.parametrize("cliques", [10, 15, 19, 24, 30])
def test_rings_of_cliques_are_exact_where_modularity_merges_them(cliques):
    ring = ring_of_cliques(cliques, 4)
    results = compare_here(ring, ["vb", "modularity"], Options())
    assert results["vb"].answer == str(cliques)
    assert is_planted(ring, results["vb"].partition)
    # Pairs of 4-cliques have the higher modularity from 15 cliques on.
    assert (results["modularity"].k < cliques) == (cliques >= 15)


def test_pausing_within_a_sweep_changes_nothing(monkeypatch):
    graph, start = graph_of(block_matrix(40, True), True), np.arange(40) % 4
    whole = finish(descend(graph, start, 4, PRIOR))
    monkeypatch.setattr(steps, "SLICE_OPERATIONS", 500)
    assert finish(descend(graph, start, 4, PRIOR)).trace == pytest.approx(whole.trace)
