"""Decides whether a table's first row names its columns."""

import re
from collections.abc import Sequence

import numpy as np

from kposterior.io import vocabulary
from kposterior.io.tables.comments import is_commented_header
from kposterior.io.tables.margins import WIDEST_HEADER
from kposterior.io.tables.scanning import QUOTE
from kposterior.io.tables.table import Table
from kposterior.io.values import MISSING, is_amount, is_number, is_whole, word_set
from kposterior.io.wording import Doubt, listed

_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}")
_TIMES = word_set("timestamp time date datetime submitted zeitstempel datum horodateur fecha temporal")


def split_header(
    table: Table, notes: list[str], *, wanted: Sequence[str] = (), guess: bool = True
) -> tuple[list[str], Table]:
    """The header, empty if there is none, and the rows below it. `wanted` are names that the user gave for columns."""
    first, body = table.row(0), table.after(1)
    if int(table.leads[0]) in b"#%" and len(body) and is_commented_header(first, body):
        return [first[0].lstrip("#% "), *first[1:]], body
    named = bool(wanted) and {cell.lower() for cell in first}.issuperset(name.lower() for name in wanted)
    if named or _is_plainly_header(first, body) or _is_likely_header(first, table, notes, guess=guess):
        return ([""] if _has_row_names(first, body) else []) + first, body
    return [], table


def _is_plainly_header(first: list[str], body: Table) -> bool:
    """Whether the first row is a header beyond doubt, so that no note is needed."""
    if len(first) > WIDEST_HEADER:
        return False
    if vocabulary.named_ends(first):
        return True
    if not len(body):
        return all(map(vocabulary.is_column_name, first))
    if not first[0] and body.filled(body.column(0)).all():
        return True
    numeric = [bool(cells) and all(map(is_number, cells)) for cells in map(body.sampled, range(len(first)))]
    if first == [str(column) for column in range(len(first))]:  # as pandas names columns
        return not any(numeric[:2])
    if any(map(is_amount, first)):
        return False
    if any(_heads_dates(cell, body.sampled(column)) for column, cell in enumerate(first)):
        return True
    over_numbers = [cell for column, cell in enumerate(first) if numeric[column] and cell.lower() not in MISSING]
    if any(map(vocabulary.is_column_name, over_numbers)) or (over_numbers and _numbers_the_ends(first)):
        return True
    return bool(over_numbers) and (all(numeric[:2]) or _leading_names(body).isdisjoint(first[:2]))


def _heads_dates(heading: str, cells: list[str]) -> bool:
    """Whether a usual word for a time stands above dates, as in the answers to an online form."""
    return bool(cells) and all(map(_DATE.match, cells)) and not _TIMES.isdisjoint(vocabulary.words(heading))


def _numbers_the_ends(first: list[str]) -> bool:
    """Whether a row begins like gene1, gene2, which may head its columns even where two nodes are called so."""
    one, other = map(vocabulary.words, [*first, ""][:2])
    return len(one) > 1 and one[-1] == "1" and other == (*one[:-1], "2")


def _is_likely_header(first: list[str], table: Table, notes: list[str], *, guess: bool) -> bool:
    """Whether a first row of text above more text is a header.

    A row whose names recur is an edge; any other gets a note either way.
    """
    body = table.after(1)
    if not len(body) or len(first) < 2 or any(map(is_number, first[:2])):
        return False
    as_edge = f"Took the first row ({listed(first)}) as an edge. If it is a header, choose the columns by name."
    if any(len(body.rows_with(column, name)) for column in range(min(body.width, 4)) for name in first[:2] if name):
        if _numbers_the_ends(first) and all(map(vocabulary.is_column_name, first[:2])):
            notes.append(as_edge)
        return False
    if (sure := _sounds_like_header(first, body)) or _stands_out(first, body, guess=guess):
        note = f"Took the first row ({listed(first[:2])}) as a header, since nothing else refers to it."
        notes.append(note if sure else Doubt(note))
        return True
    notes.append(Doubt(as_edge))
    return False


def _leading_names(body: Table) -> set[str]:
    return {*body.sampled(0), *body.sampled(1)}


def _shape(name: str) -> str:
    """A name's pattern of letters and digits: Aa Aa for Ann Lee, a9 for n12, and x for a lone small letter."""
    if len(name) == 1 and name.isalpha():
        return "X" if name.isupper() else "x"
    kinds = ("9" if c.isdigit() else "A" if c.isupper() else "a" if c.isalpha() else c for c in name[:100])
    return re.sub(r"(.)\1+", r"\1", "".join(kinds))


def _sounds_like_header(first: list[str], body: Table) -> bool:
    """Whether a row's words are usual headings, and not names like those below it."""
    if [cell.lower() for cell in first[:2]] in (["u", "v"], ["i", "j"]):
        return True
    if not first[0].isalpha() or len(first[0]) == 1:
        stem, shape = re.sub(r"[\W\d_]*\w?$", "", first[0][:100]), _shape(first[0])
        if any(name.startswith(stem) and _shape(name) == shape for name in _leading_names(body)):
            return False  # "node1, node2" above "node3, node4"
    top = first[:WIDEST_HEADER]
    return bool(vocabulary.twin_columns(top)) or 2 * sum(map(vocabulary.is_column_name, top)) >= len(top)


def _stands_out(first: list[str], body: Table, *, guess: bool) -> bool:
    """Whether the first row is spelled unlike the others, or would be a rare edge that touches nothing else."""
    if len(body) < 3 or len(first) < body.width - 1:
        return False
    if any(is_amount(cell) or cell in body.sampled(column) for column, cell in enumerate(first[2:WIDEST_HEADER], 2)):
        return False
    if len(first) == body.width > 2 and all(first) and _heads_few_kinds(first[:4], body):
        return True
    names = _leading_names(body)
    if len(first[0]) > 1 and {name.lower() for name in names} & {cell.lower() for cell in first[:2]}:
        return False
    shapes = set(map(_shape, names))
    if 3 * len(shapes) <= len(names) and shapes.isdisjoint(map(_shape, first[:2])):
        return True
    if not guess or len(body) < 5 or _shape(first[0]) in shapes - {"a", "Aa", "A"}:
        return False
    codes, _ = body.codes(body.grid(range(min(body.width, 4))), nodes=body.width == 2)
    return not (np.bincount(codes.ravel())[codes[:, :2]] == 1).all(axis=1).any()


def _heads_few_kinds(first: list[str], body: Table) -> bool:
    """Whether no cell of the first row recurs, though some column otherwise repeats a few words."""
    columns = [body.sampled(column) for column in range(len(first))]
    few = any(0 < 5 * len(set(cells)) <= len(cells) for cells in columns)
    return few and set(first).isdisjoint(cell for cells in columns for cell in cells)


def _has_row_names(header: list[str], body: Table) -> bool:
    """Whether the first column holds row names.

    R's write.table gives its row names no heading, so the header is one cell short.
    """
    if body.usual_width != len(header) + 1 or not header[0]:
        return False
    names, all_quoted = body.sampled(0), bool((body.leads == QUOTE).all())
    if len(set(names)) < len(names):
        return False
    if not all(map(is_whole, names)):
        return all_quoted and len(header) == 2 and not all(map(is_number, body.sampled(2)))
    return all_quoted or body.counts_rows(0) or not all(map(is_number, body.sampled(1)))
