"""Carries out a plan: on the calling thread, in the shared pool, or on a cluster."""

import threading
import time
from collections import deque
from collections.abc import Hashable, Mapping
from concurrent.futures import Executor, wait
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any

from kposterior.cluster import submit_sharing_arrays
from kposterior.comparison.methods import METHODS
from kposterior.comparison.plan import Curve, Plan, Request, Stage, Task
from kposterior.comparison.result import MethodResult
from kposterior.comparison.steps import Steps, finish
from kposterior.pool import Job, shared_pool

_SLICE_SECONDS = 0.02


@dataclass(frozen=True, eq=False)
class Progress:
    curves: Mapping[str, Curve] = field(default_factory=dict)
    results: Mapping[str, MethodResult] = field(default_factory=dict)
    error: Exception | None = None


class Work:
    """One plan under way. Any thread may read `progress`, which is replaced and never changed."""

    def __init__(self, request: Request) -> None:
        self.progress = Progress()
        self.ended = threading.Event()  # finished, failed or cancelled
        self._seed = request.options.seed
        self._plan: Plan | None = _plan_for(request)
        self._lock = threading.Lock()
        self._waiting: deque[tuple[int, Task]] = deque()
        self._values: dict[int, Any] = {}
        self._task_count = 0
        self._seconds = 0.0

    @property
    def stage_done(self) -> float:
        """The share of the present stage's tasks that are done."""
        return len(self._values) / max(self._task_count, 1)

    def run_here(self) -> None:
        self._advance(None)
        while self._waiting:
            number, task = self._waiting.popleft()
            if self._record(number, *_timed(task)):
                self._advance(self._values)

    def start(self, owner: Hashable, executor: Executor | None = None) -> None:
        """Begin the plan in the background, and return at once."""
        shared_pool().submit(self._guarded(self._next_stage(None, owner, executor)), owner)

    def cancel(self) -> None:
        """End the work; running tasks stop at their next pause. The plan holds the large arrays, so it is let go."""
        self.ended.set()
        self._plan = None
        self._waiting.clear()
        self._values = {}

    def _advance(self, values: dict[int, Any] | None) -> None:
        """Send the plan its last stage's values, and take up its next stage."""
        plan = self._plan
        if plan is None:
            return
        try:
            stage = next(plan) if values is None else plan.send([values[number] for number in sorted(values)])
        except StopIteration as end:
            stage = Stage((), finished=end.value)
        stamped = {
            key: replace(found, seconds=found.seconds + self._seconds, seed=self._seed)
            for key, found in stage.finished.items()
        }
        self.progress = Progress(stage.curves, {**stamped, **self.progress.results})
        self._values, self._task_count = {}, len(stage.tasks)
        self._waiting = deque(enumerate(stage.tasks))
        if not stage.tasks or self.ended.is_set():
            self.cancel()

    def _record(self, number: int, value: Any, seconds: float) -> bool:
        """Keep a task's value, and return whether it was the last of its stage."""
        with self._lock:
            self._values[number] = value
            self._seconds += seconds
            return len(self._values) == self._task_count

    def _guarded(self, job: Job) -> Job:
        """Run a job unless the work has ended, and end the work if it fails."""
        try:
            if not self.ended.is_set():
                yield from job
        except Exception as error:
            if not self.ended.is_set():
                self.progress = replace(self.progress, error=error)
                self.cancel()

    def _next_stage(self, values: dict[int, Any] | None, owner: Hashable, executor: Executor | None) -> Job:
        self._advance(values)
        while executor is not None and self._waiting:
            yield from self._stage_on(executor)
            self._advance(self._values)
        pool, waiting = shared_pool(), self._waiting
        for _ in range(min(pool.workers, len(waiting))):
            pool.submit(self._guarded(self._take_tasks(waiting, owner)), owner)

    def _take_tasks(self, waiting: deque[tuple[int, Task]], owner: Hashable) -> Job:
        """Do waiting tasks, as one of the jobs that share a stage. Whichever does its last task begins the next."""
        slice_began = time.perf_counter()
        while True:
            try:
                number, task = waiting.popleft()
            except IndexError:
                return
            began, seconds = time.thread_time(), 0.0
            with closing(task()) as steps:
                try:
                    while True:
                        next(steps)
                        if time.perf_counter() - slice_began > _SLICE_SECONDS:
                            seconds += time.thread_time() - began
                            yield None
                            began, slice_began = time.thread_time(), time.perf_counter()
                        if self.ended.is_set():
                            return
                except StopIteration as end:
                    last = self._record(number, end.value, seconds + time.thread_time() - began)
            if last:
                yield from self._next_stage(self._values, owner, None)

    def _stage_on(self, executor: Executor) -> Job:
        """Do the present stage's tasks on an executor."""
        futures = [submit_sharing_arrays(executor, _timed, task) for _, task in self._waiting]
        try:
            while wait(futures, timeout=0).not_done and not self.ended.is_set():
                yield 0.01
            for number, future in enumerate(futures):
                self._record(number, *future.result(timeout=0))
        finally:
            for future in futures:
                future.cancel()


def _plan_for(request: Request) -> Plan:
    """The plan for a request, as a generator so that even the method's import happens on a worker."""
    return (yield from METHODS[request.keys[0]].code.plan(request))


def _timed(task: Task) -> tuple[Any, float]:
    began = time.thread_time()
    steps: Steps[Any] = task()
    return finish(steps), time.thread_time() - began
