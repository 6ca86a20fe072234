"""The list of the runs that a tab keeps, and the warning that comes before one of them is dropped."""

from dataclasses import asdict
from html import escape

from kposterior.plots.data.words import counted, shortened
from kposterior_dashboard.views.shared.markup import button
from kposterior_dashboard.visit.parameters import SETTINGS
from kposterior_dashboard.visit.recipes import RECIPES
from kposterior_dashboard.visit.shelf import MOST_BYTES, MOST_RUNS, Work
from kposterior_dashboard.visit.sources import Generated
from kposterior_dashboard.visit.visit import Visit


def html(visit: Visit) -> str:
    others = [work for work in visit.shelf.works if work is not visit.opened]
    if not others:
        return '<p class="hint">A run that you leave for another network or setting is kept here.</p>'
    rows = "".join(f"<li>{button('return', work.number, _described(work))}</li>" for work in others)
    forget = button("forget", "", f"Forget {'these runs' if len(others) > 1 else 'this run'}", 'class="wide"')
    return f'<ul class="kept">{rows}</ul>{forget}'


def obey(visit: Visit, command: str, value: object) -> None:
    if command == "forget":
        visit.forget_others()
    elif work := next((work for work in visit.shelf.works if str(work.number) == value), None):
        visit.return_to(work)


def warning_html(visit: Visit) -> str:
    """A warning that names the kept runs that another run would drop; empty if it would drop none."""
    going = visit.shelf.next_to_go()
    if not going:
        return ""
    named = "; ".join(
        "the one on the screen" if work is visit.opened else ", ".join((_title(work), *_details(work)))
        for work in going
    )
    return (
        f'<p class="notes warning" role="status">'
        f"A tab keeps {MOST_RUNS} earlier runs, within {MOST_BYTES / 1e6:,.0f} MB. The next new run will drop "
        f"{counted(len(going), 'run')}: {escape(named)}. To keep a run, save it under Export.</p>"
    )


def _title(work: Work) -> str:
    return shortened(work.run.network.name, 60)


def _details(work: Work) -> list[str]:
    """The phrases that tell a kept run from others on the same network."""
    source, run = work.source, work.run
    values, parameters = asdict(run.settings), SETTINGS
    if isinstance(source, Generated):
        values, parameters = {**source.values, **values}, {**RECIPES[source.recipe].parameters, **SETTINGS}
    changed = [f"{name} {values[name]}" for name, parameter in parameters.items() if values[name] != parameter.default]
    uses = [f"using {' and '.join(uses)}"] if (uses := run.settings.uses(run.network)) else []
    uses += [f"weights as {run.settings.weights_as}"] * bool(run.settings.weights_as)
    return ["lesson"] * bool(work.address.lesson) + [counted(run.network.node_count, "node"), *changed, *uses]


def _described(work: Work) -> str:
    sweeps = counted(min(chain.sweeps for chain in work.run.chains), "sweep")
    return f"<b>{escape(_title(work))}</b> <span>{escape(', '.join((*_details(work), sweeps)))}</span>"
