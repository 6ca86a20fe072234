"""The priors on the number of groups."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from kposterior.arrays import Floats

Prior: TypeAlias = Literal["queue", "flat"]


def log_weight(n: int, prior: Prior, mu: float, ks: ArrayLike) -> Floats:
    """ln w(k): the factor of a partition's prior that depends on k, apart from the k! labellings."""
    if prior == "flat":
        return -_log_compositions(n, ks)
    return np.asarray(np.asarray(ks) * np.log(mu / (n - 1 - mu)))


def log_prior_constant(n: int, prior: Prior, mu: float) -> float:
    """The log of the factor that makes k! w(k) Π n_r! sum to 1 over the partitions."""
    cut = mu / (n - 1)
    return float((-np.log(n) if prior == "flat" else n * np.log1p(-cut) - np.log(cut)) - gammaln(n + 1))


def _log_compositions(n: int, ks: ArrayLike) -> Floats:
    """ln C(n − 1, k − 1), the ways to cut a queue of n nodes into k groups."""
    k = np.asarray(ks)
    return np.asarray(gammaln(n) - gammaln(k) - gammaln(n - k + 1))


def prior_over_k(n: int, prior: Prior, mu: float, ks: ArrayLike) -> Floats:
    """P(k) before the edges are seen: uniform, or one more than a binomial count of mean μ."""
    k = np.asarray(ks)
    if prior == "flat":
        return np.where((k >= 1) & (k <= n), 1 / n, 0.0)
    cut = mu / (n - 1)
    return np.asarray(np.exp(_log_compositions(n, k) + (k - 1) * np.log(cut) + (n - k) * np.log1p(-cut)))
