"""Compiling in the background, in the order in which a first visitor needs the kernels."""

import importlib
from concurrent.futures import Future
from functools import cache

from kposterior.pool import Pool
from kposterior_dashboard.server.workers import submit


@cache
def warm_up() -> Future[None]:
    """Start compiling, once for the process. The future is done when the sampler's kernels are ready."""
    compiled = submit(Pool(1), None, _compile_sampler)
    compiled.add_done_callback(lambda _: submit(Pool(1), None, _compile_the_rest))
    return compiled


def _compile_sampler() -> None:
    from kposterior.mcmc.warm import compile_kernels

    compile_kernels()


def _compile_the_rest() -> None:
    from kposterior.io.reading import read_bytes
    from kposterior.plots.data.raster import warm

    # numba compiles one thing at a time. The matrix is on the first screen, and needs far less than the comparison.
    warm()
    for module in ("scipy.optimize", "scipy.spatial"):
        importlib.import_module(module)
    comparison_ready().result()
    read_bytes(b"a b\nb c", "warm-up")


@cache
def comparison_ready() -> Future[None]:
    """Compiles on a thread of its own, because in the shared pool it would hold up the chains."""
    return submit(Pool(1), None, _compile_comparison)


def _compile_comparison() -> None:
    from kposterior.comparison.warm import compile_kernels

    compile_kernels()


@cache
def models_ready() -> Future[None]:
    """The other models come last, and only once a page has asked for them."""
    return submit(Pool(1), None, _compile_models)


def _compile_models() -> None:
    from kposterior.mcmc.warm import compile_kernels

    comparison_ready().result()
    compile_kernels(general=True)
