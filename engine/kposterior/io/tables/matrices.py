"""Adjacency matrices with labels on one side or none, and the way to those with labels on both."""

import numpy as np

from kposterior.arrays import Floats
from kposterior.errors import InputError
from kposterior.io import vocabulary
from kposterior.io.draft import Draft, from_matrix, from_two_mode_matrix
from kposterior.io.tables.entries import SEEN, corner_of, entries, is_numeric
from kposterior.io.tables.labelled import read_labelled, read_with_attributes
from kposterior.io.tables.table import Table
from kposterior.io.values import is_amount
from kposterior.io.wording import at_line, counted


def read_matrix(table: Table, notes: list[str], *, two_mode: bool = False) -> Draft | None:
    """A draft from a table that is a matrix; None if it is no matrix."""
    first, body = table.row(0), table.after(1)
    if table.width < 3 or not len(body) or (len(first) < SEEN and _heads_edges(first, body)):
        return None
    if two_mode:
        return read_labelled(first, body, notes, two_mode=True) or _unlabelled_two_mode(table, notes)
    if len(first) <= 2 and set(first) == {str(len(body))} and (body.widths == len(body)).all():
        return _unlabelled(body, notes)  # below its size
    if table.width == len(table) + 1 and len(set(first)) < len(first) and all(map(is_amount, first[1:])):
        names = table.texts(table.column(0))
        if _are_names(names) and _looks_square(corner_of(table, range(1, table.width))):
            return _square(table, 1, names, notes)
    if draft := read_with_attributes(table, notes) or read_labelled(first, body, notes):
        return draft
    if len(first) == len(body) >= body.width and _are_labels(first, body):
        return _square(body, 0, first, notes) if _looks_square(corner_of(body, range(body.width))) else None
    return _unlabelled(table, notes)


def _heads_edges(first: list[str], body: Table) -> bool:
    """Whether the first row is an edge list's header, and "source" and "target" are not nodes as in a flow network."""
    ends = vocabulary.named_ends(first)
    return ends is not None and not {first[column] for column in ends} <= set(body.sampled(0)) - {first[0]}


def _looks_square(corner: Floats) -> bool:
    """Whether a table's corner looks like that of an adjacency matrix.

    With up to five rows, a square of numbers may as well be a few weighted edges.
    """
    size = min(corner.shape)
    block = corner[:size, :size]
    plain = np.isin(block, (-1, 0, 1)).all() or not block.diagonal().any() or (block == block.T).all()
    return is_numeric(corner) and bool(size > 5 or plain)


def _are_names(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) and all(cells) and not all(map(is_amount, cells))


def _are_labels(first: list[str], body: Table) -> bool:
    if _are_names(first):
        return not all(map(vocabulary.is_neighbour, first[1:]))  # as in a survey
    counts = any(first == [str(node + start) for node in range(len(first))] for start in (0, 1))
    full = bool((body.widths == len(first)).all())
    return full and len(set(first)) == len(first) and (counts or len(body) > 5)


def _square(table: Table, first_column: int, labels: list[str], notes: list[str]) -> Draft:
    notes.append("It is an adjacency matrix.")
    nodes, width = np.arange(len(labels)), first_column + len(labels)
    return from_matrix(entries(table, range(first_column, width), width, notes), nodes, nodes, labels, notes)


def _unlabelled_two_mode(table: Table, notes: list[str]) -> Draft | None:
    corner = corner_of(table, range(table.width))
    if not is_numeric(corner) or not _is_mostly_zeros(table):
        return None
    notes.append(f"It is a table of {counted(len(table), 'row')} and {counted(table.width, 'column')}.")
    rows, columns = ([str(node + 1) for node in range(count)] for count in (len(table), table.width))
    return from_two_mode_matrix(entries(table, range(table.width), table.width, notes), rows, columns, notes)


def _is_mostly_zeros(table: Table) -> bool:
    """Whether the numbers are too often 0 or 1 to be a list of edges."""
    table = table.take(slice(None, None, 1 + len(table) // SEEN))  # A sorted list starts with the edges of node 0.
    corner = corner_of(table, range(table.width))
    values = corner[np.arange(corner.shape[1]) < table.widths[:SEEN, None]]
    sparse = table.usual_width > 3 and (corner[:, :2] == 0).mean() > 0.3 and (values == 0).mean() > 0.35
    return bool(np.isin(values, (-1, 0, 1)).all() or sparse)


def _unlabelled(table: Table, notes: list[str]) -> Draft | None:
    """A draft from a matrix that has no labels; None if the table is no such matrix."""
    corner, size = corner_of(table, range(table.width)), len(table)
    if not is_numeric(corner):
        return None
    regular = bool((table.widths == table.width).all())
    if size == table.width and _looks_square(corner):
        staircase = np.array_equal(table.widths, np.arange(1, size + 1))
        if regular or (staircase and not corner.diagonal().any()) or not table.filled(table.column(0)).all():
            return _square(table, 0, [str(node + 1) for node in range(size)], notes)
    if not _is_mostly_zeros(table):
        return None
    if not regular:
        odd = int((table.widths != table.usual_width).argmax())
        cause = f"the matrix is not square: this row has {table.widths[odd]:,} entries and others {table.usual_width:,}"
        raise at_line(table.lines[odd], cause)
    raise InputError(
        f"The matrix is not square: it has {counted(size, 'row')} and {counted(table.width, 'column')}. "
        "If it is two-mode data, read it as two-mode, or give its rows and columns labels."
    )
