"""Compiling in the background, in the order in which a first visitor needs the code."""

import importlib
from concurrent.futures import Future
from functools import cache

from kposterior.pool import Pool
from kposterior_dashboard.server.workers import submit


@cache
def sampler_ready() -> Future[None]:
    """Start compiling, once for the process. The future is done when the default model can be sampled."""
    compiled = submit(Pool(1), None, _compile_sampler)
    compiled.add_done_callback(lambda _: submit(Pool(1), None, _compile_the_rest))
    return compiled


def _compile_sampler() -> None:
    from kposterior.mcmc.compiling import compile_default

    compile_default()


def _compile_the_rest() -> None:
    from kposterior.comparison.compiling import REHEARSALS
    from kposterior.io.reading import read_bytes
    from kposterior.jit import compile_ahead
    from kposterior.plots.data.raster import load_datashader

    # The matrix is on the first screen. datashader keeps no cache, so it compiles here while workers do the rest.
    compile_ahead(*REHEARSALS)
    load_datashader()
    for module in ("scipy.optimize", "scipy.spatial"):
        importlib.import_module(module)
    comparison_ready().result()
    read_bytes(b"a b\nb c", "edges")


@cache
def comparison_ready() -> Future[None]:
    """A future that is done when the other methods can run.

    It waits on a thread of its own, so as not to hold up the chains.
    """
    return submit(Pool(1), None, _compile_comparison)


def _compile_comparison() -> None:
    from kposterior.comparison.compiling import compile_methods

    compile_methods()


@cache
def models_ready() -> Future[None]:
    """A future that is done when every model can be sampled.

    The other models come last, and only once a page has asked for them.
    """
    return submit(Pool(1), None, _compile_models)


def _compile_models() -> None:
    from kposterior.jit import compile_now
    from kposterior.mcmc.compiling import routines_of_models

    compile_now(*routines_of_models("auto"))
