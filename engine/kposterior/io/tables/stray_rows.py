"""Rows of an edge table that are no edges, or whose cells have slipped."""

import re
from collections.abc import Sequence

import numpy as np

from kposterior.io.tables.table import Table
from kposterior.io.values import MISSING, is_number
from kposterior.io.vocabulary import is_column_name, weight_column
from kposterior.io.wording import Doubt, at_line, counted, quoted

_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|summe|gesamt|count|average|mean)\W*|\(\d+ rows?\)")
_UNIT = re.compile(r"-?|\(.*\)|\[.*\]")
_SPLIT_NUMBER = re.compile(r"-?\d+(,\d{3})*,\d+(\.\d+)?")
_MOST_JUDGED = 200


def without_summaries(header: list[str], body: Table, ends: Sequence[int], notes: list[str]) -> Table:
    """The rows without a row of units, a row of totals, or the header where joined files repeat it."""
    dropped = np.zeros(len(body), dtype=bool)
    dropped[-1] = _ends_with_total(body, ends)
    if len(header) > max(ends):
        first = body.texts(body.take(slice(1)).grid(ends)[0])
        if all(map(_UNIT.fullmatch, first)) and not any(map(is_number, body.row(0))):
            dropped[0] |= not any(_is_named(body.after(1), ends, name) for name in first if name)
        if not any(is_number(header[column]) for column in ends):
            repeats = body.rows_with(ends[0], header[ends[0]])
            dropped[repeats] |= len(repeats) > 0 and np.array_equal(repeats, body.rows_with(ends[1], header[ends[1]]))
    if not dropped.any():
        return body
    first_line = body.lines[dropped.argmax()]
    notes.append(f"Skipped {counted(int(dropped.sum()), 'row')} of headings or totals, first on line {first_line}.")
    return body.take(~dropped)


def _ends_with_total(body: Table, ends: Sequence[int]) -> bool:
    word = next(filter(None, body.row(len(body) - 1)))
    if not _TOTAL.fullmatch(word) or _is_named(body.take(slice(-1)), ends, word):
        return False
    bottom = body.take(slice(-20, None))
    for *above, last in (bottom.texts(bottom.column(column)) for column in ends):
        if not last or (last == word and all(map(is_number, above))):
            return True
        if is_number(last) and not any(map(is_number, above)):
            return True
    return False


def _is_named(body: Table, ends: Sequence[int], name: str) -> bool:
    return any(len(body.rows_with(column, name)) for column in ends)


def refuse_second_table(header: list[str], body: Table) -> None:
    """Raise InputError at a new header after an empty line, as when the nodes are pasted below the edges."""
    for row in (np.flatnonzero(np.diff(body.lines) > 1)[:_MOST_JUDGED] + 1).tolist():
        cells = body.row(row)
        words = len(cells) > 1 and cells != header and all(cell.isalpha() and len(cell) > 1 for cell in cells[:2])
        if words and all(map(is_column_name, cells[:2])) and not _is_named(body.take(slice(row)), (0, 1), cells[0]):
            raise at_line(body.lines[row], "a second table starts here. Keep only the edges in this file")


def check_widths(header: list[str], body: Table, notes: list[str], *, spaced: bool) -> None:
    """Refuses rows that a separator inside a name has made too long; notes those that merely have more to say."""
    usual = max(len(header), body.sample.usual_width if not header else 0)
    if spaced and not header:
        _require_one_word_names(body)
    wide = np.flatnonzero(body.widths > usual)
    if header and len(wide) and _are_split_numbers(header, body.take(wide).sample):
        number = ",".join(body.row(wide[0])[usual - 1 :])
        raise at_line(body.lines[wide[0]], f"the number {quoted(number)} holds the separator. Put it in quotes")
    if not len(wide) or len(wide) == len(body):
        return
    regular = body.take(body.widths <= usual)
    names = {name for column in range(min(usual, 4)) for name in regular.sampled(column) if not is_number(name)}
    numeric = [at for at in range(min(usual, 10)) if (cells := regular.sampled(at)) and all(map(is_number, cells))]
    for row in wide[:_MOST_JUDGED].tolist():
        cells = body.row(row)
        if names.intersection(cells[usual:]) or any(cells[at] and not _is_value(cells[at]) for at in numeric):
            raise at_line(
                body.lines[row],
                f"this row has {len(cells):,} cells where others have {usual:,}. "
                "If a name holds the separator, put the name in quotation marks",
            )
    if header:
        first_line = body.lines[wide[0]]
        notes.append(
            Doubt(f"Ignored cells beyond the header in {counted(len(wide), 'row')}, first on line {first_line}.")
        )


def _are_split_numbers(header: list[str], wide: Table) -> bool:
    """Whether rows are too wide only because a number such as 1,250 stands unquoted in the last column."""
    last = len(header) - 1
    tails = [wide.row(row)[last:] for row in range(len(wide))] if weight_column(header) == last else []
    return bool(tails) and all(_SPLIT_NUMBER.fullmatch(",".join(cells)) for cells in tails)


def _is_value(cell: str) -> bool:
    return is_number(cell) or cell.lower() in MISSING or cell.startswith("{")


def _require_one_word_names(body: Table) -> None:
    """Raise InputError if rows have different numbers of words, and so cannot be cut into two names."""
    sample = body.sample
    if body.width <= 2 or all(map(is_number, sample.sampled(0))):
        return
    rows = [sample.row(row) for row in range(len(sample))]
    lengths = [len(cells) - sum(map(_is_value, cells[2:])) for cells in rows]
    if len(set(lengths) - {1}) > 1 and max(lengths) > 3:
        row = lengths.index(max(lengths))
        raise at_line(
            sample.lines[row],
            f"{quoted(' '.join(rows[row]))} is not a pair of names. "
            "If this is an edge list whose names hold spaces, separate the names by commas or tabs",
        )
