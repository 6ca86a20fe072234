import numpy as np
import pytest

from kposterior.comparison.block_models.folds import NEVER, HashedFolds, LatinFolds, NodeFolds, RandomFolds
from tests.comparison.dense import ALL_FOLDS, EXACT_FOLDS

pytestmark = pytest.mark.parametrize("directed", [False, True], ids=["undirected", "directed"])
shapes = pytest.mark.parametrize(("n", "count"), [(30, 10), (31, 3), (23, 7), (5, 2)])


def drawn(kind, n, count, directed, seed=0):
    return kind(n, count, directed, np.random.default_rng(seed))


def sizes(table, count):
    return np.bincount(table[table != NEVER], minlength=count)


@shapes
@pytest.mark.parametrize("kind", [LatinFolds, RandomFolds, HashedFolds])
def test_every_pair_is_in_one_fold(kind, n, count, directed):
    table = drawn(kind, n, count, directed).table(n)
    assert np.array_equal((table >= 0) & (table < count), ~np.eye(n, dtype=bool))


@pytest.mark.parametrize("kind", ALL_FOLDS)
def test_both_ways_share_a_fold_unless_a_directed_pair_is_dealt_on_its_own(kind, directed):
    table = drawn(kind, 30, 3, directed).table(30)
    assert np.array_equal(table, table.T) == (not directed or kind is NodeFolds)


@shapes
def test_latin_folds_are_balanced_in_every_row_and_column(n, count, directed):
    nodes = np.arange(n)
    with_diagonal = drawn(LatinFolds, n, count, directed).fold_of(nodes[:, None], nodes)
    assert max(np.ptp(sizes(line, count)) for line in (*with_diagonal, *with_diagonal.T)) == (n % count > 0)


@shapes
def test_random_folds_are_of_equal_size(n, count, directed):
    table = drawn(RandomFolds, n, count, directed).table(n)
    assert np.ptp(sizes(table if directed else table[np.triu_indices(n, 1)], count)) <= 1


def test_hashed_folds_are_as_even_as_chance_allows(directed):
    table = drawn(HashedFolds, 400, 10, directed).table(400)
    assert sizes(table, 10) == pytest.approx(400 * 399 / 10, rel=0.05)
    assert np.std([sizes(row, 10) for row in table]) == pytest.approx(np.sqrt(399 * 0.1 * 0.9), rel=0.1)


@shapes
def test_ncv_holds_out_the_pairs_within_equal_sets_of_nodes(n, count, directed):
    table = drawn(NodeFolds, n, count, directed).table(n)
    of_node = table.max(axis=1)
    assert np.ptp(sizes(of_node, count)) <= 1
    assert np.array_equal(table != NEVER, (of_node[:, None] == of_node) & ~np.eye(n, dtype=bool))


@shapes
@pytest.mark.parametrize("kind", EXACT_FOLDS)
def test_a_mask_describes_the_pairs_of_its_fold(kind, n, count, directed):
    folds = drawn(kind, n, count, directed)
    for fold in range(count):
        classes, listed, share = folds.mask(fold)
        for side in range(listed.sides):
            held = (classes[0][:, None] == classes[1]) & ~np.eye(n, dtype=bool)
            held[listed.pairs(side)] = True
            assert np.array_equal(held, folds.table(n) == fold)
        assert share == 1


@pytest.mark.parametrize("kind", ALL_FOLDS)
def test_the_draw_follows_the_seed(kind, directed):
    first, again, other = (drawn(kind, 30, 3, directed, seed).table(30) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
