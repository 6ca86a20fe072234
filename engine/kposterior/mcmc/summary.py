"""From the chains' progress to a snapshot."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np

from kposterior.arrays import Floats
from kposterior.mcmc import convergence
from kposterior.mcmc.chain import Progress
from kposterior.mcmc.diagnostics import credible_set
from kposterior.mcmc.history import History
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.snapshot import Activity, ChainSummary, Ending, Partition, Snapshot
from kposterior.mcmc.sweeps import CELL_K, CELL_K_EFF, CELL_LOG_POSTERIOR
from kposterior.mcmc.tally import MIN_CELLS, Tally, common_cells
from kposterior.network import Network

_TRACE_POINTS = 500
_BINS = 40


def summarise(
    network: Network,
    settings: Settings,
    chains: Sequence[Progress],
    activity: Activity,
    ending: Ending | None = None,
    failure: str = "",
    checked: Snapshot | None = None,
) -> Snapshot:
    """The diagnostics, which are most of the cost, are taken over from `checked` if that is given."""
    histories = [chain.history for chain in chains]
    lives = [chain.live for chain in chains if chain.live is not None]
    blank = Snapshot(
        network=network,
        settings=settings,
        status="starting",
        activity=activity,
        ending=ending,
        failure=failure,
        chains=tuple(map(_traced, histories)),
        steps=sum(history.steps for history in histories),
        cpu_seconds=sum(chain.cpu_seconds for chain in chains),
    )
    if not lives:
        return blank
    recorded = [partition for history in histories for partition in history.best.values()]
    by_merit = attrgetter("log_posterior")
    best = {partition.k: partition for partition in (*sorted(lives, key=by_merit), *sorted(recorded, key=by_merit))}
    started = replace(blank, live=lives[0], best=dict(sorted(best.items())))
    if common_cells(histories)[1] < MIN_CELLS:
        return _provisional(started, lives)
    tally = Tally(histories, settings.sampler)
    counted = _counted(started, histories, tally)
    if checked is not None:
        errors = {k: checked.errors.get(k, math.nan) for k in counted.posterior}
        return replace(counted, status=checked.status, errors=errors, rhat=checked.rhat, ess=checked.ess)
    status = convergence.status(tally, network, settings, activity == "finished")
    return replace(counted, status=status, errors=tally.by_k(tally.errors), rhat=tally.rhat, ess=tally.ess)


def _traced(history: History) -> ChainSummary:
    count = len(history.cells)
    rows = np.arange(count)[:: -max(1, math.ceil(count / _TRACE_POINTS))][::-1]
    cells = history.cells[rows]
    return ChainSummary(
        sweeps=history.sweeps,
        warmup_sweeps=history.sweeps,
        posterior={},
        mean_log_posterior=math.nan,
        trace_sweep=np.minimum((rows + 1) * history.stride, history.sweeps),
        trace_k=cells[:, CELL_K].astype(np.int32),
        trace_k_eff=cells[:, CELL_K_EFF],
        trace_log_posterior=cells[:, CELL_LOG_POSTERIOR],
    )


def _with_histograms(snapshot: Snapshot, posterior: dict[int, float], k_effs: Floats) -> Snapshot:
    """Bins are round fractions of 1, so that they hold still as samples arrive."""
    width = 2.0 ** math.ceil(math.log2(max(float(np.ptp(k_effs)), 1.0) / _BINS))
    bins = np.floor(k_effs.ravel() / width + 0.5).astype(int)
    mass = np.bincount(bins - bins.min()) / len(bins)
    return replace(
        snapshot,
        k=max(snapshot.best, key=lambda k: (posterior.get(k, 0.0), snapshot.best[k].log_posterior)),
        posterior=posterior,
        credible_set=credible_set(posterior),
        k_eff_edges=(bins.min() + np.arange(len(mass) + 1) - 0.5) * width,
        k_eff_mass=mass,
    )


def _provisional(snapshot: Snapshot, lives: Sequence[Partition]) -> Snapshot:
    """Where the chains are now, until there is anything to count."""
    shares = [np.bincount(live.groups) / len(live.groups) for live in lives]
    k_effs = np.array([np.exp(-(share * np.log(share)).sum()) for share in shares])
    posterior = {k: count / len(lives) for k, count in sorted(Counter(live.k for live in lives).items())}
    return replace(
        _with_histograms(snapshot, posterior, k_effs),
        status="warming up",
        errors=dict.fromkeys(posterior, math.nan),
        k_eff_mean=float(k_effs.mean()),
    )


def _counted(snapshot: Snapshot, histories: Sequence[History], tally: Tally) -> Snapshot:
    shares = tally.visits.sum(axis=2).T * len(histories) / tally.samples
    chains = tuple(
        replace(
            chain,
            warmup_sweeps=tally.warmup_sweeps,
            posterior={k: share for k, share in tally.by_k(own).items() if share},
            mean_log_posterior=float(mean),
        )
        for chain, own, mean in zip(snapshot.chains, shares, tally.mean_log_posteriors, strict=True)
    )
    draws = [draw for history in histories for sweep, draw in history.draws.items() if sweep > tally.warmup_sweeps]
    return replace(
        _with_histograms(snapshot, tally.by_k(tally.counts / tally.samples), tally.cells[..., CELL_K_EFF]),
        k_eff_mean=tally.k_eff_mean,
        samples=tally.samples,
        chains=chains,
        best_chain=int(tally.mean_log_posteriors.argmax()),
        draws=tuple(draws),
    )
