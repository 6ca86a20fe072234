"""The list of the runs that a tab keeps, and the warning that comes before one of them is dropped."""

from collections.abc import Iterable
from dataclasses import asdict
from html import escape

from kposterior.io.assembly.components import is_largest_component
from kposterior.io.wording import counted, with_and
from kposterior.network import edges_in_words
from kposterior.plots.data.words import shortened
from kposterior_dashboard.views.shared.markup import button
from kposterior_dashboard.visit.parameters import SETTINGS
from kposterior_dashboard.visit.recipes import RECIPES
from kposterior_dashboard.visit.shelf import MOST_BYTES, MOST_RUNS, Shelf, Work
from kposterior_dashboard.visit.sources import Generated, Upload, columns_of, saved_run_in
from kposterior_dashboard.visit.visit import Visit

_READINGS = {
    "columns": "columns {}",
    "decimal": "decimal mark “{}”",
    "weights": "weights as edges",
    "largest_component": "largest component",
    "groups": "groups from {}",
    "attributes": "attributes from {}",
}
_READ_AS = {"directed": ("undirected", "directed"), "two_mode": ("one mode", "two modes")}


def html(visit: Visit) -> str:
    others = [work for work in visit.shelf.works if work is not visit.opened]
    if not others:
        return '<p class="hint">A run that you leave for another network or setting is kept here.</p>'
    rows = "".join(
        f"<li>{button('return', work.number, _described(visit.shelf, work))}"
        f"{_forget(visit.shelf, [work], work.number, 'Forget this run') * (len(others) > 1)}</li>"
        for work in others
    )
    every = _forget(visit.shelf, others, "", "Forget them all" if len(others) > 1 else "Forget this run")
    singly = " To forget one alone, use its button in the list below." * (len(others) > 1)
    return (
        '<details class="forget"><summary>Forget runs…</summary>'
        f'<p class="hint">This cannot be undone.{singly}</p>{every}</details><ul class="kept">{rows}</ul>'
    )


def _forget(shelf: Shelf, works: list[Work], value: object, label: str) -> str:
    forget = button("forget", value, label, 'class="wide"')
    return f'<div class="forgetting"><p class="hint">{_also_lost(shelf, works)}</p>{forget}</div>'


def obey(visit: Visit, command: str, value: object) -> None:
    chosen = [work for work in visit.shelf.works if value in ("", str(work.number))]
    if command == "forget":
        visit.forget(chosen)
    elif len(chosen) == 1:
        visit.return_to(chosen[0])


def warning_html(visit: Visit) -> str:
    """A warning that names the kept runs that another run would drop; empty if it would drop none."""
    shelf = visit.shelf
    going = shelf.next_to_go()
    if not going:
        return ""
    named = "; ".join(
        "the one on the screen" if work is visit.opened else ", ".join((shelf.title_of(work), *_details(shelf, work)))
        for work in going
    )
    return (
        f'<p class="notes warning" role="status">'
        f"A tab keeps {MOST_RUNS} earlier runs, within {MOST_BYTES / 1e6:,.0f} MB. The next new run will drop "
        f"{counted(len(going), 'run')}: {escape(named)}.{_also_lost(shelf, going)} "
        "To keep a run, save it under Export.</p>"
    )


def _also_lost(shelf: Shelf, going: list[Work]) -> str:
    """A sentence on the files and the names of groups that would go with some runs; empty if none would."""
    files, named = shelf.lost_with(going)
    file_names = _once_each(shelf.numbered(file.name, file) for file in files)
    titles = _once_each(shelf.title_of(work) + _which(shelf, work) for work in named)
    lost = [f"your upload of {file_names}"] * bool(files) + [f"your names for the groups of {titles}"] * bool(named)
    return escape(f" You will also lose {', and '.join(lost)}.") if lost else ""


def _which(shelf: Shelf, work: Work) -> str:
    """The saved run that a work is from, or its columns if its file was read from others too."""
    if isinstance(work.source, Upload) and saved_run_in(work.source):
        return f" as opened from {shelf.numbered(work.source.name, work.source)}"
    if len({columns_of(other.source) for other in shelf.works if other.source.key == work.source.key}) == 1:
        return ""
    columns = columns_of(work.source)
    return f" with the columns “{shortened(', '.join(columns), 80)}”" if columns else " with no columns chosen"


def _once_each(names: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(names))


def _details(shelf: Shelf, work: Work) -> list[str]:
    """The phrases that tell a kept run from others on the same network."""
    source, run = shelf.address_of(work).source, work.run
    values, parameters = asdict(run.settings), SETTINGS
    if isinstance(source, Generated):
        values, parameters = {**source.values, **values}, {**RECIPES[source.recipe].parameters, **SETTINGS}
    changed = [f"{name} {values[name]}" for name, parameter in parameters.items() if values[name] != parameter.default]
    uses = [f"using {' and '.join(uses)}"] if (uses := run.settings.uses(run.network)) else []
    uses += [f"weights as {run.settings.weights_as}"] * bool(run.settings.weights_as)
    options = source.options if isinstance(source, Upload) else {}
    options = {**options, "largest_component": is_largest_component(run.network)} if saved_run_in(source) else options
    read = [words.format(_named(options[name])) for name, words in _READINGS.items() if options.get(name)]
    read += [f"read as {words[bool(options[name])]}" for name, words in _READ_AS.items() if name in options]
    saved = shelf.numbered(source.name, source) if isinstance(source, Upload) else "a saved run"
    origin = ["lesson"] * bool(work.address.lesson) + [f"from {saved}"] * bool(saved_run_in(source))
    return [*origin, counted(run.network.node_count, "node"), edges_in_words(run.network), *read, *changed, *uses]


def _named(option: object) -> str:
    parts = option if isinstance(option, tuple) else (option,)
    return with_and([shortened(str(getattr(part, "name", part)), 40) for part in parts])


def _described(shelf: Shelf, work: Work) -> str:
    sweeps = counted(min(chain.sweeps for chain in work.run.chains), "sweep")
    return f"<b>{escape(shelf.title_of(work))}</b> <span>{escape(', '.join((*_details(shelf, work), sweeps)))}</span>"
