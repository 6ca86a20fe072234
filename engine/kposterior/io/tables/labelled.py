"""Matrices with labels on their rows and their columns: the same nodes on both, or two kinds."""

import re

import numpy as np

from kposterior.arrays import Floats
from kposterior.errors import InputError
from kposterior.io.draft import Draft, from_matrix, from_two_mode_matrix
from kposterior.io.tables import vocabulary
from kposterior.io.tables.entries import SEEN, corner_of, entries, is_numeric
from kposterior.io.tables.names import canonical
from kposterior.io.tables.table import Table
from kposterior.io.values import is_amount, is_number, is_whole
from kposterior.io.wording import Doubt, at_line, counted, listed

_TOTALS = frozenset({"total", "totals", "grand total", "sum", "all", "row total", "column total"})
_MOST_ATTRIBUTES = 6


def _key(label: str) -> str:
    """What survives R's make.names, which writes X1 for 1 and Ann.Lee for Ann Lee; V1 is its name for column 1."""
    return re.sub(r"\W", ".", re.sub(r"^[XV](?=\d)", "", canonical(label))).lower()


def read_with_attributes(table: Table, notes: list[str]) -> Draft | None:
    """A square matrix whose labels are in any column, beside columns that describe the nodes or below a banner."""
    for top in (0, 1):
        header, body = table.row(top), table.after(top + 1)
        if not 3 < len(body) <= len(header) <= len(body) + _MOST_ATTRIBUTES:
            continue
        place = {name: column for column, name in enumerate(header)}
        for key in sorted({*range(min(_MOST_ATTRIBUTES, len(header))), len(header) - 1, len(header)}):
            labels = body.texts(body.column(key))
            if len(set(labels)) < len(labels) or not all(label and label in place for label in labels):
                continue
            columns = [place[label] for label in labels]
            others = sorted(set(range(len(header))) - {key, *columns})
            block = corner_of(body, columns)
            if key in columns or (top, key, others) == (0, 0, []) or not is_numeric(block):
                return None
            if not all(_describes_nodes(header[at], corner_of(body, [at]), block) for at in others):
                return None
            notes.append(f"It is an adjacency matrix with labels in column {key + 1}.")
            nodes = np.arange(len(labels))
            draft = from_matrix(entries(body, columns, max(len(header), key + 1)), nodes, nodes, labels, notes)
            draft.attributes = {header[at]: body.texts(body.column(at)) for at in others if header[at]}
            return draft
    return None


def _describes_nodes(title: str, values: Floats, block: Floats) -> bool:
    """Otherwise the column is a node that has no row."""
    return vocabulary.is_column_name(title) or not title or bool(values.all() or np.isnan(values).any())


def read_labelled(first: list[str], body: Table, notes: list[str], *, two_mode: bool = False) -> Draft | None:
    if body.width < 2 or not is_numeric(corner := corner_of(body, range(1, body.width))):
        return None
    short_header = bool(first[0]) and len(first) == body.width - 1
    columns = first if short_header else first[1:]
    sampled = body.sampled(0)
    if len(columns) < 2 or not all(columns) or len(set(columns)) < len(columns) - 1:
        return None
    if 2 * len(set(sampled)) <= len(sampled) + 1 or (len(body) > 1000 * len(columns) and len(columns) <= 3):
        return None
    if is_amount(first[0]) and not short_header and not _has_zero_in_corner(first, sampled, corner):
        return None
    unnamed, body = body.take(~body.filled(body.column(0))), body.take(body.filled(body.column(0)))
    rows, width = body.texts(body.column(0)), len(columns) + 1
    summed = _totals(rows, columns, body)
    rows, columns = rows[: len(rows) - summed[0]], columns[: len(columns) - summed[1]]
    corner = corner_of(body.take(slice(len(rows))), range(1, len(columns) + 1))
    nodes = None if two_mode else _same_nodes(rows, columns, corner, headed=not is_number(first[0]))
    declared = two_mode and len(columns) > 2 and len(set(rows)) == len(rows)
    if nodes is None and not (declared or _is_two_mode(first, rows, columns, corner)):
        return None
    if len(unnamed) and (unnamed.lines[0] < body.lines[-1]) and np.nan_to_num(corner_of(unnamed, range(width))).any():
        raise at_line(unnamed.lines[0], "this row of the matrix has no label")
    matrix = entries(body.take(slice(len(rows))), range(1, len(columns) + 1), width)
    notes += ["Skipped the totals."] * any(summed)
    notes += [Doubt(f"Skipped {counted(len(unnamed), 'row')} without a label.")] * bool(len(unnamed))
    if nodes is not None:
        notes.append("It is an adjacency matrix with labels.")
        if rowless := nodes[0][len(rows) :]:
            notes.append(f"Took columns that have no row as further nodes: {listed(rowless)}.")
        return from_matrix(matrix, np.arange(len(rows)), np.array(nodes[1]), nodes[0], notes)
    notes.append(f"It is a table of {counted(len(rows), 'row')} and {counted(len(columns), 'column')}.")
    draft = from_two_mode_matrix(matrix, rows, columns, notes)
    draft.attributes["mode"] = ["row"] * len(rows) + ["column"] * len(columns)
    return draft


def _has_zero_in_corner(first: list[str], rows: list[str], corner: Floats) -> bool:
    """Whether numbers are labels. The first row and column of any symmetric matrix are alike as well."""
    if first[0] != "0" or rows[:SEEN] != first[1 : SEEN + 1] or not all(map(is_whole, first)):
        return False
    counts_up = all(int(label) == int(first[1]) + at for at, label in enumerate(first[1:]))
    return counts_up or bool(np.isin(corner, (0, 1)).all() or (corner == 0).mean() > 0.3 + 1 / len(corner))


def _totals(rows: list[str], columns: list[str], body: Table) -> tuple[bool, bool]:
    """Whether the last row and the last column hold sums. A node called Total has no entry on the diagonal."""
    in_row, in_column = (labels[-1].lower() in _TOTALS for labels in (rows, columns))
    is_node = in_row and in_column and not corner_of(body.after(len(body) - 1), [len(columns)]).any()
    return in_row and not is_node, in_column and not is_node


def _same_nodes(
    rows: list[str], columns: list[str], corner: Floats, *, headed: bool
) -> tuple[list[str], list[int]] | None:
    """If rows and columns are the same nodes: their labels, rows first, and the node of each column."""
    in_order = list(range(len(rows)))
    keys, column_keys = list(map(_key, rows)), list(map(_key, columns))
    if keys == column_keys:
        return rows, in_order
    if len(set(rows)) < len(rows):
        return None
    if set(rows) != set(columns) and len(set(keys)) == len(keys):
        place, wanted = dict(zip(keys, in_order, strict=True)), column_keys
    else:
        place, wanted = dict(zip(rows, in_order, strict=True)), columns
    shared = sum(key in place for key in wanted)
    if shared == len(rows) == len(columns) and headed:
        return rows, [place[key] for key in wanted]
    numbered = [all(map(is_whole, labels)) for labels in (keys, column_keys)]
    if len(rows) == len(columns) and any(numbered) and headed and not corner.diagonal().any():
        return (rows if numbered[1] else columns), in_order
    # Two modes may share a few initials or codes, but hardly a name.
    alike = 2 * shared >= max(4, min(len(rows), len(columns))) or any(len(key) > 3 for key in wanted if key in place)
    if any(numbered) or not alike or (corner != 0).mean() > 0.9:
        return None
    if wanted[: len(rows)] == list(place) and len(rows) < len(columns) - 1:
        raise InputError(f"The matrix is not square: it has no rows for {listed(columns[len(rows) :])}. Is it cut off?")
    # A cross-tabulation of sources and targets leaves out the nodes that only send or only receive.
    extra = [label for label, key in zip(columns, wanted, strict=True) if key not in place]
    return rows + extra, [place.setdefault(key, len(place)) for key in wanted]


def _is_two_mode(first: list[str], rows: list[str], columns: list[str], corner: Floats) -> bool:
    if (
        len(set(rows)) < len(rows)
        or len(rows) < 2
        or (first[0] and any(map(is_number, columns)) and is_number(first[0]))
    ):
        return False
    if all(map(vocabulary.is_neighbour, columns)):
        return False
    if vocabulary.weight_column(columns[:3]) is not None and len(columns) < 4:
        return False
    counts = bool((np.nan_to_num(corner) >= 0).all())
    if np.isin(corner[~np.isnan(corner)], (0, 1)).all():
        return True
    if all(map(is_whole, rows)):
        lists_neighbours = bool((np.diff((corner != 0).astype(int)) <= 0).all())  # every row is filled from the left
        return counts and not lists_neighbours and len(columns) > 3 and bool((corner[:, :2] == 0).mean() >= 0.25)
    return counts and (not first[0] or bool((corner == 0).mean() >= 0.2))
