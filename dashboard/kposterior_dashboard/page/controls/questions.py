"""What the page asks about a file that could be read in more than one way."""

from collections.abc import Iterable
from dataclasses import replace
from html import escape
from typing import TypeAlias

from kposterior.io.reading import AmbiguousColumns
from kposterior_dashboard.views.shared.fields import fields, value_of
from kposterior_dashboard.views.shared.markup import button
from kposterior_dashboard.visit.parameters import Choice
from kposterior_dashboard.visit.second_files import ROLES
from kposterior_dashboard.visit.visit import Ambiguity, Visit


class RoleChooser:
    """Asks whether a file that may describe the open network's nodes holds groups, attributes or a new network."""

    def __init__(self, ambiguity: Ambiguity) -> None:
        self.ambiguity = ambiguity

    def html(self) -> str:
        answers = (ROLES | {"network": "A new network"}).items()
        buttons = "".join(button("role", role, label, 'class="primary"') for role, label in answers)
        return f'<p>{escape(str(self.ambiguity.error))}</p><div class="inline">{buttons}</div>'

    def obey(self, visit: Visit, command: str, value: object) -> None:
        if value in (*ROLES, "network"):
            visit.receive(self.ambiguity.upload, str(value))


class ColumnChooser:
    def __init__(self, ambiguity: Ambiguity, error: AmbiguousColumns) -> None:
        self.ambiguity, self._error = ambiguity, error
        self._header = header = error.header
        names = {str(place): name for place, name in enumerate(header)}
        self._parameters = {"from": Choice("From", names), "to": Choice("To", names)}
        self._chosen = {"from": "0", "to": "1"}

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
            upload, columns = self.ambiguity.upload, tuple(self._header[int(place)] for place in self._chosen.values())
            visit.open(replace(upload, options={**upload.options, "columns": columns}))


Question: TypeAlias = RoleChooser | ColumnChooser


def question_about(ambiguity: Ambiguity) -> Question:
    error = ambiguity.error
    return ColumnChooser(ambiguity, error) if isinstance(error, AmbiguousColumns) else RoleChooser(ambiguity)


def _row(tag: str, cells: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"
