"""Tables that hold their edges in other ways than two columns of ends: in lists, in choices, or in phrases."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, product

import numpy as np

from kposterior.io import limits, vocabulary
from kposterior.io.draft import Draft
from kposterior.io.tables.margins import WIDEST_HEADER
from kposterior.io.tables.names import merged
from kposterior.io.tables.table import Table, from_rows
from kposterior.io.values import canonical, is_number
from kposterior.io.wording import Doubt, counted, listed, quoted

_INTERACTION = re.compile(r"(.{1,300}?) \([^()]{1,100}\) (.+)")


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


def read_choices(header: list[str], body: Table, notes: list[str]) -> Draft | None:
    """A draft from a survey with columns such as name, friend 1, friend 2; None for any other table.

    What is chosen must be the names that head the rows.
    """
    stems = [re.sub(r"\d+", "#", name) for name in header[:WIDEST_HEADER]]
    for stem, run in groupby(range(len(stems)), stems.__getitem__):
        choices = list(run)
        if "#" not in stem or len(choices) < 2:
            continue
        chosen = [name for column in choices for name in body.sampled(column)]
        evident = len(choices) > 2 or vocabulary.is_neighbour(stem) or not all(map(is_number, chosen))
        evident = evident and not _are_answers(body, choices)
        for column in range(choices[0] if evident and any(map(str.isalpha, stem)) else 0):
            sampled = body.sampled(column)
            if header[column] and len(set(sampled)) == len(sampled) and _are_chosen(body, column, chosen):
                notes.append(f"Edges run from {quoted(header[column])} to {listed([header[at] for at in choices])}.")
                if others := [name for at, name in enumerate(header) if name and at not in (column, *choices)]:
                    notes.append(f"Other columns: {listed(others)}.")
                rows = map(body.texts, body.grid([column, *choices]))
                draft = from_lists(((head, list(filter(None, rest))) for head, *rest in rows if head), notes)
                _note_absentees(draft, body.names(body.column(column))[1])
                return draft
    return None


def _note_absentees(draft: Draft, respondents: list[str]) -> None:
    """Warn of names that are chosen but have no row, since a code for no answer, such as 99, becomes a hub."""
    present = set(map(canonical, respondents))
    absent = np.array([canonical(name) not in present for name in draft.labels])
    absent[draft.sources] = False
    if (times := np.bincount(draft.targets, minlength=len(absent)) * absent).any():
        draft.notes.append(
            Doubt(
                f"Added {counted(int((times > 0).sum()), 'node')} that others chose but that no row is for, such as "
                f"{quoted(draft.labels[times.argmax()])}, chosen {counted(int(times.max()), 'time')}. "
                "If that stands for no answer, leave those cells empty."
            )
        )


def _are_answers(body: Table, columns: list[int]) -> bool:
    """Whether numbered columns hold answers to questions, and not chosen nodes.

    Nobody names one friend twice, but many give two questions the same answer.
    """
    rows = [list(filter(None, body.texts(cells))) for cells in body.take(slice(200)).grid(columns)]
    few = 2 * len({cell for row in rows for cell in row}) < len(rows)
    return sum(len(set(row)) < len(row) for row in rows) > (0.05 if few else 0.3) * len(rows)


def _are_chosen(body: Table, column: int, chosen: list[str]) -> bool:
    heads = set(body.texts(body.column(column)))
    return len(set(chosen)) > 2 and 2 * sum(name in heads for name in chosen) > len(chosen)


def with_interactions_split(header: list[str], body: Table, notes: list[str]) -> tuple[list[str], Table] | None:
    """Cytoscape's edge table with a column added for each end; None for any other table.

    Cytoscape has the ends only in a name: "a (interacts with) b".
    """
    lowered = [" ".join(vocabulary.words(name)) for name in header[:WIDEST_HEADER]]
    named = (lowered.index(name) for name in ("shared name", "name") if name in lowered)
    column = next((at for at in named if body.sampled(at) and all(map(_INTERACTION.fullmatch, body.sampled(at)))), None)
    if column is None:
        return None
    kinds = [lowered.index(name) for name in ("shared interaction", "interaction") if name in lowered]
    rows = []
    for cells in map(body.texts, body.grid(range(len(lowered)))):
        parts = (cells[column].partition(f" ({cells[kind]}) ")[::2] for kind in kinds)
        match = _INTERACTION.fullmatch(cells[column])
        rows.append([*next(filter(all, parts), match.groups() if match else ("", "")), *cells])
    notes.append(f"Took the ends of the edges from Cytoscape's column {quoted(header[column])}.")
    table = replace(from_rows(rows), lines=body.lines, decimal=body.decimal, typed=body.typed)
    return ["source", "target", *header], table


def from_lists(rows: Iterable[tuple[str, list[str]]], notes: list[str]) -> Draft:
    numbers: dict[str, int] = {}
    ends: list[int] = []
    for head, names in rows:
        source = numbers.setdefault(head, len(numbers))
        for name in names:
            ends += source, numbers.setdefault(name, len(numbers))
        limits.require_at_most(len(numbers), limits.NODES, "nodes")
        limits.require_at_most(len(ends) // 2, limits.EDGES, "edges")
    codes, labels = merged(np.array(ends, dtype=np.int32), list(numbers), notes)
    return Draft(labels, codes[::2], codes[1::2], notes, ordered=False, sided=True)
