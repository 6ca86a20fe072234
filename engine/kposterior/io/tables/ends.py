"""Finds the two columns that hold an edge's ends, from their names and from what they hold."""

import re
from itertools import combinations

from kposterior.io.tables import vocabulary
from kposterior.io.tables.columns import ambiguous
from kposterior.io.tables.contents import Contents, Pair
from kposterior.io.tables.margins import WIDEST_HEADER
from kposterior.io.tables.table import Table
from kposterior.io.values import MISSING, is_number, number
from kposterior.io.wording import Doubt, quoted

_MOST_CANDIDATES = 12
_FEW_LOOPS = 0.02
_TELLING_ROWS = 12
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[/.]\d\d?[/.]\d{4}.*|\d\d?:\d\d(:\d\d)?|\{.*\}")
_YEAR = re.compile(r"(1[5-9]|20)\d\d")
_UNCLEAR = "It is not clear which two columns of the table hold the ends of the edges."


def end_columns(header: list[str], body: Table, notes: list[str]) -> Pair:
    """Raises `AmbiguousColumns` rather than guess."""
    header = header[:WIDEST_HEADER]
    cells = [body.sampled(column) for column in range(min(max(body.width, len(header)), WIDEST_HEADER))]
    usable = [column for column, texts in enumerate(cells) if _could_be_names(texts, len(body.sample))]
    if len(cells) == 2 and len(set(cells[0]) & set(cells[1])) >= 0.3 * len({*cells[0], *cells[1]}):
        usable = [0, 1]  # names such as 1.10, or dates, which recur as measurements do not
    textual = [at for at in usable if not all(is_number(cell) or cell.lower() in MISSING for cell in cells[at])]
    named = vocabulary.named_ends(header)
    if named and len(textual) >= 2 and all(_is_time(cell) for column in named for cell in cells[column]):
        usable = [column for column in usable if column not in named]  # a period: from 1990 to 1994
        named = None
    if named and vocabulary.exact_ends(header):
        return named
    if header:
        usable = _without_bookkeeping(usable, header, body)
    contents = Contents(body, sorted({*usable[:_MOST_CANDIDATES], *(named or ())}))
    twins = [pair for pair in vocabulary.twin_columns(header) if set(pair) <= set(contents.columns)]
    twins.sort(key=lambda pair: (contents.loops(pair) == 1, not set(pair) <= set(textual)))
    if pair := named or next(iter(twins), None):
        pair = contents.finest(pair)
        if not named and set(pair).isdisjoint(textual) and _are_entries(contents, pair, body):
            raise ambiguous(_UNCLEAR, header, body)
        return pair
    textual = [column for column in textual if column in contents.columns]
    times = [column for column in contents.columns if all(map(_is_time, cells[column]))]
    pair = _by_content(contents, textual, times, notes, named=bool(header))
    if pair is None:
        raise ambiguous(_UNCLEAR, header, body)
    pair = contents.finest(pair)
    lone_end = body.width > 2 and not {"source", "target"}.isdisjoint(name.lower() for name in header)
    if (lone_end and not contents.overlap(pair)) or _are_entries(contents, pair, body):
        raise ambiguous(_UNCLEAR, header, body)
    if header and len(body) > 2 and _describes_nodes(body, pair, contents):
        raise ambiguous("The table looks like a list of nodes and their properties, with no edges.", header, body)
    if about_rows := [name for column, name in enumerate(header) if column in pair and vocabulary.is_measure(name)]:
        notes.append(Doubt(f"Took the values under {quoted(about_rows[0])} as nodes, for want of another column."))
    return pair


def _are_entries(contents: Contents, pair: Pair, body: Table) -> bool:
    """Whether two columns look like those of a matrix that was not recognised."""
    return body.width > 3 and (contents.loops(pair) >= 0.3 or contents.distinct(*pair) < 3)


def _is_time(cell: str) -> bool:
    return bool(_MOMENT.fullmatch(cell) or _YEAR.fullmatch(cell))


def _could_be_names(cells: list[str], rows: int) -> bool:
    fractions = all(map(is_number, cells)) and not all(number(cell).is_integer() for cell in cells)
    return 2 * len(cells) >= rows and not fractions and not all(map(_MOMENT.fullmatch, cells))


def _without_bookkeeping(usable: list[int], header: list[str], body: Table) -> list[int]:
    """Without the weight and, as long as two columns remain, row numbers, times and kinds."""
    usable = [column for column in usable if column != vocabulary.weight_column(header)]
    if len(usable) > 2 and (not header[0] or (body.counts_rows(0) and len(body) > 3)):
        usable = [column for column in usable if column]
    others = [column for column in usable if not vocabulary.is_measure("".join(header[column : column + 1]))]
    return others if len(others) >= 2 else usable


def _by_content(
    contents: Contents, textual: list[int], times: list[int], notes: list[str], *, named: bool
) -> Pair | None:
    """The ends of edges are two columns that share their values, but seldom within a row."""
    columns = contents.columns
    if len(columns) <= 2:
        return (columns[0], columns[1]) if len(columns) == 2 else None
    among_text = {contents.finest(pair) for pair in combinations(textual, 2) if contents.overlap(pair) > 0}
    if among_text:
        best, *others = sorted(sorted(among_text), key=contents.overlap, reverse=True)
        return best if all(contents.overlap(pair) < contents.overlap(best) / 2 for pair in others) else None
    numeric = [column for column in columns if column not in textual]
    fitting = [pair for pair in combinations(numeric, 2) if _fits(contents, pair, 0.25)]
    usual = _by_place(contents, textual, fitting, named=named)
    if usual is None:
        return None
    others = [pair for pair in combinations(numeric, 2) if pair != usual and not set(pair) <= set(times)]
    rivals = [pair for pair in others if _rivals(contents, pair, usual)]
    if any(_outdoes(contents, pair, usual) for pair in rivals):
        return None
    # Among a few rows, small weights can fit by chance.
    unlike_ends = contents.overlap(usual) < 0.15 and not set(usual) <= set(textual)
    if rivals or unlike_ends or contents.counts_rows(usual[0]):
        ends = f"columns {usual[0] + 1} and {usual[1] + 1}"
        notes.append(Doubt(f"Guessed that {ends} are the ends. If one is a layer, a time or an id, choose others."))
    return usual


def _fits(contents: Contents, pair: Pair, least_overlap: float) -> bool:
    return contents.overlap(pair) >= least_overlap and contents.loops(pair) <= _FEW_LOOPS * contents.overlap(pair)


def _by_place(contents: Contents, textual: list[int], fitting: list[Pair], *, named: bool) -> Pair | None:
    """Where the ends usually are, given that no two columns of text share a value."""
    leading = contents.columns[0], contents.columns[1]
    if set(leading).isdisjoint(textual):
        if contents.overlap(leading) > 0:
            return leading
        if len(textual) >= 2:
            return (textual[0], textual[1]) if len(textual) == 2 else None
        later = [pair for pair in fitting if leading[0] not in pair]  # after a time
        return later[0] if len(later) == 1 else None if later or named else leading
    if len(textual) == 2:
        return textual[0], textual[1]
    if len(textual) == 1:  # "1 binds 2", unless the text is one side of a two-mode list
        kinds = [pair for pair in fitting if 2 * contents.distinct(textual[0]) <= contents.distinct(*pair)]
        return kinds[0] if kinds else leading
    # Person, club and role: what follows the ends takes fewer values than either, and neither numbers the rows.
    fewer = max(map(contents.distinct, textual[2:])) < min(map(contents.distinct, leading))
    return leading if fewer and not contents.counts_rows(leading[0]) else None


def _rivals(contents: Contents, pair: Pair, usual: Pair) -> bool:
    """A layer, a time or a record's number can stand anywhere, and then another pair fits as well as the usual one."""
    overlap = contents.overlap(usual)
    if overlap >= 0.2 and any(contents.counts_rows(column) for column in pair if column not in usual):
        return False
    suspect = contents.loops(usual) > _FEW_LOOPS or any(contents.counts_rows(at) for at in usual if at not in pair)
    return _fits(contents, pair, max(0.1, overlap * (0.7 if suspect else 1.2)))


def _outdoes(contents: Contents, rival: Pair, usual: Pair) -> bool:
    overlap = contents.overlap(usual)
    if contents.counts_rows(usual[0]) and usual[0] not in rival and contents.overlap(rival) > overlap:
        return True
    telling = contents.rows >= _TELLING_ROWS or (overlap == 0 and contents.rows > 5)
    return telling and (contents.loops(usual) > _FEW_LOOPS or contents.overlap(rival) >= 1.6 * overlap)


def _describes_nodes(body: Table, pair: Pair, contents: Contents) -> bool:
    """Each name has one row, and nothing refers to it."""
    if contents.overlap(pair) > 0 and contents.loops(pair) < 1:
        return False
    return len(body.codes(body.column(pair[0]))[1]) == len(body)
