"""NumPy's .npy and .npz files, and scipy's sparse matrices among the latter. Nothing is unpickled."""

import io
import math
import warnings
from collections.abc import Mapping
from pathlib import PurePosixPath
from tokenize import TokenError
from typing import Any

import numpy as np

from kposterior.arrays import Array
from kposterior.errors import InputError
from kposterior.io import limits
from kposterior.io.choices import Choices
from kposterior.io.draft import Draft
from kposterior.io.objects.matrices import from_array, lists_edges
from kposterior.io.tables.layout import read_table
from kposterior.io.tables.table import from_rows
from kposterior.io.values import cell_text
from kposterior.io.wording import listed

MAGIC = b"\x93NUMPY"


def read_arrays(files: Mapping[str, bytes], choices: Choices) -> Draft:
    """A draft from one NumPy matrix or array of edges, with names if an array of text lies beside a matrix."""
    try:
        arrays = {PurePosixPath(name).stem: _array(data) for name, data in files.items()}
        matrix = _sparse(arrays) if {"format", "shape", "data"} <= arrays.keys() else _only_matrix(arrays)
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, OverflowError, SyntaxError, TokenError) as error:
        raise InputError(f"The NumPy file is damaged or cut off: {error}.") from None
    if isinstance(matrix, np.ndarray) and (matrix.dtype.kind in "US" or lists_edges(matrix)):
        rows = (matrix.T if matrix.shape[0] < matrix.shape[1] and len(matrix) <= 3 else matrix).tolist()
        return read_table(from_rows(map(_texts, rows)), ["Read as a NumPy array of edges."], choices)
    draft, _ = from_array(matrix, two_mode=bool(choices.two_mode))
    draft.notes[0] = "Read as a NumPy matrix."
    names = [array for array in arrays.values() if array.dtype.kind in "US" and array.shape == (len(draft.labels),)]
    if len(names) == 1:
        draft.labels = _texts(names[0].tolist())
    return draft


def _texts(values: list[Any]) -> list[str]:
    texts = (value.decode(errors="replace") if isinstance(value, bytes) else cell_text(value) for value in values)
    return [text.encode(errors="replace").decode() for text in texts]


def _array(data: bytes) -> Array:
    """The array in an .npy file. Unlike `np.load`, this never sets memory aside on the word of the header."""
    file, formats = io.BytesIO(data), np.lib.format
    read_header = formats.read_array_header_1_0 if formats.read_magic(file) == (1, 0) else formats.read_array_header_2_0
    with warnings.catch_warnings(action="ignore"):  # about headers from Python 2
        shape, by_columns, dtype = read_header(file)
    if dtype.hasobject:
        raise InputError(
            "The NumPy file holds pickled objects, which are never opened because they can run code. "
            "Save an array of numbers, or a sparse matrix with scipy.sparse.save_npz."
        )
    limits.require_at_most(math.prod(shape), limits.CELLS, "cells")
    return np.frombuffer(data, dtype, math.prod(shape), file.tell()).reshape(shape, order="F" if by_columns else "C")


def _only_matrix(arrays: Mapping[str, Array]) -> Array:
    matrices = [name for name, array in arrays.items() if array.ndim == 2]
    if len(matrices) > 1:
        raise InputError(f"The NumPy file holds several matrices: {listed(matrices)}. Save one of them on its own.")
    if not matrices:
        shapes = ", ".join(str(array.shape) for array in list(arrays.values())[:5])
        raise InputError(f"The NumPy file holds no matrix with rows and columns, but has the shape {shapes}.")
    return arrays[matrices[0]]


def _sparse(arrays: Mapping[str, Array]) -> Any:
    """The sparse matrix in the arrays of an .npz file.

    It is built here and not by `load_npz`, which trusts the sizes and indices that it finds.
    """
    from scipy import sparse

    (kind,), shape = _texts([arrays["format"].item()]), tuple(arrays["shape"].tolist())
    limits.require_at_most(max(shape), limits.NODES, "nodes")
    if kind == "coo":
        places = arrays["coords"] if "coords" in arrays else (arrays["row"], arrays["col"])
        return sparse.coo_array((arrays["data"], tuple(places)), shape=shape)
    if kind == "dia":
        return sparse.dia_array((arrays["data"], arrays["offsets"]), shape=shape)
    build = {"csr": sparse.csr_array, "csc": sparse.csc_array, "bsr": sparse.bsr_array}[kind]
    matrix = build((arrays["data"], arrays["indices"], arrays["indptr"]), shape=shape, copy=True)
    if (np.diff(matrix.indptr) < 0).any():
        raise ValueError("its rows are out of order")
    matrix.check_format(full_check=True)
    return matrix
