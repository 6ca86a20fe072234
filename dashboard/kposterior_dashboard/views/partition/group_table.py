"""Who is in each group. The consensus groups, merged or not, are renamed here."""

import zlib
from collections.abc import Iterator
from html import escape
from typing import Any, ClassVar

from kposterior.errors import InputError
from kposterior.plots.data.grouping import MAX_GROUPS, Grouping, arrange_row
from kposterior.plots.data.subject import COARSENED, CONSENSUS
from kposterior.plots.data.words import shortened
from kposterior.results.attributes import Attribute, attributes_of
from kposterior.results.names import refusal, with_name
from kposterior.results.tree import branches
from kposterior_dashboard.views.partition.certainty import certainty
from kposterior_dashboard.views.partition.group_rows import LONGEST_NAME, Rows, cross_table, group_table
from kposterior_dashboard.views.shared.changes import Change, assign
from kposterior_dashboard.views.shared.context import Actions, Selection, ViewContext
from kposterior_dashboard.views.shared.fields import fields, value_of
from kposterior_dashboard.views.shared.markup import heading
from kposterior_dashboard.views.shared.showing import Hierarchy
from kposterior_dashboard.views.shared.view import View
from kposterior_dashboard.visit.parameters import Choice, Parameter, Switch

EXPLANATION = "“Sure” is how often the samples put a member in the group, on average."
_ATTRIBUTE = "attribute:"  # keeps the names of attributes apart from the keys of methods
_EDITIONS = 4  # of the table that are kept, since the browser may be a few frames behind
_Edition = tuple[Grouping, Hierarchy]


class GroupTable(View):
    defaults: ClassVar = {"against": "", "cross": False, "page": 0}

    def __init__(self, actions: Actions) -> None:
        super().__init__(actions)
        self._heading = heading("Groups", EXPLANATION, roomy=True)
        self._parameters: dict[str, Parameter] = {}
        self._chosen: int | None = None  # the number of the group that is highlighted
        self._editions: dict[str, _Edition] = {}  # that could be renamed in, the latest last
        self._edition = ""  # the one on the screen
        self._held: str | None = None  # the edition that the browser holds still while a name is typed

    def html(self) -> str:
        return f'{self._heading}<div class="inline">{fields(self._parameters, self.choices)}</div>{self.told}'

    def obey(self, command: str, value: str) -> None:
        verb, _, number = command.partition(" ")
        if command in self._parameters:
            self.choices[command] = value_of(self._parameters[command], value)
        elif command == "group" and value.isdecimal():
            self.actions.select(Selection(None if int(value) == self._chosen else int(value)))
        elif command in ("previous", "next") and value.isdecimal():
            self.choices["page"] = int(value)
        elif command == "hold":
            self._held = value
        elif verb == "rename" and number.isdecimal():
            self._rename(int(number), value.strip()[:LONGEST_NAME])
        self.actions.redraw()

    def _rename(self, number: int, name: str) -> None:
        """Give a name to the group that had this number when the typing began; an empty one brings the default back."""
        edition, self._held = self._held or self._edition, None
        if edition not in self._editions:
            raise InputError(f"The table changed while “{name}” was typed, so no group was given that name.")
        grouping, hierarchy = self._editions[edition]
        if (group := Selection(number).group_in(grouping)) is None or name == grouping.names[group]:
            return
        if name in grouping.names:
            raise InputError(refusal(name))
        groups, unions = hierarchy.consensus.groups, branches(hierarchy.tree)
        members = grouping.members(group)
        self.actions.rename(grouping.network, lambda names: with_name(names, name, members, groups, unions))

    def _earlier_editions(self, edition: str, grouping: Grouping) -> dict[str, _Edition]:
        """The editions to keep beside this one: the last few of its network, and any that is held."""
        earlier = [each for each in self._editions.items() if each[0] != edition]
        earlier = [(key, kept) for key, kept in earlier if kept[0].network is grouping.network]
        return dict([entry for entry in earlier[:-_EDITIONS] if entry[0] == self._held] + earlier[-_EDITIONS:])

    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        methods = dict(context.request.methods)
        shown = context.steady, context.shown.title, context.stand_in, context.request.group_names
        return *shown, certainty(context), context.selection, dict(self.choices), methods

    def changes(self, context: ViewContext) -> Iterator[Change]:
        shown, sure, options = context.shown, certainty(context), _options(context)
        renaming = shown.title in (CONSENSUS, COARSENED) and shown.hierarchy is not None
        # While the best partition keeps improving, the table holds the one whose certainty has been measured.
        moving = context.request.snapshot.activity == "running" and not renaming
        grouping = sure.grouping if sure and moving else context.steady
        probability = sure.own if sure and sure.grouping.source is grouping.source else None
        against = _against(
            context, self.choices["against"] if self.choices["against"] in options else next(iter(options))
        )
        chosen = context.selection.group_in(grouping)
        number = None if chosen is None else int(grouping.numbers[chosen])
        grouping = grouping.listed(context.request.group_names)
        edition = f"{zlib.crc32(grouping.node_numbers.tobytes()):x}" if renaming else ""
        editions = self._earlier_editions(edition, grouping)
        if renaming and shown.hierarchy is not None:
            editions[edition] = grouping, shown.hierarchy
        rows = Rows(grouping, min(self.choices["page"], (grouping.k - 1) // MAX_GROUPS), number, edition)
        if against is not None and self.choices["cross"]:
            table = cross_table(rows, against)
        else:
            table = group_table(rows, probability, against)
        notes = [context.stand_in, "Click a name to change it." if renaming else "Groups are renamed under Consensus."]
        if probability is not None and grouping.k > max(context.request.snapshot.credible_set, default=grouping.k):
            notes.append("Most samples have fewer groups, so a high “Sure” may belong to several of these together.")
        absent = [f"“{name}”" for name in context.request.group_names if name not in grouping.names]
        if absent and context.request.showing == "known":
            notes.append("The known groups keep the names that they came with.")
        elif absent:
            notes.append(f"Your names that no group bears here: {escape(shortened(', '.join(absent), 160))}.")
        yield assign(
            self,
            told=table,
            _heading=heading("Groups", EXPLANATION, " ".join(filter(None, notes)), roomy=True),
            _parameters={"against": Choice("Set against", options), "cross": Switch("Cross-table")},
            _chosen=number,
            _edition=edition,
            _editions=editions,
        )


def _options(context: ViewContext) -> dict[str, str]:
    attributes = {_ATTRIBUTE + name: name for name in attributes_of(context.network)}
    return (attributes or {"": "Nothing"}) | {key: method.label for key, method in context.request.methods.items()}


def _against(context: ViewContext, key: str) -> Attribute | None:
    if method := context.request.methods.get(key):
        row = [(context.steady.groups, ()), (method.partition, ())]
        _, other = arrange_row(context.steady, context.shown.reference, row, context.request.group_names)
        return Attribute(method.label, other.groups, tuple(other.names))
    return attributes_of(context.network).get(key.removeprefix(_ATTRIBUTE))
