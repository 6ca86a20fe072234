"""A table with a row for each edge."""

import numpy as np
from numpy.typing import NDArray

from kposterior.arrays import Ints
from kposterior.errors import InputError
from kposterior.io.choices import Choices
from kposterior.io.draft import Draft, modes_after, stated_direction, two_mode_labels
from kposterior.io.tables import vocabulary
from kposterior.io.tables.columns import column_names
from kposterior.io.tables.names import merged
from kposterior.io.tables.stray_rows import without_summaries
from kposterior.io.tables.table import Table
from kposterior.io.tables.weights import take_weights, weight_column
from kposterior.io.values import is_whole
from kposterior.io.wording import Doubt, counted, listed, quoted

_DIRECTIONS = {"directed": True, "undirected": False, "mutual": False}
_TRUTHS = {"true": True, "false": False, "1": True, "0": False}


def read_edges(header: list[str], body: Table, chosen: list[int], notes: list[str], choices: Choices) -> Draft:
    """`chosen` holds the columns of the source, the target and, if the user named one, the weight."""
    names = column_names(header, max(body.width, max(chosen) + 1))
    weight = weight_column(header, body, chosen)
    titles = [quoted(names[at]) if header and at < len(names) else f"column {at + 1}" for at in chosen[:2]]
    notes.append(f"Edges run from {titles[0]} to {titles[1]}.")
    if unused := [name for column, name in enumerate(names) if column not in (*chosen, weight)]:
        notes.append(f"Other columns: {listed(unused)}.")
    body = without_summaries(header, body, chosen[:2], notes)
    cells = body.grid(chosen[:2])
    filled = body.filled(cells)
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
    numbered = all(is_whole(cell) for column in chosen[:2] for cell in body.sampled(column))
    if choices.two_mode or (choices.two_mode is None and numbered and vocabulary.names_two_kinds(*titles)):
        draft = _named_apart(body, cells, filled, notes)
    else:
        codes, labels = merged(*body.names(cells.ravel() if complete.all() else cells[filled]), notes)
        ends = codes.reshape(-1, 2) if complete.all() else codes[np.repeat(complete, filled.sum(axis=1))].reshape(-1, 2)
        draft = Draft(labels, ends[:, 0], ends[:, 1], notes)
        if vocabulary.names_two_kinds(*titles) or (len(ends) > len(labels) and vocabulary.may_name_two_kinds(*titles)):
            draft.modes = _sides(codes, np.nonzero(filled)[1], len(labels))
    draft.evident, draft.mode_names = bool(header), vocabulary.kinds_of_node(*titles)
    body = body if complete.all() else body.take(complete)
    _take_direction(draft, header, body)
    return draft if weight is None else take_weights(draft, header, body, weight, chosen=len(chosen) > 2)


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
