"""Several chains on the worker pool, behind one set of controls."""

import logging
import math
import threading
import time
from collections.abc import Hashable, Iterator
from concurrent.futures import CancelledError, Executor
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

from kposterior.cluster import share
from kposterior.errors import InputError
from kposterior.jit import compile_now, is_compiled
from kposterior.mcmc.chain import Chain, Starts
from kposterior.mcmc.compiling import routines_for
from kposterior.mcmc.convergence import next_check
from kposterior.mcmc.model_chains import ModelChains, RunState, check, leading
from kposterior.mcmc.ordering import Ordering, by_name
from kposterior.mcmc.remote import work_remotely
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.slow_motion import SlowMotion
from kposterior.mcmc.snapshot import Activity, Ending, Proposal, Snapshot
from kposterior.network import Network
from kposterior.pool import Job, shared_pool

TIME_CAP = 120.0
_PACED_SLICE = 0.1


def _check_limits(sweeps: int | None, seconds: float | None) -> None:
    if sweeps is not None and (isinstance(sweeps, bool) or not isinstance(sweeps, Integral) or sweeps < 1):
        raise InputError(f"The number of sweeps must be a whole number, 1 or more, not {sweeps!r}.")
    if seconds is not None and (
        isinstance(seconds, bool) or not isinstance(seconds, Real) or not 0 < seconds < math.inf
    ):
        raise InputError(f"The number of seconds must be above 0, not {seconds!r}.")


class Run:
    """Starts paused, and holds no thread unless it is running. Only `wait` and `finish` block.

    It ends at `sweeps` a chain or after `seconds`, whichever comes first. With neither, it ends by the stopping rule,
    or after TIME_CAP seconds. `owner` is its account in the pool; with an `executor` the chains work there.
    """

    def __init__(
        self,
        network: Network,
        settings: Settings,
        *,
        sweeps: int | None = None,
        seconds: float | None = None,
        owner: Hashable = None,
        executor: Executor | None = None,
        starts: dict[str, Starts] | None = None,
        ordering: Ordering | None = None,
    ) -> None:
        settings.check(network)
        _check_limits(sweeps, seconds)
        self.network, self.settings = network, settings
        self.group_names: dict[str, tuple[int, ...]] = {}  # given by the user, each with the nodes that it is for
        self.checks: dict[str, Any] | None = None  # as JSON, for `checks.checking.recalled`
        self.pace: float | None = None  # sweeps a second for each chain; None is flat out
        self.ordering = ordering or by_name(network)
        self.by_model = [
            ModelChains(self.ordering, settings, name, None if starts is None else starts.setdefault(name, {}))
            for name in settings.models(network)
        ]
        self._shared_network = None if executor is None else share(executor, self.ordering.network)
        self._sweeps, self._seconds, self._executor = sweeps, seconds, executor
        self._owner = object() if owner is None else owner
        self._changed = threading.Condition()
        self._state: RunState = ("paused", None, "")
        self._error: Exception | None = None
        self._jobs, self._compiled = 0, False
        self._pause_at: int | None = None
        self._least_sweeps = 0
        self._seconds_used = 0.0
        self._running_since: float | None = None
        self._latest: Snapshot | None = None
        self._slow_motion: SlowMotion | None = None

    def start(self) -> None:
        """Start, resume, or go on from an ending: after the stopping rule, until the errors have halved."""
        self._go(pause_at=None)

    def step(self, sweeps: int = 1) -> None:
        with self._changed:
            self._go(pause_at=max(self._pause_at or 0, self._slowest()) + sweeps)

    def pause(self) -> None:
        self._halt("paused")

    def stop(self, ending: Ending = "stopped") -> None:
        """End the run here. A copy of a finished run is given the ending of its original."""
        with self._changed:
            if self._state[0] == "paused":
                self._state = ("finished", ending, "")
            self._halt("finished", ending)

    @property
    def ending(self) -> Ending | None:
        """Why it finished, if it has."""
        return self._state[1]

    def wait(self, timeout: float | None = None) -> bool:
        """Whether the chains have come to rest."""
        with self._changed:
            return self._changed.wait_for(lambda: self._state[0] != "running" and not self._jobs, timeout)

    def finish(self) -> None:
        """Run to the end, blocking. Raises the error of a failed chain, and stops the chains if interrupted."""
        self.start()
        try:
            while not self.wait(0.2):  # Windows delivers Ctrl-C only between waits
                pass
        finally:
            self.stop()
        if self._error is not None:
            raise self._error

    @property
    def chains(self) -> list[Chain]:
        """The chains of the models that are still in the running."""
        return [chain for model_chains in self._unbeaten() for chain in model_chains.chains]

    def snapshot(self) -> Snapshot:
        """The same object while nothing has changed. With auto, it is that of the model of highest evidence."""
        return self._snapshot_in(self._state)

    def summarise_as(self, ending: Ending) -> Snapshot:
        """A snapshot as if it had ended here."""
        return self._snapshot_in(("finished", ending, ""))

    def _snapshot_in(self, state: RunState) -> Snapshot:
        tried = {model_chains.name: model_chains.snapshot(state) for model_chains in self.by_model}
        if self.settings.model != "auto":
            return tried[self.settings.model]
        latest = self._latest
        if latest is None or latest.tried != tried:
            leader = leading([tried[model_chains.name] for model_chains in self._unbeaten()])
            latest = self._latest = replace(leader, tried=tried)
        return latest

    @property
    def has_news(self) -> bool:
        """Whether `snapshot` has work to do."""
        return any(model_chains.has_news(self._state) for model_chains in self.by_model)

    def propose(self) -> Proposal:
        """One step of the paper's sampler from the live partition, or from the last such step. It is never counted."""
        now = self.snapshot()
        if self._slow_motion is None or self._slow_motion.origin is not now.live:
            (model,) = (model_chains.model for model_chains in self.by_model if model_chains.name == now.model)
            self._slow_motion = SlowMotion(model, self.ordering, self.settings, now.live)
        return self._slow_motion.propose()

    @property
    def nbytes(self) -> int:
        return sum(model_chains.nbytes for model_chains in self.by_model)

    @property
    def compiled(self) -> bool:
        """Whether the code that it needs is ready."""
        self._compiled = self._compiled or is_compiled(*self.routines())
        return self._compiled

    def routines(self) -> list[object]:
        """The compiled code that it needs."""
        return [needed for model_chains in self.by_model for needed in routines_for(model_chains.model)]

    def _unbeaten(self) -> list[ModelChains]:
        return [model_chains for model_chains in self.by_model if not model_chains.beaten]

    @property
    def error(self) -> Exception | None:
        """What made it fail."""
        return self._error

    def _slowest(self) -> int:
        return min(chain.sweeps for chain in self.chains)

    def _go(self, pause_at: int | None) -> None:
        with self._changed:
            activity, ending, _ = self._state
            if activity == "failed":
                return
            if ending is not None:
                self._seconds_used = 0.0
            if ending == "precision":
                self._least_sweeps = 4 * self._slowest()
            self._state, self._pause_at = ("running", None, ""), pause_at
            if not self._jobs:
                self._submit(self._coordinate())

    def _halt(self, activity: Activity, ending: Ending | None = None, failure: str = "") -> None:
        with self._changed:
            if self._state[0] == "running":
                self._seconds_used, self._running_since = self._elapsed(), None
                self._state, self._pause_at = (activity, ending, failure), None
                self._changed.notify_all()

    def _elapsed(self) -> float:
        since = self._running_since
        return self._seconds_used + (0.0 if since is None else time.monotonic() - since)

    def _submit(self, job: Job) -> None:
        self._jobs += 1
        shared_pool().submit(self._guarded(job), self._owner)

    def _guarded(self, job: Job) -> Job:
        """Run a job while the run does. When the last job of a round ends, plan the next round."""
        try:
            while self._state[0] == "running":
                yield next(job)
        except StopIteration:
            pass
        except Exception as error:
            if not isinstance(error, InputError | CancelledError):
                logging.getLogger(__name__).exception("A chain failed")
            self._error = error
            self._halt("failed", None, str(error) or type(error).__name__)
        with self._changed:
            self._jobs -= 1
            if not self._jobs and self._state[0] == "running":
                self._submit(self._coordinate())
            self._changed.notify_all()

    def _coordinate(self) -> Iterator[None]:
        """End the run if it is time; otherwise send the chains on to the next sweep at which they are checked."""
        if self._executor is None and not self.compiled:
            compile_now(*self.routines())
        sweeps, open_ended = self._slowest(), self._sweeps is None and self._seconds is None
        done = check(self._unbeaten(), may_stop=open_ended and sweeps >= self._least_sweeps)
        with self._changed:
            if self._sweeps is not None and sweeps >= self._sweeps:
                self._halt("finished", "sweeps")
            elif self._pause_at is not None and sweeps >= self._pause_at:
                self._halt("paused")
            elif done and self._pause_at is None:
                self._halt("finished", "precision")
            elif self._state[0] == "running":
                self._running_since = self._running_since or time.monotonic()
                for chain in self.chains:
                    self._submit(self._drive(chain, min(next_check(sweeps), self._sweeps or 2**62)))
        yield from ()

    def _drive(self, chain: Chain, checked_at: int) -> Job:
        while chain.sweeps < (last_sweep := min(checked_at, self._pause_at or checked_at)):
            before, started, pace = chain.sweeps, time.monotonic(), None if self._pause_at else self.pace
            if self._executor is not None:
                yield from work_remotely(self._executor, self._shared_network, chain, last_sweep, self._seconds_left)
            else:
                chain.work(min(last_sweep, before + math.ceil(pace * _PACED_SLICE)) if pace else last_sweep)
            if self._seconds_left() <= 0:
                self._halt("finished", "seconds")
            yield None
            while self.pace and not self._pause_at:
                rest = started + (chain.sweeps - before) / self.pace - time.monotonic()
                if rest <= 0:
                    break
                yield min(rest, _PACED_SLICE)

    def _seconds_left(self) -> float:
        return (self._seconds or (TIME_CAP if self._sweeps is None else math.inf)) - self._elapsed()

    def finish_here(self, most: int) -> None:
        """`finish`, on the calling thread. With no clock, `most` sweeps cap the stopping rule."""
        compile_now(*self.routines())
        last = self._sweeps or most
        while not (done := check(self._unbeaten(), may_stop=self._sweeps is None)) and self._slowest() < last:
            target = min(next_check(self._slowest()), last)
            for chain in self.chains:
                while chain.sweeps < target:
                    chain.work(target)
        self._state = ("finished", "precision" if done else "sweeps", "")


def sample_here(network: Network, settings: Settings, sweeps: int | None = None, *, most: int = 2**16) -> Snapshot:
    """The same samples as a `Run`, on the calling thread."""
    run = Run(network, settings, sweeps=sweeps)
    run.finish_here(most)
    return run.snapshot()
