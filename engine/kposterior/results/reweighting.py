"""The posterior under another prior than the one that was sampled."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from kposterior.arrays import Floats
from kposterior.mcmc.snapshot import Snapshot
from kposterior.models.priors import Prior, log_weight, prior_over_k

# A bar that rests on fewer effective samples than this is too rough to be scaled up.
_WELL_SAMPLED = 10


@dataclass(frozen=True)
class Reweighted:
    posterior: Mapping[int, float]
    reliable: bool
    warning: str


def prior_of(snapshot: Snapshot, ks: ArrayLike, prior: Prior | None = None, mu: float | None = None) -> Floats:
    """P(k) before the edges are seen, by default under the run's own prior. Each mode has a prior of its own."""
    chosen, modes = (prior or snapshot.settings.prior, mu or snapshot.settings.mu), snapshot.network.modes
    if "modes" not in snapshot.uses or modes is None:
        return prior_over_k(snapshot.network.node_count, *chosen, ks)
    first, second = (prior_over_k(size, *chosen, np.arange(np.max(ks) + 1)) for size in np.bincount(modes).tolist())
    return np.asarray(np.convolve(first, second)[np.asarray(ks)])


def reweight(snapshot: Snapshot, prior: Prior, mu: float) -> Reweighted:
    """The posterior under another prior, P′(k) ∝ P(k) w′(k) / w(k), which holds only as far as the samples reach."""
    sampled, n = snapshot.settings, snapshot.network.node_count
    replace(sampled, prior=prior, mu=mu).check(snapshot.network)
    if not snapshot.posterior:
        return Reweighted({}, True, "")
    if "modes" in snapshot.uses and (prior, mu) != (sampled.prior, sampled.mu):
        return Reweighted(
            snapshot.posterior, False, "With two modes, another prior needs a run of its own. Run again with it."
        )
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
