"""Work on a Dask cluster, behind the standard executor interface."""

import pickle
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from kposterior.errors import InputError

CONNECT_SECONDS = 3
WORKER_SECONDS = 30

_Value = TypeVar("_Value")


class _Workers(Executor):
    def __init__(self, client: Any) -> None:
        self.client = client
        self._executor = client.get_executor(pure=False)

    def submit(self, function: Callable[..., _Value], /, *arguments: Any, **keywords: Any) -> Future[_Value]:
        future: Future[_Value] = self._executor.submit(function, *arguments, **keywords)
        return future


def share(executor: Executor, value: object) -> object:
    """What to pass to tasks in place of a large value, so that each worker fetches it once and keeps it.

    It is the result of a task, not scattered data, so the scheduler can make it again if those workers die.
    """
    if not isinstance(executor, _Workers):
        return value
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")  # once, on purpose
        return executor.client.submit(pickle.loads, pickle.dumps(value), pure=False)


@contextmanager
def connect(address: str) -> Iterator[Executor]:
    """An executor on the Dask scheduler at `address`. Leaving the block cancels whatever has not finished."""
    try:
        from distributed import Client, KilledWorker
        from distributed.client import ClosedClientError
    except ImportError:
        raise InputError("A scheduler needs Dask. Install the extra: uv sync --extra cluster") from None
    if not address.strip():
        # Dask would take this as a request to start a cluster of its own.
        raise InputError("The scheduler's address is empty. It looks like tcp://host:8786.")
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address!r}. Check that `dask scheduler` is running there, and that "
            "the address looks like tcp://host:8786."
        ) from error
    try:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The Dask scheduler at {address!r} has no workers. Start some: dask worker ADDRESS"
            ) from None
        yield _Workers(client)
    except (CancelledError, ClosedClientError) as error:
        raise InputError(f"The connection to the Dask scheduler at {address!r} was lost.") from error
    except KilledWorker as error:
        raise InputError("Several Dask workers died on the same task. They may be short of memory.") from error
    finally:
        # A client that has lost its scheduler can fail to close, which must not hide the error that says so.
        with suppress(RuntimeError, OSError):
            client.close()
