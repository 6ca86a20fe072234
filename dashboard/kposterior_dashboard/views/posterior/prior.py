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
from kposterior_dashboard.views.shared.context import Actions, PriorChoice, ViewContext
from kposterior_dashboard.views.shared.fields import field, value_of
from kposterior_dashboard.views.shared.markup import button
from kposterior_dashboard.views.shared.view import View
from kposterior_dashboard.visit.parameters import Number, Parameter, Switch

if TYPE_CHECKING:
    from kposterior.results.reweighting import Reweighted

MU_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100)


def prior_name(prior: Prior, mu: float) -> str:
    return "the flat prior" if prior == "flat" else f"μ = {mu:g}"


def reweighted(context: ViewContext) -> "Reweighted | None":
    if context.prior.other is None:
        return None
    from kposterior.results.reweighting import reweight

    return reweight(context.started, *context.prior.other)


def prior_curve(context: ViewContext, low: int, high: int) -> dict[int, float]:
    from kposterior.results.reweighting import prior_of

    ks = np.arange(low, high + 1, math.ceil((high - low + 1) / 200))
    curve = prior_of(context.request.snapshot, ks, *context.prior.other or ())
    return dict(zip(ks.tolist(), curve.tolist(), strict=True))


class PriorControls(View):
    def __init__(self, actions: Actions) -> None:
        super().__init__(actions)
        self._run: tuple[Prior, float, int] = ("queue", 1.0, 0)  # its prior, its μ and its node count
        self._parameters: dict[str, Parameter] = {}
        self._values: dict[str, Any] = {"overlay": False}

    def html(self) -> str:
        if not self._parameters:
            return ""
        controls = "".join(
            field(name, parameter, self._values[name], disabled=name == "mu" and self._values["flat"])
            for name, parameter in self._parameters.items()
        )
        rerun = button("rerun", "", "Run again with this prior", 'class="wide"' + " disabled" * (not self._other()))
        return f'{controls}<div class="outcome">{self.told}</div>{rerun}'

    def obey(self, command: str, value: str) -> None:
        if command in self._parameters:
            self._values[command] = value_of(self._parameters[command], value)
            self._chosen()
        elif command == "rerun" and self._parameters and (other := self._other()):
            self.actions.rerun(*other)

    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        snapshot = context.request.snapshot
        return snapshot.settings, context.prior, context.prior.other and snapshot

    def changes(self, context: ViewContext) -> Iterator[Change]:
        settings = context.request.snapshot.settings
        yield partial(self._follow_run, settings.prior, settings.mu, context.network.node_count)
        yield assign(self, told=self._outcome(context))

    @staticmethod
    def _outcome(context: ViewContext) -> str:
        other = reweighted(context)
        if other is None or context.prior.other is None:
            return "Move μ, or choose the flat prior, and the histogram is reweighted at once."
        k = max(other.posterior, key=lambda k: other.posterior[k])
        answer = (
            f"most likely <b>{k}</b> ({percent(other.posterior[k])})"
            if context.started.converged
            else f"about <b>{k}</b>"
        )
        told = f"With {prior_name(*context.prior.other)}, {answer}."
        return told if other.reliable else f'{told}<p role="alert">{escape(other.warning)}</p>'

    def _follow_run(self, prior: Prior, mu: float, node_count: int) -> None:
        """A run with another prior, or on a network of another size, puts the controls back to its own prior."""
        if (prior, mu, node_count) != self._run:
            self._run = (prior, mu, node_count)
            steps = sorted({mu, *(float(step) for step in MU_STEPS if step < node_count - 1)})
            slider = Number("μ", mu, steps[0], steps[-1], stops=tuple(steps))
            self._parameters = {"overlay": Switch("Draw the prior"), "flat": Switch("Flat prior on k"), "mu": slider}
            self._values |= {"flat": prior == "flat", "mu": mu}
            self._chosen()

    def _other(self) -> tuple[Prior, float] | None:
        """The prior that the controls describe, unless it is the run's own."""
        chosen: tuple[Prior, float] = ("flat", self._run[1]) if self._values["flat"] else ("queue", self._values["mu"])
        return None if chosen == self._run[:2] else chosen

    def _chosen(self) -> None:
        self.actions.choose_prior(PriorChoice(self._values["overlay"], self._other()))
