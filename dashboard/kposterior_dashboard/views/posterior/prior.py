"""Trying another prior on the samples at hand."""

import math
from collections.abc import Iterator, Mapping
from html import escape
from typing import Any

import numpy as np

from kposterior.mcmc.snapshot import Snapshot
from kposterior.models.priors import Prior
from kposterior.plots.data.words import percent
from kposterior.results.reweighting import Reweighted, prior_of, reweight
from kposterior_dashboard.views.shared.changes import Change, assign
from kposterior_dashboard.views.shared.context import Actions, PriorChoice, ViewContext
from kposterior_dashboard.views.shared.fields import field, value_of
from kposterior_dashboard.views.shared.markup import button
from kposterior_dashboard.views.shared.view import View
from kposterior_dashboard.visit.parameters import Number, Parameter, Switch

MU_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100)


def prior_name(prior: Prior, mu: float) -> str:
    return "the flat prior" if prior == "flat" else f"μ = {mu:g}"


def reweighted(context: ViewContext) -> Reweighted | None:
    """The bars under the prior that is being tried. With two modes there are none."""
    if context.prior.other is None or "modes" in context.uses:
        return None
    return reweight(context.started, *context.prior.other)


def prior_curve(context: ViewContext, low: int, high: int) -> dict[int, float]:
    ks = np.arange(low, high + 1, math.ceil((high - low + 1) / 200))
    curve = prior_of(context.request.snapshot, ks, *context.prior.other or ())
    return dict(zip(ks.tolist(), curve.tolist(), strict=True))


def prior_choice(choices: Mapping[str, Any], snapshot: Snapshot) -> PriorChoice:
    """The choice of prior that the controls ask for.

    A prior that is being tried lapses when the run's own prior changes.
    """
    own = _own_prior(snapshot)
    tried = choices.get("tried") if choices.get("instead_of") == own else None
    return PriorChoice(choices.get("overlay", False), None if tried == own[:2] else tried)


def _own_prior(snapshot: Snapshot) -> tuple[Prior, float, int]:
    return snapshot.settings.prior, snapshot.settings.mu, snapshot.network.node_count


class PriorControls(View):
    def __init__(self, actions: Actions) -> None:
        super().__init__(actions)
        self._snapshot: Snapshot | None = None

    def html(self) -> str:
        if self._snapshot is None:
            return ""
        choice = prior_choice(self.choices, self._snapshot)
        prior, mu = choice.other or _own_prior(self._snapshot)[:2]
        values = {"overlay": choice.overlay, "flat": prior == "flat", "mu": mu}
        controls = "".join(
            field(name, parameter, values[name], disabled=name == "mu" and prior == "flat")
            for name, parameter in _parameters(self._snapshot).items()
        )
        rerun = button("rerun", "", "Run again with this prior", 'class="wide"' + " disabled" * (not choice.other))
        return f'{controls}<div class="outcome">{self.told}</div>{rerun}'

    def obey(self, command: str, value: str) -> None:
        if self._snapshot is None:
            return
        own, other = _own_prior(self._snapshot), prior_choice(self.choices, self._snapshot).other
        if command == "rerun" and other:
            self.actions.rerun(*other)
        elif parameter := _parameters(self._snapshot).get(command):
            chosen = value_of(parameter, value)
            if command == "overlay":
                self.choices["overlay"] = chosen
            else:
                tried = ("queue", chosen) if command == "mu" else ("flat" if chosen else "queue", own[1])
                self.choices.update(tried=tried, instead_of=own)
            self.actions.redraw()

    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        snapshot = context.request.snapshot
        return snapshot.settings, context.prior, context.prior.other and snapshot

    def changes(self, context: ViewContext) -> Iterator[Change]:
        yield assign(self, _snapshot=context.request.snapshot, told=_outcome(context))


def _parameters(snapshot: Snapshot) -> dict[str, Parameter]:
    _, mu, node_count = _own_prior(snapshot)
    steps = sorted({mu, *(float(step) for step in MU_STEPS if step < node_count - 1)})
    slider = Number("μ", mu, steps[0], steps[-1], stops=tuple(steps))
    return {"overlay": Switch("Draw the prior"), "flat": Switch("Flat prior on k"), "mu": slider}


def _outcome(context: ViewContext) -> str:
    """A sentence on the answer under the prior that is being tried, where the samples can give one."""
    if context.prior.other is None:
        if "modes" in context.uses:
            return "With two modes the samples cannot be reweighted. Choose a prior, and run again with it."
        return "Move μ, or choose the flat prior, and the histogram is reweighted at once."
    other, name = reweight(context.started, *context.prior.other), prior_name(*context.prior.other)
    if not other.reliable:
        return f'These samples cannot say what {name} gives.<p role="alert">{escape(other.warning)}</p>'
    k = max(other.posterior, key=lambda k: other.posterior[k])
    if context.started.converged:
        return f"With {name}, most likely <b>{k}</b> ({percent(other.posterior[k])})."
    return f"With {name}, about <b>{k}</b>."
