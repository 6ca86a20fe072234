"""Work that must stay off the event loop, other than sampling.

The pools' threads are daemons, so Ctrl-C never waits for them, and each pool shares its time fairly among visitors.
"""

from collections.abc import Callable, Hashable
from concurrent.futures import Future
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
