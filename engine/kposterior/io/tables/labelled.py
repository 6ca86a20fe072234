"""Matrices with labels on their rows and their columns: the same nodes on both, or two kinds."""

import re
from collections import Counter
from difflib import SequenceMatcher
from itertools import combinations

import numpy as np

from kposterior.arrays import Floats
from kposterior.errors import InputError
from kposterior.io import vocabulary
from kposterior.io.draft import Draft, from_matrix, from_two_mode_matrix
from kposterior.io.tables.entries import SEEN, corner_of, entries, is_numeric
from kposterior.io.tables.table import Table
from kposterior.io.values import canonical, is_amount, is_number, is_whole
from kposterior.io.wording import Doubt, at_line, counted, listed, quoted

_TOTALS = frozenset({"total", "totals", "grand total", "sum", "all", "row total", "column total"})
_MOST_ATTRIBUTES = 6
_MOST_HEADINGS = 4
_ALIKE = 0.75


def _key(label: str) -> str:
    """A label reduced to what survives R's make.names.

    That writes X1 for 1 and Ann.Lee for Ann Lee; V1 is R's name for column 1.
    """
    return re.sub(r"\W", ".", re.sub(r"^[XV](?=\d)", "", canonical(label))).lower()


def read_with_attributes(table: Table, notes: list[str]) -> Draft | None:
    """A draft from a square matrix that stands beside columns about its nodes, with labels in any column; else None."""
    for top, rows in combinations(range(min(_MOST_HEADINGS + 1, len(table))), 2):
        header, body = table.row(top), table.after(rows)
        if not 3 < len(body) <= len(header) <= len(body) + _MOST_ATTRIBUTES:
            continue
        keys = sorted({*range(min(_MOST_ATTRIBUTES, len(header))), len(header) - 1, len(header)})
        for key, labels in ((key, body.texts(body.column(key))) for key in keys):
            if (columns := _columns_of(labels, header, key)) is None:
                continue
            headings = np.array([row for row in range(rows) if row != top], dtype=np.int64)
            if rows > top + 1 and _holds_entries(table.take(headings), columns):
                continue
            others = sorted(set(range(len(header))) - {key, *columns})
            if (rows, key, others) == (1, 0, []):
                return None
            if is_amount("".join(header[key : key + 1])):
                continue  # a row of an adjacency list
            described = all(_describes_nodes(header[at], corner_of(body, [at])) for at in others)
            if not described or not is_numeric(corner_of(body, columns)):
                continue
            notes.append(f"It is an adjacency matrix with labels in row {top + 1} and column {key + 1}.")
            nodes = np.arange(len(labels))
            draft = from_matrix(entries(body, columns, max(len(header), key + 1), notes), nodes, nodes, labels, notes)
            # pandas gives the names of an index a row of their own.
            titles = table.row(rows - 1) if table.widths[rows - 1] <= min(columns) else header
            draft.attributes = {titles[at]: body.texts(body.column(at)) for at in others if any(titles[at : at + 1])}
            return draft
    return None


def _holds_entries(rows: Table, columns: list[int]) -> bool:
    return any(map(is_amount, rows.texts(rows.grid(columns[:SEEN]).ravel())))


def _columns_of(labels: list[str], header: list[str], key: int) -> list[int] | None:
    """The column of each row's node. Labels may repeat only if the columns have them in the same order."""
    place = {name: column for column, name in enumerate(header)}
    if len(set(labels)) == len(labels) and all(label and label in place for label in labels):
        columns = [place[label] for label in labels]
    elif (
        all(labels)
        and not any(map(is_amount, labels))
        and 2 * len(set(labels)) > len(labels)
        and header[-len(labels) :] == labels
    ):
        columns = list(range(len(header) - len(labels), len(header)))
    else:
        return None
    return None if key in columns else columns


def _describes_nodes(title: str, values: Floats) -> bool:
    """Whether a column beside a matrix is an attribute, and not a node that has no row."""
    return vocabulary.is_column_name(title) or not title or bool(values.all() or np.isnan(values).any())


def read_labelled(first: list[str], body: Table, notes: list[str], *, two_mode: bool = False) -> Draft | None:
    if body.width < 2 or not is_numeric(corner := corner_of(body, range(1, body.width))):
        return None
    short_header = bool(first[0]) and len(first) == body.width - 1
    columns = first if short_header else first[1:]
    sampled = body.sampled(0)
    if len(columns) < 2 or not all(columns) or 2 * len(set(columns)) < len(columns) + 1:
        return None
    repeated = 2 * len(set(sampled)) <= len(sampled) + 1 and (len(body) != len(columns) or is_amount(first[0]))
    if repeated or (len(body) > 1000 * len(columns) and len(columns) <= 3):
        return None
    if is_amount(first[0]) and not short_header and not _has_zero_in_corner(first, sampled, corner):
        return None
    unnamed, body = body.take(~body.filled(body.column(0))), body.take(body.filled(body.column(0)))
    rows, width = body.texts(body.column(0)), len(columns) + 1
    summed = _totals(rows, columns, body)
    rows, columns = rows[: len(rows) - summed[0]], columns[: len(columns) - summed[1]]
    corner = corner_of(body.take(slice(len(rows))), range(1, len(columns) + 1))
    columns = columns if two_mode else _respelt(rows, columns, body, notes)
    nodes = None if two_mode else _same_nodes(rows, columns, corner, headed=not is_number(first[0]))
    declared = two_mode and len(columns) > 2 and len(set(rows)) == len(rows)
    if nodes is None and not (declared or _is_two_mode(first, rows, columns, corner)):
        return None
    if len(unnamed) and (unnamed.lines[0] < body.lines[-1]) and np.nan_to_num(corner_of(unnamed, range(width))).any():
        raise at_line(unnamed.lines[0], "this row of the matrix has no label")
    matrix = entries(body.take(slice(len(rows))), range(1, len(columns) + 1), width, notes)
    notes += ["Skipped the totals."] * any(summed)
    notes += [Doubt(f"Skipped {counted(len(unnamed), 'row')} without a label.")] * bool(len(unnamed))
    if nodes is not None:
        notes.append("It is an adjacency matrix with labels.")
        if rowless := nodes[0][len(rows) :]:
            notes.append(f"Took columns that have no row as further nodes: {listed(rowless)}.")
            if lacking := sorted(set(range(len(rows))) - set(nodes[1])):
                names = listed([rows[row] for row in lacking])
                notes.append(Doubt(f"Some rows have no column: {names}. If one is misspelt, its node is there twice."))
        return from_matrix(matrix, np.arange(len(rows)), np.array(nodes[1]), nodes[0], notes)
    notes.append(f"It is a table of {counted(len(rows), 'row')} and {counted(len(columns), 'column')}.")
    draft = from_two_mode_matrix(matrix, rows, columns, notes)
    draft.attributes["mode"] = ["row"] * len(rows) + ["column"] * len(columns)
    return draft


def _has_zero_in_corner(first: list[str], rows: list[str], corner: Floats) -> bool:
    """Whether the first row and column are numbers that label the nodes, with a 0 in the corner.

    The first row and column of any symmetric matrix are alike as well.
    """
    if first[0] != "0" or rows[:SEEN] != first[1 : SEEN + 1] or not all(map(is_whole, first)):
        return False
    counts_up = all(int(label) == int(first[1]) + at for at, label in enumerate(first[1:]))
    return counts_up or bool(np.isin(corner, (0, 1)).all() or (corner == 0).mean() > 0.3 + 1 / len(corner))


def _totals(rows: list[str], columns: list[str], body: Table) -> tuple[bool, bool]:
    """Whether the last row and the last column hold sums. A node called Total has no entry on the diagonal."""
    in_row, in_column = (labels[-1].lower() in _TOTALS for labels in (rows, columns))
    is_node = in_row and in_column and not corner_of(body.after(len(body) - 1), [len(columns)]).any()
    return in_row and not is_node, in_column and not is_node


def _respelt(rows: list[str], columns: list[str], body: Table, notes: list[str]) -> list[str]:
    """The columns of a square matrix, of which a few get the name of the row that they were meant to have.

    They are those that a program numbered, as "Ann.1" for a second Ann, or that somebody misspelt.
    """
    if len(rows) != len(columns):
        return columns
    spare, strays = Counter(map(_key, rows)), []
    for column, name in enumerate(columns):
        spare[_key(name)] -= 1
        strays += [column] * (spare[_key(name)] < 0)
    if not 0 < len(strays) <= len(rows) // 2 or len(rows) < 4:
        return columns
    alone: list[str] = []
    for name in reversed(rows):
        spare[_key(name)] -= 1
        alone += [name] * (spare[_key(name)] >= 0)
    meant = dict(zip(strays, reversed(alone), strict=True))
    mended = [meant.get(column, name) for column, name in enumerate(columns)]
    matrix = entries(body.take(slice(len(rows))), range(1, len(columns) + 1), body.width, [])
    in_order = list(map(_key, mended)) == list(map(_key, rows))
    matrix = matrix[np.argsort(list(map(_key, rows)), kind="stable")][
        :, np.argsort(list(map(_key, mended)), kind="stable")
    ]
    numbered = in_order and all(rows.count(name) > 1 and columns[at].startswith(name) for at, name in meant.items())
    if numbered:
        return mended
    if not np.allclose(matrix, matrix.T) and not all(_is_misspelt(columns[at], name) for at, name in meant.items()):
        return columns
    example = f"the column {quoted(columns[strays[0]])} and the row {quoted(meant[strays[0]])}"
    notes.append(Doubt(f"Took {example} as one node{f', and {len(strays) - 1} more such pairs' * (len(strays) > 1)}."))
    return mended


def _is_misspelt(one: str, other: str) -> bool:
    """Whether two names are so alike that one is probably the other misspelt.

    Names that differ in their digits are different nodes, however alike.
    """
    same_digits = re.findall(r"\d+", one) == re.findall(r"\d+", other)
    return same_digits and SequenceMatcher(None, one[:100].lower(), other[:100].lower()).ratio() >= _ALIKE


def _same_nodes(
    rows: list[str], columns: list[str], corner: Floats, *, headed: bool
) -> tuple[list[str], list[int]] | None:
    """The labels, rows first, and the node of each column, if rows and columns are the same nodes; else None."""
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
    if np.isin(corner[~np.isnan(corner)], (-1, 0, 1)).all():
        return True
    if 2 * sum(map(vocabulary.is_quantity, columns[:SEEN])) >= len(columns[:SEEN]):
        return False
    if all(map(is_whole, rows)):
        lists_neighbours = bool((np.diff((corner != 0).astype(int)) <= 0).all())  # every row is filled from the left
        return counts and not lists_neighbours and len(columns) > 3 and bool((corner[:, :2] == 0).mean() >= 0.25)
    return counts and (not first[0] or bool((corner == 0).mean() >= 0.2))
