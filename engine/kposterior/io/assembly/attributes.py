"""Node attributes from a second table, with a row for each node and any number of columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np

from kposterior.errors import InputError
from kposterior.io import archives, limits
from kposterior.io.assembly.groups import UNGROUPED
from kposterior.io.assembly.positions import positions_of
from kposterior.io.draft import Draft
from kposterior.io.node_tables import called, nodes_by_name, why_no_key
from kposterior.io.parts import parts_of
from kposterior.io.values import canonical, cell_text, is_number, with_empty_gaps
from kposterior.io.wording import counted, listed, quoted
from kposterior.network import Network

_NAMES_TITLE = re.compile(r"(?i)\W*((node|vertex)[ _.]?(id|name|label|key)?|id|name|label|key)")
_NO_ROWS = "It has no rows. It needs a header, and a row for each node."
_PADDED_WHOLE = re.compile(r"(-?\d+)\.0+")
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")


@dataclass(frozen=True)
class _Column:
    title: str
    cells: list[str]
    counts_rows: bool = False  # pandas' default index, which names the nodes only if it names them all


def with_attributes(network: Network, table: Any) -> Network:
    """The network with a table's columns as node attributes. `table` is a file's content, a DataFrame or a Series.

    The table may have gaps, lack nodes or name others; a note says how many nodes it matched. Of a workbook, every
    sheet that is such a table counts.
    """
    namings, faults = _namings(network), {}
    try:
        sheets = dict(_sheets(table, namings)) if isinstance(table, bytes) else {"": _frame_columns(table)}
        for name, columns in sheets.items():
            try:
                sheet = f"{quoted(name)} in " * (len(sheets) > 1)
                network = _with_columns(network, columns, namings, sheet + called(table, "a second table"))
            except InputError as error:
                faults[name] = error
        if len(faults) == len(sheets):
            raise next(iter(faults.values()), InputError(_NO_ROWS))
    except InputError as error:
        raise InputError(f"In the table of attributes: {error}") from None
    unused = (f"Took no attributes from {quoted(name)}. {fault}" for name, fault in faults.items())
    return replace(network, notes=(*network.notes, *unused))


def _with_columns(network: Network, columns: list[_Column], namings: Sequence[dict[str, int]], table: str) -> Network:
    key, nodes = _matched(network, columns, namings)
    attributes = _attributes(network, [column for column in columns if column is not key], nodes)
    notes = _notes(network, key, nodes, list(attributes), table)
    positions = network.positions
    if positions is None:
        none = np.arange(0)
        listed_values = {name: list(values) for name, values in attributes.items()}
        positions = positions_of(Draft(list(network.labels), none, none, [], attributes=listed_values), notes)
    every = {**network.attributes, **attributes}
    for name in filter(attributes.__contains__, network.attributes):
        earlier = network.attributes[name]
        every[name] = _spelt_as(earlier, every[name])
        if gaps := sum(bool(old) and not new for old, new in zip(earlier, every[name], strict=True)):
            notes.append(f"That table gives no {quoted(name)} for {counted(gaps, 'node')}, so the old value stays.")
        every[name] = tuple(new or old for old, new in zip(earlier, every[name], strict=True))
        if changed := sum(old not in ("", new) for old, new in zip(earlier, every[name], strict=True)):
            kept = name
            while kept in every:
                kept += " (earlier)"
            every[kept] = earlier
            notes.append(
                f"That table changed {quoted(name)} for {counted(changed, 'node')}; {quoted(kept)} has the old values."
            )
            if _known_groups(network) == [old or UNGROUPED for old in earlier]:
                notes.append(f"Took the known groups before that change, so they are those of {quoted(kept)}.")
    return replace(network, attributes=every, positions=positions, notes=(*network.notes, *notes))


def _known_groups(network: Network) -> list[str]:
    return [] if network.known is None else [network.known_names[group] for group in network.known.tolist()]


def _spelt_as(earlier: Sequence[str], values: Sequence[str]) -> tuple[str, ...]:
    """The values with each number written as it was earlier, since programs that save a table turn 1 into 1.0."""
    old, new = _spellings(earlier), _spellings(values)
    respelt = {new[number]: old[number] for number in old.keys() & new.keys()}
    return tuple(respelt.get(value, value) for value in values)


def _spellings(values: Sequence[str]) -> dict[Decimal, str]:
    """How a column writes each number. A column that has both 1.1 and 1.10 holds codes, and no numbers."""
    written = set(filter(_PLAIN_NUMBER.fullmatch, set(values)))
    numbers = {Decimal(text): text for text in written}
    return numbers if len(numbers) == len(written) else {}


def _matched(
    network: Network, columns: list[_Column], namings: Sequence[dict[str, int]]
) -> tuple[_Column, list[int | None]]:
    """The column that names the nodes, and each row's node."""
    candidates = [
        (rank, -place, column, nodes)
        for place, column in enumerate(columns)
        for naming in namings
        if (rank := _rank_as_names(column, nodes := [_node(naming, cell) for cell in column.cells], network))
    ]
    if candidates:
        return max(candidates, key=lambda candidate: candidate[:2])[2:]
    example = next((cell for column in columns if not column.counts_rows for cell in column.cells), "")
    if not example:
        raise InputError(_NO_ROWS)
    cause = why_no_key(network.labels, (column.cells for column in columns if not column.counts_rows))
    raise InputError(f"{cause} The table begins with {quoted(example)}.")


def _namings(network: Network) -> list[dict[str, int]]:
    """The node for each name, under each way of naming them: labels, the caller's own objects, a file's ids."""
    ways = network.labels, [cell_text(key) for key in network.keys or ()], network.attributes.get("id", ())
    return [nodes_by_name(names) for names in ways if names]


def _node(naming: dict[str, int], cell: str) -> int | None:
    if cell not in naming and (whole := _PADDED_WHOLE.fullmatch(cell)):
        return naming.get(whole[1])
    return naming.get(cell)


def _rank_as_names(column: _Column, nodes: list[int | None], network: Network) -> tuple[bool, int, bool] | None:
    """How well a column serves as the nodes' names; None if it cannot. Where nodes are numbers, ages match some too."""
    matched = len(set(nodes) - {None})
    if not matched:
        return None
    filled = [cell for cell in column.cells if cell]
    titled, distinct = bool(_NAMES_TITLE.fullmatch(column.title)), len(set(filled))
    if column.counts_rows:
        return (False, 0, False) if matched == len(nodes) == network.node_count else None
    if titled or not all(is_number(cell) for cell, node in zip(column.cells, nodes, strict=True) if node is not None):
        return 2 * distinct > len(filled), matched, titled
    return (
        (False, matched, False) if distinct == len(filled) and 2 * matched > min(distinct, network.node_count) else None
    )


def _sheets(data: bytes, namings: Sequence[dict[str, int]]) -> Iterator[tuple[str, list[_Column]]]:
    limits.require_size(len(data), limits.UPLOAD_BYTES)
    for part in parts_of(archives.unpack(data, "attributes")):
        rows = [[canonical(cell) for cell in row] for row in part.rows()]
        if not rows:
            continue
        width = max(map(len, rows))
        limits.require_at_most(len(rows) * width, limits.CELLS, "attribute values")
        if len(rows) > 1 and all(len(row) == len(rows[0]) + 1 for row in rows[1:]):  # R leaves row names untitled
            rows[0].insert(0, "")
        first = rows[0][0]
        if not _NAMES_TITLE.fullmatch(first) and any(_node(naming, first) is not None for naming in namings):
            rows.insert(0, ["node", *(f"column {place + 1}" for place in range(1, width))])
        padded = (row + [""] * (width - len(row)) for row in rows)
        yield part.name, [_Column(title, cells) for title, *cells in zip(*padded, strict=True)]


def _frame_columns(table: Any) -> list[_Column]:
    import pandas as pd

    if not isinstance(table, pd.DataFrame | pd.Series):
        raise InputError(f"It must be a path, a DataFrame or a Series, not a {type(table).__name__}.")
    frame = table.to_frame(table.name or "attribute") if isinstance(table, pd.Series) else table

    def texts(values: Any) -> list[str]:
        gaps = pd.isna(values).tolist()
        return ["" if gap else canonical(cell_text(value)) for value, gap in zip(values.tolist(), gaps, strict=True)]

    index = frame.index.to_flat_index()
    counts_rows = index.name is None and index.equals(pd.RangeIndex(len(index)))
    columns = [_Column(cell_text(title), texts(values)) for title, values in frame.items()]
    return [_Column(cell_text(index.name), texts(index), counts_rows), *columns]


def _attributes(network: Network, columns: list[_Column], nodes: list[int | None]) -> dict[str, tuple[str, ...]]:
    attributes: dict[str, tuple[str, ...]] = {}
    for column in columns:
        if not column.title:
            continue
        if column.title in attributes:
            raise InputError(f"Two columns are called {quoted(column.title)}.")
        values = [""] * network.node_count
        for node, value in zip(nodes, with_empty_gaps(column.cells), strict=True):
            if node is None or not value:
                continue
            if values[node] not in ("", value):
                raise InputError(
                    f"{quoted(network.labels[node])} has several rows, which differ in {quoted(column.title)}: "
                    f"{listed([values[node], value])}. It needs one row for each node."
                )
            values[node] = value
        attributes[column.title] = tuple(values)
    if not attributes:
        raise InputError("It has no titled column beside the nodes' names.")
    return attributes


def _notes(network: Network, key: _Column, nodes: list[int | None], names: list[str], table: str) -> list[str]:
    matched = set(nodes) - {None}
    by = f" by its column {quoted(key.title)}" if key.title else ""
    taken = (
        f"the attributes {listed(names)} from {table}, "
        f"which matched {len(matched):,} of {counted(network.node_count, 'node')}{by}."
    )
    notes = [f"Again took {taken}" if f"Took {taken}" in network.notes else f"Took {taken}"]
    if lacking := next((label for node, label in enumerate(network.labels) if node not in matched), None):
        missing = counted(network.node_count - len(matched), "node")
        notes.append(f"That table has no row for {missing}, such as {quoted(lacking)}.")
    if strangers := [cell for cell, node in zip(key.cells, nodes, strict=True) if cell and node is None]:
        others = counted(len(set(strangers)), "node")
        notes.append(f"Left out {others} that it names and the network lacks, such as {quoted(strangers[0])}.")
    return notes
