"""The options with which an upload is read again."""

from dataclasses import replace
from typing import Any

from kposterior_dashboard.views.shared.fields import fields, text_field, value_of
from kposterior_dashboard.visit.parameters import Choice, Parameter, Switch
from kposterior_dashboard.visit.second_files import ROLES
from kposterior_dashboard.visit.sources import Upload, saved_run_in
from kposterior_dashboard.visit.visit import Visit

# Options that the reader decides for itself unless it is told: a label, and the words for each value.
_THREE_WAY = {
    "directed": ("Direction", {None: "As the file has it", False: "Undirected", True: "Directed"}),
    "two_mode": ("Kinds of node", {None: "As the file has them", False: "One", True: "Two: sources and targets"}),
}
_ATTRIBUTE = "attribute:"  # keeps the names of attributes apart from the menu's other entries
_SECOND_FILES = "".join(
    f'<label class="file quiet"><input type="file" data-upload="{role}">{role.capitalize()} from a file</label>'
    for role in ROLES
)


def html(visit: Visit) -> str:
    upload = visit.wanted.source
    if not isinstance(upload, Upload):
        return ""
    options = upload.options
    values = {
        **{name: str(options.get(name)) for name in _THREE_WAY},
        "largest_component": "largest_component" in options,
        "weights": "weights" in options,
        "groups": _groups_key(options.get("groups")),
    }
    columns = text_field("columns", "Columns", ", ".join(options.get("columns", ())), "source, target, weight")
    is_file = upload.base is None and not saved_run_in(upload)
    return columns * is_file + fields(_parameters(visit, upload), values) + _SECOND_FILES


def obey(visit: Visit, command: str, value: object) -> None:
    upload = visit.wanted.source
    if not isinstance(upload, Upload):
        return
    if command == "columns":
        _read_again(visit, command, tuple(name.strip() for name in str(value).split(",") if name.strip()) or None)
    elif parameter := _parameters(visit, upload).get(command):
        chosen = value_of(parameter, value)
        if command in _THREE_WAY:
            _read_again(visit, command, {"True": True, "False": False}.get(chosen))
        elif command != "groups":
            _read_again(visit, command, chosen or None)
        elif chosen != "second":
            _read_again(visit, command, None if chosen == "file" else chosen.removeprefix(_ATTRIBUTE))


def _read_again(visit: Visit, name: str, value: Any) -> None:
    """Read the upload again with one option changed; a value of None puts it back to its default."""
    upload = visit.wanted.source
    if isinstance(upload, Upload):
        options = {key: given for key, given in {**upload.options, name: value}.items() if given is not None}
        if options != upload.options:
            visit.open(replace(upload, options=options))


def _groups_key(groups: str | bytes | None) -> str:
    return "file" if groups is None else "second" if isinstance(groups, bytes) else _ATTRIBUTE + groups


def _parameters(visit: Visit, upload: Upload) -> dict[str, Parameter]:
    attributes = visit.opened.run.network.attributes if visit.opened else ()
    groups = {"file": "As the file has them", **{_groups_key(name): f"Attribute {name}" for name in attributes}}
    if isinstance(upload.options.get("groups"), bytes):
        groups["second"] = "From a second file"
    return {
        **{name: Choice(label, {str(key): words[key] for key in words}) for name, (label, words) in _THREE_WAY.items()},
        "largest_component": Switch("Largest component only"),
        "weights": Switch("Count weights as edges"),
        "groups": Choice("Known groups", groups),
    }
