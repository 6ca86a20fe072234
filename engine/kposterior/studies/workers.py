"""Where tasks run: in this process, on the local cores, or on a cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from queue import SimpleQueue
from typing import TypeAlias

from threadpoolctl import threadpool_limits

from kposterior.cluster import connect
from kposterior.errors import InputError
from kposterior.studies.study import Row, Task

Answer: TypeAlias = list[Row] | str  # the rows, or why the task failed

_IN_FLIGHT = 2000  # enough for a large cluster; a whole design at once would swamp its scheduler
_LOST = "The command lost its workers. Finished tasks are kept, and the same command goes on from them."


def answers(tasks: Sequence[Task], seed: int, workers: int, scheduler: str | None) -> Iterator[tuple[Task, Answer]]:
    """Do the tasks, and yield each with its answer in the order in which they finish."""
    if scheduler is None and min(workers, len(tasks)) <= 1:
        with _one_thread():
            yield from ((task, _attempt(task, seed)) for task in tasks)
    else:
        with _local_processes(min(workers, len(tasks))) if scheduler is None else connect(scheduler) as executor:
            yield from _spread(executor, tasks, seed)


def _spread(executor: Executor, tasks: Sequence[Task], seed: int) -> Iterator[tuple[Task, Answer]]:
    """Do the tasks on an executor, a bounded number at a time, and yield each as it finishes."""
    finished: SimpleQueue[Future[Answer]] = SimpleQueue()
    pending: dict[Future[Answer], Task] = {}
    submitted = 0
    while pending or submitted < len(tasks):
        if submitted < len(tasks) and len(pending) < _IN_FLIGHT and finished.empty():
            try:
                future = executor.submit(_attempt_on_worker, tasks[submitted], seed)
            except Exception as error:  # each kind of executor has its own way to say that it is closed
                raise InputError(_LOST) from error
            pending[future] = tasks[submitted]
            future.add_done_callback(finished.put)
            submitted += 1
        else:
            future = finished.get()
            yield pending.pop(future), _collect(future)


def _collect(future: Future[Answer]) -> Answer:
    try:
        return future.result()
    except (BrokenExecutor, CancelledError) as error:
        raise InputError(_LOST) from error
    except Exception as error:
        return _describe(error)


def _attempt(task: Task, seed: int) -> Answer:
    try:
        return task.measure(seed, **task.settings)
    except Exception as error:
        return _describe(error)


def _attempt_on_worker(task: Task, seed: int) -> Answer:
    # Never lifted: the worker's other threads may be in the middle of their own tasks.
    _one_thread()
    return _attempt(task, seed)


def _one_thread() -> threadpool_limits:
    """Limit linear algebra to one thread.

    Threaded linear algebra rounds differently with each number of threads. Only loaded libraries can be limited.
    """
    import_module("scipy.linalg")
    return threadpool_limits(1)


def _describe(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


@contextmanager
def _local_processes(count: int) -> Iterator[Executor]:
    executor = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), initializer=_end_with_parent)
    try:
        yield executor
    finally:
        executor.shutdown(cancel_futures=True)


def _end_with_parent() -> None:
    """Make a worker leave without a traceback on Ctrl-C, and not outlive a parent that was killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()
