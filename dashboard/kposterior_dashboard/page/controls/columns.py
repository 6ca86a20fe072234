"""Choosing the columns of a table that could be read in more than one way."""

from collections.abc import Iterable
from dataclasses import replace
from html import escape

from kposterior_dashboard.views.shared.fields import fields, value_of
from kposterior_dashboard.visit.parameters import Choice
from kposterior_dashboard.visit.visit import Ambiguity, Visit


class ColumnChooser:
    def __init__(self, ambiguity: Ambiguity) -> None:
        self.ambiguity = ambiguity
        self._header = header = ambiguity.error.header
        names = {str(place): name for place, name in enumerate(header)}
        self._parameters = {"from": Choice("From", names), "to": Choice("To", names)}
        self._chosen = {"from": "0", "to": "1"}

    def html(self) -> str:
        rows = _row("th", self._header) + "".join(_row("td", row) for row in self.ambiguity.error.rows)
        read = '<button class="primary" data-send="read">Read these columns</button>'
        return (
            f'<div class="scrolls"><table>{rows}</table></div>'
            f'<div class="inline">{fields(self._parameters, self._chosen)}{read}</div>'
        )

    def obey(self, visit: Visit, command: str, value: object) -> None:
        if command in self._parameters:
            self._chosen[command] = value_of(self._parameters[command], value)
        elif command == "read":
            upload, columns = self.ambiguity.upload, tuple(self._header[int(place)] for place in self._chosen.values())
            visit.open(replace(upload, options={**upload.options, "columns": columns}))


def _row(tag: str, cells: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"
