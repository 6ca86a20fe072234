"""How the models stand against each other, and what a model that uses modes says of each."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from kposterior.mcmc.entrant import leading
from kposterior.mcmc.snapshot import Snapshot
from kposterior.models.choice import remarks
from kposterior.models.terms import LIKELIHOODS
from kposterior.results.grading import assess

# Evidences that differ by less than this many nats, a factor of about 20, decide nothing.
_DECISIVE = 3.0


@dataclass(frozen=True)
class Standing:
    snapshot: Snapshot
    behind: float  # the highest log evidence less its own
    undecided: bool  # whether that gap is too small, or the evidences too rough, to choose by

    @property
    def words(self) -> str:
        if not self.behind:
            return "fits best"
        if self.undecided:
            return "fits about as well" if self.behind < _DECISIVE else "too rough to tell from the best"
        powers = self.behind / np.log(10)
        times = f"{float(f'{10**powers:.1g}'):,.0f}" if powers < 6 else f"10^{powers:,.0f}"
        return f"about {times} times less likely"


def title(model: str) -> str:
    return f"{LIKELIHOODS[model].title.lower()} ({model})"


def standings(tried: Mapping[str, Snapshot]) -> list[Standing]:
    """Of the models that have an answer, the best first. They must all use the same things of the network."""
    started = [snapshot for snapshot in tried.values() if snapshot.best]
    if not started:
        return []
    best = leading(started)
    return [
        Standing(
            other,
            behind := best.log_evidence - other.log_evidence,
            other is not best and behind < _DECISIVE + best.evidence_error + other.evidence_error,
        )
        for other in sorted(started, key=lambda snapshot: -snapshot.log_evidence)
    ]


def table(snapshot: Snapshot) -> dict[str, dict[str, Any]] | None:
    """After auto, each model's answer, the best first."""
    return {
        other.model: {
            "k": other.k,
            "k_range": assess(other).k_range,
            "status": assess(other).status,
            "log_evidence": other.log_evidence,
        }
        for other in (standing.snapshot for standing in standings(snapshot.tried))
    } or None


def rivalry(snapshot: Snapshot, tried: Mapping[str, Snapshot]) -> str:
    """A sentence on the other models, where they bear on this answer."""
    ranked = standings({**tried, snapshot.model: snapshot})
    own = next((standing for standing in ranked if standing.snapshot is snapshot), None)
    if own is None or len(ranked) < 2:
        return ""
    if own.behind and not own.undecided:
        best = ranked[0].snapshot
        return f"Another model, {title(best.model)}, fits far better and gives {best.k:,}." * (best.k != snapshot.k)
    close = [standing for standing in ranked if standing is not own and (standing.undecided or not standing.behind)]
    if not close or snapshot.settings.model != "auto":
        return ""
    cause = "close" if all(standing.behind < _DECISIVE for standing in close) else "rough"
    answers = ", and ".join(f"{title(s.snapshot.model)}, which gives {s.snapshot.k:,}" for s in close)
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
