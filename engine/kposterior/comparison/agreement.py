"""How alike two partitions are.

scikit-learn gives the same number, but holds the interpreter for seconds where one partition has thousands of groups.
"""

import numpy as np

from kposterior.arrays import Floats, Ints


def agreement(first: Ints, second: Ints, nodes: Ints | None = None) -> float:
    """Adjusted mutual information, among `nodes` or all: 1 for the same partition, and about 0 for unrelated ones."""
    if nodes is not None:
        first, second = first[nodes], second[nodes]
    _, rows, row_sizes = np.unique(first, return_inverse=True, return_counts=True)
    _, columns, column_sizes = np.unique(second, return_inverse=True, return_counts=True)
    _, shared = np.unique(rows * len(column_sizes) + columns, return_counts=True)
    if len(shared) == len(row_sizes) == len(column_sizes):
        return 1.0
    entropies = _entropy(row_sizes) + _entropy(column_sizes)
    chance = _expected_information(row_sizes, column_sizes)
    return (entropies - _entropy(shared) - chance) / (entropies / 2 - chance)


def _entropy(sizes: Ints) -> float:
    shares = sizes / sizes.sum()
    return float(-np.sum(shares * np.log(shares)))


def _expected_information(row_sizes: Ints, column_sizes: Ints) -> float:
    """The mutual information that shuffled partitions with these group sizes have on average.

    Under shuffling, two groups' overlap is hypergeometric. Equal sizes are summed once, and far tails left out.
    """
    from scipy.special import gammaln

    n = int(row_sizes.sum())
    log_factorial = gammaln(np.arange(1, n + 2))

    def log_choose(total: Ints | int, some: Ints | int) -> Floats:
        return np.asarray(log_factorial[total] - log_factorial[some] - log_factorial[total - some])

    sizes, repeats = np.unique(column_sizes, return_counts=True)
    information = 0.0
    for size, repeat in zip(*np.unique(row_sizes, return_counts=True), strict=True):
        mean = size * sizes / n
        reach = 8 * np.sqrt(mean) + 15
        least = np.maximum(np.maximum(size + sizes - n, 1), mean - reach).astype(np.int64)
        lengths = np.minimum(np.minimum(size, sizes), mean + reach).astype(np.int64) - least + 1
        column = np.repeat(np.arange(len(sizes)), lengths)
        shared = np.arange(len(column)) + (least + lengths - np.cumsum(lengths))[column]
        other = sizes[column]
        chance = np.exp(log_choose(other, shared) + log_choose(n - other, size - shared) - log_choose(n, size))
        information += repeat * np.sum(repeats[column] * chance * shared / n * np.log(shared / mean[column]))
    return float(information)
