"""pandas data frames: adjacency and two-mode matrices, and edge lists, which go through the reader of tables."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from kposterior.arrays import Floats
from kposterior.errors import InputError
from kposterior.io import vocabulary
from kposterior.io.choices import Choices, Columns
from kposterior.io.draft import SECOND_MODE, Draft, from_matrix, from_two_mode_matrix
from kposterior.io.objects.matrices import could_list_edges, from_array, numbers
from kposterior.io.tables.columns import requested
from kposterior.io.tables.edges import read_edges
from kposterior.io.tables.ends import end_columns
from kposterior.io.tables.matrices import read_matrix
from kposterior.io.tables.nominations import with_interactions_split
from kposterior.io.tables.table import from_rows
from kposterior.io.values import canonical, cell_text
from kposterior.io.wording import Doubt, quoted

_Converted = tuple[Draft, Sequence[Hashable]]


def from_frame(frame: Any, choices: Choices) -> _Converted:
    if isinstance(frame, pd.Series) and frame.index.nlevels == 2:  # as from groupby(["source", "target"]).size()
        frame = frame.to_frame("weight")
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"A {type(frame).__name__} is not a network. Pass a DataFrame of edges or a matrix.")
    if frame.empty:
        raise InputError("The DataFrame has no edges: it is empty.")
    if _index_holds_ends(frame, choices.columns):
        frame = frame.reset_index(allow_duplicates=True)
    elif not choices.columns and (matrix := _from_matrix(frame, two_mode=bool(choices.two_mode))):
        return matrix
    return _from_table(frame, choices)


def as_pandas(table: Any) -> Any:
    """A polars, Arrow or other table that narwhals knows, as a pandas frame; None for anything else."""
    import narwhals as nw

    frame = nw.from_native(table, pass_through=True)
    frame = frame.collect() if isinstance(frame, nw.LazyFrame) else frame
    if not isinstance(frame, nw.DataFrame):
        return None
    # Their own conversions need pyarrow, and turn whole numbers beside a gap into floats.
    columns = {name: frame[name] for name in frame.columns}
    return pd.DataFrame(
        {
            name: column.to_numpy()
            if column.dtype.is_numeric() and not column.null_count()
            else pd.Series(column.to_list(), dtype=object)
            for name, column in columns.items()
        }
    )


def _texts(labels: Any) -> list[str]:
    return [cell_text(label) for label in labels]


def _index_holds_ends(frame: Any, columns: Columns | None) -> bool:
    levels, header = _texts(frame.index.names), _texts(frame.columns)
    if columns:
        return any(name in levels and name not in header for name in columns)
    ends = vocabulary.named_ends([*header, *levels])
    if ends and not frame.columns.name:
        return max(ends) >= len(header)
    return frame.index.nlevels == 2 and len(header) == 1


def _from_matrix(frame: Any, *, two_mode: bool) -> _Converted | None:
    rows, columns = _texts(frame.index), _texts(frame.columns)
    axes = _texts([frame.index.name, frame.columns.name])
    same_nodes = sorted(rows) == sorted(columns) and not vocabulary.names_two_kinds(*axes)
    numbered = [pd.api.types.is_integer_dtype(axis) and axis.name is None for axis in frame.axes]
    if len(columns) < 2 or (vocabulary.named_ends(columns) and not same_nodes):
        return None
    try:
        plain = all(isinstance(kind, np.dtype) and kind.kind in "biuf" for kind in frame.dtypes)
        numbers(frame.head(20).to_numpy(object, na_value=None))  # An edge list of names fails early.
        values = frame.to_numpy(np.float64) if plain else numbers(frame.astype(object).to_numpy(na_value=None))
    except InputError:
        if same_nodes and not all(numbered):
            raise
        return None
    notes, index, header = ["Taken from a DataFrame that holds a matrix."], frame.index.tolist(), frame.columns.tolist()
    square = len(rows) == len(columns)
    if square and not (same_nodes or two_mode) and any(numbered) and not np.nan_to_num(values.diagonal()).any():
        rows, index = (columns, header) if numbered[0] else (rows, index)  # labels on one side only
        columns, same_nodes = rows, True
    elif all(numbered) and not (same_nodes and (len(rows) > 5 or not values.diagonal().any())):
        if could_list_edges(values) and len(columns) <= 5:
            return None
        if not square and frame.index.equals(pd.RangeIndex(len(rows))):
            return from_array(values)
    elif not (same_nodes or frame.columns.name or _is_two_mode(frame, columns, values)):
        return None
    for labels in (rows, columns):
        if len(set(labels)) < len(labels):
            twice = pd.Index(labels)[pd.Index(labels).duplicated()][0]
            raise InputError(f"The DataFrame has two rows or two columns called {quoted(twice)}.")
    if not two_mode and (same_nodes or _is_cross_table(axes, rows, columns)):
        keys = dict(zip(rows, index, strict=True))
        keys |= {text: key for text, key in zip(columns, header, strict=True) if text not in keys}
        nodes = pd.Index(list(keys)).get_indexer(columns)
        return from_matrix(values, np.arange(len(rows)), nodes, list(keys), notes), list(keys.values())
    draft = from_two_mode_matrix(values, rows, columns, notes)
    draft.mode_names = vocabulary.kinds_of_node(*axes)
    return draft, _apart(draft, [*index, *header])


def _is_two_mode(frame: Any, columns: list[str], values: Floats) -> bool:
    """Whether a frame of numbers is a two-mode matrix, as opposed to an edge list."""
    given = np.nan_to_num(values)
    if np.isin(given, (-1, 0, 1)).all():
        return True
    if any("weight" in vocabulary.words(name) for name in columns):
        return False
    if pd.api.types.is_string_dtype(frame.index):
        return not (len(columns) <= 3 and could_list_edges(values) and vocabulary.twin_columns(columns))
    return len(columns) > 3 and bool((given[:, :2] == 0).mean() >= 0.3)


def _is_cross_table(axes: list[str], rows: list[str], columns: list[str]) -> bool:
    """Whether a frame crosses sources with targets of one kind, and lacks the row of a node that only receives.

    Two modes may share numbers.
    """
    if vocabulary.named_ends(axes) or vocabulary.twin_columns(axes):
        return True
    shared = [name for name in set(rows).intersection(columns) if not name.isdigit()]
    return 2 * len(shared) >= min(len(rows), len(columns))


def _from_table(frame: Any, choices: Choices) -> _Converted:
    columns, two_mode = choices.columns, bool(choices.two_mode)
    header, notes = _texts(frame.columns), ["Taken from a DataFrame."]
    if len(header) < 2:
        raise InputError("The DataFrame has only one column. An edge needs two: a node at each end.")
    cells, objects = zip(*(_column(series) for _, series in frame.items()), strict=True)
    table = from_rows([header, *zip(*cells, strict=True)] if any(header) else zip(*cells, strict=True))
    table = replace(table, decimal=choices.decimal)
    body = table.after(any(header))
    if not len(body):
        raise InputError("The DataFrame has no edges: its cells are empty.")
    unnamed = pd.api.types.is_integer_dtype(frame.columns)
    labels_first = not pd.api.types.is_numeric_dtype(frame.dtypes.iloc[0])  # as read_csv leaves a matrix
    if not columns and labels_first and not unnamed and (draft := read_matrix(table, notes, two_mode=two_mode)):
        return draft, _keys(draft, [objects[0], dict(zip(header, frame.columns, strict=True))])
    if columns and unnamed and all(name in frame.columns for name in columns):
        columns = [header.index(cell_text(name)) + 1 for name in columns]
    header = [] if unnamed else header
    if not (columns or vocabulary.named_ends(header)) and (split := with_interactions_split(header, body, notes)):
        draft = read_edges(*split, [0, 1], notes, choices)
        return draft, draft.labels
    chosen = requested(columns, header, body) if columns else list(end_columns(header, body, notes))
    draft = read_edges(header, body, chosen, notes, choices)
    return draft, _keys(draft, [objects[column] if column < len(objects) else {} for column in chosen[:2]])


def _column(series: Any) -> tuple[list[str], dict[str, Hashable]]:
    """The text of each cell, and the object behind each text."""
    try:
        codes, distinct = pd.factorize(series)
    except TypeError:  # lists or dictionaries
        codes, distinct = pd.factorize(series.astype(str))
    texts = _texts(distinct)
    return np.array([*texts, ""], dtype=object)[codes].tolist(), dict(zip(texts, distinct.tolist(), strict=True))


def _keys(draft: Draft, objects: list[dict[str, Hashable]]) -> list[Hashable]:
    """The caller's own object for each node; `objects` holds those of the sources and of the targets, by text."""
    if draft.modes is None and (
        mixed := [text for text, key in objects[0].items() if objects[1].get(text, key) != key]
    ):
        draft.notes.append(Doubt(f"Took objects that are written alike as one node, such as {quoted(mixed[0])}."))
    sides = [{canonical(text): key for text, key in side.items()} | side for side in objects]
    if draft.modes is None:
        either = sides[1] | sides[0]
        return [either.get(label, label) for label in draft.labels]
    named = zip(draft.labels, draft.modes.tolist(), strict=True)
    return _apart(draft, [sides[mode].get(label.removesuffix(SECOND_MODE), label) for label, mode in named])


def _apart(draft: Draft, keys: list[Hashable]) -> list[Hashable]:
    """The keys made distinct: where user 1 and movie 1 are two nodes, each key is paired with the name of its mode."""
    if len(set(keys)) == len(keys) or draft.modes is None:
        return keys
    return [(draft.mode_names[mode], key) for mode, key in zip(draft.modes.tolist(), keys, strict=True)]
