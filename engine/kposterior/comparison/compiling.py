"""Compiling the methods' kernels and loading their libraries before anybody waits for them."""

from kposterior.comparison.api import compare_here
from kposterior.comparison.block_models import criteria, cv
from kposterior.comparison.methods import METHODS
from kposterior.comparison.numerics.spectral import DENSE_LIMIT
from kposterior.comparison.options import Options
from kposterior.comparison.variational import vb
from kposterior.jit import compile_now, rehearsal
from kposterior.network import from_edges


def _try_methods(*modules: object) -> None:
    """Run the methods of some modules on a path that is just long enough to reach all their kernels."""
    n = DENSE_LIMIT + 1
    keys = [key for key, method in METHODS.items() if method.module and method.code in modules]
    compare_here(
        from_edges(n, range(n - 1), range(1, n)), keys, Options(max_k=3, folds=2, draws=1, degree_corrected=True)
    )


@rehearsal
def _variational_bayes() -> None:
    _try_methods(vb)


@rehearsal
def _block_models() -> None:
    _try_methods(cv, criteria)


REHEARSALS = _block_models, _variational_bayes


def compile_methods() -> None:
    """Compile all of them, or load them from the cache."""
    compile_now(*REHEARSALS)
    _try_methods(METHODS["modularity"].code)
