from itertools import product

import numpy as np
import pytest
from scipy.linalg import subspace_angles
from scipy.special import softmax

from kposterior.comparison.block_models import block_model
from kposterior.comparison.block_models.block_model import fit_blocks, refine
from kposterior.comparison.block_models.folds import HashedFolds, LatinFolds
from kposterior.comparison.block_models.risk import held_out_loss
from kposterior.comparison.block_models.training import split
from kposterior.comparison.numerics.spectral import DENSE_LIMIT, embed
from kposterior.comparison.steps import finish
from tests.comparison.dense import ALL_FOLDS, EXACT_FOLDS, block_matrix, block_rates, graph_of, simple

pytestmark = pytest.mark.parametrize("directed", [False, True], ids=["undirected", "directed"])
predictors = pytest.mark.parametrize("corrected", [False, True], ids=["plain", "corrected"])
rng = np.random.default_rng


def fitted(matrix, folds, corrected, spectral="regularised"):
    training, held = split(graph_of(matrix, folds.directed), folds, 0, corrected)
    embedding = finish(embed(training.edges, 12, spectral, rng(1)))
    return training, held, finish(fit_blocks(training, embedding, 3, 8, rng(2)))


def pair_weights(matrix, training, corrected):
    """θ_i θ_j, with θ scaled to a mean of 1."""
    out, into = (((matrix & training).sum(axis) + 1) / training.sum(axis) for axis in (1, 0))
    return np.outer(out, into) / np.mean([out, into]) ** 2 if corrected else np.ones(matrix.shape)


@predictors
@pytest.mark.parametrize("kind", ALL_FOLDS)
@pytest.mark.parametrize(("n", "spectral"), [(40, "regularised"), (40, "paper"), (DENSE_LIMIT + 10, "regularised")])
def test_held_out_pairs_cannot_change_the_fit_but_one_training_pair_does(kind, n, spectral, directed, corrected):
    matrix, folds = block_matrix(n, directed), kind(n, 3, directed, rng(0))
    table = folds.table(n)
    one_pair = np.zeros((n, n), dtype=bool)
    one_pair[tuple(np.argwhere(np.triu(table != 0, 1))[0])] = True
    some_held = simple((table == 0) & (rng(3).random((n, n)) < 0.5), directed)
    *_, fit = fitted(matrix, folds, corrected, spectral)
    for flipped, same in ((table == 0, True), (some_held, True), (simple(one_pair, directed), False)):
        *_, other = fitted(matrix ^ flipped, folds, corrected, spectral)
        assert all(map(np.array_equal, fit, other)) == same


@predictors
@pytest.mark.parametrize("kind", EXACT_FOLDS)
def test_the_sparse_risk_equals_the_dense_one(kind, directed, corrected):
    matrix, folds = block_matrix(41, directed, hubs=True), kind(41, 4, directed, rng(0))
    graph, clipped = graph_of(matrix, directed), 0
    for fold, k in product(range(4), (1, 3, 12)):
        training, held_out = split(graph, folds, fold, corrected)
        fit = finish(refine(training, rng(k).integers(k, size=41), k, 1))
        held = folds.table(41) == fold
        kept = ~held & ~np.eye(41, dtype=bool)
        weights = pair_weights(matrix, kept, corrected)
        chance = weights * block_rates(matrix, kept, np.eye(k)[fit.groups], weights)[np.ix_(fit.groups, fit.groups)]
        clipped += np.sum(chance[held] > 1)
        error = np.sum((matrix - np.minimum(chance, 1 if corrected else 1 - 1e-6))[held] ** 2)
        loss = finish(held_out_loss(training, held_out, fit))
        assert loss == pytest.approx((error, held.sum(), matrix[held].sum()), rel=1e-12)
    assert bool(clipped) == corrected


@predictors
def test_the_approximate_risk_of_large_random_folds_is_close_to_the_exact_one(directed, corrected):
    matrix, folds = block_matrix(300, directed), HashedFolds(300, 10, directed, rng(0))
    training, held_out, fit = fitted(matrix, folds, corrected)
    chance = np.outer(*training.propensity) * fit.rates[np.ix_(fit.groups, fit.groups)]
    loss = finish(held_out_loss(training, held_out, fit))
    exact = np.mean((matrix - chance)[folds.table(300) == 0] ** 2)
    assert loss.squared_error / loss.pairs == pytest.approx(exact, rel=0.02)


@predictors
@pytest.mark.parametrize("kind", EXACT_FOLDS)
def test_em_moves_the_nodes_as_the_dense_equations_do(kind, directed, corrected):
    matrix, folds = block_matrix(45, directed), kind(45, 3, directed, rng(0))
    start = np.where(rng(1).random(45) < 0.5, np.arange(45) % 3, rng(2).integers(4, size=45))
    kept = (folds.table(45) != 0) & ~np.eye(45, dtype=bool)
    membership, weights = np.eye(4)[start], pair_weights(matrix, kept, corrected)
    for _ in range(2):
        rates, log_sizes = block_rates(matrix, kept, membership, weights), np.log(membership.sum(axis=0))
        for_edge, for_pair = (np.log(rates), -rates) if corrected else (np.log(rates / (1 - rates)), np.log1p(-rates))
        for node in range(45):
            score = log_sizes.copy()
            for pairs, evidence in ((kept * matrix, for_edge), (kept * weights, for_pair)):
                score += evidence @ (pairs[node] @ membership) + directed * (pairs[:, node] @ membership) @ evidence
            membership[node] = softmax(score)
    fit = finish(refine(split(graph_of(matrix, directed), folds, 0, corrected)[0], start, 4, passes=2))
    assert np.array_equal(fit.groups, membership.argmax(axis=1))
    assert np.sum(fit.groups != start) > 5


def test_pausing_within_a_pass_changes_nothing(directed, monkeypatch):
    matrix, folds = block_matrix(40, directed), LatinFolds(40, 3, directed, rng(0))
    *_, whole = fitted(matrix, folds, False)
    monkeypatch.setattr(block_model, "SLICE_OPERATIONS", 700)
    assert all(map(np.array_equal, whole, fitted(matrix, folds, False)[-1]))


@pytest.mark.parametrize("spectral", ["regularised", "paper"])
@pytest.mark.parametrize("n", [DENSE_LIMIT, 2 * DENSE_LIMIT])
def test_the_embedding_spans_the_leading_singular_vectors(n, spectral, directed):
    matrix = block_matrix(n, directed)
    out, into = (matrix.sum(axis) + matrix.sum() / n for axis in (1, 0))
    left, _, right = np.linalg.svd(matrix / (np.sqrt(np.outer(out, into)) if spectral == "regularised" else 1))
    vectors = finish(embed(graph_of(matrix, directed), 12, spectral, rng(0))).vectors
    expected = [right[:3].T, left[:, :3]][: 1 + (directed and spectral == "regularised")]
    for found, exact in zip(vectors[:3].transpose(1, 2, 0), expected, strict=True):
        assert subspace_angles(found, exact).max() < 1e-3
