"""What the page asks about a file that could be read in more than one way."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from html import escape
from typing import TypeAlias

from kposterior.io.choices import AmbiguousOption
from kposterior.io.reading import AmbiguousColumns
from kposterior_dashboard.views.shared.fields import fields, value_of
from kposterior_dashboard.views.shared.markup import button
from kposterior_dashboard.visit.parameters import Choice
from kposterior_dashboard.visit.second_files import ROLES, with_groups_in_column
from kposterior_dashboard.visit.visit import Ambiguity, Visit

_QUESTIONS = {
    "sheet": "{} holds several graphs. Which one do you want?",
    "groups": "Which column of that file holds the known groups? All of them will be attributes of the nodes.",
    "decimal": "The numbers in {} do not show whether they have thousands or decimals. Which is right?",
}


class RoleChooser:
    """Asks whether a file that may describe the open network's nodes holds groups, attributes or a new network."""

    def __init__(self, ambiguity: Ambiguity) -> None:
        self.ambiguity = ambiguity

    def html(self) -> str:
        return _with_answers(str(self.ambiguity.error), "role", ROLES | {"network": "A new network"})

    def obey(self, visit: Visit, command: str, value: object) -> None:
        if value in (*ROLES, "network"):
            visit.receive(self.ambiguity.upload, str(value))


class OptionChooser:
    """Asks for the value of one reading option."""

    def __init__(self, ambiguity: Ambiguity, error: AmbiguousOption) -> None:
        self.ambiguity, self._error = ambiguity, error

    def html(self) -> str:
        question = _QUESTIONS[self._error.option].format(self.ambiguity.upload.name)
        return _with_answers(question, "answer", {value: escape(label) for value, label in self._error.answers.items()})

    def obey(self, visit: Visit, command: str, value: object) -> None:
        upload, option = self.ambiguity.upload, self._error.option
        if not isinstance(value, str) or value not in self._error.answers:
            return
        if option == "groups":
            visit.open(with_groups_in_column(upload, value))
        elif option == "sheet":
            visit.open_sheet(replace(upload, sheets=tuple(self._error.answers)), value)
        else:
            visit.open(replace(upload, options={**upload.options, option: value}))


class ColumnChooser:
    def __init__(self, ambiguity: Ambiguity, error: AmbiguousColumns) -> None:
        self.ambiguity, self._error = ambiguity, error
        self._header = header = error.header
        names = {str(place): name for place, name in enumerate(header)}
        self._parameters = {"from": Choice("From", names), "to": Choice("To", names)}
        if len(header) > 2:
            self._parameters["third"] = Choice("Third: weight or tie", {"": "As the file suggests", **names})
        self._chosen = {"from": "0", "to": "1", "third": ""}

    def html(self) -> str:
        rows = _row("th", self._header) + "".join(_row("td", row) for row in self._error.rows)
        read = '<button class="primary" data-send="read">Read these columns</button>'
        return (
            f"<p><strong>Which columns hold the two ends of an edge?</strong> {escape(str(self._error))}</p>"
            f'<div class="scrolls"><table>{rows}</table></div>'
            f'<div class="inline">{fields(self._parameters, self._chosen)}{read}</div>'
        )

    def obey(self, visit: Visit, command: str, value: object) -> None:
        if command in self._parameters:
            self._chosen[command] = value_of(self._parameters[command], value)
        elif command == "read":
            upload = self.ambiguity.upload
            columns = tuple(self._header[int(place)] for place in self._chosen.values() if place)
            visit.open(replace(upload, options={**upload.options, "columns": columns}))


Question: TypeAlias = RoleChooser | OptionChooser | ColumnChooser


def question_about(ambiguity: Ambiguity) -> Question:
    error = ambiguity.error
    if isinstance(cause := error.__cause__ or error, AmbiguousOption):
        return OptionChooser(ambiguity, cause)
    return ColumnChooser(ambiguity, error) if isinstance(error, AmbiguousColumns) else RoleChooser(ambiguity)


def _with_answers(question: str, command: str, answers: Mapping[str, str]) -> str:
    buttons = "".join(button(command, value, label, 'class="primary"') for value, label in answers.items())
    return f'<p>{escape(question)}</p><div class="inline">{buttons}</div>'


def _row(tag: str, cells: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"
