"""Work that is too slow for a frame: a view asks on every frame, and draws what has arrived."""

import math
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")
Submit: TypeAlias = Callable[[Callable[[], Any]], Future[Any]]

# Work that is repeated as the chains go on rests for this many times its own length, and for at least a second.
REST_FACTOR = 15


@dataclass
class _Job:
    subject: object
    version: object = None
    future: Future[Any] | None = None
    result: Any = None
    rests_until: float = 0.0


class SideJobs:
    def __init__(self, submit: Submit, on_done: Callable[[], None]) -> None:
        self._submit = submit
        self._on_done = on_done
        self._jobs: dict[str, _Job] = {}
        self._closed = False
        self.wake_at = math.inf  # when a frame is due although nothing has changed

    def latest(
        self, name: str, subject: object, work: Callable[[], T], version: object = None, rest: bool = True
    ) -> T | None:
        """The newest result about this subject, or None; `work` is started if that is missing or of another version.

        Raises what the work raised.
        """
        job = self._jobs.get(name)
        if job is None or job.subject != subject:
            if job and job.future:
                job.future.cancel()
            job = self._jobs[name] = _Job(subject)
        if job.future is None:
            self._start(job, work, version)
        elif job.future.done() and job.version != version:
            self._collect(job)
            if not rest or self.is_due(job.rests_until):
                self._start(job, work, version)
        self._collect(job)
        result: T | None = job.result
        return result

    def is_due(self, when: float) -> bool:
        """Whether the time `when` has come. If not, a frame is asked for then."""
        if time.monotonic() >= when:
            return True
        self.wake_at = min(self.wake_at, when)
        return False

    def has_dropped(self, subject: object) -> bool:
        """Whether no job is about this subject any more, which lets long work notice that nobody waits for it."""
        return all(job.subject is not subject for job in list(self._jobs.values()))

    def forget(self) -> None:
        jobs, self._jobs = self._jobs, {}
        for job in list(jobs.values()):
            if job.future:
                job.future.cancel()

    def close(self) -> None:
        self._closed = True
        self.forget()

    def _start(self, job: _Job, work: Callable[[], Any], version: object) -> None:
        def timed() -> Any:
            started = time.thread_time()
            result = work()
            job.rests_until = time.monotonic() + max(1.0, REST_FACTOR * (time.thread_time() - started))
            return result

        if not self._closed:
            job.version, job.future = version, self._submit(timed)
            job.future.add_done_callback(lambda _: self._on_done())

    @staticmethod
    def _collect(job: _Job) -> None:
        if job.future and job.future.done() and not job.future.cancelled():
            job.result = job.future.result()
