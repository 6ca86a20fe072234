"""Tells comments from rows whose first name starts with # or %."""

import re

import numpy as np
from numpy.typing import NDArray

from kposterior.io.tables.table import Table
from kposterior.io.values import is_number
from kposterior.io.vocabulary import named_ends, names_columns
from kposterior.io.wording import counted

_LEADING = re.compile(rb"(?:\s*+[#%].*+)*+")
_APART = re.compile(r"[#%]([ #%]|$)")
_MOST_JUDGED = 5000


def leading_comments(data: bytes) -> list[str]:
    match = _LEADING.match(data[: 1 << 16])
    lines = match[0].decode(errors="ignore").split("\n") if match else []
    return [line.strip().lstrip("#% \t") for line in lines if line.strip()]


def without_comments(table: Table, notes: list[str]) -> Table:
    comment = _comments(table)
    leading = len(table) if comment.all() else int(comment.argmin())
    if 0 < leading < len(table) and _is_marked_header(table.row(leading - 1), table.after(leading)):
        leading -= 1
        comment[leading] = False
    if skipped := table.comments + int(comment[leading:].sum()):
        notes.append(f"Skipped {counted(skipped, 'comment line')} among the rows.")
    return table.take(~comment) if comment[leading:].any() else table.after(leading)


def _is_marked_header(cells: list[str], body: Table) -> bool:
    """Whether a row that begins like a comment is a header, as in "#node1,node2,score" or "#,Ann,Bo"."""
    return (cells[0] == "#" and len(cells) == body.width > 1) or is_commented_header(cells, body)


def is_commented_header(cells: list[str], body: Table) -> bool:
    """Whether the words of a comment name the columns below it. The last of many columns may be empty."""
    if not (2 <= len(cells) == body.width or 4 < body.width < len(cells) < 2 * body.width):
        return False
    cells, first = [cells[0].lstrip("#% "), *cells[1:100]], body.row(0)[:100]
    if named_ends(first) or cells[1].startswith("#"):
        return False
    if named_ends(cells):
        return True
    names = {name for column in range(min(body.width, 4)) for name in body.after(1).sampled(column)}
    headed = names_columns(first) and names.isdisjoint(first) and not any(map(is_number, first))
    return names_columns(cells) and names.isdisjoint(cells) and not any(map(is_number, cells)) and not headed


def _comments(table: Table) -> NDArray[np.bool_]:
    """Which rows are comments, and not edges whose first name begins with # or %."""
    marked: NDArray[np.bool_] = np.isin(table.leads, list(b"#%"))
    if not marked.any():
        return marked
    rows = np.flatnonzero(marked)
    plain = table.after(len(rows)) if rows[-1] == len(rows) - 1 else table.take(~marked)
    heads = plain.sampled(0)[1:]
    numbered = all(map(is_number, heads))
    if numbered and len(heads) > 3 and len(plain) > len(rows) / 2:
        return marked
    if len(rows) > _MOST_JUDGED:
        return np.zeros(len(table), dtype=bool)
    names, referred = plain.contents(), table.without_columns(1).contents()
    tags = any(name.startswith(("#", "%")) for name in referred)
    for row in rows.tolist():
        first, *rest = table.row(row)
        fits = len(rest) + 1 == table.usual_width
        disabled = first.lstrip("#% ") in names
        tagged = not _APART.match(first) and (tags or 2 * len(rows) > len(table))
        tied = bool(rest) and rest[0] in names and not (numbered and is_number(rest[0]))
        marked[row] = not ((first in referred and len(first) > 1) or (fits and tagged) or (tied and not disabled))
    return marked
