"""Every node with its group and how sure that is. The server sorts and searches, and sends one page of rows."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kposterior.arrays import Ints
from kposterior.network import Network
from kposterior.plots.data.words import counted
from kposterior_dashboard.views.partition.certainty import certainty
from kposterior_dashboard.views.partition.node_rows import COLUMNS, NameIndex, row, sorted_nodes
from kposterior_dashboard.views.shared.changes import Change, assign
from kposterior_dashboard.views.shared.context import Actions, Selection, ViewContext
from kposterior_dashboard.views.shared.fields import field, text_field
from kposterior_dashboard.views.shared.markup import button, heading, index_in
from kposterior_dashboard.views.shared.view import View
from kposterior_dashboard.visit.parameters import Choice

ALL_GROUPS = {"": "All groups"}
PAGE_ROWS = 50
EXPLANATION = "A node's probability is how often the samples put it in its group; click a row to highlight it."


@dataclass(frozen=True)
class _Order:
    column: str = "probability"
    descending: bool = False
    page: int = 0
    turned_in: object = None  # the list in which the page was turned; another list opens at its selected node


class NodeTable(View):
    def __init__(self, actions: Actions) -> None:
        super().__init__(actions)
        self._heading = heading("Nodes", EXPLANATION, roomy=True)
        self._search = ""
        self._groups = ALL_GROUPS
        self._group = ""  # the number of the one that is highlighted
        self._order = _Order()
        self._names: NameIndex | None = None
        self._list: object = None

    def html(self) -> str:
        search = text_field("search", "Find a node", self._search, "Enter highlights it", "search")
        group = field("group", Choice("Highlight a group", self._groups), self._group)
        return f'{self._heading}<div class="inline">{search}{group}</div>{self.told}'

    def obey(self, command: str, value: str) -> None:
        if self._names is None:
            return
        order, index = self._order, index_in(value, self._names.network.node_count)
        if command == "search":
            self._search = value
        elif command == "enter":
            self.actions.select(Selection(node=self._names.closest(self._search)))
        elif command == "group" and value in self._groups:
            self._group = value
            self.actions.select(Selection(int(value) if value else None))
        elif command == "sort" and value in COLUMNS:
            descending = not order.descending if value == order.column else value in ("degree", "rival")
            self._order = _Order(value, descending, 0, self._list)
        elif command in ("previous", "next") and index is not None:
            self._order = replace(order, page=index, turned_in=self._list)
        elif command == "node":
            self.actions.select(Selection(int(self._group) if self._group else None, index))
        self.actions.redraw()

    def opening(self, network: Network) -> Iterator[Change]:
        if self._names is None or self._names.network is not network:
            self._names = NameIndex(network)
            yield assign(self, _search="")

    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        return certainty(context) or context.steady, self._search, context.selection, self._order

    def changes(self, context: ViewContext) -> Iterator[Change]:
        assert self._names is not None
        sure, selection, order, search = certainty(context), context.selection, self._order, self._search
        grouping = sure.grouping if sure else context.steady
        group = Selection(selection.number).group_in(grouping)
        nodes = self._names.matching(search)
        if group is not None:
            nodes = nodes[grouping.groups[nodes] == group]
        nodes = sorted_nodes(nodes, order.column, order.descending, grouping, sure, self._names)
        self._list = (self._names, search, selection)
        page = _page(nodes, selection.node, order.page if order.turned_in == self._list else None)
        listed = nodes[page * PAGE_ROWS : (page + 1) * PAGE_ROWS].tolist()
        body = "".join(row(node, grouping, sure, node == selection.node) for node in listed)
        table = f"<table><thead>{_head(context.network, order)}</thead><tbody>{body}</tbody></table>"
        notes = ["Groups are those of the best answer so far."] * (context.shown.grouping is not context.steady)
        notes.append(f"From {counted(sure.draws, 'sample')}." if sure else "Probabilities follow the warm-up.")
        yield assign(
            self,
            _heading=heading("Nodes", EXPLANATION, " ".join(notes), roomy=True),
            _groups=ALL_GROUPS | dict(zip(map(str, grouping.numbers.tolist()), grouping.names, strict=True)),
            _group="" if group is None else str(grouping.numbers[group]),
            told=f'<div class="scrolls nodes">{table}</div>{_foot(page, len(nodes))}',
        )


def _page(nodes: Ints, selected: int | None, turned_to: int | None) -> int:
    if turned_to is not None:
        return min(turned_to, max(0, len(nodes) - 1) // PAGE_ROWS)
    places = np.flatnonzero(nodes == selected)
    return int(places[0]) // PAGE_ROWS if len(places) else 0


def _head(network: Network, order: _Order) -> str:
    sort = f' aria-sort="{"descending" if order.descending else "ascending"}"'
    columns = [column for column in COLUMNS if column != "known" or network.known is not None]
    cells = (
        f"<th{sort * (column == order.column)}>{button('sort', column, COLUMNS[column])}</th>" for column in columns
    )
    return f"<tr>{''.join(cells)}</tr>"


def _foot(page: int, count: int) -> str:
    first, last = page * PAGE_ROWS + 1, min(count, (page + 1) * PAGE_ROWS)
    told = f'<span class="quiet">{f"{first:,}–{last:,} of {count:,}" if count else "No node matches."}</span>'
    if count <= PAGE_ROWS:
        return f"<footer>{told}</footer>"
    previous = button("previous", page - 1, "Previous", "disabled" * (page == 0))
    return f"<footer>{previous}{told}{button('next', page + 1, 'Next', 'disabled' * (last == count))}</footer>"
