"""A snapshot in plain words, never surer than the chains are and never a dead end."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from kposterior.io.vocabulary import plural
from kposterior.io.wording import counted
from kposterior.mcmc.snapshot import Snapshot
from kposterior.models.weights.choosing import counts_too_uneven
from kposterior.network import MODE_NAMES
from kposterior.results.grading import Assessment, Grade, Remedy, assess, contenders, says_little
from kposterior.results.models import Score, has_chosen, in_full, k_by_mode, learned, likelier_pair, rivalry, using

# For a button, and as a sentence.
REMEDIES: dict[Remedy, tuple[str, str]] = {
    "longer": ("Run for longer", "Run for longer before relying on this."),
    "fast sampler": ("Use the fast sampler", "Use the fast sampler, which can also merge and split whole groups."),
    "more chains": ("Use more chains", "Use more chains, each of which searches from a start of its own."),
    "automatic start": ("Use the automatic start", "Use the automatic start."),
    "weights": ("Use them as weights", "Use them as weights instead."),
}
_LITTLE = "The data say little: these probabilities are close to what the prior expects of any network of this size."
_UNEVEN = "The counts are too uneven for parallel edges, which alone can make groups appear."
_REPEATS = "Each repeat counts as an edge of its own. If ties tend to repeat once made, that alone makes groups appear."
_AS_A_COLUMN = (
    "Do not count them, or choose a column of counts as the weight and use it. "
    "If the file has none, give each pair one row with its count."
)


@dataclass(frozen=True)
class Verdict:
    """A run's answer in plain text, the same on the page, in the report and in the terminal.

    Only a converged one has a percentage.
    """

    headline: str  # "Most likely 11 communities (58%)"
    detail: str  # "95% credible 10–12 · effective 10.1 · 4 chains agree"
    advice: str  # what can be relied on, what to do about doubt, or why the run ended; may be empty
    status: Grade = "unsettled"
    k_range: tuple[int, int] = (0, 0)
    remedy: Remedy | None = None


def verdict(snapshot: Snapshot, others: Mapping[str, Score] | None = None) -> Verdict:
    """A snapshot's answer in words.

    `others` are the answers of other models on the same network, which use the same things of it.
    """
    if snapshot.activity == "failed" and not snapshot.samples:
        return Verdict("The run failed", snapshot.failure, "")
    if snapshot.status == "starting":
        headline = {"paused": "Ready to run", "finished": "No answer yet"}.get(snapshot.activity, "Starting…")
        return Verdict(headline, "No samples yet", "")
    found = assess(snapshot)
    if snapshot.status == "warming up" and snapshot.activity != "finished":
        words = "Warming up…", f"The best fit so far has {_answer(snapshot)}; too early to say", ""
    else:
        words = {"converged": _converged, "approximate": _approximate, "unsettled": _unsettled}[found.status](
            snapshot, found
        )
    counting = "counting parallel edges" * (snapshot.network.multiplicity is not None)
    detail = " · ".join(filter(None, (words[1], _model(snapshot), counting, _prior(snapshot))))
    uneven = counts_too_uneven(snapshot.network)
    rivals = "" if doubt_about_counts(snapshot) and has_chosen(snapshot) else rivalry(snapshot, others)
    further = (
        mode_by_mode(snapshot),
        _edgeless(snapshot),
        _on_counts(snapshot),
        rivals,
        _learned(snapshot),
    )
    advice = " ".join(filter(None, (_ending(snapshot), words[2], *further)))
    return Verdict(words[0], detail, advice, found.status, found.k_range, "weights" if uneven else found.remedy)


def evidence(snapshot: Snapshot) -> str:
    """The evidence as in "log evidence −1,234.5", with "roughly" where it may be many nats off, to either side."""
    figure = f"{snapshot.log_evidence:,.1f}".replace("-", "−")
    return f"log evidence {'roughly ' * snapshot.evidence_is_bound}{figure}"


def probability_of_k(snapshot: Snapshot) -> str:
    """The probability of the most probable k, which samples can never show to be 100%."""
    share = snapshot.posterior[snapshot.k]
    return "over 99%" if share > 0.99 else f"{share:.0%}"


def doubt_about_counts(snapshot: Snapshot) -> str:
    """A warning that parallel edges may have made the groups; empty if there are none of either.

    Even counts are no safeguard: where most pairs have none and the rest have two, small groups form to explain that.
    """
    counts = snapshot.network.multiplicity
    if counts_too_uneven(snapshot.network):
        return _UNEVEN
    return _REPEATS * bool(counts is not None and (counts > 1).any() and snapshot.k > 1 + ("modes" in snapshot.uses))


def _converged(snapshot: Snapshot, found: Assessment) -> tuple[str, str, str]:
    """The headline, the detail and the advice for a converged answer."""
    error = max(snapshot.errors.values())
    credible = _spans(snapshot.credible_set) + _in_all(snapshot)
    precision = f"Each bar is measured to about ±{max(error, 0.001):.3f}." if error else "No other k was sampled."
    of_total = f" for {snapshot.k:,} in all" * ("modes" in snapshot.uses and snapshot.k > 2)
    of_total *= likelier_pair(snapshot) is None
    return (
        f"Most likely {_answer(snapshot)} ({probability_of_k(snapshot)}{of_total})",
        f"95% credible {credible} · {_effective(snapshot)} · {len(snapshot.chains)} chains agree",
        " ".join([precision] * bool(snapshot.ending) + _doubts(snapshot)),
    )


def _doubts(snapshot: Snapshot) -> list[str]:
    """A sentence each, where one is due, that the answer says little and that there may be no groups.

    In noise the prior alone keeps a second group about as probable as none, and with two modes more so.
    """
    undivided = snapshot.posterior.get(fewest := 1 + ("modes" in snapshot.uses), 0.0)
    close = snapshot.k > fewest and undivided > snapshot.posterior[snapshot.k] / 3
    none = f"There may be no groups at all{' within the modes' * (fewest > 1)} ({undivided:.0%})."
    return [_LITTLE] * says_little(snapshot) + [none] * close


def _approximate(snapshot: Snapshot, found: Assessment) -> tuple[str, str, str]:
    """The headline, the detail and the advice for an approximate answer."""
    span, early = f"{found.k_range[0]:,} to {found.k_range[1]:,}{_in_all(snapshot)}", snapshot.ending is None
    state = "still sampling" if snapshot.activity == "running" else "not converged"
    behind = len(snapshot.chains) - len(contenders(snapshot))
    left_out = f"; {counted(behind, 'chain')} of far worse fit did not count towards the range" * bool(behind)
    return (
        f"About {_answer(snapshot)} ({'so far ' * early}{span})",
        f"{_favoured(snapshot)}{left_out} · {_effective(snapshot)} · {state}, {_rhat(snapshot)}",
        "This range is provisional, and may still move as the chains go on."
        if early
        else ""
        if doubt_about_counts(snapshot)
        else "You can rely on the range, but not on the exact number or the heights of the bars."
        + " A longer run is likely to sharpen it." * (found.remedy == "longer"),
    )


def _unsettled(snapshot: Snapshot, found: Assessment) -> tuple[str, str, str]:
    """The headline, the detail and the advice for an unsettled answer."""
    settings, answer = snapshot.settings, _answer(snapshot)
    remedy = REMEDIES[found.remedy][1] if found.remedy else ""
    if not snapshot.samples:
        stage = "warm-up" if snapshot.sweeps else "search for a start"
        return f"Best so far: {answer}", f"The run ended during its {stage}", f"Nothing has been checked yet. {remedy}"
    if settings.chains == 1 or settings.start == "known":
        one, known = (
            "One chain cannot show that it is stuck.",
            "Chains that all began at the known groups are no check.",
        )
        reason = one if settings.chains == 1 else known
        return f"Perhaps {answer}", f"{_effective(snapshot)} · not checked".capitalize(), f"{reason} {remedy}"
    if snapshot.status != "disagree":
        state = "sampling" if snapshot.activity == "running" else "not yet converged"
        return f"So far {answer}", f"{_favoured(snapshot)} · {_effective(snapshot)} · {state}", remedy
    best = max(range(len(snapshot.chains)), key=lambda index: snapshot.chains[index].log_evidence)
    return (
        f"Chains disagree; best so far {answer}",
        f"{_favoured(snapshot)} · chain {best + 1} has the highest evidence · {_rhat(snapshot)}",
        f"The chains are in different places, so each counts by the evidence for what it has found. {remedy}".strip(),
    )


def _ending(snapshot: Snapshot) -> str:
    """A sentence on why the run ended; empty if it has not."""
    if snapshot.activity == "failed":
        return f"The run failed, and this is what it had by then. {snapshot.failure}"
    return {
        "precision": "Stopped at the precision sought.",
        "sweeps": f"Stopped after {snapshot.sweeps:,} sweep{'s' * (snapshot.sweeps != 1)}.",
        "seconds": "Stopped at the time limit.",
        "stopped": "Stopped early.",
        None: "",
    }[snapshot.ending]


def _answer(snapshot: Snapshot) -> str:
    """The most probable k in words. Two modes are two groups by definition, so there it is said mode by mode."""
    if (counts := k_by_mode(snapshot)) is None:
        return "1 community" if snapshot.k == 1 else f"{snapshot.k:,} communities"
    return f"{snapshot.k:,} groups in all" if likelier_pair(snapshot) else _pair(snapshot, counts)


def mode_by_mode(snapshot: Snapshot) -> str:
    """A sentence on the likeliest pair of numbers of groups, if it has another total than the likeliest."""
    if (pair := likelier_pair(snapshot)) is None:
        return ""
    return f"Mode by mode, the likeliest is {_pair(snapshot, pair)}; a total adds up all the ways to reach it."


def _on_counts(snapshot: Snapshot) -> str:
    """The doubt, with advice that can be followed: counts of repeated rows are no weights to switch to."""
    doubt, weighted = doubt_about_counts(snapshot), snapshot.network.weights is not None
    if doubt == _UNEVEN:
        return f"{doubt} {REMEDIES['weights'][1] if weighted else _AS_A_COLUMN}"
    return doubt and f"{doubt} Compare with a run that {'uses them as weights' if weighted else 'does not count them'}."


def _edgeless(snapshot: Snapshot) -> str:
    """A sentence if one of the groups that are counted is no more than the nodes without edges."""
    degrees = snapshot.network.degrees
    if not snapshot.samples or degrees.all() or np.bincount(snapshot.best[snapshot.k].groups, degrees).all():
        return ""
    return "In the best partition, a group holds only nodes without edges."


def _pair(snapshot: Snapshot, counts: tuple[int, int]) -> str:
    if counts == (1, 1):
        return "no groups within either mode"
    first, second = (f"the {name}" if name in MODE_NAMES else plural(name) for name in snapshot.network.mode_names)
    return f"{counts[0]:,} group{'s' * (counts[0] != 1)} of {first} and {counts[1]:,} of {second}"


def _in_all(snapshot: Snapshot) -> str:
    return " in all" * ("modes" in snapshot.uses)


def _model(snapshot: Snapshot) -> str:
    """The model and what it uses. The paper's own goes without saying."""
    if snapshot.settings.model == "dcsbm":
        return using(snapshot)
    return f"model{' so far' * (not has_chosen(snapshot))}: {in_full(snapshot)}"


def _prior(snapshot: Snapshot) -> str:
    """The prior on k, unless it is the default."""
    settings = snapshot.settings
    return "flat prior on k" if settings.prior == "flat" else f"prior μ = {settings.mu:g}" * (settings.mu != 1)


def _learned(snapshot: Snapshot) -> str:
    words = learned(snapshot) if snapshot.samples and snapshot.activity != "running" else ""
    return f"The model found that {words}." * bool(words)


def _effective(snapshot: Snapshot) -> str:
    return f"effective {snapshot.k_eff_mean:.1f}"


def _rhat(snapshot: Snapshot) -> str:
    return f"R̂ {snapshot.rhat:.2f}" if math.isfinite(snapshot.rhat) else "stuck apart"


def _favoured(snapshot: Snapshot) -> str:
    modes = {max(chain.posterior, key=chain.posterior.__getitem__) for chain in snapshot.chains}
    return f"The chains favour {min(modes)} to {max(modes)}" if len(modes) > 1 else f"Each chain favours {min(modes)}"


def _spans(values: Sequence[int]) -> str:
    """Whole numbers with their runs joined: (2, 3, 4, 7) gives "2–4, 7"."""
    runs = [[value for _, value in run] for _, run in groupby(enumerate(values), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
