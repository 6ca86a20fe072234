"""From the chains' progress to a snapshot."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.mcmc import convergence
from kposterior.mcmc.chain import Progress
from kposterior.mcmc.chain_weights import ChainEvidence, evidence_of_chains, evidence_of_partitions
from kposterior.mcmc.diagnostics import credible_set
from kposterior.mcmc.history import History
from kposterior.mcmc.ordering import Draws, Ordering
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.snapshot import Activity, ChainSummary, Ending, Partition, Snapshot
from kposterior.mcmc.sweeps import CELL_K, CELL_K_EFF, CELL_K_EFF_SUM, CELL_LOG_POSTERIOR
from kposterior.mcmc.tally import MIN_CELLS, Tally, common_cells
from kposterior.mcmc.typical_draws import affordable_draws
from kposterior.memo import memoised
from kposterior.state.state import MOVES

_TRACE_POINTS = 500
_BINS = 40
# A chain with less than this share of the evidence is left out of the bars.
_NEGLIGIBLE = 1e-4
# With errors below this many nats, the evidence of chains that agree is no longer called rough.
_CLOSE = 1.0


def for_caller(ordering: Ordering, partition: Partition) -> Partition:
    """The partition in the caller's order of nodes: always the same object, since views redraw for another."""
    return partition if ordering.unchanged else _reordered(partition, ordering)


@memoised
def _reordered(partition: Partition, ordering: Ordering) -> Partition:
    return replace(partition, groups=ordering.to_caller(partition.groups))


def summarise(
    ordering: Ordering,
    settings: Settings,
    log_constant: float,
    chains: Sequence[Progress],
    activity: Activity,
    ending: Ending | None = None,
    failure: str = "",
    checked: Snapshot | None = None,
) -> Snapshot:
    """The snapshot of some chains' progress.

    The diagnostics, which are most of the cost, are taken over from `checked` if that is given.
    `log_constant` is what log_posterior leaves out of ln P(A, g).
    """
    histories = [chain.history for chain in chains]
    blank = Snapshot(
        ordering=ordering,
        settings=settings,
        status="starting",
        activity=activity,
        ending=ending,
        failure=failure,
        chains=tuple(map(_traced, histories)),
        steps=sum(history.steps for history in histories),
        cpu_seconds=sum(chain.cpu_seconds for chain in chains),
        draws=Draws(ordering),
        acceptance={
            move: {"proposed": proposed, "accepted": accepted}
            for move, (proposed, accepted) in zip(
                MOVES, np.sum([h.acceptance for h in histories], 0).T.tolist(), strict=True
            )
        },
    )
    # A search that is cut short answers with the best that it had found.
    places = [(chain.found or chain.live) if activity == "finished" else chain.live for chain in chains]
    lives = [place for place in places if place is not None]
    if not lives:
        return blank
    started = replace(blank, live=for_caller(ordering, lives[0]))
    if common_cells(histories)[1] < MIN_CELLS:
        return _provisional(started, histories, places, log_constant)
    tally = convergence.counted(chains, settings)
    if checked is None:
        status = convergence.status(tally, chains, ordering.given, settings, activity == "finished")
        started = replace(started, status=status, errors=tally.by_k(tally.errors), rhat=tally.rhat, ess=tally.ess)
    else:
        started = replace(started, status=checked.status, errors=checked.errors, rhat=checked.rhat, ess=checked.ess)
    return _counted(started, chains, tally, log_constant)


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


def _with_best(snapshot: Snapshot, partitions: Sequence[Sequence[Partition]], shares: Floats) -> Snapshot:
    """At each k, the best partition of the chains that count. One that hardly does only fills the gaps."""
    ranked = sorted(
        ((share >= 0.3 * shares.max(), share > 0, partition.log_posterior), index, partition)
        for index, (partition, share) in enumerate(
            (partition, share) for own, share in zip(partitions, shares, strict=True) for partition in own
        )
    )
    best = {partition.k: partition for _, _, partition in ranked}
    return replace(snapshot, best={k: for_caller(snapshot.ordering, best[k]) for k in sorted(best)})


def _with_histograms(snapshot: Snapshot, posterior: dict[int, float], k_effs: Floats, shares: Floats) -> Snapshot:
    """`k_effs` has a row for each chain. Bins are round fractions of 1, so that they hold still as samples arrive."""
    k_effs, shares = k_effs[shares > 0], shares[shares > 0]
    width = 2.0 ** math.ceil(math.log2(max(float(np.ptp(k_effs)), 1.0) / _BINS))
    bins = np.floor(k_effs.ravel() / width + 0.5).astype(int)
    mass = np.bincount(bins - bins.min(), np.repeat(shares, k_effs.shape[1])) / k_effs.shape[1]
    posterior = {k: share for k, share in posterior.items() if share}
    return replace(
        snapshot,
        k=max(snapshot.best, key=lambda k: (posterior.get(k, 0.0), snapshot.best[k].log_posterior)),
        posterior=posterior,
        errors={k: snapshot.errors.get(k, math.nan) for k in posterior},
        credible_set=credible_set(posterior),
        k_eff_edges=(bins.min() + np.arange(len(mass) + 1) - 0.5) * width,
        k_eff_mass=mass,
    )


def _shares(evidence: ChainEvidence, disagree: bool) -> Floats:
    shares = evidence.shares(disagree)
    shares[shares < _NEGLIGIBLE] = 0
    return np.asarray(shares / shares.sum())


def _provisional(
    snapshot: Snapshot, histories: Sequence[History], places: Sequence[Partition | None], log_constant: float
) -> Snapshot:
    """Where the chains are now, until there is anything to count."""
    lives = [place for place in places if place is not None]
    evidence = evidence_of_partitions([live.log_posterior for live in lives], len(lives[0].groups))
    shares = _shares(evidence, False)
    sizes = [np.bincount(live.groups) / len(live.groups) for live in lives]
    k_effs = np.array([np.exp(-(size * np.log(size)).sum()) for size in sizes])
    posterior = dict(enumerate(np.bincount([live.k for live in lives], shares).tolist()))
    seen = [[place, *history.best.values()] for place, history in zip(places, histories, strict=True) if place]
    return replace(
        _with_histograms(_with_best(snapshot, seen, shares), posterior, k_effs[:, None], shares),
        status="warming up",
        k_eff_mean=float(shares @ k_effs),
        chains=tuple(
            replace(chain, log_evidence=place.log_posterior + log_constant) if place else chain
            for chain, place in zip(snapshot.chains, places, strict=True)
        ),
        log_evidence=float(evidence.logs.max()) + log_constant,
        typical=((lives[int(evidence.logs.argmax())].groups, 1.0),),
        evidence_error=float(evidence.errors.max()),
    )


def _counted(snapshot: Snapshot, chains: Sequence[Progress], tally: Tally, log_constant: float) -> Snapshot:
    """Once the chains agree they count alike, and until then by their evidence."""
    count = len(chains)
    posteriors = tally.visits.sum(axis=2).T * count / tally.samples
    evidence = evidence_of_chains(chains, posteriors)
    if snapshot.converged:
        evidence = replace(evidence, company=np.full(count, float(count)))
    shares = np.full(count, 1 / count) if snapshot.converged else _shares(evidence, snapshot.status == "disagree")
    summaries = tuple(
        replace(
            summary,
            warmup_sweeps=tally.warmup_sweeps,
            posterior={k: share for k, share in tally.by_k(posteriors[index]).items() if share},
            mean_log_posterior=float(tally.mean_log_posteriors[index]),
            log_evidence=float(evidence.logs[index]) + log_constant,
            mass_error=float(evidence.errors[index]),
            share=float(shares[index]),
        )
        for index, summary in enumerate(snapshot.chains)
    )
    draws = []
    for chain, share in zip(chains, shares / shares.max(), strict=True):
        own = [draw for sweep, draw in chain.history.draws.items() if sweep > tally.warmup_sweeps]
        draws += [own[row] for row in np.linspace(0, len(own) - 1, round(share * len(own))).round().astype(int)]
    seen = [[*chain.history.best.values()] for chain in chains]
    # A live partition's log_posterior is not rounded as the record's are, so it only stands in where there is none.
    seen = [
        own + [c.live] * (c.live.k not in c.history.best) if c.live else own
        for own, c in zip(seen, chains, strict=True)
    ]
    pooled = tally.counts / tally.samples if np.ptp(shares) == 0 else shares @ posteriors
    return replace(
        _with_histograms(_with_best(snapshot, seen, shares), tally.by_k(pooled), tally.cells[..., CELL_K_EFF], shares),
        k_eff_mean=float(shares @ tally.cells[..., CELL_K_EFF_SUM].mean(axis=1)) / tally.stride,
        samples=tally.samples,
        chains=summaries,
        best_chain=int(tally.mean_log_posteriors.argmax()),
        draws=Draws(snapshot.ordering, tuple(draws)),
        log_evidence=evidence.total + log_constant,
        typical=_typical(snapshot, chains, shares, draws),
        evidence_error=float(shares @ evidence.errors),
        evidence_is_bound=not (snapshot.converged and evidence.annealed and evidence.errors.mean() < _CLOSE),
    )


def _typical(
    snapshot: Snapshot, chains: Sequence[Progress], shares: Floats, draws: Sequence[Ints]
) -> tuple[tuple[Ints, float], ...]:
    """At an ending, evenly spaced draws. Until then, each chain's at its last power of two, which seldom changes."""
    most = affordable_draws(snapshot.ordering)
    if snapshot.ending and draws:
        return tuple((groups, 1.0) for groups in draws[:: -math.ceil(len(draws) / most)])
    sweep = 1 << (min(chain.history.sweeps for chain in chains).bit_length() - 1)
    counting = [
        (chain.history.draws, share) for chain, share in zip(chains, shares, strict=True) if share > 0.1 * shares.max()
    ]
    return tuple((own.get(sweep, own[max(own)]), float(share)) for own, share in counting[:most] if own)
