"""The posterior under another prior than the one that was sampled."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from kposterior.arrays import Floats
from kposterior.mcmc.snapshot import Snapshot
from kposterior.models.priors import Prior, log_weight

# A bar that rests on fewer effective samples than this is too rough to be scaled up.
_WELL_SAMPLED = 10


@dataclass(frozen=True)
class Reweighted:
    posterior: Mapping[int, float]
    reliable: bool
    warning: str


def reweight(snapshot: Snapshot, prior: Prior, mu: float) -> Reweighted:
    """P′(k) ∝ P(k) w′(k) / w(k), which holds only as far as the samples reach."""
    sampled, n = snapshot.settings, snapshot.network.node_count
    replace(sampled, prior=prior, mu=mu).check(snapshot.network)
    if not snapshot.posterior:
        return Reweighted({}, True, "")
    ks, mass = np.array(list(snapshot.posterior)), np.array(list(snapshot.posterior.values()))

    def log_gain(k: ArrayLike) -> Floats:
        return log_weight(n, prior, mu, k) - log_weight(n, sampled.prior, sampled.mu, k)

    # Each k just beyond the sampled range may hold about one sample's worth without having been seen.
    beyond = np.array([k for k in (ks[0] - 1, ks[-1] + 1) if 1 <= k <= n], dtype=int)
    before = np.concatenate((mass, np.full(len(beyond), 1 / max(snapshot.samples, 1))))
    after = softmax(np.log(before) + log_gain(np.concatenate((ks, beyond))))
    rare = before * np.nan_to_num(snapshot.ess) < _WELL_SAMPLED
    rare[len(ks) :] = True
    reliable = bool(np.maximum(after - before, 0)[rare].sum() < 0.1)
    warning = "This prior moves the weight to values of k that the chains seldom or never visited. Run again with it."
    posterior = dict(zip(ks.tolist(), softmax(np.log(mass) + log_gain(ks)).tolist(), strict=True))
    return Reweighted(posterior, reliable, "" if reliable else warning)
