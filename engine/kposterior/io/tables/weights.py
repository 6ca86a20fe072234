"""Which column of an edge table holds its weights, and what a zero in it means."""

import numpy as np

from kposterior.arrays import Floats
from kposterior.io.draft import Draft
from kposterior.io.tables import vocabulary
from kposterior.io.tables.table import Table
from kposterior.io.values import MISSING, TRUTHS, marks_no_edge, weight_in
from kposterior.io.wording import Doubt, counted, quoted

_EARLIEST_TIME = 1e8  # in seconds since 1970


def weight_column(header: list[str], body: Table, chosen: list[int]) -> int | None:
    """The one that was chosen, is called a weight or a score, or follows the ends and holds values."""
    if len(chosen) > 2:
        return chosen[2]
    named = vocabulary.weight_column(header)
    if named is not None and named not in chosen:
        return named
    following = max(chosen) + 1
    if _is_bare(header, body, following) and _holds_values(body, following):
        return following
    scores = (at for at, name in enumerate(header[:100]) if at not in chosen and vocabulary.is_score(name))
    return next((column for column in scores if _holds_values(body, column)), None)


def _is_bare(header: list[str], body: Table, column: int) -> bool:
    """Whether no heading tells against the column's being a weight."""
    if not header:
        return True
    title = "".join(header[column:])
    if body.width != column + 1:
        return False
    return not vocabulary.describes_edge(title) if _holds_truths(body, column) else not vocabulary.is_column_name(title)


def _holds_values(body: Table, column: int) -> bool:
    cells = body.sampled(column)
    return 2 * sum(cell.startswith("{") or not np.isnan(weight_in(cell)) for cell in cells) > len(cells)


def _holds_truths(body: Table, column: int) -> bool:
    cells = {cell.lower() for cell in body.sampled(column)} - MISSING
    return bool(cells) and cells <= TRUTHS.keys()


def take_weights(draft: Draft, header: list[str], body: Table, column: int, *, chosen: bool) -> Draft:
    """`body` has a row for each edge of the draft. A column that is not called a weight may be a time or a class."""
    values = draft.weights = body.weights(body.column(column))
    unread = np.isnan(values)
    if unread.any() and not unread.all() and (unread := unread & body.filled(body.column(column))).any():
        row = int(unread.argmax())
        if not (cell := body.row(row)[column]).startswith("{"):
            where = f"such as {quoted(cell)} on line {body.lines[row]}"
            draft.notes.append(Doubt(f"Took 1 for {counted(int(unread.sum()), 'weight')} with no number, {where}."))
    if chosen or column == vocabulary.weight_column(header) or "".join(body.sampled(column)[:1]).startswith("{"):
        return draft
    place = f"column {column + 1}"
    if _holds_truths(body, column):
        if absent := int((values == 0).sum()):
            draft.notes.append(Doubt(f"Took {counted(absent, 'row')} with FALSE or no in {place} as no edge."))
        return draft
    zeros = values == 0
    if is_score := not _is_bare(header, body, column):
        draft.counts = np.ones(len(values))
    if values.min() >= _EARLIEST_TIME or (zeros.any() and not _zero_is_no_edge(values, len(draft.labels), is_score)):
        if zeros.any():
            draft.notes.append(
                Doubt(
                    f"Kept {counted(int(zeros.sum()), 'row')} with 0 in {place} as edges. "
                    "If 0 stands for no edge, choose that column as the weight."
                )
            )
        draft.weights, draft.counts = None, draft.counts if is_score else values
        return draft.only(zeros | ~marks_no_edge(values))
    return draft


def _zero_is_no_edge(values: Floats, nodes: int, is_score: bool) -> bool:
    """It is in a table of every pair, and among bare measurements that do not rise as times do."""
    if len(values) >= nodes * (nodes - 1) / 2 and nodes > 3:
        return True
    finite = values[np.isfinite(values)]
    return not is_score and bool((finite != np.floor(finite)).any() and (np.diff(finite) < 0).any())
