"""How far a snapshot's answer can be trusted, the range to quote, and what would help."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from kposterior.arrays import Floats
from kposterior.mcmc.convergence import least_sweeps
from kposterior.mcmc.snapshot import ChainSummary, Snapshot
from kposterior.results.reweighting import prior_of

Grade: TypeAlias = Literal["converged", "approximate", "unsettled"]
Remedy: TypeAlias = Literal["longer", "fast sampler", "more chains", "automatic start", "weights"]

# k drifts upwards by about this share of itself in a run ten times as long.
_DRIFT = 0.015
# Half the width of a range: at least this, this share of k, and so many standard deviations of the chains' k.
_LEAST_REACH, _RELATIVE_REACH, _SPREADS = 1.5, 0.075, 1.3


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
    """One quarter of a trace of the whole run, numbered from 0 to 3."""
    return trace[len(trace) * quarter // 4 : len(trace) * (quarter + 1) // 4]


def _improving(snapshot: Snapshot) -> bool:
    """Whether the chains are still climbing, or keep crossing each other's k, so that time will average them."""
    rises = [
        (_quarter(c, c.trace_log_posterior, 3).mean() - _quarter(c, c.trace_log_posterior, 1).mean())
        / (_quarter(c, c.trace_log_posterior, 3).std() + 1e-9)
        for c in snapshot.chains
    ]
    return bool(np.mean(rises) > 1 or snapshot.rhat < 1.15)


def contenders(snapshot: Snapshot) -> list[ChainSummary]:
    """The chains that count towards the range.

    On large networks the evidence is so rough that only a chain far below the best is left out.
    """
    lowest = max(chain.log_evidence for chain in snapshot.chains) - 8 - snapshot.network.node_count / 30
    return [chain for chain in snapshot.chains if snapshot.status != "disagree" or chain.log_evidence >= lowest]


def _range(snapshot: Snapshot) -> tuple[int, int]:
    """Where the answer of another seed, or of a far longer run, is likely to lie.

    The constants are calibrated on published networks: see docs/performance.md.
    """
    if snapshot.status != "disagree":
        return snapshot.credible_set[0], max(snapshot.credible_set[-1], snapshot.k + 1)
    ks, shares = np.array([bar for chain in contenders(snapshot) for bar in chain.posterior.items()]).T
    mean = np.average(ks, weights=shares)
    spread = math.sqrt(np.average((ks - mean) ** 2, weights=shares))
    centre, reach = mean * (1 + _DRIFT), max(_LEAST_REACH, _RELATIVE_REACH * mean, _SPREADS * spread)
    low, high = math.floor(centre - reach + 0.5), math.floor(centre + reach + 0.5)
    # The range is moved, not stretched, to hold the answer.
    shift = min(snapshot.k - low, 0) + max(snapshot.k - high, 0)
    return max(low + shift, 1), min(high + shift, snapshot.network.node_count)


def says_little(snapshot: Snapshot) -> bool:
    """Whether P(k) is hardly more than the prior over k."""
    prior = prior_of(snapshot, list(snapshot.posterior))
    return bool(np.minimum(prior, list(snapshot.posterior.values())).sum() > 0.8)
