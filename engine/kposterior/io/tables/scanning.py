"""The kernel that splits text into rows and cells."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kposterior.arrays import Ints
from kposterior.jit import inlined, lean_kernel, subroutine

Bytes = NDArray[np.uint8]

TAB, NEWLINE, SPACE, QUOTE, HASH, PERCENT, APOSTROPHE, SLASH, BACKSLASH, BRACE = b"\t\n \"#%'/\\{"
POSITION, LINE, CELLS, ROWS, COMMENTS = range(5)
FINE, UNCLOSED, FULL = range(3)
_LITERAL, _NEVER_CLOSED = -1, -2


class Scan(NamedTuple):
    text: Bytes  # the cells end to end, without quotes
    ends: Ints  # cell c is text[ends[c]:ends[c + 1]]; cell 0 is empty
    firsts: Ints  # each row's first cell
    widths: Ints  # cells up to the row's last that is not empty
    lines: Ints
    leads: Bytes  # each row's first byte in the file
    counts: Ints  # indexed by POSITION to COMMENTS


@lean_kernel
def split_rows(data: Bytes, separator: int, until: int, scan: Scan) -> int:
    """Add the rows that start before `until` to the scan, and return a status.

    `data` ends with a newline. SPACE separates by any run of blanks.
    """
    text, ends, counts = scan.text, scan.ends, scan.counts
    at, line, cells, rows = counts[POSITION], counts[LINE], counts[CELLS], counts[ROWS]
    status = FINE
    while at < until and status == FINE:
        while _is_padding(data[at], separator):
            at += 1
        first, filled, row_line, lead = cells, cells, line, data[at]
        if _is_comment(data, at, separator):
            counts[COMMENTS] += rows > 0
            while data[at] != NEWLINE:
                at += 1
        while data[at] != NEWLINE:
            if cells + 1 == len(ends) or rows == len(scan.firsts):
                status = FULL
                break
            start = size = ends[cells]
            closing = _closing_quote(data, at, separator) if data[at] == QUOTE else _LITERAL
            if closing == _NEVER_CLOSED:
                status = UNCLOSED
                break
            if closing >= 0:
                at += 1
                while at < closing:
                    at += _is_escape(data, at, separator)
                    line += data[at] == NEWLINE
                    text[size] = data[at]
                    at, size = at + 1, size + 1
                at += 1
            else:
                # networkx ends a row with a dictionary, which holds separators.
                rest = cells - first >= 2 and data[at] == BRACE and data[at + 1] in (APOSTROPHE, QUOTE)
                while data[at] != NEWLINE and (rest or not _separates(data[at], separator)):
                    text[size] = data[at]
                    at, size = at + 1, size + 1
                while size > start and _is_padding(text[size - 1], separator):
                    size -= 1
            cells += 1
            ends[cells] = size
            filled = cells if size > start else filled
            while _is_padding(data[at], separator):
                at += 1
            at += data[at] == separator
            while _is_padding(data[at], separator):
                at += 1
            if separator == SPACE and data[at] == HASH and data[at + 1] == SPACE:
                while data[at] != NEWLINE:
                    at += 1
        if status == FINE:
            if filled > first:
                scan.firsts[rows], scan.widths[rows] = first, filled - first
                scan.lines[rows], scan.leads[rows] = row_line, lead
                rows += 1
            at, line, cells = at + 1, line + 1, filled
    counts[POSITION], counts[LINE], counts[CELLS], counts[ROWS] = at, line, cells, rows
    return status


@inlined
def _is_padding(byte: Any, separator: int) -> bool:
    return bool(byte == SPACE or (byte == TAB and separator != TAB))


@inlined
def _separates(byte: Any, separator: int) -> bool:
    return bool(byte == separator or (byte == TAB and separator == SPACE))


@inlined
def _is_comment(data: Bytes, at: int, separator: int) -> bool:
    """Whether the line at `at` is surely a comment.

    It is only if it cannot be a row: "#python" may be a name, and so may "# 1" where spaces do not separate.
    """
    if data[at] == SLASH:
        return bool(data[at + 1] == SLASH and data[at + 2] == SPACE)
    if not ((data[at] == HASH or data[at] == PERCENT) and data[at + 1] in (SPACE, NEWLINE, HASH, PERCENT)):
        return False
    while data[at] != NEWLINE and data[at] != separator:
        at += 1
    return bool(separator == SPACE or data[at] == NEWLINE)


@inlined
def _is_escape(data: Bytes, at: int, separator: int) -> bool:
    """Whether an escaped quote begins at `at`: a doubled one, or the backslash and quote of R's write.table."""
    if data[at] == BACKSLASH and data[at + 1] == QUOTE and separator == SPACE:
        return bool(data[at + 2] != NEWLINE)
    return bool(data[at] == QUOTE and data[at + 1] == QUOTE)


@subroutine
def _closing_quote(data: Bytes, opening: int, separator: int) -> int:
    """Where the quoted cell ends; _LITERAL if, as in `"Red" Iven`, the quotes are part of the text."""
    at, spans_lines = opening + 1, False
    while at < len(data) - 1:
        if _is_escape(data, at, separator):
            at += 1
        elif data[at] == QUOTE:
            after = at + 1
            while separator != SPACE and _is_padding(data[after], separator):
                after += 1
            if data[after] == NEWLINE or _separates(data[after], separator):
                return at
            return _NEVER_CLOSED if spans_lines else _LITERAL
        spans_lines = spans_lines or data[at] == NEWLINE
        at += 1
    return _NEVER_CLOSED
