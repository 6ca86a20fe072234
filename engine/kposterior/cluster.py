"""Work on a Dask cluster, behind the standard executor interface."""

import asyncio
import hashlib
import logging
import pickle
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, InvalidStateError
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any, TypeVar

from kposterior.errors import InputError

CONNECT_SECONDS = 3
WORKER_SECONDS = 30
_WATCH_SECONDS = 0.5
_SHARED_BYTES = 2**13  # a smaller array costs less to send again than to keep track of

_LOG = logging.getLogger(__name__)
_Value = TypeVar("_Value")


class _SchedulerLost(InputError, BrokenExecutor):
    pass


class _Workers(Executor):
    """An executor on Dask workers whose futures always end, and fail in words for the user.

    Dask's own executor leaves a future waiting for ever if fetching its result fails.
    """

    def __init__(self, client: Any, address: str) -> None:
        self.client = client
        self.shared: dict[bytes, object] = {}  # arrays' contents that the workers hold, by digest
        self.deserted = False
        self._address = address
        client.loop.add_callback(self._watch)

    async def _watch(self) -> None:
        """Warn when the scheduler has no workers left, since Dask keeps tasks waiting for new ones without a word."""
        with suppress(OSError):  # The tasks report a lost scheduler themselves.
            while self.client.status == "running":
                earlier, self.deserted = self.deserted, not await self.client.scheduler.ncores()
                if self.deserted and not earlier:
                    _LOG.warning("The Dask scheduler at %r has no workers left. Waiting for a new one.", self._address)
                await asyncio.sleep(_WATCH_SECONDS)

    def submit(self, function: Callable[..., _Value], /, *arguments: Any, **keywords: Any) -> Future[_Value]:
        future: Future[_Value] = Future()

        async def see_through() -> None:
            with suppress(InvalidStateError):  # it was abandoned
                try:
                    with self.explaining():
                        self._check_connection()
                        value = await self._fetch(self.client.submit(function, *arguments, pure=False, **keywords))
                except Exception as error:
                    future.set_exception(error)
                else:
                    future.set_result(value)

        with self.explaining():
            self._check_connection()
        # On the client's own loop, a task cannot slip in while the client is cancelling those of a lost scheduler.
        self.client.loop.add_callback(see_through)
        return future

    def _check_connection(self) -> None:
        if self.client.status != "running":  # while it tries to reconnect, it would accept tasks and never answer
            raise CancelledError

    async def _fetch(self, task: Any) -> Any:
        try:
            return await task
        except (Exception, asyncio.CancelledError) as error:
            if task.status != "error":  # the fault is not the task's own
                self._check_connection()
                if isinstance(error, OSError | asyncio.CancelledError):
                    raise CancelledError from error
            raise

    @contextmanager
    def explaining(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.client import ClosedClientError

        try:
            yield
        except (CancelledError, ClosedClientError) as error:
            raise _SchedulerLost(f"The connection to the Dask scheduler at {self._address!r} was lost.") from error
        except KilledWorker as error:
            raise InputError("Several Dask workers died on the same task. They may be short of memory.") from error


def has_workers(executor: Executor) -> bool:
    return not (isinstance(executor, _Workers) and executor.deserted)


def share(executor: Executor, value: object) -> object:
    """What to pass to tasks in place of a large value, so that each worker fetches it once and keeps it.

    It is the result of a task, not scattered data, so the scheduler can make it again if those workers die.
    """
    if not isinstance(executor, _Workers):
        return value
    with executor.explaining(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")  # once, on purpose
        return executor.client.submit(pickle.loads, pickle.dumps(value), pure=False)


def submit_sharing_arrays(executor: Executor, function: Callable[[Any], _Value], argument: object) -> Future[_Value]:
    """Submit `function(argument)` to an executor.

    Each large array inside the argument goes to a worker once, however many tasks hold it.
    """
    if not isinstance(executor, _Workers):
        return executor.submit(function, argument)
    arrays = []

    def stays_inside(array: pickle.PickleBuffer) -> bool:
        content = array.raw()
        if len(content) < _SHARED_BYTES:
            return True
        digest = hashlib.sha256(content).digest()
        if digest not in executor.shared:
            executor.shared[digest] = share(executor, bytes(content))
        arrays.append(executor.shared[digest])
        return False

    rest = pickle.dumps(argument, 5, buffer_callback=stays_inside)
    return executor.submit(_call_with_arrays, function, rest, *arrays)


def _call_with_arrays(function: Callable[[Any], _Value], rest: bytes, *arrays: bytes) -> _Value:
    """Call a function on an argument unpickled with copies of its arrays, which the task may write to."""
    return function(pickle.loads(rest, buffers=map(bytearray, arrays)))


def connect_if_given(address: str | None) -> AbstractContextManager[Executor | None]:
    return nullcontext() if address is None else connect(address)


@contextmanager
def connect(address: str) -> Iterator[Executor]:
    """An executor on the Dask scheduler at `address`. Leaving the block cancels whatever has not finished."""
    if not isinstance(address, str):
        raise InputError(f"The scheduler must be given by its address, not as {address!r}.")
    try:
        from distributed import Client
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
        _require_this_version(client)
        yield _Workers(client, address)
    finally:
        # A client that has lost its scheduler can fail to close, which must not hide the error that says so.
        with suppress(RuntimeError, OSError):
            client.close()


def _require_this_version(client: Any) -> None:
    """Raise InputError unless every worker has this very code.

    Other code would fail on our tasks with errors that name no cause, or give other answers.
    """

    def installed() -> tuple[str, str] | None:  # Defined here, it travels whole, and needs no kposterior to arrive.
        import hashlib
        from importlib import metadata, util
        from pathlib import Path

        spec = util.find_spec("kposterior")
        if spec is None or spec.origin is None:
            return None
        files = sorted(Path(spec.origin).parent.rglob("*.py"), key=Path.as_posix)
        code = hashlib.sha256(b"".join(file.read_bytes().replace(b"\r", b"") for file in files)).hexdigest()
        return next((found.version for found in metadata.distributions(name="kposterior")), "of unknown version"), code

    ours = installed()
    assert ours is not None
    for worker, theirs in client.run(installed, on_error="return").items():
        if theirs is None:
            cause = "does not have kposterior"
        elif isinstance(theirs, Exception):
            cause = f"cannot say which kposterior it has ({theirs}), perhaps because it runs another version of Python"
        elif theirs[1] != ours[1]:
            cause = f"has {'another build of ' * (theirs[0] == ours[0])}kposterior {theirs[0]}"
        else:
            continue
        raise InputError(
            f"The Dask worker at {worker} {cause}. Install this version, {ours[0]}, from the same source on every "
            "worker, and restart them."
        )
