"""Which column of an edge table holds its weights, and what a zero in it means."""

from itertools import islice

import numpy as np

from kposterior.arrays import Floats
from kposterior.io import vocabulary
from kposterior.io.choices import Choices
from kposterior.io.draft import Draft
from kposterior.io.tables.columns import ambiguous
from kposterior.io.tables.entries import entry
from kposterior.io.tables.notation import AmbiguousNumbers
from kposterior.io.tables.table import Table
from kposterior.io.values import MISSING, SIGNS, TRUTHS, marks_no_edge, sign_in, weight_in
from kposterior.io.wording import Doubt, counted, listed, quoted
from kposterior.network import from_edges

_EARLIEST_TIME = 1e8  # in seconds since 1970
_NEARLY_ALL = 0.85
_WIDEST = 100
_UNREAD = "Took 1 for"  # begins a note that goes if the weights do


def with_values(
    draft: Draft, header: list[str], body: Table, chosen: list[int], choices: Choices
) -> tuple[Draft, list[int]]:
    """The draft with its weights, and the columns that gave them. `body` has a row for each of its edges."""
    others = [column for column in range(min(body.width, _WIDEST)) if column not in chosen]
    sign = next((at for at in others if _title(header, at).lower() == "sign" and _holds_signs(body, at)), None)
    stated = chosen[2] if len(chosen) > 2 else _named_weight(header, body, others)
    stated = sign if stated is None else stated
    flags = [] if stated is not None else [at for at in others if _holds_flags(header, body, at)]
    if flags and lists_every_pair(draft):
        if len(flags) == 1:
            return _with_flagged_ties(draft, header, body, flags[0]), flags
        several = f"Every pair has a row, and any of {listed([_title(header, at) for at in flags])} may mark the ties."
        if not choices.columns:
            raise ambiguous(f"{several} Choose that column as the third.", header, body)
        draft.notes.append(Doubt(f"{several} Took every row as an edge."))
        return draft, []
    column = _unnamed_weight(header, body, chosen, others) if stated is None else stated
    if unused := [at for at in flags if at != column and vocabulary.may_mark_ties(_title(header, at))]:
        draft.notes.append(
            Doubt(
                f"Kept the rows that say no under {quoted(_title(header, unused[0]))} as edges. "
                "If no stands for no edge, choose that column as the weight."
            )
        )
    if column is None:
        return draft, []
    try:
        values = draft.weights = _values(draft, body, column)
    except AmbiguousNumbers as doubt:
        if choices.weights or len(chosen) > 2:
            raise
        if not choices.columns:
            question = ambiguous(f"{doubt} To do without the weights, choose only the ends.", header, body)
            raise question from doubt.with_traceback(None)
        draft.notes.append(Doubt(f"Left out the weights. {doubt}"))
        return draft, []
    if sign not in (None, column) and len(chosen) == 2 and not (values < 0).any():
        draft.weights = np.nan_to_num(values, nan=1) * np.where(_values(draft, body, sign) < 0, -1, 1)
        draft.notes.append("Gave each weight the sign of its row.")
        return draft, [column, sign]
    if len(chosen) > 2 and header and column != _named_weight(header, body, [column, *others]):
        draft.notes.append(f"Took each row's value from {quoted(_title(header, column))}.")
    taken = f"Took the values under {quoted(_title(header, column))} as weights."
    if stated is None and not "".join(body.sampled(column)[:1]).startswith("{"):
        draft = _with_zeros_judged(draft, values, header, body, column, counting=choices.weights)
        if header and draft.weights is not None and not _holds_truths(body, column):
            draft.notes.append(taken)
    elif stated is not None and len(chosen) == 2 and body.width > 3 and "weight" not in _title(header, column).lower():
        draft.notes.append(taken)
    return draft, [column]


def _title(header: list[str], column: int) -> str:
    return header[column] if column < len(header) else f"column {column + 1}"


def _named_weight(header: list[str], body: Table, others: list[int]) -> int | None:
    """The column whose heading makes it the weight, if any.

    Beside a correlation, a count is only the size of its sample.
    """
    named = vocabulary.weight_column(header)
    named = named if named is not None and (named in others or named >= min(body.width, _WIDEST)) else None
    if named is None or vocabulary.is_count(header[named]):
        return next((column for column in others if _holds_correlations(header, body, column)), named)
    return named


def _unnamed_weight(header: list[str], body: Table, chosen: list[int], others: list[int]) -> int | None:
    """The column that follows the ends and holds values, or else a score, or the only one that holds amounts."""
    following = max(chosen) + 1
    if _is_bare(header, body, following) and (_holds_values(body, following) or _holds_signs(body, following)):
        return following
    numeric = [column for column in others if _holds_values(body, column)] if header else []
    if scores := [column for column in numeric if vocabulary.is_score(_title(header, column))]:
        return scores[0]
    if len(numeric) != 1 or vocabulary.is_measure(title := _title(header, numeric[0])):
        return None
    measured = vocabulary.is_quantity(title) or any(weight_in(cell) % 1 > 0 for cell in body.sampled(numeric[0]))
    return numeric[0] if measured else None


def _is_bare(header: list[str], body: Table, column: int) -> bool:
    """Whether no heading tells against the column's being a weight."""
    if not header:
        return True
    title = "".join(header[column:])
    if body.width != column + 1:
        return False
    return not vocabulary.describes_edge(title) if _holds_truths(body, column) else not vocabulary.is_column_name(title)


def _holds_values(body: Table, column: int) -> bool:
    cells = body.sampled(column)[::5] if len(body) > 500 else body.sampled(column)
    return 2 * sum(cell.startswith("{") or not np.isnan(weight_in(cell)) for cell in cells) > len(cells)


def _holds_correlations(header: list[str], body: Table, column: int) -> bool:
    if not vocabulary.is_correlation(_title(header, column)) or not _holds_values(body, column):
        return False
    return not any(1.001 < abs(weight_in(cell)) < np.inf for cell in body.sampled(column))


def _holds_truths(body: Table, column: int) -> bool:
    cells = {cell.lower() for cell in body.sampled(column)} - MISSING
    return bool(cells) and cells <= TRUTHS.keys()


def _holds_signs(body: Table, column: int) -> bool:
    signs = {sign_in(cell) for cell in set(body.sampled(column)) if cell.lower() not in MISSING - {"-"}}
    return 1 in signs and signs <= {-1, 0, 1}


def _holds_flags(header: list[str], body: Table, column: int) -> bool:
    """Whether a column says yes in some rows and no in the others."""
    cells = body.sampled(column)
    strays = (cell for cell in cells if entry(cell) not in (0, 1))
    some = list(islice(strays, 2 + len(cells) // 100))
    if _title(header, column).lower() == "directed" or "+" in cells or len(some) > 1 + len(cells) // 100:
        return False
    values = {entry(text) for text in body.texts(body.codes(body.column(column))[1][:100])}
    return {value for value in values if not np.isnan(value)} == {0, 1}


def lists_every_pair(draft: Draft) -> bool:
    """Whether nearly every pair has a row: of all nodes, of two modes, or within each of several classes.

    Nodes with far fewer rows than most are left aside, since one misspelt name would hide the pattern.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    count = len(draft.labels)
    rows = np.bincount(np.r_[draft.sources, draft.targets], minlength=count)
    usual = 3 * rows > np.median(rows[rows > 0])
    draft = draft.only(usual[draft.sources] & usual[draft.targets])
    listing = from_edges(draft.labels, draft.sources, draft.targets)
    _, part = connected_components(
        csr_array((np.ones(len(listing.indices)), listing.indices, listing.indptr), (count, count))
    )
    sizes = np.bincount(part)
    sends, receives = (np.bincount(ends, minlength=count) > 0 for ends in (draft.sources, draft.targets))
    across = np.bincount(part, sends) @ np.bincount(part, receives)
    possible = sizes @ (sizes - 1) / 2 if (sends & receives).any() else across
    return bool(listing.edge_count >= max(_NEARLY_ALL * possible, 1.2 * np.count_nonzero(rows)))


def _with_flagged_ties(draft: Draft, header: list[str], body: Table, column: int) -> Draft:
    """The draft with only the rows that a column flags as ties, in a table that lists every pair."""
    codes, examples = body.codes(body.column(column))
    tied = np.array([entry(text) == 1 for text in body.texts(examples)])[codes]
    draft.notes.append(
        Doubt(
            f"Every pair has a row, so {quoted(_title(header, column))} was taken to say which are tied: "
            f"{counted(int((~tied).sum()), 'row')} without 1, TRUE or yes gave no edge."
        )
    )
    return draft.only(tied)


def _values(draft: Draft, body: Table, column: int) -> Floats:
    cells = body.column(column)
    if SIGNS.keys() & {cell.lower() for cell in body.sampled(column)} - MISSING and _holds_signs(body, column):
        codes, examples = body.codes(cells)
        values = np.array([sign_in(text) for text in body.texts(examples)])[codes]
    else:
        values = body.weights(cells)
    unread = np.isnan(values)
    if unread.any() and (unread := unread & body.filled(cells)).any():
        row = int(unread.argmax())
        if not (cell := body.row(row)[column]).startswith("{"):
            where = f"such as {quoted(cell)} on line {body.lines[row]}"
            draft.notes.append(Doubt(f"{_UNREAD} {counted(int(unread.sum()), 'weight')} with no number, {where}."))
    return values


def _with_zeros_judged(
    draft: Draft, values: Floats, header: list[str], body: Table, column: int, *, counting: bool
) -> Draft:
    """The draft, once it is settled whether 0 in a column stands for no edge.

    A column that is not called a weight may be a time or a class, in which 0 is a value like any other.
    """
    title, zeros = "".join(header[column : column + 1]), values == 0
    place = f"column {quoted(title) if title else column + 1}"
    if _holds_truths(body, column):
        if absent := int(zeros.sum()):
            draft.notes.append(Doubt(f"Took {counted(absent, 'row')} with FALSE or no in {place} as no edge."))
        return draft
    if is_score := not _is_bare(header, body, column):
        draft.counts = np.ones(len(values))
    if values.min() >= _EARLIEST_TIME or (zeros.any() and not _zero_is_no_edge(draft, values, is_score)):
        draft.notes[:] = [note for note in draft.notes if not note.startswith(_UNREAD)]
        rows = f"{counted(int(zeros.sum()), 'row')} with 0 in {place}"
        if zeros.any() and counting and not is_score:
            draft.notes.append(f"Left out {rows}, since its numbers are counted.")
        elif zeros.any():
            kept = f"Kept {rows} as {'an edge' if zeros.sum() == 1 else 'edges'}, and took no weights from it."
            draft.notes.append(Doubt(f"{kept} If 0 stands for no edge, choose that column as the weight."))
        draft.weights, draft.counts = None, draft.counts if is_score else values
        return draft.only(zeros | ~marks_no_edge(values))
    return draft


def _zero_is_no_edge(draft: Draft, values: Floats, is_score: bool) -> bool:
    """Whether a value of 0 stands for no edge.

    It is between signed values, in a table of every pair, and among measurements that do not rise as times do.
    """
    finite = values[np.isfinite(values)]
    measured = not is_score and bool((finite != np.floor(finite)).any() and (np.diff(finite) < 0).any())
    return measured or bool((finite < 0).any()) or lists_every_pair(draft)
