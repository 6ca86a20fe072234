"""The switches for what the model uses of the network: its direction, its two modes and its weights."""

from html import escape

from kposterior.models.choice import USES, doubts, obstacle
from kposterior_dashboard.views.shared.fields import field, value_of
from kposterior_dashboard.visit.parameters import Switch
from kposterior_dashboard.visit.sources import Upload
from kposterior_dashboard.visit.visit import Visit

_SWITCHES = {"direction": Switch("Use direction"), "modes": Switch("Use two modes"), "weights": Switch("Use weights")}


def html(visit: Visit) -> str:
    """Nothing for a sample that carries none of the three."""
    if visit.opened is None:
        return ""
    network, settings = visit.opened.run.network, visit.wanted.settings
    causes = {use: obstacle(network, use, settings.mu) for use in USES}
    if all(causes.values()) and not isinstance(visit.opened.source, Upload):
        return ""
    uses = tuple(use for use in settings.uses(network) if not causes[use])
    switches = (
        f'<div title="{escape(cause)}">{field(use, _SWITCHES[use], use in uses, disabled=bool(cause))}</div>'
        for use, cause in causes.items()
    )
    running = visit.opened.run.settings
    warnings = doubts(network, running.uses(network), running.weights_as)
    return "".join(switches) + "".join(f'<p class="notes" role="alert">{escape(text)}</p>' for text in warnings)


def obey(visit: Visit, command: str, value: object) -> None:
    if visit.opened is not None and command in _SWITCHES:
        others = [use for use in visit.wanted.settings.uses(visit.opened.run.network) if use != command]
        visit.configure(use=others + [command] * value_of(_SWITCHES[command], value))
