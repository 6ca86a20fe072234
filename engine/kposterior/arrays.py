"""Array types, and two small operations on arrays."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Floats: TypeAlias = NDArray[np.floating[Any]]
Array: TypeAlias = NDArray[Any]  # in kernels, whose elements numba treats as plain numbers


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def log_sum_exp(values: ArrayLike) -> float:
    """ln Σ exp(values). SciPy's fails while another thread is importing `dask.array`, as datashader does."""
    return float(np.logaddexp.reduce(np.asarray(values, float)))
