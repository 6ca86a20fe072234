"""Running the checks of one snapshot, in the pool or on a cluster, and keeping them with its run."""

import logging
import threading
from collections import deque
from collections.abc import Generator, Hashable, Mapping
from concurrent.futures import CancelledError, Executor
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from kposterior.checks.outcome import Checks, Fit, NullTest, Statistic
from kposterior.checks.tasks import Kind, Material, Task, perform, perform_here
from kposterior.checks.wording import worded
from kposterior.cluster import share
from kposterior.errors import InputError
from kposterior.forks import between_forks
from kposterior.generators.rewiring import rewired
from kposterior.generators.ties import Ties
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.snapshot import Snapshot
from kposterior.network import Network
from kposterior.pool import Job, shared_pool
from kposterior.progress import Report

COPIES = 19
UNASKED_EDGES = 25_000
CHECKING = "Checking the answer"


def runs_unasked(network: Network) -> bool:
    """Whether the network is small enough to be checked as a matter of course."""
    return network.edge_count <= UNASKED_EDGES


class Checking:
    """The checks of a snapshot, from the moment that this is made. Only `wait` blocks.

    They depend on the run's seed, and not on how the work is spread. `owner` is their account in the pool.
    """

    def __init__(self, snapshot: Snapshot, *, owner: Hashable = None, executor: Executor | None = None) -> None:
        if not snapshot.best:
            raise InputError("There is no answer to check yet. Let the run go on for longer.")
        self.snapshot = snapshot
        self.checks: Checks | None = None
        self.error: Exception | None = None
        self.ended = threading.Event()
        self._owner, self._executor = object() if owner is None else owner, executor
        self._lock = threading.Lock()
        self._tasks: list[Task] = []
        self._found: dict[tuple[Kind, int], Any] = {}
        self._submit(self._plan())

    @property
    def fraction(self) -> float:
        return len(self._found) / max(1, len(self._tasks))

    def cancel(self) -> None:
        self.ended.set()

    def wait(self, report: Report | None = None) -> Checks:
        """Block until the checks are done, and return them; an interruption cancels them."""
        try:
            while not self.ended.wait(0.2):
                if report:
                    report(CHECKING, self.fraction)
        finally:
            self.cancel()
        if self.checks is None:
            raise self.error or CancelledError
        return self.checks

    def _submit(self, job: Generator[float | None, None, None]) -> None:
        shared_pool().submit(self._guarded(job), self._owner)

    def _guarded(self, job: Generator[float | None, None, None]) -> Job:
        """Run a job until the checks have ended, and end them if it fails."""
        try:
            with closing(job):
                while not self.ended.is_set():
                    yield next(job)
        except StopIteration:
            pass
        except Exception as error:
            if not isinstance(error, InputError | CancelledError):
                logging.getLogger(__name__).exception("A check failed")
            self.error = error
            self.ended.set()

    def _plan(self) -> Generator[None, None, None]:
        material, self._tasks = yield from planned(self.snapshot)
        waiting = deque(self._tasks)
        shared = material if self._executor is None else share(self._executor, material)
        for _ in range(shared_pool().workers if self._executor is None else len(waiting)):
            self._submit(self._work(shared, waiting))

    def _work(self, material: Any, waiting: deque[Task]) -> Generator[float | None, None, None]:
        """Do waiting tasks until there are none; whoever finishes the last puts the checks together."""
        while True:
            with self._lock:
                if not waiting:
                    return
                task = waiting.popleft()
            found = (
                yield from self._remotely(material, task) if self._executor else perform(material, task, self._owner)
            )
            with self._lock:
                self._found[task.kind, task.number] = found
                if len(self._found) == len(self._tasks):
                    self.checks = worded(gathered(self._found), self.snapshot)
                    self.ended.set()
            yield None

    def _remotely(self, material: Any, task: Task) -> Generator[float, None, Any]:
        assert self._executor is not None
        future = self._executor.submit(perform_here, material, task)
        try:
            while not future.done():
                yield 0.05
            return future.result()
        finally:
            future.cancel()


def planned(snapshot: Snapshot) -> Generator[None, None, tuple[Material, list[Task]]]:
    """The tasks of the checks that apply, and what they share."""
    ties = Ties.of(snapshot.ordering.network, snapshot.uses)
    material = Material(ties, _short_run(snapshot))
    material = replace(material, parent=(yield from rewired(ties, ties.sides, material.rng(Task("parent")))))
    nulls: list[Kind] = ["degrees"] if material.parent else []
    nulls += ["weights"] if ties.values is not None and np.ptp(ties.values) else []
    draws = snapshot.draws.sampled or [snapshot.ordering.to_sampler(snapshot.best[snapshot.k].groups)]
    return material, [
        *[Task("own")] * bool(nulls),
        *(Task(kind, number) for kind in nulls for number in range(COPIES)),
        Task("observed"),
        *(Task("fit", number, draws[(2 * number + 1) * len(draws) // (2 * COPIES)]) for number in range(COPIES)),
    ]


def gathered(found: Mapping[tuple[Kind, int], Any]) -> Checks:
    """The checks, put together from the tasks' results by kind and number."""

    def each(kind: Kind) -> list[Any]:
        return [found[key] for key in sorted(found) if key[0] == kind]

    def test(kind: Kind) -> NullTest | None:
        return NullTest.of(found["own", 0][0], each(kind)) if each(kind) else None

    fit = {
        name: Statistic.of(name, observed, [simulation[name] for simulation in each("fit")])
        for name, observed in found["observed", 0].items()
    }
    return Checks(test("degrees"), test("weights"), Fit(fit))


def _short_run(snapshot: Snapshot) -> Settings:
    """The settings under which the network and its copies are compared: the answer's model and prior, on one chain."""
    own: dict[str, Any] = {"model": snapshot.model, "use": snapshot.uses, "weights_as": snapshot.weights_as}
    return replace(snapshot.settings, sampler="fast", start="auto", chains=1, **own)


def check(snapshot: Snapshot, executor: Executor | None = None, report: Report | None = None) -> Checks:
    """Run the checks and wait for them."""
    with between_forks():
        checking = Checking(snapshot, executor=executor)
    return checking.wait(report)


def for_keeping(checks: Checks, snapshot: Snapshot) -> dict[str, Any]:
    """The checks as a run keeps and saves them, with the point of the run that they are of."""
    return {"model": snapshot.model, "sweeps": int(snapshot.sweeps), **checks.record()}


def recalled(kept: Any, snapshot: Snapshot, *, earlier: bool = False) -> Checks | None:
    """The checks that a run kept, unless the record is damaged; those of an `earlier` moment only if asked for."""
    try:
        current = (
            kept is not None and kept["model"] == snapshot.model and (earlier or kept["sweeps"] == snapshot.sweeps)
        )
        return worded(Checks.from_record(kept), snapshot) if current else None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        return None
