"""Strips what surrounds a table: comments, titles and empty columns."""

import re

import numpy as np

from kposterior.io.tables.comments import without_comments
from kposterior.io.tables.table import Table
from kposterior.io.values import is_number
from kposterior.io.vocabulary import named_ends, names_columns
from kposterior.io.wording import counted, quoted

TOP_ROWS = 30
WIDEST_HEADER = 300

_RULE = re.compile(r"[-=:+ ]{3,}")


def trimmed(table: Table, notes: list[str]) -> Table:
    return without_titles(without_comments(table, notes), notes)


def without_titles(table: Table, notes: list[str]) -> Table:
    if len(table) > 2 and all(_RULE.fullmatch(cell) for cell in table.row(1) if cell):  # as Markdown and SQL print
        table = table.take(np.arange(len(table)) != 1)
    table = _without_empty_columns(table)
    if titles := _title_rows(table):
        notes.append(
            f"Skipped {counted(titles, 'row')} above the table, from {quoted(' '.join(table.row(0)).strip())}."
        )
    return _without_empty_columns(table.after(titles))


def _without_empty_columns(table: Table) -> Table:
    if not len(table) or table.filled(table.sample.column(0)).any():
        return table
    cells, rows = table.cells_from(0)
    return table.without_columns(int((cells - table.firsts[rows]).min()))


def _title_rows(table: Table) -> int:
    """How many rows of titles stand above the table itself."""
    top = [table.row(row) for row in range(min(TOP_ROWS, len(table)))]
    for row, cells in enumerate(top):
        alone = row + 1 == len(table)
        heads = named_ends(cells[:WIDEST_HEADER]) or (row == 1 and not alone and _is_below_banner(cells, top[0]))
        if heads and (alone or len(cells) <= table.after(row + 1).width + 3):
            if not _recurs(table, row, top[0]) and (not alone or row == 0 or len(top[0]) == 1):
                return row
            break
    for row in range(len(top) - 1, 0, -1):
        if _is_top_of_table(table, row, top) and not any(_recurs(table, row, cells) for cells in top[:row]):
            return row
    return 0


def _is_below_banner(cells: list[str], above: list[str]) -> bool:
    """Whether a header lies below a row of merged cells, each of which spans several of its columns."""
    spans = bool(above[0]) and not all(above) and len(above) <= len(cells) < WIDEST_HEADER
    return spans and all(cells) and not any(map(is_number, [*above, *cells])) and names_columns(cells)


def _is_top_of_table(table: Table, row: int, top: list[list[str]]) -> bool:
    """Whether no row above this one is shaped like those from it on."""
    if row > max(2, len(table) / 2) or any(is_number(cells[0]) for cells in top[:row]):
        return False
    rest = table.after(row).sample
    usual, filled = rest.usual_width, [sum(map(bool, cells)) for cells in top[:row]]
    if len(rest) < 2 or usual < 2:
        return False
    gap, cornered = bool(table.lines[row] > table.lines[row - 1] + 1), not top[row][0]
    if gap and (max(filled) == 1 or (cornered and max(filled) < len(top[row]) - 1)):
        return True
    if (rest.widths[1:] == usual).mean() < 0.9:
        return max(filled) == 1 and cornered
    numeric = all(is_number(cell) for cells in top[row:] for cell in cells[:3])
    # R gives its column of row names no heading.
    may_be_short = usual > 2 and not gap and (usual > 3 or not numeric or table.after(row).counts_rows(0))
    header_widths = (usual - 1, usual) if may_be_short else (usual,)
    if any(len(cells) in header_widths and count > 1 for cells, count in zip(top, filled, strict=False)):
        return False
    if not gap and filled[-1] > usual and names_columns(top[row - 1][:WIDEST_HEADER]):
        return False  # a header whose last columns are empty
    return gap or numeric or max(filled) == 1 or min(filled) > usual


def _recurs(table: Table, row: int, cells: list[str]) -> bool:
    """Whether a row above `row` starts with a name that the table below uses too."""
    below = table.after(row).take(slice(2000))
    if row > 0 and not cells[0]:  # the labels of a matrix
        return len(set(cells[1:]).intersection(below.texts(below.column(0))) - {""}) > 1 and below.row(0)[0] != ""
    return row > 0 and cells[0] in below.texts(below.grid(range(3)).ravel())
