"""A snapshot in plain words, never surer than the chains are."""

import math
from collections.abc import Sequence
from itertools import groupby

from kposterior.mcmc.settings import Settings
from kposterior.mcmc.snapshot import Snapshot, Verdict


def verdict(snapshot: Snapshot) -> Verdict:
    if snapshot.activity == "failed":
        return Verdict("The run failed", snapshot.failure, "")
    if snapshot.status in ("starting", "warming up") and snapshot.activity == "finished":
        return Verdict("No answer yet", "The run ended during its warm-up", "Let it run for longer.")
    if snapshot.status == "starting":
        return Verdict("Ready to run" if snapshot.activity == "paused" else "Starting…", "No samples yet", "")
    if snapshot.status == "warming up":
        return Verdict("Warming up…", f"The chains are near {_communities(snapshot.k)}; too early to say", "")
    if snapshot.status == "disagree":
        return _disagreement(snapshot)
    lead, state = ("Most likely", f"{len(snapshot.chains)} chains agree") if snapshot.converged else _unsure(snapshot)
    return Verdict(
        f"{lead} {_communities(snapshot.k)} ({_percent(snapshot.posterior.get(snapshot.k, 0.0))})",
        f"95% credible {_spans(snapshot.credible_set)} · effective {snapshot.k_eff_mean:.1f} · {state}",
        _advice(snapshot),
    )


def _communities(k: int) -> str:
    return "1 community" if k == 1 else f"{k:,} communities"


def _percent(share: float) -> str:
    return "over 99%" if share > 0.99 else f"{share:.0%}"


def _spans(values: Sequence[int]) -> str:
    """(2, 3, 4, 7) gives "2–4, 7"."""
    runs = [[value for _, value in run] for _, run in groupby(enumerate(values), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _unchecked(settings: Settings) -> str:
    if settings.chains == 1:
        return "One chain cannot show that it is stuck. Run several to check this answer."
    if settings.start == "known":
        return "All chains began at the known groups, so their agreement is no check. Use another start for that."
    return ""


def _unsure(snapshot: Snapshot) -> tuple[str, str]:
    if _unchecked(snapshot.settings):
        return "Perhaps", "not checked"
    return "So far", "sampling" if snapshot.activity == "running" else "not yet converged"


def _advice(snapshot: Snapshot) -> str:
    if unchecked := _unchecked(snapshot.settings):
        return unchecked
    error = max(snapshot.errors.values())
    precision = f"The largest Monte Carlo error of a bar is {error:.3f}." if error else "No other k was sampled."
    ending = {
        "precision": "Stopped at the precision sought.",
        "sweeps": f"Stopped after {snapshot.sweeps:,} sweeps.",
        "seconds": "Stopped at the time limit.",
        "stopped": "Stopped early.",
        None: "",
    }[snapshot.ending]
    return ending and f"{ending} {precision if snapshot.converged else 'Run for longer before relying on this.'}"


def _disagreement(snapshot: Snapshot) -> Verdict:
    modes = [max(chain.posterior, key=chain.posterior.__getitem__) for chain in snapshot.chains]
    rhat = f"R̂ {snapshot.rhat:.2f}" if math.isfinite(snapshot.rhat) else "stuck apart"
    headline = f"Chains disagree: {min(modes)} to {max(modes)} communities"
    if min(modes) == max(modes):
        headline = f"Chains disagree, though all favour {_communities(modes[0])}"
    remedy = "Use the fast sampler, or run for longer." if snapshot.settings.sampler == "paper" else "Run for longer."
    limit = "Stopped at the time limit. " if snapshot.ending == "seconds" else ""
    return Verdict(
        headline,
        f"Chain {snapshot.best_chain + 1} has the best log posterior and favours {modes[snapshot.best_chain]} · {rhat}",
        f"{limit}The chains have not found the same partitions, so the bars are not yet probabilities. {remedy}",
    )
