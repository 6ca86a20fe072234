"""When one page's answer is checked. Only the event loop calls it."""

import threading
import time
from collections.abc import Hashable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial

from kposterior.checks.checking import Checking, for_keeping, recalled, runs_unasked
from kposterior.checks.outcome import Checks
from kposterior.mcmc.run import Run
from kposterior.mcmc.snapshot import Snapshot
from kposterior.pool import Job, shared_pool
from kposterior_dashboard.views.comparison.shared_work import Watch
from kposterior_dashboard.views.shared.request import CheckState
from kposterior_dashboard.visit.visit import explain

EARLY_SECONDS = 10.0  # a run that samples for longer is checked as it stands, and again when it ends
_LOOK_GAP = 0.2


@dataclass(frozen=True)
class _Progress:
    share: float = 0.0
    checks: Checks | None = None
    error: Exception | None = None


class _SharedChecks:
    """A `Checking` that pages can share. Once it has started it keeps only its outcome, and not the snapshot."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.progress = _Progress()
        self.ended = threading.Event()
        self._to_check = [snapshot]

    def start(self, owner: Hashable) -> None:
        shared_pool().submit(self._work(owner), owner)

    def cancel(self) -> None:
        self.ended.set()

    def _work(self, owner: Hashable) -> Job:
        checking = Checking(self._to_check.pop(), owner=owner)
        while not (checking.ended.is_set() or self.ended.is_set()):
            self.progress = _Progress(checking.fraction)
            yield _LOOK_GAP
        checking.cancel()
        self.progress = _Progress(1.0, checking.checks, checking.error)
        self.ended.set()


class ChecksRunner:
    """Runs the checks of a page's run in the background.

    The checks of an earlier moment of the same run and model stay on show until newer ones are there.
    """

    def __init__(self, owner: Hashable) -> None:
        self.state = CheckState()
        self._owner = owner
        self._run: Run | None = None
        self._latest: Snapshot | None = None
        self._watch: Watch[_SharedChecks] | None = None
        self._checked: Snapshot | None = None  # by the watch, or by the last one
        self._sampling_since: float | None = None

    @property
    def busy(self) -> bool:
        return self._watch is not None

    def update(self, run: Run, snapshot: Snapshot) -> None:
        if run is not self._run or (self._checked and self._checked.model != snapshot.model):
            self.close()
            self._run = run
        self._latest = snapshot
        self._poll()
        if self._has_checked(snapshot) or not snapshot.samples:
            return
        due_anyway = snapshot.activity == "finished" and runs_unasked(snapshot.network)
        if kept := recalled(run.checks, snapshot, earlier=self._checked is None and not due_anyway):
            self._end()
            self._checked, self.state = snapshot, CheckState(kept)
        elif runs_unasked(snapshot.network) and self._is_due(snapshot):
            self._start(snapshot, early=snapshot.activity == "running")

    def obey(self, command: str) -> None:
        if command == "check" and self._latest and self._latest.best and self._watch is None:
            self._start(self._latest, early=False)
        elif command == "stop":
            self._end()

    def close(self) -> None:
        self._end()
        self._run = self._latest = self._checked = self._sampling_since = None
        self.state = CheckState()

    def _has_checked(self, snapshot: Snapshot) -> bool:
        return self._checked is not None and self._checked.steps == snapshot.steps

    def _is_due(self, snapshot: Snapshot) -> bool:
        if snapshot.activity != "running" or snapshot.status == "warming up":
            return snapshot.activity == "finished"
        self._sampling_since = self._sampling_since or time.monotonic()
        return self._checked is None and time.monotonic() - self._sampling_since > EARLY_SECONDS

    def _start(self, snapshot: Snapshot, early: bool) -> None:
        """Begin the checks of a snapshot.

        A class that runs the same settings shares the work; an early check serves whatever the exact moment.
        """
        self._end()
        question = "checks", snapshot.settings, snapshot.model, None if early else snapshot.steps
        ready: Future[None] = Future()
        ready.set_result(None)
        self._watch = Watch(snapshot.network, question, partial(_SharedChecks, snapshot), ready, self._owner)
        self._checked, self.state = snapshot, CheckState(self.state.checks, share=0.0)

    def _poll(self) -> None:
        """Take up the checks' progress or their outcome."""
        if self._watch is None:
            return
        ended, progress = self._watch.work.ended.is_set(), self._watch.work.progress
        if not ended:
            self.state = replace(self.state, share=round(progress.share, 1))
            return
        self._end(answered=progress.checks is not None)
        self.state = CheckState(progress.checks, error=explain(progress.error) if progress.error else "")
        if progress.checks and self._run and self._checked:
            self._run.checks = for_keeping(progress.checks, self._checked)

    def _end(self, answered: bool = False) -> None:
        if self._watch is not None:
            self._watch.end(answered)
            self._watch, self.state = None, replace(self.state, share=None)
