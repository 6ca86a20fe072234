"""Every node with its group and how sure that is. The server sorts and searches, and sends one page of rows."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from kposterior.arrays import Ints
from kposterior.io.wording import counted
from kposterior.network import Network
from kposterior_dashboard.views.partition.certainty import certainty
from kposterior_dashboard.views.partition.node_rows import COLUMNS, NameIndex, columns_of, row, sorted_nodes
from kposterior_dashboard.views.shared.changes import Change, assign
from kposterior_dashboard.views.shared.context import Actions, Selection, ViewContext
from kposterior_dashboard.views.shared.fields import field, text_field
from kposterior_dashboard.views.shared.markup import button, heading, index_in, pager
from kposterior_dashboard.views.shared.view import View
from kposterior_dashboard.visit.parameters import Choice

ALL_GROUPS = {"": "All groups"}
PAGE_ROWS = 50
_NO_MATCH = '<footer><span class="quiet">No node matches.</span></footer>'
EXPLANATION = "A node's probability is how often the samples put it in its group; click a row to highlight it."


class NodeTable(View):
    defaults: ClassVar = {"column": "probability", "descending": False}

    def __init__(self, actions: Actions) -> None:
        super().__init__(actions)
        self._heading = heading("Nodes", EXPLANATION, roomy=True)
        self._search = ""
        self._groups = ALL_GROUPS
        self._group = ""  # the number of the one that is highlighted
        self._turned: tuple[int, object] = (0, None)  # to a page, in a list; another list opens at its selected node
        self._names: NameIndex | None = None
        self._list: object = None

    def html(self) -> str:
        search = text_field("search", "Find a node", self._search, "Enter highlights it", "search")
        group = field("group", Choice("Highlight a group", self._groups), self._group)
        return f'{self._heading}<div class="inline">{search}{group}</div>{self.told}'

    def obey(self, command: str, value: str) -> None:
        if self._names is None:
            return
        index = index_in(value, self._names.network.node_count)
        if command == "search":
            self._search = value
        elif command == "enter":
            self.actions.select(Selection(node=self._names.closest(self._search)))
        elif command == "group" and value in self._groups:
            self._group = value
            self.actions.select(Selection(int(value) if value else None))
        elif command == "sort" and value in COLUMNS:
            again = value == self.choices["column"]
            descending = (
                not self.choices["descending"]
                if again
                else value in ("degree", "out_degree", "in_degree", "strength", "rival")
            )
            self.choices.update(column=value, descending=descending)
            self._turned = (0, self._list)
        elif command in ("previous", "next") and index is not None:
            self._turned = (index, self._list)
        elif command == "node":
            self.actions.select(Selection(int(self._group) if self._group else None, index))
        self.actions.redraw()

    def opening(self, network: Network) -> Iterator[Change]:
        if self._names is None or self._names.network is not network:
            self._names = NameIndex(network)
            yield assign(self, _search="")

    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        listing = self._search, dict(self.choices), self._turned
        return certainty(context) or context.steady, context.stand_in, context.selection, listing

    def changes(self, context: ViewContext) -> Iterator[Change]:
        assert self._names is not None
        sure, selection, search = certainty(context), context.selection, self._search
        column, descending, (turned_to, turned_in) = self.choices["column"], self.choices["descending"], self._turned
        grouping = sure.grouping if sure else context.steady
        group = Selection(selection.number).group_in(grouping)
        nodes = self._names.matching(search)
        if group is not None and not search.strip():
            nodes = nodes[grouping.groups[nodes] == group]
        every = grouping.listed(context.request.group_names)
        nodes = sorted_nodes(nodes, column, descending, every, sure, self._names)
        self._list = (self._names, search, selection)
        page = _page(nodes, selection.node, turned_to if turned_in == self._list else None)
        listed = nodes[page * PAGE_ROWS : (page + 1) * PAGE_ROWS].tolist()
        body = "".join(row(node, every, sure, node == selection.node) for node in listed)
        table = f"<table><thead>{_head(columns_of(grouping), column, descending)}</thead><tbody>{body}</tbody></table>"
        foot = pager(page, len(nodes), PAGE_ROWS) if len(nodes) else _NO_MATCH
        notes = [context.stand_in] * bool(context.stand_in)
        notes.append(f"From {counted(sure.draws, 'sample')}." if sure else "Probabilities follow the warm-up.")
        yield assign(
            self,
            _heading=heading("Nodes", EXPLANATION, " ".join(notes), roomy=True),
            _groups=ALL_GROUPS | dict(zip(map(str, grouping.numbers.tolist()), grouping.names, strict=True)),
            _group="" if group is None else str(grouping.numbers[group]),
            told=f'<div class="scrolls nodes">{table}</div>{foot}',
        )


def _page(nodes: Ints, selected: int | None, turned_to: int | None) -> int:
    if turned_to is not None:
        return min(turned_to, max(0, len(nodes) - 1) // PAGE_ROWS)
    places = np.flatnonzero(nodes == selected)
    return int(places[0]) // PAGE_ROWS if len(places) else 0


def _head(columns: list[str], sorted_by: str, descending: bool) -> str:
    sort = f' aria-sort="{"descending" if descending else "ascending"}"'
    cells = (f"<th{sort * (column == sorted_by)}>{button('sort', column, COLUMNS[column])}</th>" for column in columns)
    return f"<tr>{''.join(cells)}</tr>"
