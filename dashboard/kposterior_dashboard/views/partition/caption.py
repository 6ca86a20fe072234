"""One line on the partition in the pictures, and a card that lists the selected group."""

from collections.abc import Iterator
from html import escape
from typing import Any

from kposterior.io.wording import counted
from kposterior.plots.data.grouping import Grouping
from kposterior.plots.data.words import shortened
from kposterior_dashboard.views.shared.changes import Change, assign
from kposterior_dashboard.views.shared.context import Actions, Selection, ViewContext
from kposterior_dashboard.views.shared.markup import button, dotted, index_in
from kposterior_dashboard.views.shared.view import View

LISTED_MEMBERS = 60


def selection_card(grouping: Grouping, selection: Selection) -> str:
    group, labels = selection.group_in(grouping), grouping.network.labels
    if group is None:
        content = "<p>The selected group is not in this partition.</p>"
    else:
        members = grouping.members(group)
        listed = " ".join(
            button("node", node, escape(shortened(labels[node], 40)), 'aria-current="true"' * (node == selection.node))
            for node in members[:LISTED_MEMBERS].tolist()
        )
        if len(members) > LISTED_MEMBERS:
            listed += f' <span class="quiet">and {len(members) - LISTED_MEMBERS:,} more, listed under Nodes</span>'
        chosen = (
            "" if selection.node is None else f"<p><b>{escape(shortened(labels[selection.node], 80))}</b> is in</p>"
        )
        name = dotted(grouping.colours[group], shortened(grouping.names[group], 80))
        content = f'{chosen}<p><b>{name}</b>, {counted(len(members), "node")}</p><div class="scrolls">{listed}</div>'
    clear = button("clear", "", "×", 'class="close" aria-label="Clear the highlight"')
    return f'<aside class="selection" aria-label="Highlighted group">{clear}{content}</aside>'


class Caption(View):
    def __init__(self, actions: Actions) -> None:
        super().__init__(actions)
        self._node_count = 0

    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        return context.shown.caption, context.selection, self._listed(context)

    def changes(self, context: ViewContext) -> Iterator[Change]:
        self._node_count, listed = context.network.node_count, self._listed(context)
        card = selection_card(listed, context.selection) if listed else ""
        yield assign(self, told=f'<p class="quiet">{escape(context.shown.caption)}</p>{card}')

    @staticmethod
    def _listed(context: ViewContext) -> Grouping | None:
        return context.shown.grouping if context.selection != Selection() and context.request.proposal is None else None

    def obey(self, command: str, value: str) -> None:
        self.actions.select(Selection(node=index_in(value, self._node_count) if command == "node" else None))
