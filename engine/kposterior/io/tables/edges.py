"""A table with a row for each edge."""

import re

import numpy as np
from numpy.typing import NDArray

from kposterior.arrays import Ints
from kposterior.errors import InputError
from kposterior.io import vocabulary
from kposterior.io.choices import Choices
from kposterior.io.draft import Draft, modes_after, stated_direction, two_mode_labels
from kposterior.io.edge_fields import MOST_LAYERS, layer_notes
from kposterior.io.tables.columns import column_names
from kposterior.io.tables.names import merged
from kposterior.io.tables.packed import with_lists_unpacked
from kposterior.io.tables.stray_rows import without_summaries
from kposterior.io.tables.table import Table
from kposterior.io.tables.weights import with_values
from kposterior.io.wording import Doubt, counted, listed, quoted

_DIRECTIONS = {"directed": True, "undirected": False, "mutual": False}
_WHOLE = re.compile(r"[0-9]{1,18}(\.0+)?")
_MOST_LAYER_COLUMNS = 20
_ROWS_FOR_LAYERS = 100_000
_TRUTHS = {"true": True, "false": False, "1": True, "0": False}


def read_edges(header: list[str], body: Table, chosen: list[int], notes: list[str], choices: Choices) -> Draft:
    """`chosen` holds the columns of the source, the target and, if the user named one, the weight."""
    names = column_names(header, max(body.width, max(chosen) + 1))
    titles = [quoted(names[at]) if header and at < len(names) else f"column {at + 1}" for at in chosen[:2]]
    notes.append(f"Edges run from {titles[0]} to {titles[1]}.")
    body = without_summaries(header, body, chosen[:2], notes)
    body = with_lists_unpacked(body, chosen[:2], notes)
    cells = body.grid(chosen[:2])
    filled = body.filled(cells)
    _fill_down(body, cells, filled, int(chosen[1] < chosen[0]), notes)
    complete = filled[:, 0] & filled[:, 1]
    if not complete.any():
        raise InputError("The table has no edges: no row has both a source and a target.")
    if not complete.all():
        notes.append(
            Doubt(
                f"{counted(int((~complete).sum()), 'row')} with an empty end gave no edge, "
                f"first on line {body.lines[complete.argmin()]}; a name on such a row is kept as a node."
            )
        )
    titles = [header[at] if at < len(header) else "" for at in chosen[:2]]
    numbered = any(titles) and all(_WHOLE.fullmatch(cell) for column in chosen[:2] for cell in body.sampled(column))
    if choices.two_mode or (choices.two_mode is None and numbered and vocabulary.names_two_kinds(*titles)):
        draft = _named_apart(body, cells, filled, notes)
    else:
        codes, labels = merged(*body.names(cells.ravel() if complete.all() else cells[filled]), notes)
        ends = codes.reshape(-1, 2) if complete.all() else codes[np.repeat(complete, filled.sum(axis=1))].reshape(-1, 2)
        draft = Draft(labels, ends[:, 0], ends[:, 1], notes)
        if numbered and choices.two_mode is None and vocabulary.may_name_two_kinds(*titles):
            _note_one_kind(draft, titles)
        if vocabulary.names_two_kinds(*titles) or (len(ends) > len(labels) and vocabulary.may_name_two_kinds(*titles)):
            draft.modes = _sides(codes, np.nonzero(filled)[1], len(labels))
    draft.evident, draft.mode_names = bool(header), vocabulary.kinds_of_node(*titles)
    body = body if complete.all() else body.take(complete)
    _take_direction(draft, header, body)
    draft.ordered, draft.pointed = False, bool(vocabulary.named_ends(titles))
    valued, used = with_values(draft, header, body, chosen, choices)
    if unused := [column for column in range(len(names)) if column not in (*chosen, *used)]:
        notes.append(f"Other columns: {listed([names[column] for column in unused])}.")
        _note_layers(draft, names, body, unused[:_MOST_LAYER_COLUMNS])
    return valued


def _fill_down(body: Table, cells: Ints, filled: NDArray[np.bool_], left: int, notes: list[str]) -> None:
    """Fill in the left column where it has each name once, above a run of empty cells, as merged cells leave it."""
    gaps = ~filled[:, left] & filled[:, 1 - left]
    if not filled[0, left] or 3 * gaps.sum() < max(len(gaps), 9):
        return
    named = np.flatnonzero(filled[:, left])
    above = named[np.searchsorted(named, np.flatnonzero(gaps)) - 1]
    if len(body.codes(cells[named, left])[1]) == len(named) and 2 * len(set(above.tolist())) > len(named) > 1:
        cells[gaps, left], filled[gaps, left] = cells[above, left], True
        rows, line = counted(int(gaps.sum()), "row"), body.lines[gaps.argmax()]
        notes.append(Doubt(f"Gave {rows} with an empty end the name above it, as in merged cells, from line {line}."))


def _note_one_kind(draft: Draft, titles: list[str]) -> None:
    """Two headings over one range of numbers may stand for two kinds. Then some rows look like self-loops."""
    sends, receives = (np.bincount(ends, minlength=len(draft.labels)) > 0 for ends in (draft.sources, draft.targets))
    if (sends & receives).any():
        note = (
            f"Took the numbers under {quoted(titles[0])} and {quoted(titles[1])} as one kind of node. "
            "If they are two kinds, read the table as two-mode."
        )
        suspect = (draft.sources == draft.targets).any() and not any(map(vocabulary.is_neighbour, titles))
        draft.notes.append(Doubt(note) if suspect else note)


def _note_layers(draft: Draft, names: list[str], body: Table, unused: list[int]) -> None:
    """A layer is called so, or is one of a few values that tell a pair's repeated rows apart."""
    for column in unused:
        if not 1 < len(set(body.sampled(column))) <= MOST_LAYERS:
            continue
        codes, examples = body.codes(body.column(column))
        if vocabulary.is_layer(names[column]) or _tells_repeats_apart(draft, codes):
            draft.notes += layer_notes(names[column], body.texts(examples[: MOST_LAYERS + 1]))
            return


def _tells_repeats_apart(draft: Draft, codes: Ints) -> bool:
    top = slice(_ROWS_FOR_LAYERS)
    pairs = draft.sources[top].astype(np.int64) * len(draft.labels) + draft.targets[top]
    return len(np.unique(pairs)) < 0.95 * len(pairs) and len(np.unique(pairs << 8 | codes[top] & 255)) == len(pairs)


def _named_apart(body: Table, cells: Ints, filled: NDArray[np.bool_], notes: list[str]) -> Draft:
    """Under user_id and movie_id, the same number is two nodes."""
    (sources, rows), (targets, columns) = (merged(*body.names(cells[filled[:, end], end]), notes) for end in (0, 1))
    sources, targets = sources[filled[filled[:, 0], 1]], targets[filled[filled[:, 1], 0]]
    labels = two_mode_labels(rows, columns)
    return Draft(labels, sources, targets + len(rows), notes, modes=modes_after(len(rows), len(labels)))


def _sides(nodes: Ints, sides: Ints, count: int) -> Ints | None:
    """The column that each node stands in, unless one stands in both."""
    modes = np.zeros(count, dtype=np.int32)
    modes[nodes] = sides
    return modes if (modes[nodes] == sides).all() else None


def _take_direction(draft: Draft, header: list[str], body: Table) -> None:
    """From Gephi's Type column, or a column that says whether each edge is directed."""
    for column, name in enumerate(header):
        meanings = {"type": _DIRECTIONS, "direction": _DIRECTIONS, "directed": _TRUTHS}.get(
            " ".join(vocabulary.words(name))
        )
        if meanings:
            codes, examples = body.codes(body.column(column))
            said = [meanings.get("".join(vocabulary.words(text))) for text in body.texts(examples[:20])]
            if len(examples) <= 20 and set(said) - {None}:
                draft.directed, draft.mutual = stated_direction(np.array([bool(value) for value in said])[codes])
