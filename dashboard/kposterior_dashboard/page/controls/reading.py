"""The options with which an upload is read again."""

from dataclasses import replace
from typing import Any

from kposterior_dashboard.views.shared.fields import fields, text_field, value_of
from kposterior_dashboard.visit.parameters import Choice, Parameter, Switch
from kposterior_dashboard.visit.sources import Upload
from kposterior_dashboard.visit.visit import Visit

_DIRECTIONS = {"file": None, "undirected": False, "directed": True}
_ATTRIBUTE = "attribute:"  # keeps the names of attributes apart from the menu's other entries
_GROUPS_FILE = '<label class="file quiet"><input type="file" data-upload="groups">Groups from a file</label>'


def html(visit: Visit) -> str:
    upload = visit.wanted.source
    if not isinstance(upload, Upload):
        return ""
    options = upload.options
    values = {
        "directed": next(key for key, value in _DIRECTIONS.items() if value is options.get("directed")),
        "largest_component": "largest_component" in options,
        "weights": "weights" in options,
        "groups": _groups_key(options.get("groups")),
    }
    columns = text_field("columns", "Columns", ", ".join(options.get("columns", ())), "source, target, weight")
    return columns + fields(_parameters(visit, upload), values) + _GROUPS_FILE


def obey(visit: Visit, command: str, value: object) -> None:
    upload = visit.wanted.source
    if not isinstance(upload, Upload):
        return
    if command == "columns":
        read_again(visit, command, tuple(name.strip() for name in str(value).split(",") if name.strip()) or None)
    elif parameter := _parameters(visit, upload).get(command):
        chosen = value_of(parameter, value)
        if command == "directed":
            read_again(visit, command, _DIRECTIONS[chosen])
        elif command != "groups":
            read_again(visit, command, chosen or None)
        elif chosen != "second":
            read_again(visit, command, None if chosen == "file" else chosen.removeprefix(_ATTRIBUTE))


def read_again(visit: Visit, name: str, value: Any) -> None:
    """A value of None puts the option back to its default."""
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
    directions = {"file": "As the file has it", "undirected": "Undirected", "directed": "Directed"}
    return {
        "directed": Choice("Direction", directions),
        "largest_component": Switch("Largest component only"),
        "weights": Switch("Count weights as edges"),
        "groups": Choice("Known groups", groups),
    }
