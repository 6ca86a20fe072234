"""The options with which an upload is read again."""

from dataclasses import replace
from typing import Any

from kposterior.io.assembly.components import is_largest_component
from kposterior_dashboard.views.shared.fields import field, text_field, value_of
from kposterior_dashboard.visit.parameters import Choice, Parameter, Switch
from kposterior_dashboard.visit.second_files import ROLES
from kposterior_dashboard.visit.sources import Upload, saved_run_in
from kposterior_dashboard.visit.visit import Visit

# Options that the reader decides for itself unless it is told: a label, and the words for each value.
_THREE_WAY = {
    "directed": ("Direction", {None: "As the file has it", False: "Undirected", True: "Directed"}),
    "two_mode": ("Kinds of node", {None: "As the file has them", False: "One", True: "Two: sources and targets"}),
}
_DECIMAL = Choice("Decimal mark", {"": "As the numbers show", ".": "Point", ",": "Comma"})
_FIXED = '<p class="hint">To turn off a greyed switch, upload the network\'s own file.</p>'
_SECOND_FILES = "".join(
    f'<label class="file quiet"><input type="file" data-upload="{role}">{role.capitalize()} from a file</label>'
    for role in ROLES
)


def html(visit: Visit) -> str:
    upload = visit.wanted.source
    if not isinstance(upload, Upload):
        return ""
    options, stored = upload.options, _stored_options(visit)
    values = {
        **{name: str(options.get(name)) for name in _THREE_WAY},
        **{name: options.get(name, "") for name in ("sheet", "decimal")},
        **{name: name in options or name in stored for name in ("largest_component", "weights")},
        "groups": next(key for key, (_, given) in _groups(visit, upload).items() if given == options.get("groups")),
    }
    columns = text_field("columns", "Columns", ", ".join(options.get("columns", ())), "source, target, weight")
    is_file = upload.base is None and not saved_run_in(upload)
    controls = (field(name, each, values[name], name in stored) for name, each in _parameters(visit, upload).items())
    return columns * is_file + "".join(controls) + _FIXED * bool(stored) + _SECOND_FILES


def _stored_options(visit: Visit) -> list[str]:
    """The switches that were on when a saved or served network was first read, and cannot be turned off."""
    work = visit.opened
    if work is None or not isinstance(work.source, Upload) or work.source.key != visit.wanted.source.key:
        return []
    network = work.run.network
    on = {"largest_component": is_largest_component(network), "weights": network.multiplicity is not None}
    return [name for name in on if on[name] and name not in work.source.options]


def obey(visit: Visit, command: str, value: object) -> None:
    upload = visit.wanted.source
    if not isinstance(upload, Upload):
        return
    if command == "columns":
        _read_again(visit, command, tuple(name.strip() for name in str(value).split(",") if name.strip()) or None)
    elif parameter := _parameters(visit, upload).get(command):
        chosen = value_of(parameter, value)
        if command == "sheet":
            visit.open_sheet(upload, chosen)
        elif command in _THREE_WAY:
            _read_again(visit, command, {"True": True, "False": False}.get(chosen))
        else:
            _read_again(visit, command, _groups(visit, upload)[chosen][1] if command == "groups" else chosen or None)


def _read_again(visit: Visit, name: str, value: Any) -> None:
    """Read the upload again with one option changed; a value of None puts it back to its default."""
    upload = visit.wanted.source
    if isinstance(upload, Upload):
        options = {key: given for key, given in {**upload.options, name: value}.items() if given is not None}
        if options != upload.options:
            visit.open(replace(upload, options=options))


def _groups(visit: Visit, upload: Upload) -> dict[str, tuple[str, str | bytes | None]]:
    """The entries of the menu of known groups: for each key a label, and the reader's option."""
    given = upload.options.get("groups")
    names = [*(visit.opened.run.network.attributes if visit.opened else ()), *[given] * isinstance(given, str)]
    return {
        "file": ("As the file has them", None),
        **{f"attribute:{name}": (f"Attribute {name}", name) for name in names},
        **{f"second:{at}": (f"From {file.name}", file) for at, file in enumerate(upload.group_files)},
    }


def _parameters(visit: Visit, upload: Upload) -> dict[str, Parameter]:
    groups = {key: label for key, (label, _) in _groups(visit, upload).items()}
    return {
        **({"sheet": Choice("Sheet", {name: name for name in upload.sheets})} if upload.sheets else {}),
        **({"decimal": _DECIMAL} if "decimal" in upload.options else {}),
        **{name: Choice(label, {str(key): words[key] for key in words}) for name, (label, words) in _THREE_WAY.items()},
        "largest_component": Switch("Largest component only"),
        "weights": Switch("Count weights as edges"),
        "groups": Choice("Known groups", groups),
    }
