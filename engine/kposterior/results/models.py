"""How the models stand against each other, and what a model that uses modes says of each."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from kposterior.mcmc.snapshot import Snapshot
from kposterior.models.choice import remarks
from kposterior.models.terms import LIKELIHOODS
from kposterior.results.grading import Grade, assess

# Evidences that differ by less than this many nats, a factor of about 20, decide nothing.
_DECISIVE = 3.0


@dataclass(frozen=True)
class Score:
    """One model's answer. It holds no samples and no network, so it can be kept cheaply."""

    model: str
    k: int
    k_range: tuple[int, int]
    status: Grade
    log_evidence: float
    error: float  # of the evidence

    @classmethod
    def of(cls, snapshot: Snapshot) -> "Score":
        found = assess(snapshot)
        evidence = snapshot.log_evidence, snapshot.evidence_error
        return cls(snapshot.model, snapshot.k, found.k_range, found.status, *evidence)


@dataclass(frozen=True)
class Standing:
    score: Score
    behind: float  # the highest log evidence less its own
    undecided: bool  # whether that gap is too small, or the evidences too rough, to choose by

    @property
    def words(self) -> str:
        if not self.behind:
            return "fits best"
        if self.undecided:
            return "fits about as well" if self.behind < _DECISIVE else "too rough to tell"
        powers = self.behind / np.log(10)
        times = f"{float(f'{10**powers:.1g}'):,.0f}" if powers < 4 else f"10^{powers:.0f}"
        return f"{times} times less likely"


def title(model: str) -> str:
    return f"{LIKELIHOODS[model].title.lower()} ({model})"


def in_full(snapshot: Snapshot) -> str:
    """The model, with what it uses of the network."""
    return title(snapshot.model) + f", using {' and '.join(snapshot.uses)}" * bool(snapshot.uses)


def scores(snapshot: Snapshot, others: Mapping[str, Score] | None = None) -> dict[str, Score]:
    """Of the models that have an answer: those of an auto run, or else this run's beside `others`."""
    own = {name: Score.of(run) for name, run in (snapshot.tried or {snapshot.model: snapshot}).items() if run.best}
    return own if snapshot.tried else {**(others or {}), **own}


def standings(scores: Mapping[str, Score]) -> list[Standing]:
    """The best first. They must all use the same things of the network."""
    ranked = sorted(scores.values(), key=lambda score: -score.log_evidence)
    return [
        Standing(
            score,
            behind := ranked[0].log_evidence - score.log_evidence,
            score is not ranked[0] and behind < _DECISIVE + ranked[0].error + score.error,
        )
        for score in ranked
    ]


def table(snapshot: Snapshot) -> dict[str, dict[str, Any]] | None:
    """After auto, each model's answer, the best first."""
    if not snapshot.tried:
        return None
    return {
        standing.score.model: {key: getattr(standing.score, key) for key in ("k", "k_range", "status", "log_evidence")}
        for standing in standings(scores(snapshot))
    } or None


def rivalry(snapshot: Snapshot, others: Mapping[str, Score] | None = None) -> str:
    """A sentence on the other models, where they bear on this answer."""
    if not snapshot.samples or not (snapshot.tried or others):
        return ""
    ranked = standings(scores(snapshot, others))
    own = next(standing for standing in ranked if standing.score.model == snapshot.model)
    if own.behind and not own.undecided:
        best = ranked[0].score
        answer = f"{'about ' * (best.status != 'converged')}{best.k:,}"
        return f"Another model, {title(best.model)}, fits far better and gives {answer}." * (best.k != snapshot.k)
    close = [standing for standing in ranked if standing is not own and (standing.undecided or not standing.behind)]
    if not close or not snapshot.tried:
        return ""
    cause = "close" if all(standing.behind < _DECISIVE for standing in close) else "rough"
    answers = ", and ".join(f"{title(s.score.model)}, which gives {s.score.k:,}" for s in close)
    return f"The evidence is too {cause} to choose between this model and {answers}."


def notes_on(snapshot: Snapshot) -> list[str]:
    return remarks(snapshot.network, snapshot.settings.model, snapshot.uses, snapshot.settings.mu)


def k_by_mode(snapshot: Snapshot) -> tuple[int, int] | None:
    """The most probable number of groups in each mode, by the kept draws. The two need not add up to `k`."""
    modes = snapshot.ordering.network.modes
    if "modes" not in snapshot.uses or modes is None or not snapshot.best:
        return None
    draws = snapshot.draws.sampled or [snapshot.ordering.to_sampler(snapshot.best[snapshot.k].groups)]
    seconds = np.flatnonzero(modes)
    second = np.array([np.count_nonzero(np.bincount(groups[seconds])) for groups in draws])
    first = np.array([groups.max() + 1 for groups in draws]) - second
    return int(np.bincount(first).argmax()), int(np.bincount(second).argmax())
