"""Tables whose cells hold lists of names, such as "Ann; Bob"."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from kposterior.io import vocabulary
from kposterior.io.draft import Draft
from kposterior.io.tables.columns import ambiguous
from kposterior.io.tables.nominations import are_chosen, from_lists
from kposterior.io.tables.table import Table, from_rows
from kposterior.io.values import is_number
from kposterior.io.wording import Doubt, listed, quoted

_MOST_COLUMNS = 30


def read_packed_lists(table: Table, notes: list[str]) -> Draft | None:
    """A draft from two columns of which the second lists neighbours, as in "b; c" or "['b', 'c']"; else None."""
    if table.width != 2:
        return None
    heads, lists = table.sampled(0), table.sampled(1)
    marks = "[;,|]" if any(re.search("[;,|]", text) for text in lists) or any(" " in head for head in heads) else " "
    several = [text for text in lists if re.search(marks, text)]
    if not several or len(set(heads)) < 0.9 * len(heads):
        return None
    known = set(table.texts(table.column(0)))
    parts = [name for text in several for name in _unpacked(text, marks)]
    announced = marks != " " and table.row(0)[-1].endswith("s") and vocabulary.is_neighbour(table.row(0)[-1])
    if not known.isdisjoint(several) or (sum(part in known for part in parts) < 0.3 * len(parts) and not announced):
        return None
    cells = zip(table.texts(table.column(0)), table.texts(table.column(1)), strict=True)
    (top, below), *rest = rows = [(head, _unpacked(text, marks)) for head, text in cells if head]
    later = {name for head, names in rest for name in (head, *names)}
    headed = len(below) == 1 and later.isdisjoint([top, *below])
    notes.append(f"It is an adjacency list{f' under the header {listed([top, *below])}' if headed else ''}.")
    return from_lists(rest if headed else rows, notes)


def listing_columns(header: list[str], body: Table) -> list[int] | None:
    """The column that names each row and the one that lists others of those names; None if there are no such."""
    columns = range(min(body.width, _MOST_COLUMNS))
    heads = [at for at in columns if len(set(body.sampled(at))) == len(body.sample)]
    found = [
        [head, column]
        for column in columns
        for head in heads
        if head != column and (mark := _list_mark(body, column, head))
        if are_chosen(body, head, [name for text in body.sampled(column) for name in _unpacked(text, f"[{mark}]")], 1)
    ]
    if len(found) > 1:
        raise ambiguous("Several columns list the names of other rows.", header, body)
    return found[0] if found else None


def with_lists_unpacked(body: Table, ends: list[int], notes: list[str]) -> Table:
    """The table with a row for each name where a column of ends lists several, as a message does its recipients."""
    marks = [_list_mark(body, column, other) for column, other in (ends, ends[::-1])]
    if not any(marks):
        return body
    for column, mark in zip(ends, marks, strict=True):
        if mark:
            example = next(text for text in body.sampled(column) if mark in text)
            notes.append(Doubt(f"Took cells such as {quoted(example)} as lists, with an edge for each name."))
    lines = []

    def rows() -> Iterator[list[str]]:
        for line, cells in zip(body.lines, map(body.texts, body.grid(range(body.width))), strict=True):
            names = [
                (_unpacked(cells[at], re.escape(mark)) or [""]) if mark else [cells[at]]
                for at, mark in zip(ends, marks, strict=True)
            ]
            for cells[ends[0]], cells[ends[1]] in product(*names):
                if any(cells):
                    lines.append(line)
                    yield cells

    return replace(from_rows(rows()), lines=np.array(lines, dtype=np.int32), decimal=body.decimal, typed=body.typed)


def _list_mark(body: Table, column: int, other: int) -> str:
    """The mark between the names in a column's cells; empty if each cell is one name, such as "Smith, Ann".

    The parts of a list are nodes elsewhere, or else change places, which those of a name do not.
    """
    cells = set(body.sampled(column))
    for mark in ";|,":
        if not (several := {text for text in cells if mark in text and not is_number(text)}):
            continue
        others = set(body.names(body.column(other))[1])
        if not others.isdisjoint(several):
            continue
        lists = [_unpacked(text, re.escape(mark)) for text in several]
        places = defaultdict(set)
        for names in lists:
            for place, name in enumerate(names):
                places[name].add((place, len(names) - place))
        known = sum(name in others or name in cells for name in places)
        # Counted from either end, because a place's country comes last however long its name is.
        moving = sum(
            all(len(set(at)) > 1 for at in zip(*seen, strict=True))
            for name, seen in places.items()
            if not is_number(name)
        )
        two_part_names = mark == "," and 10 * sum(len(names) > 2 for names in lists) < len(lists)
        if 2 * known > len(places) or (moving >= max(3, len(places) / 10) and not two_part_names):
            return mark
    return ""


def _unpacked(text: str, marks: str) -> list[str]:
    bracketed = text.startswith(("[", "{"))
    parts = (part.strip() for part in re.split(marks, text.strip("[]{}") if bracketed else text))
    return [part.strip("'\"") if bracketed else part for part in parts if part]
