"""The switches for what the model uses of the network: its weights, its direction and its two modes."""

from dataclasses import replace
from html import escape

from kposterior.mcmc.settings import Settings
from kposterior.models.choice import Use, obstacle
from kposterior.models.weights.choosing import taken_as_normal, why_not_normal
from kposterior.network import Network
from kposterior_dashboard.views.shared.fields import field, value_of
from kposterior_dashboard.visit.parameters import WEIGHTS_AS, Switch
from kposterior_dashboard.visit.sources import Upload
from kposterior_dashboard.visit.visit import Visit

_SWITCHES: dict[Use, Switch] = {
    "weights": Switch("Use weights"),
    "direction": Switch("Use direction"),
    "modes": Switch("Use two modes"),
}


def html(visit: Visit) -> str:
    """The switches for using direction, modes and weights; empty for a sample that carries none of the three."""
    if visit.opened is None:
        return ""
    network, settings = visit.opened.run.network, visit.wanted.settings
    causes = {use: obstacle(network, use, settings.mu) for use in _SWITCHES}
    if all(causes.values()) and not isinstance(visit.opened.source, Upload):
        return ""
    uses = tuple(use for use in settings.uses(network) if not causes[use])
    under = {"weights": _factor(network, replace(settings, use=uses)) if "weights" in uses else ""}
    if visit.can_uncount:
        causes["weights"] = ""
    elif not causes["weights"] and "weights" not in uses:
        under["weights"] = '<p class="hint">Its edges have weights, which the model now ignores.</p>'
    return "".join(
        f'<div title="{escape(cause)}">{field(use, _SWITCHES[use], use in uses, bool(cause))}{under.get(use, "")}</div>'
        for use, cause in causes.items()
    )


def _factor(network: Network, settings: Settings) -> str:
    """The menu of factors, and under it which is in use and why."""
    uses = settings.uses(network)
    fault, menu = why_not_normal(network, uses), field("weights_as", WEIGHTS_AS, settings.weights_as or "auto")
    if settings.weights_as is None:
        told = f"By rank, since {fault}." if fault else f"As normal, since {taken_as_normal(network, uses)} look so."
        return f'{menu}<p class="hint">{escape(told)}</p>'
    warning = f"Take these groups with care: {fault}, which here can make groups appear. By rank it cannot."
    return menu + f'<p class="notes" role="alert">{escape(warning)}</p>' * bool(
        fault and settings.weights_as == "normal"
    )


def obey(visit: Visit, command: str, value: object) -> None:
    if command == "weights_as":
        factor = value_of(WEIGHTS_AS, value)
        visit.configure(weights_as=None if factor == WEIGHTS_AS.default else factor)
    elif visit.opened is not None and command in _SWITCHES:
        on = value_of(_SWITCHES[command], value)
        if on and command == "weights" and visit.can_uncount:
            visit.use_counts_as_weights()
        else:
            others = [use for use in visit.wanted.settings.uses(visit.opened.run.network) if use != command]
            visit.configure(use=others + [command] * on)
