"""The cells of a matrix as numbers."""

import math
from collections.abc import Sequence

import numpy as np

from kposterior.arrays import Floats
from kposterior.io.tables.notation import amount
from kposterior.io.tables.table import Table
from kposterior.io.values import GAPS, MISSING
from kposterior.io.wording import at_line, counted, quoted

SEEN = 60  # rows and columns that are looked at to recognise a matrix

_MARKS = dict.fromkeys(("x", "y", "✓", "✔", "+", "present"), 1.0)
_MARKS |= dict.fromkeys(("n", "--", "<na>", "absent", *MISSING), 0.0)


def entry(text: str, decimal: str | None = None) -> float:
    """A matrix cell's value: 0 for whatever stands for no edge, and NaN for text."""
    value = _MARKS.get(text.lower(), amount(text, decimal))
    return 0.0 if math.isinf(value) else value


def corner_of(table: Table, columns: Sequence[int]) -> Floats:
    """The first rows of the first columns, with NaN for text."""
    cells = table.take(slice(SEEN)).grid(columns[:SEEN])
    codes, examples = table.codes(cells)
    return np.array([entry(text) for text in table.texts(examples)])[codes]


def entries(table: Table, columns: Sequence[int], width: int, notes: list[str]) -> Floats:
    if (too_wide := table.widths > width).any():
        raise at_line(table.lines[too_wide.argmax()], "this row of the matrix has more entries than it has columns")
    codes, examples = table.codes(table.grid(columns))
    texts = table.texts(examples)
    decimal = table.decimal_mark(texts)
    values = np.array([entry(text, decimal) for text in texts])
    if "+" in texts:  # so that a dash is a sign, and not a gap
        values[[text in ("-", "–", "−") for text in texts]] = -1
    if np.isnan(values).any():
        code = int(np.isnan(values).argmax())
        row = int((codes == code).any(axis=1).argmax())
        raise at_line(table.lines[row], f"expected a number in the matrix, but found {quoted(texts[code])}")
    if gaps := [code for code, text in enumerate(texts) if text in GAPS]:
        missing = np.isin(codes, gaps)
        if missing.sum() > missing.trace():  # many programs leave the diagonal so
            notes.append(
                f"Took {counted(int(missing.sum()), 'cell')} with {quoted(texts[gaps[0]])} or the like as no edge."
            )
    return np.asarray(values[codes])


def is_numeric(corner: Floats) -> bool:
    """Whether a table's corner is nearly all numbers.

    A stray word does not stop a table from being a matrix; it is reported with its line.
    """
    return corner.size > 0 and bool(np.isnan(corner).sum() <= min(0.1 * corner.size, len(corner) / 2))
