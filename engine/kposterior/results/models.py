"""How the models stand against each other, and what a model that uses modes says of each."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from kposterior.arrays import Ints
from kposterior.mcmc.model_chains import FIRST_JUDGED
from kposterior.mcmc.snapshot import Snapshot
from kposterior.memo import memo_of, memoised
from kposterior.models.choice import remarks
from kposterior.models.edge_values import ties
from kposterior.models.registry import LIKELIHOODS
from kposterior.models.weights.choosing import taken_as_normal
from kposterior.results.grading import Grade, assess
from kposterior.results.search import refiner_for

# Evidences that differ by less than this many nats, a factor of about 20, decide nothing.
_DECISIVE = 3.0
_NO_CHOICE = "It could not yet choose between the models; this one leads so far."


@dataclass(frozen=True)
class Score:
    """One model's answer. It holds no samples and no network, so it can be kept cheaply."""

    model: str
    k: int
    k_range: tuple[int, int]
    status: Grade
    log_evidence: float
    error: float  # of the evidence
    log_evidence_simple: float  # by which models are ranked
    edges: int
    sampled: bool  # whether its chains have run long enough for its evidence to be trusted
    by_mode: tuple[int, int] | None = None
    learned: str = ""
    only_degree_classes: bool = False
    total_only: bool = False  # whether a pair with another total is likelier than `by_mode`

    @classmethod
    def of(cls, snapshot: Snapshot, *, ranked: bool = True) -> "Score":
        """A snapshot's score.

        Unless it is to be `ranked`, it lacks the evidence for the simple graph, which can take seconds.
        """
        found = assess(snapshot)
        evidence = snapshot.log_evidence, snapshot.evidence_error, snapshot.log_evidence_simple if ranked else np.nan
        edges = len(ties(snapshot.network, snapshot.uses))
        sampled = snapshot.sweeps >= FIRST_JUDGED
        told = k_by_mode(snapshot), learned(snapshot) if snapshot.samples and snapshot.activity != "running" else ""
        flags = ranked and snapshot.only_degree_classes, likelier_pair(snapshot) is not None
        return cls(snapshot.model, snapshot.k, found.k_range, found.status, *evidence, edges, sampled, *told, *flags)

    @property
    def answer(self) -> str:
        """Its k as a verdict's headline gives it, with a question mark unless the chains have converged."""
        figures = f"{self.k:,} in all" if self.total_only else " + ".join(f"{k:,}" for k in self.by_mode or (self.k,))
        return figures + "?" * (self.status != "converged")


@dataclass(frozen=True)
class Standing:
    score: Score
    behind: float  # the highest log evidence less its own
    undecided: bool  # whether that gap is too small, or the evidences too rough, to choose by
    early: bool = False  # whether it, or a model that it is set against, has hardly been sampled

    @property
    def words(self) -> str:
        """The gap in bits for each edge: how much longer this model's description of the network is."""
        if self.early:
            return "too early to tell"
        if not self.behind:
            return "fits best"
        if self.undecided:
            return "fits about as well" if self.behind < _DECISIVE else "too close to tell"
        bits = np.format_float_positional(self.behind / np.log(2) / self.score.edges, 2, fractional=False, trim="-")
        return f"{bits} bit{'s' * (bits != '1')} per edge worse"

    @property
    def odds(self) -> str:
        """The gap to the best model as odds; empty where it decides nothing."""
        if not self.behind or self.undecided:
            return ""
        powers = self.behind / np.log(10)
        times = f"{float(f'{10**powers:.1g}'):,.0f}" if powers < 4 else f"10^{powers:.0f}"
        return f"{times} times less likely"


def title(model: str) -> str:
    return f"{LIKELIHOODS[model].title.lower()} ({model})"


def in_full(snapshot: Snapshot) -> str:
    """The model, with what it uses of the network."""
    return title(snapshot.model) + f", {using(snapshot)}" * bool(snapshot.uses)


def using(snapshot: Snapshot) -> str:
    """What the model uses, as in "using direction and weights by rank"; empty if it uses none of these things."""
    weights = "weights by rank"
    if snapshot.weights_as == "normal":
        weights = f"{taken_as_normal(snapshot.network, snapshot.uses)} as normal values"
    return f"using {' and '.join(weights if use == 'weights' else use for use in snapshot.uses)}" * bool(snapshot.uses)


def learned(snapshot: Snapshot) -> str:
    """What the model has learned of the network, in words, at the best partition; empty if it learns nothing."""
    if LIKELIHOODS[snapshot.model].describe is None or not snapshot.best:
        return ""
    memo = memo_of(best := snapshot.best[snapshot.k])
    if learned not in memo:
        state = refiner_for(snapshot).state_of(snapshot.ordering.to_sampler(best.groups))
        memo[learned] = cast(Any, LIKELIHOODS[snapshot.model].describe)(state)
    return str(memo[learned])


def scores(snapshot: Snapshot, others: Mapping[str, Score] | None = None) -> dict[str, Score]:
    """The score of each model that has an answer: those of an auto run, or else this run's beside `others`.

    Until this run rests with enough samples to be judged, a score of its model among `others` stands in for it.
    """
    if snapshot.tried:
        return {name: Score.of(run) for name, run in snapshot.tried.items() if run.best}
    found, judged = dict(others or {}), snapshot.activity != "running" and snapshot.sweeps >= FIRST_JUDGED
    if snapshot.best and (judged or snapshot.model not in found):
        found[snapshot.model] = Score.of(snapshot)
    return found


def can_compare(snapshot: Snapshot, others: Mapping[str, Score] | None) -> bool:
    """Whether there is a ranking to give beside `others`. A moving run's own evidence is too dear to keep up with."""
    return bool(others and (snapshot.activity != "running" or snapshot.model in others))


def standings(scores: Mapping[str, Score]) -> list[Standing]:
    """The models ranked by their evidence for the simple graph, the best first.

    They must all use the same things of the network.
    """
    ranked = sorted(scores.values(), key=lambda score: -score.log_evidence_simple)
    found = []
    for score in ranked:
        best, behind = ranked[0], ranked[0].log_evidence_simple - score.log_evidence_simple
        early = not all(each.sampled for each in (ranked if score is best else (score, best)))
        rough = early or behind < _DECISIVE + best.error + score.error
        found.append(Standing(score, behind, score is not best and rough, early))
    return found


def agreement_on_k(scores: Collection[Score]) -> str:
    """Whether the models agree on k, as a heading; empty unless at least two have run long enough to say."""
    judged = [score for score in scores if score.sampled]
    if len(judged) < 2:
        return ""
    low, high = min(score.k for score in judged), max(score.k for score in judged)
    span = f"k = {low:,}{f' to {high:,}' * (high > low)}{' in all' * bool(judged[0].by_mode)}"
    overlap = max(score.k_range[0] for score in judged) <= min(score.k_range[1] for score in judged)
    near = overlap and high - low <= max(1, high / 4)
    agree = "agree" if all(score.status == "converged" for score in judged) else "seem to agree"
    return f"Models {agree if low == high else 'nearly agree' if near else 'differ'}: {span}"


def table(snapshot: Snapshot) -> dict[str, dict[str, Any]] | None:
    """After auto, each model's answer, the best first."""
    keys = "k", "k_range", "status", "log_evidence", "log_evidence_simple"
    ranked = standings(scores(snapshot)) if snapshot.tried else []
    return {standing.score.model: {key: getattr(standing.score, key) for key in keys} for standing in ranked} or None


def has_chosen(snapshot: Snapshot) -> bool:
    """Whether the model is settled: False while some model of an auto run has yet to run long enough to be judged."""
    running = [run for run in snapshot.tried.values() if run.sweeps or run.ending == snapshot.ending or run.best]
    return all(run.sweeps >= FIRST_JUDGED for run in running)


def rivalry(snapshot: Snapshot, others: Mapping[str, Score] | None = None) -> str:
    """A sentence on the other models, where they bear on this answer."""
    if not has_chosen(snapshot):
        return _NO_CHOICE * (snapshot.activity != "running")
    if not snapshot.samples or not (snapshot.tried or can_compare(snapshot, others)):
        return ""
    ranked = standings(scores(snapshot, others))
    own = next(standing for standing in ranked if standing.score.model == snapshot.model)
    if (best := ranked[0].score).only_degree_classes:
        which = "This model's" if own.score is best else f"Another model, {title(best.model)}, fits better, but its"
        return (
            f"{which} {best.k:,} groups only sort the nodes by degree, and say nothing more of who is joined to whom."
        )
    if own.behind and not own.undecided:
        answer = f"{'about ' * (best.status != 'converged')}{best.answer.removesuffix('?')}"
        # A short trial may favour any k of its range.
        low, high = (best.k, best.k) if best.status == "converged" else best.k_range
        differs = not low <= snapshot.k <= high
        return f"Another model, {title(best.model)}, fits far better and gives {answer}." * differs
    close = [standing for standing in ranked if standing is not own and (standing.undecided or not standing.behind)]
    if not close or not snapshot.tried:
        return ""
    cause = "close" if all(standing.behind < _DECISIVE for standing in close) else "rough"
    answers = ", and ".join(f"{title(s.score.model)}, which gives {s.score.k:,}" for s in close)
    return f"The evidence is too {cause} to choose between this model and {answers}."


def no_choice(snapshot: Snapshot) -> list[str]:
    """A note for the records that name a model and hold no verdict, if a run of auto has yet to choose one."""
    return [] if has_chosen(snapshot) else [_NO_CHOICE]


def notes_on(snapshot: Snapshot) -> list[str]:
    return remarks(snapshot.network, snapshot.settings.model, snapshot.uses, snapshot.settings.mu, snapshot.weights_as)


def k_by_mode(snapshot: Snapshot) -> tuple[int, int] | None:
    """The groups in each mode: the most probable pair among the kept draws that have the most probable k."""
    if "modes" not in snapshot.uses or snapshot.network.modes is None or not snapshot.best:
        return None
    pairs = {pair: share for pair, share in _shares_by_mode(snapshot).items() if sum(pair) == snapshot.k}
    if not pairs:
        return _by_mode(snapshot, snapshot.ordering.to_sampler(snapshot.best[snapshot.k].groups))
    return max(pairs, key=lambda pair: (pairs[pair], pair))


def likelier_pair(snapshot: Snapshot) -> tuple[int, int] | None:
    """The likeliest numbers of groups in the two modes, if their sum is not the likeliest total."""
    if (counts := k_by_mode(snapshot)) is None or not (shares := _shares_by_mode(snapshot)):
        return None
    likeliest = max(shares, key=shares.__getitem__)
    return likeliest if shares[likeliest] > shares.get(counts, 0.0) else None


@memoised
def _shares_by_mode(snapshot: Snapshot) -> dict[tuple[int, int], float]:
    """The share of a two-mode run's kept draws that have each pair of numbers of groups."""
    counts = Counter(_by_mode(snapshot, groups) for groups in snapshot.draws.sampled)
    return {pair: count / counts.total() for pair, count in counts.items()}


def _by_mode(snapshot: Snapshot, groups: Ints) -> tuple[int, int]:
    second = int(np.count_nonzero(np.bincount(groups[snapshot.ordering.network.modes == 1])))
    return int(groups.max()) + 1 - second, second
