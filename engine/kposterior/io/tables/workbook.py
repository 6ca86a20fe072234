"""Excel workbooks, old and new, as one table for each sheet."""

import io
import warnings
from collections.abc import Iterable, Iterator, Sequence

from kposterior.errors import InputError
from kposterior.io import limits
from kposterior.io.tables.table import Table, from_rows
from kposterior.io.values import cell_text
from kposterior.io.wording import quoted

OLD_EXCEL = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

_Sheet = tuple[str, Iterable[Sequence[object]]]
_MOST_ROWS = 1 << 20  # Excel's own limit


def sheets(data: bytes) -> dict[str, Table]:
    """The visible sheets that hold anything."""
    try:
        tables = {name: from_rows(_texts(rows)) for name, rows in (_xls if data.startswith(OLD_EXCEL) else _xlsx)(data)}
    except InputError:
        raise
    except Exception as error:  # Both libraries report damage with whatever error it happens to cause.
        raise InputError(f"The workbook is damaged or protected by a password: {quoted(str(error))}.") from None
    return {name: table for name, table in tables.items() if len(table)}


def _xlsx(data: bytes) -> Iterator[_Sheet]:
    import openpyxl  # which parses with defusedxml, so entities are refused

    with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # Many programs state them wrongly.
            yield sheet.title, sheet.iter_rows(values_only=True)


def _xls(data: bytes) -> Iterator[_Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    for sheet in book.sheets():
        if not sheet.visibility:
            yield sheet.name, map(sheet.row_values, range(sheet.nrows))


def _texts(rows: Iterable[Sequence[object]]) -> Iterator[list[str]]:
    for count, row in enumerate(rows, 1):
        limits.require_at_most(count, _MOST_ROWS, "rows in a sheet")
        yield [cell_text(value).strip() for value in row]
