"""Work that must stay off the event loop, other than sampling.

The pools' threads are daemons, so Ctrl-C never waits for them, and each pool shares its time fairly among visitors.
"""

import importlib
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from functools import cache
from typing import TypeVar

from kposterior.pool import Job, Pool

_T = TypeVar("_T")

# Apart, so that a frame never queues behind a layout, nor a sample behind either.
FRAMES = Pool(2)
SIDE_JOBS = Pool(2)
FILES = Pool(4)


def submit(pool: Pool, owner: Hashable, work: Callable[[], _T]) -> Future[_T]:
    future: Future[_T] = Future()

    def job() -> Job:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(work())
            except Exception as error:
                future.set_exception(error)
        yield from ()

    pool.submit(job(), owner)
    return future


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
    from kposterior_dashboard.views.comparison.shared_work import kernels_ready

    # numba compiles one thing at a time. The matrix is on the first screen, and needs far less than the comparison.
    warm()
    for module in ("scipy.optimize", "scipy.spatial"):
        importlib.import_module(module)
    kernels_ready().result()
    read_bytes(b"a b\nb c", "warm-up")
