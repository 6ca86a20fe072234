"""Trying another prior on the samples at hand."""

import math
from collections.abc import Iterator
from functools import partial
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from kposterior.models.priors import Prior
from kposterior.plots.data.words import percent
from kposterior_dashboard.views.shared.changes import Change, assign
from kposterior_dashboard.views.shared.context import Actions, Moment, PriorChoice
from kposterior_dashboard.views.shared.fields import field, value_of
from kposterior_dashboard.views.shared.markup import button
from kposterior_dashboard.views.shared.view import View
from kposterior_dashboard.visit.parameters import Knob, Number, Switch

if TYPE_CHECKING:
    from kposterior.results.reweighting import Reweighted

MU_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100)


def prior_name(prior: Prior, mu: float) -> str:
    return "the flat prior" if prior == "flat" else f"μ = {mu:g}"


def reweighted(moment: Moment) -> "Reweighted | None":
    if moment.prior.other is None:
        return None
    from kposterior.results.reweighting import reweight

    return reweight(moment.started, *moment.prior.other)


def prior_curve(moment: Moment, low: int, high: int) -> dict[int, float]:
    from kposterior.models.priors import prior_over_k

    settings = moment.scene.snapshot.settings
    prior, mu = moment.prior.other or (settings.prior, settings.mu)
    ks = np.arange(low, high + 1, math.ceil((high - low + 1) / 200))
    return dict(zip(ks.tolist(), prior_over_k(moment.network.node_count, prior, mu, ks).tolist(), strict=True))


class PriorControls(View):
    def __init__(self, actions: Actions) -> None:
        super().__init__(actions)
        self._run: tuple[Prior, float, int] = ("queue", 1.0, 0)  # its prior, its μ and its node count
        self._knobs: dict[str, Knob] = {}
        self._values: dict[str, Any] = {"overlay": False}

    def html(self) -> str:
        if not self._knobs:
            return ""
        controls = "".join(
            field(name, knob, self._values[name], disabled=name == "mu" and self._values["flat"])
            for name, knob in self._knobs.items()
        )
        rerun = button("rerun", "", "Run again with this prior", 'class="wide"' + " disabled" * (not self._other()))
        return f'{controls}<div class="outcome">{self.told}</div>{rerun}'

    def obey(self, command: str, value: str) -> None:
        if command in self._knobs:
            self._values[command] = value_of(self._knobs[command], value)
            self._chosen()
        elif command == "rerun" and self._knobs and (other := self._other()):
            self.actions.rerun(*other)

    def inputs(self, moment: Moment) -> tuple[Any, ...]:
        snapshot = moment.scene.snapshot
        return snapshot.settings, moment.prior, moment.prior.other and snapshot

    def changes(self, moment: Moment) -> Iterator[Change]:
        settings = moment.scene.snapshot.settings
        yield partial(self._follow_run, settings.prior, settings.mu, moment.network.node_count)
        yield assign(self, told=self._outcome(moment))

    @staticmethod
    def _outcome(moment: Moment) -> str:
        other = reweighted(moment)
        if other is None or moment.prior.other is None:
            return "Move μ, or choose the flat prior, and the histogram is reweighted at once."
        k = max(other.posterior, key=lambda k: other.posterior[k])
        told = f"With {prior_name(*moment.prior.other)}, most likely <b>{k}</b> ({percent(other.posterior[k])})."
        return told if other.reliable else f'{told}<p role="alert">{escape(other.warning)}</p>'

    def _follow_run(self, prior: Prior, mu: float, node_count: int) -> None:
        """A run with another prior, or on a network of another size, puts the controls back to its own prior."""
        if (prior, mu, node_count) != self._run:
            self._run = (prior, mu, node_count)
            steps = sorted({mu, *(float(step) for step in MU_STEPS if step < node_count - 1)})
            slider = Number("μ", mu, steps[0], steps[-1], stops=tuple(steps))
            self._knobs = {"overlay": Switch("Draw the prior"), "flat": Switch("Flat prior on k"), "mu": slider}
            self._values |= {"flat": prior == "flat", "mu": mu}
            self._chosen()

    def _other(self) -> tuple[Prior, float] | None:
        """The prior that the controls describe, unless it is the run's own."""
        chosen: tuple[Prior, float] = ("flat", self._run[1]) if self._values["flat"] else ("queue", self._values["mu"])
        return None if chosen == self._run[:2] else chosen

    def _chosen(self) -> None:
        self.actions.choose_prior(PriorChoice(self._values["overlay"], self._other()))
