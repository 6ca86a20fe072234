"""CSV files that a spreadsheet opens with the right encoding and without running anything."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from itertools import chain

from kposterior.io.writers.text import spreadsheet_text


def csv_bytes(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    """A CSV file of these rows, in which None and NaN become empty cells."""
    text = io.StringIO()
    # Text is always quoted: a spreadsheet set to split at semicolons would otherwise find new cells inside a name.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(map(_cell, row) for row in chain([header], rows))
    return text.getvalue().encode("utf-8-sig", errors="backslashreplace")


def _cell(value: object) -> object:
    if isinstance(value, str):
        return spreadsheet_text(value)
    return None if isinstance(value, float) and math.isnan(value) else value
