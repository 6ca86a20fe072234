"""Several chains on the worker pool, behind one set of controls."""

import logging
import math
import threading
import time
from collections.abc import Hashable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor
from numbers import Integral, Real
from typing import NamedTuple

from kposterior.cluster import share
from kposterior.errors import InputError
from kposterior.mcmc.chain import Chain, Starts
from kposterior.mcmc.convergence import next_check, precise, survey_due
from kposterior.mcmc.ordering import Ordering, by_name
from kposterior.mcmc.remote import work_remotely
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.slow_motion import SlowMotion
from kposterior.mcmc.snapshot import Activity, Ending, Proposal, Snapshot
from kposterior.mcmc.summary import summarise
from kposterior.mcmc.warm import compile_kernels
from kposterior.models.dcsbm import build_model, log_constant
from kposterior.network import Network
from kposterior.pool import Job, shared_pool

TIME_CAP = 120.0
_PACED_SLICE = 0.1
_RECHECK_GROWTH = 1.25


def _check_limits(sweeps: int | None, seconds: float | None) -> None:
    if sweeps is not None and (isinstance(sweeps, bool) or not isinstance(sweeps, Integral) or sweeps < 1):
        raise InputError(f"The number of sweeps must be a whole number, 1 or more, not {sweeps!r}.")
    if seconds is not None and (
        isinstance(seconds, bool) or not isinstance(seconds, Real) or not 0 < seconds < math.inf
    ):
        raise InputError(f"The number of seconds must be above 0, not {seconds!r}.")


class _Summary(NamedTuple):
    source: object  # the state and the progress that it was made from
    snapshot: Snapshot
    checked_at: int  # the sweeps at which its diagnostics were computed; 0 if they may not be used again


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
        starts: Starts | None = None,
        ordering: Ordering | None = None,
    ) -> None:
        settings.check(network)
        _check_limits(sweeps, seconds)
        self.network, self.settings = network, settings
        self.pace: float | None = None  # sweeps a second for each chain; None is flat out
        self.ordering = ordering or by_name(network)
        sampled = self.ordering.network
        self._model = build_model(sampled, settings.prior, settings.mu)
        self._log_constant = log_constant(sampled, settings.prior, settings.mu)
        self.chains = [Chain(sampled, self._model, settings, index, starts) for index in range(settings.chains)]
        self._shared_network = None if executor is None else share(executor, sampled)
        self._sweeps, self._seconds, self._executor = sweeps, seconds, executor
        self._owner = object() if owner is None else owner
        self._changed = threading.Condition()
        self._state: tuple[Activity, Ending | None, str] = ("paused", None, "")
        self._error: Exception | None = None
        self._jobs = 0
        self._pause_at: int | None = None
        self._least_sweeps = 0
        self._seconds_used = 0.0
        self._running_since: float | None = None
        self._latest: _Summary | None = None
        self._slow_motion: SlowMotion | None = None

    def start(self) -> None:
        """Start, resume, or go on from an ending: after the stopping rule, until the errors have halved."""
        self._go(pause_at=None)

    def step(self, sweeps: int = 1) -> None:
        with self._changed:
            self._go(pause_at=max(self._pause_at or 0, self._slowest()) + sweeps)

    def pause(self) -> None:
        self._halt("paused")

    def stop(self) -> None:
        with self._changed:
            if self._state[0] == "paused":
                self._state = ("finished", "stopped", "")
            self._halt("finished", "stopped")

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

    def snapshot(self) -> Snapshot:
        """The same object while nothing has changed. While the chains run, its diagnostics may lag a little."""
        state, progress, latest = self._state, [chain.progress for chain in self.chains], self._latest
        if latest is None or latest.source != (state, progress):
            running, sweeps = state[0] == "running", self._slowest()
            checked = latest if running and latest and sweeps < _RECHECK_GROWTH * latest.checked_at else None
            snapshot = summarise(
                self.ordering, self.settings, self._log_constant, progress, *state, checked and checked.snapshot
            )
            checked_at = checked.checked_at if checked else sweeps if running and snapshot.samples else 0
            latest = self._latest = _Summary((state, progress), snapshot, checked_at)
        return latest.snapshot

    def summarise_as(self, ending: Ending) -> Snapshot:
        """A snapshot as if it had ended here."""
        progress = [chain.progress for chain in self.chains]
        return summarise(self.ordering, self.settings, self._log_constant, progress, "finished", ending)

    @property
    def has_news(self) -> bool:
        """Whether `snapshot` has work to do."""
        latest = self._latest
        return latest is None or latest.source != (self._state, [chain.progress for chain in self.chains])

    def propose(self) -> Proposal:
        """One step of the paper's sampler from the live partition, or from the last such step. It is never counted."""
        live = self.snapshot().live
        if self._slow_motion is None or self._slow_motion.origin is not live:
            self._slow_motion = SlowMotion(self._model, self.ordering, self.settings, live)
        return self._slow_motion.propose()

    @property
    def nbytes(self) -> int:
        return sum(chain.nbytes for chain in self.chains) + sum(getattr(part, "nbytes", 0) for part in self._model)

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
        if self._executor is None:
            compile_kernels()
        sweeps, open_ended = self._slowest(), self._sweeps is None and self._seconds is None
        checked = open_ended and sweeps >= max(self._least_sweeps, 1) and sweeps == next_check(sweeps - 1)
        done = checked and precise([chain.progress for chain in self.chains], self.network, self.settings)
        _plan_survey(self.chains)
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

    def _drive(self, chain: Chain, check: int) -> Job:
        while chain.sweeps < (last_sweep := min(check, self._pause_at or check)):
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


def _plan_survey(chains: Sequence[Chain]) -> None:
    if survey_due([chain.progress for chain in chains], chains[0].network, chains[0].settings):
        for chain in chains:
            chain.survey_at = chain.sweeps


def sample_here(network: Network, settings: Settings, sweeps: int | None = None, *, most: int = 2**16) -> Snapshot:
    """The same samples as a `Run`, on the calling thread. With no clock, `most` sweeps cap the stopping rule."""
    _check_limits(sweeps, None)
    run, target = Run(network, settings), 0
    ending: Ending | None = None
    while ending is None:
        _plan_survey(run.chains)
        target = min(next_check(target), sweeps or most)
        for chain in run.chains:
            while chain.sweeps < target:
                chain.work(target)
        if sweeps is None and precise([chain.progress for chain in run.chains], network, settings):
            ending = "precision"
        elif target == (sweeps or most):
            ending = "sweeps"
    return run.summarise_as(ending)
