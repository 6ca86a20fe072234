"""A table's columns by name, as the user chooses them or is asked to."""

from kposterior.errors import InputError
from kposterior.io.choices import Columns
from kposterior.io.tables.margins import WIDEST_HEADER
from kposterior.io.tables.table import Table
from kposterior.io.values import is_whole
from kposterior.io.wording import listed, quoted

_PREVIEW_ROWS = 6


class AmbiguousColumns(InputError):
    """The table does not show which columns hold the ends of its edges. Read it again with two of `header`.

    Args:
        message: The cause, in words for the user.
        header: A distinct name for each column.
        rows: The first rows, to show with the question.

    Example:
        >>> from kposterior.io.reading import read_bytes
        >>> try:
        ...     read_bytes(b"buyer,seller,broker\\na,b,c\\nb,c,a\\nc,a,b", "deals")
        ... except AmbiguousColumns as question:
        ...     print(question.header)
        ('buyer', 'seller', 'broker')
    """

    def __init__(self, message: str, header: tuple[str, ...] = (), rows: tuple[tuple[str, ...], ...] = ()) -> None:
        super().__init__(message)
        self.header = header
        self.rows = rows


def column_names(header: list[str], width: int) -> list[str]:
    """A distinct name for each column."""
    header = header[:WIDEST_HEADER]
    padded = header + [""] * (min(width, WIDEST_HEADER) - len(header))
    return [name if name and padded.count(name) == 1 else f"Column {at}" for at, name in enumerate(padded, 1)]


def ambiguous(cause: str, header: list[str], body: Table) -> AmbiguousColumns:
    names = column_names(header, body.width)
    top = body.take(slice(_PREVIEW_ROWS))
    rows = tuple(tuple(top.texts(cells)) for cells in top.grid(range(len(names))))
    return AmbiguousColumns(f"{cause} Its columns are {listed(names)}.", tuple(names), rows)


def requested(columns: Columns, header: list[str], body: Table) -> list[int]:
    names = column_names(header, body.width)
    lowered = [name.lower() for name in names]
    chosen = []
    for column in columns:
        text = str(column).strip()
        text = text if text.lower() in lowered else text.lstrip("#% ")  # The mark before a header is not kept.
        if isinstance(column, str) and text.lower() in lowered:
            chosen.append(names.index(text) if text in names else lowered.index(text.lower()))
        elif is_whole(text) and 1 <= int(text) <= body.width:
            chosen.append(int(text) - 1)
        else:
            raise ambiguous(f"The table has no column {quoted(text)}.", header, body)
    if len(set(chosen)) < len(chosen):
        raise ambiguous("The same column was chosen twice.", header, body)
    return chosen
