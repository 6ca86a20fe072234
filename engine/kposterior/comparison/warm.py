"""Compiles the methods' kernels and loads their libraries before anybody waits for them."""

from kposterior.comparison.api import compare_here
from kposterior.comparison.methods import METHODS
from kposterior.comparison.numerics.spectral import DENSE_LIMIT
from kposterior.comparison.options import Options
from kposterior.network import from_edges


def compile_kernels() -> None:
    n = DENSE_LIMIT + 1
    path = from_edges(n, range(n - 1), range(1, n))
    compare_here(path, METHODS, Options(max_k=3, folds=2, draws=1, degree_corrected=True))
