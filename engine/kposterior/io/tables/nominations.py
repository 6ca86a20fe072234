"""Tables that hold their edges in other ways than two columns of ends: in a survey's choices, or in phrases."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

import numpy as np

from kposterior.io import limits, vocabulary
from kposterior.io.draft import Draft
from kposterior.io.tables.margins import WIDEST_HEADER
from kposterior.io.tables.names import merged
from kposterior.io.tables.table import Table, from_rows
from kposterior.io.values import MISSING, canonical, is_number, number
from kposterior.io.wording import Doubt, counted, listed, quoted

_INTERACTION = re.compile(r"(.{1,300}?) \([^()]{1,100}\) (.+)")
_NO_ANSWER = MISSING | {"99", "999", "-9", "-99", "-999"}
_PLACE = re.compile(r"\b(\d+ ?(st|nd|rd|th)|best|first|second|third|fourth|fifth|one|two|three|four|five|[a-e])\b")


def read_choices(header: list[str], body: Table, notes: list[str]) -> Draft | None:
    """A draft from a survey with columns such as name, friend 1, friend 2; None for any other table.

    What is chosen must be the names that head the rows, or else another kind of thing: student, club 1, club 2.
    """
    stems = list(map(_stem, header[:WIDEST_HEADER]))
    for stem, run in groupby(range(len(stems)), stems.__getitem__):
        choices = list(run)
        if "#" not in stem or len(choices) < 2:
            continue
        chosen = [name for column in choices for name in body.sampled(column)]
        evident = len(choices) > 2 or vocabulary.is_neighbour(stem) or not all(map(is_number, chosen))
        evident = evident and not _are_answers(body, choices)
        for column in range(choices[0] if evident and any(map(str.isalpha, stem)) else 0):
            sampled = body.sampled(column)
            if not header[column] or len(set(sampled)) < len(sampled):
                continue
            kinds = header[column], stem.replace("#", "")
            two_mode = (
                vocabulary.names_members(*kinds) and not any(map(is_number, chosen)) and set(chosen).isdisjoint(sampled)
            )
            if two_mode or are_chosen(body, column, chosen, len(choices)):
                notes.append(f"Edges run from {quoted(header[column])} to {listed([header[at] for at in choices])}.")
                if others := [name for at, name in enumerate(header) if name and at not in (column, *choices)]:
                    notes.append(f"Other columns: {listed(others)}.")
                rows = map(body.texts, body.grid([column, *choices]))
                draft = from_lists(((head, list(filter(None, rest))) for head, *rest in rows if head), notes)
                if two_mode:
                    notes.append(
                        Doubt(f"Took {quoted(kinds[0])} as nodes too. If it only names each edge, choose the ends.")
                    )
                    modes = (np.bincount(draft.targets, minlength=len(draft.labels)) > 0).astype(np.int32)
                    return replace(draft, modes=modes, mode_names=vocabulary.kinds_of_node(*kinds))
                _note_absentees(draft, body.names(body.column(column))[1])
                return draft
    return None


def _stem(heading: str) -> str:
    """A heading with "#" for its place in a series, as in "Q1", "Second choice" or "friend_b"."""
    if vocabulary.is_neighbour(heading):
        heading = _PLACE.sub("#", " ".join(vocabulary.words(heading)))
    return re.sub(r"\d+", "#", heading)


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
    answered = map(body.texts, body.take(slice(200)).grid(columns))
    rows = [[cell for cell in row if cell.lower() not in _NO_ANSWER] for row in answered]
    few = 2 * len({cell for row in rows for cell in row}) < len(rows)
    return sum(len(set(row)) < len(row) for row in rows) > (0.05 if few else 0.3) * len(rows)


def are_chosen(body: Table, column: int, chosen: list[str], each: int) -> bool:
    """Whether the names that were chosen, `each` to a row, are those that head the rows.

    An edge list that numbers its rows has its nodes among those numbers too, but only among the first of them.
    """
    heads = set(body.texts(body.column(column)))
    if (
        each <= 2
        and body.counts_rows(column)
        and 2 * max(map(number, filter(is_number, chosen)), default=0) <= len(heads)
    ):
        return False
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
