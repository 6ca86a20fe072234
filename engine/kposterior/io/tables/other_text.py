"""Text that splits into rows and cells like any other, but is prose or a program."""

import re

from kposterior.errors import InputError
from kposterior.io import vocabulary
from kposterior.io.tables.table import Table
from kposterior.io.values import word_set
from kposterior.io.wording import quoted

_SMALL_WORDS = word_set("the of and is are in to this that with for was by from it not der die und le la les et el")
_CODE = re.compile(
    r"^(?:import|from|def|class|for|if|elif|else|while|return|library|function|echo|export|SELECT|FROM|WHERE|INSERT)\b"
    r"|^[\w.$\[\]]+ ?(?:[-+:]?=|<-)(?![=>-])|^[\w.]+\(.*[),]$|^[{}]$|\) ?\{$|^\[[\w. -]+\]$"
)


def refuse_other_text(table: Table, *, spaced: bool) -> None:
    top = table.take(slice(50))
    if len(top) > 1 and top.widths[0] == top.usual_width and vocabulary.named_ends(top.row(0)[:12]):
        return
    rows = [" ".join(top.row(row)[:100]).split() for row in range(len(top))]
    for kind, fits in (
        ("running text", _is_prose(top, rows, spaced=spaced)),
        ("a program or settings", _is_code(rows)),
    ):
        if fits:
            raise InputError(f"The file looks like {kind}, not a graph. It starts {quoted(' '.join(rows[0]))}.")


def _is_prose(top: Table, rows: list[list[str]], *, spaced: bool) -> bool:
    small = [word for row in rows for word in row if word in _SMALL_WORDS]
    total = sum(map(len, rows))
    uneven = len(set(top.widths.tolist())) > min(2, len(top) - 1) or len(top) == 1 or top.width > 5
    varied = len(set(small)) >= min(5, 2 + total // 40)
    wordy = spaced or total > 3 * top.widths.sum()
    return bool(uneven and varied and wordy and len(small) > 0.1 * total and total > 4 * len(rows))


def _is_code(rows: list[list[str]]) -> bool:
    """Whether the rows look like a program's source.

    Keywords alone may be the nodes of a network of words, so some line must have punctuation too.
    """
    code = [line for row in rows if _CODE.search(line := " ".join(row)[:300])]
    return len(code) > max(2, 0.4 * len(rows)) and any(re.search(r"[=(;]|<-", line) for line in code)
