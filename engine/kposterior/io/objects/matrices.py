"""NumPy arrays and scipy's sparse matrices: square for one mode, rectangular for two."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from kposterior.arrays import Floats
from kposterior.errors import InputError
from kposterior.io import limits
from kposterior.io.draft import Draft, from_entries, from_matrix
from kposterior.io.tables.entries import entry
from kposterior.io.values import cell_text
from kposterior.io.wording import quoted


def from_array(matrix: Any, *, two_mode: bool = False) -> tuple[Draft, Sequence[Hashable]]:
    """A draft from a dense or sparse matrix, and each node's key.

    The columns of a rectangular matrix are numbered on from its rows, as networkx does.
    """
    shape: tuple[int, ...] = getattr(matrix, "shape", ())
    if len(shape) != 2:
        raise InputError(f"A matrix must have rows and columns; this one has the shape {shape}.")
    if matrix.dtype.kind not in "biufO":
        raise InputError(f"An adjacency matrix must hold real numbers; this one holds {matrix.dtype}.")
    offset = 0 if shape[0] == shape[1] and not two_mode else shape[0]
    limits.require_at_most(offset + shape[1], limits.NODES, "nodes")
    nodes = np.arange(offset + shape[1])
    frame = nodes[: shape[0]], nodes[offset:], [str(node) for node in range(len(nodes))], ["Taken from a matrix."]
    if not isinstance(matrix, np.ndarray):
        from scipy.sparse import coo_array

        entries = coo_array(matrix, dtype=np.float64, copy=True)
        entries.sum_duplicates()
        return from_entries(entries.row, entries.col, entries.data, *frame), range(len(nodes))
    values = numbers(matrix)
    if not two_mode and lists_edges(values):
        raise InputError(
            f"This array of shape {shape} is not square, and looks like a list of edges. Pass edges as a DataFrame "
            "with the columns source and target, or a two-mode matrix as a scipy sparse array or with two_mode=True."
        )
    return from_matrix(values, *frame), range(len(nodes))


def numbers(cells: Any) -> Floats:
    """A matrix's cells as floats. A masked cell is 0, and other objects mean what their text would in a file."""
    cells = np.asarray(np.ma.filled(cells, 0))
    if cells.dtype.kind != "O":
        return np.asarray(cells, dtype=np.float64)
    texts = [cell_text(cell) for cell in cells.ravel()]
    values = np.array([entry(text) for text in texts], dtype=np.float64)
    if len(unfit := np.flatnonzero(np.isnan(values))):
        row, column = divmod(int(unfit[0]), cells.shape[1])
        raise InputError(
            f"An adjacency matrix must hold real numbers, but row {row}, column {column} is {quoted(texts[unfit[0]])}."
        )
    return values.reshape(cells.shape)


def lists_edges(array: Any) -> bool:
    """Whether a narrow array of numbers has an edge in each row, or in each column."""
    rows, columns = array.shape
    narrow = rows != columns and min(rows, columns) <= 5 and array.dtype.kind in "iuf"
    return narrow and could_list_edges(array if rows > columns else array.T)


def could_list_edges(values: Floats) -> bool:
    """Whether two columns could be node numbers, and not the mostly empty columns of a two-mode matrix."""
    given = np.nan_to_num(values, posinf=0, neginf=0)
    whole = given[:, ((given == np.floor(given)) & (given >= 0)).all(axis=0)]
    sparse = values.shape[1] > 3 and (whole == 0).sum() >= 0.2 * whole.size
    return bool(whole.shape[1] >= 2 and whole.max(initial=0) > 1 and not sparse)
