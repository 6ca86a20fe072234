"""How far a snapshot's answer can be trusted, the range to quote, and what would help."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from kposterior.arrays import Floats
from kposterior.mcmc.convergence import least_sweeps
from kposterior.mcmc.snapshot import ChainSummary, Snapshot
from kposterior.models.priors import prior_over_k

Grade: TypeAlias = Literal["converged", "approximate", "unsettled"]
Remedy: TypeAlias = Literal["longer", "fast sampler", "more chains", "automatic start"]


@dataclass(frozen=True)
class Assessment:
    status: Grade
    k_range: tuple[int, int]
    remedy: Remedy | None = None  # the one action most likely to help


def assess(snapshot: Snapshot) -> Assessment:
    if snapshot.converged:
        return Assessment("converged", (snapshot.credible_set[0], snapshot.credible_set[-1]))
    settings, running = snapshot.settings, snapshot.activity == "running"
    if not snapshot.samples:
        seen = list(snapshot.posterior) or [0]
        return Assessment("unsettled", (min(seen), max(seen)), "longer" if snapshot.activity == "finished" else None)
    k_range = _range(snapshot)
    if settings.chains == 1:
        return Assessment("unsettled", k_range, "more chains")
    if settings.start == "known":
        return Assessment("unsettled", k_range, "automatic start")
    if settings.sampler == "paper" and snapshot.status == "disagree":
        return Assessment("unsettled", k_range, "fast sampler")
    if snapshot.sweeps < least_sweeps(snapshot.network):
        return Assessment("unsettled", k_range, None if running else "longer")
    longer: Remedy | None = None if running else "longer"
    if k_range[1] - k_range[0] > max(6, snapshot.k / 2):
        return Assessment("unsettled", k_range, longer if _improving(snapshot) else "more chains")
    return Assessment("approximate", k_range, longer if snapshot.rhat < 1.15 or _improving(snapshot) else None)


def _quarter(chain: ChainSummary, trace: Floats, quarter: int) -> Floats:
    """Of the whole run, from 0 to 3."""
    return trace[len(trace) * quarter // 4 : len(trace) * (quarter + 1) // 4]


def _improving(snapshot: Snapshot) -> bool:
    """Whether the chains are still climbing, or keep crossing each other's k, so that time will average them."""
    rises = [
        (_quarter(c, c.trace_log_posterior, 3).mean() - _quarter(c, c.trace_log_posterior, 1).mean())
        / (_quarter(c, c.trace_log_posterior, 3).std() + 1e-9)
        for c in snapshot.chains
    ]
    return bool(np.mean(rises) > 1 or snapshot.rhat < 1.15)


def _range(snapshot: Snapshot) -> tuple[int, int]:
    means = [sum(k * share for k, share in chain.posterior.items()) for chain in snapshot.chains]
    return min(math.floor(min(means)), snapshot.k), max(math.ceil(max(means)), snapshot.k)


def says_little(snapshot: Snapshot) -> bool:
    """Whether P(k) is hardly more than the prior over k."""
    settings, ks = snapshot.settings, list(snapshot.posterior)
    prior = prior_over_k(snapshot.network.node_count, settings.prior, settings.mu, ks)
    return bool(np.minimum(prior, list(snapshot.posterior.values())).sum() > 0.8)
