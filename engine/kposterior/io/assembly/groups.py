"""Known groups, from a node attribute, a mapping, or a second file of node and group."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np

from kposterior.arrays import Array, Ints
from kposterior.errors import InputError
from kposterior.io import archives, limits
from kposterior.io.choices import AmbiguousOption
from kposterior.io.node_tables import called, key_column, nodes_by_name, why_no_key
from kposterior.io.parts import Part, parts_of
from kposterior.io.values import canonical, cell_text, with_empty_gaps
from kposterior.io.vocabulary import GROUP_WORDS, words
from kposterior.io.wording import Doubt, counted, listed, quoted
from kposterior.memo import memoised
from kposterior.network import Network, with_known_groups

Groups: TypeAlias = str | bytes | Mapping[Any, Any] | Sequence[Any] | Array

UNGROUPED = "(no group)"


def with_groups(network: Network, groups: Groups) -> Network:
    """The network with known groups.

    `groups` is the name of a node attribute, a file's content, a mapping or Series, or a list.
    """
    if isinstance(groups, str):
        name = attribute_named(network, groups)
        if name is None:
            choices = f"Its attributes are {listed(list(network.attributes))}" if network.attributes else "It has none"
            raise InputError(f"The network has no node attribute {quoted(groups)}. {choices}.")
        values, notes = list(network.attributes[name]), [f"Took the known groups from the attribute {quoted(name)}."]
    elif lists_groups(groups):
        values, notes = _from_list(network, list(groups))
    elif not isinstance(groups, bytes):
        values, notes = _from_mapping(network, groups)
    else:
        limits.require_size(len(groups), limits.UPLOAD_BYTES, "The file of groups")
        try:
            parts = parts_of(archives.unpack(groups, "groups"))
            values, notes = _from_parts(network, parts, called(groups, "a second file"))
        except AmbiguousOption:
            raise
        except InputError as error:
            raise InputError(f"In the file of groups: {error}") from None
    earlier = (note for note in network.notes if not note.startswith("Took the known groups"))
    network = replace(network, notes=(*earlier, *notes))
    return with_noted_groups(network, [value or UNGROUPED for value in values])


def with_noted_groups(network: Network, names: list[str]) -> Network:
    """The network with each node in the known group of this name, and a current count of those in none."""
    ending = f" without a group in {quoted(UNGROUPED)}."
    notes = [note for note in network.notes if not note.endswith(ending)]
    if missing := names.count(UNGROUPED):
        notes.append(f"Put {counted(missing, 'node')}{ending}")
    return with_known_groups(replace(network, notes=tuple(notes)), names)


def lists_groups(groups: object) -> bool:
    """Whether groups come as a list or an array, which name no nodes."""
    is_array = hasattr(groups, "__array__") and len(getattr(groups, "shape", ())) == 1 and not hasattr(groups, "items")
    return is_array or isinstance(groups, list | tuple)


def _from_list(network: Network, groups: list[Any]) -> tuple[list[str], list[str]]:
    if len(groups) != network.node_count or any(isinstance(group, set | frozenset | list) for group in groups):
        raise InputError(
            f"A list of groups needs one group for each of the {network.node_count:,} nodes, in their order; "
            f"this one has {counted(len(groups), 'item')}."
        )
    names = [_group_name(group.item() if hasattr(group, "item") else group) for group in groups]
    return names, ["Took the known groups from a list, in the nodes' order."]


@memoised
def grouped_nodes(network: Network) -> Ints:
    """The nodes whose group is known."""
    if network.known is None:
        return np.arange(0)
    return np.flatnonzero(np.array([name != UNGROUPED for name in network.known_names])[network.known])


def attribute_named(network: Network, name: str) -> str | None:
    if name in network.attributes:
        return name
    return next((key for key in network.attributes if key.lower() == name.lower()), None)


def _from_mapping(network: Network, groups: Any) -> tuple[list[str], list[str]]:
    """Each node's group, and notes, from a mapping whose keys are the caller's own nodes or their names."""
    by_key: dict[Hashable, int] = {key: node for node, key in enumerate(network.keys or ())}
    by_name = {label: node for node, label in enumerate(network.labels)}
    values, strangers = [""] * network.node_count, []
    for key, group in groups.items():
        node, name = by_key.get(key, by_name.get(cell_text(key))), _group_name(group)
        if node is None:
            strangers.append(cell_text(key))
        elif values[node] not in ("", name):
            raise InputError(f"{quoted(network.labels[node])} is in two groups, {listed([values[node], name])}.")
        else:
            values[node] = name
    if not any(values):
        raise InputError(f"The groups give no group for any node of the network, such as {quoted(network.labels[0])}.")
    return values, ["Took the known groups from a mapping.", *_stranger_notes("It", strangers)]


def _group_name(group: object) -> str:
    """A group's name as text; empty for what NumPy and pandas put in a gap."""
    return "" if not isinstance(group, str) and str(group) in ("nan", "<NA>", "NaT") else cell_text(group)


def _stranger_notes(subject: str, strangers: list[str]) -> list[str]:
    if not strangers:
        return []
    return [f"{subject} names {counted(len(strangers), 'node')} not in the network, such as {quoted(strangers[0])}."]


def _from_parts(network: Network, parts: list[Part], file: str) -> tuple[list[str], list[str]]:
    """Each node's group, and notes, from the first sheet or file that gives groups."""
    found, faults = {}, []
    for part in parts:
        try:
            found[part.name] = _from_rows(network, part.rows(), file)
        except InputError as error:
            faults.append(error)
    if not found:
        raise max(faults, key=lambda fault: isinstance(fault, AmbiguousOption))
    first, *others = found
    values, notes = found[first]
    values = with_empty_gaps(values)
    if others:
        notes.append(Doubt(f"Those groups are from {quoted(first)}. Did not use the groups in {listed(others)}."))
    return values, notes


def _from_rows(network: Network, rows: list[list[str]], file: str) -> tuple[list[str], list[str]]:
    """Each node's group, and notes, from the rows of a file of groups."""
    if rows and rows[0][0].lower() == "*vertices":  # a Pajek partition
        rows = rows[1:]
    if rows and max(map(len, rows)) == 1:
        if len(rows) - network.node_count not in (0, 1):
            raise InputError(
                f"It has one column of {len(rows):,} rows for {network.node_count:,} nodes. Add their names."
            )
        return [row[0] for row in rows[-network.node_count :]], [
            f"Took the known groups from {file}, in the nodes' order."
        ]
    rows = [[canonical(cell) for cell in row] for row in rows]
    for names in (network.labels, network.attributes.get("id", ())):
        labels = [canonical(name) for name in names]
        meant = {name: labels[node] for name, node in nodes_by_name(labels).items()}
        if (key := key_column(rows, set(meant))) is not None:
            for row in (row for row in rows if len(row) > key):
                row[key] = meant.get(row[key], row[key])
            return _matched(labels, rows, key, file)
    raise InputError(
        f"{why_no_key(network.labels, zip_longest(*rows, fillvalue=''))} Most of its rows must be of nodes, or most "
        "nodes have a row. A file that matches fewer can be added as attributes, and the groups chosen among those."
    )


def _matched(labels: list[str], rows: list[list[str]], key: int, file: str) -> tuple[list[str], list[str]]:
    """Each node's group, and notes, from rows whose column `key` names the nodes."""
    nodes = set(labels)
    header = [] if nodes.intersection(rows[0][key : key + 1]) else rows[0]
    others = [column for column in range(max(map(len, rows))) if column != key and header[column : column + 1] != [""]]
    named = [column for column in others if GROUP_WORDS.intersection(words("".join(header[column : column + 1])))]
    if len(others) != 1 and not named:
        cause = (
            "It is not clear which column holds the groups. Call it “group”, or add the file as attributes and choose "
            "the groups among those."
        )
        titles = {title: title for column in others for title in header[column : column + 1]}
        raise AmbiguousOption(f"In the file of groups: {cause}", "groups", titles) if titles else InputError(cause)
    column = (named or others)[0]
    groups: dict[str, str] = {}
    for row in rows[bool(header) :]:
        if len(row) > max(key, column) and groups.setdefault(row[key], row[column]) != row[column]:
            raise InputError(f"{quoted(row[key])} is in two groups, {listed([groups[row[key]], row[column]])}.")
    title = quoted(header[column]) if column < len(header) else column + 1
    notes = [f"Took the known groups from column {title} of {file}."]
    notes += _stranger_notes("That file", [name for name in groups if name not in nodes])
    return [groups.get(label, "") for label in labels], notes
