"""One pool of worker threads for the process, shared fairly among its users."""

import logging
import os
import sys
import threading
import time
from collections import deque
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import TypeAlias
from weakref import WeakSet

from kposterior.forks import between_forks, in_forked_children

# Each `next` does a short slice of work, and may yield the seconds to rest before the following one.
Job: TypeAlias = Iterator[float | None]

_LINGER = 1.0  # seconds; starting a thread holds up its starter for milliseconds
_NICENESS = 5


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class _Account:
    seconds_used: float
    waiting: deque[tuple[float, Job]] = field(default_factory=deque)  # (earliest start, job)
    running: int = 0


class Pool:
    """Threads that run jobs in slices, giving the next slice to the owner who has had the least CPU time.

    An owner's jobs take turns. A job ends by returning, so cancelling one is a flag that it checks between slices. Idle
    threads soon exit.
    """

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self.yielding = False  # whether its threads give way to the process's others
        self._accounts: dict[Hashable, _Account] = {}
        self._changed = threading.Condition()
        self._threads = 0
        self._inherited: list[object] = []
        _pools.add(self)

    def start_afresh(self) -> None:
        """Reset the pool in a forked process, which has none of its threads.

        Letting go of a job would run its parent's clean-up.
        """
        self._inherited.append(self._accounts)
        self._accounts, self._changed, self._threads = {}, threading.Condition(), 0

    def submit(self, job: Job, owner: Hashable) -> None:
        with self._changed:
            if owner not in self._accounts:
                # A newcomer starts level with the others, or it would hold the pool until it had caught up.
                level = min((account.seconds_used for account in self._accounts.values()), default=0.0)
                self._accounts[owner] = _Account(level)
            self._accounts[owner].waiting.append((0.0, job))
            if self._threads < self.workers:
                self._threads += 1
                threading.Thread(target=self._work, name="kposterior-worker", daemon=True).start()
            self._changed.notify()

    def _work(self) -> None:
        if self.yielding and sys.platform == "linux":  # elsewhere this would lower the whole process
            # From the main thread's level: a worker inherits that of its starter, which may be another worker.
            os.setpriority(os.PRIO_PROCESS, 0, os.getpriority(os.PRIO_PROCESS, os.getpid()) + _NICENESS)
        while self._run_slice():
            pass

    def _run_slice(self) -> bool:
        taken = self._take()
        if taken is None:
            return False
        owner, account, job = taken
        started = time.thread_time()
        rest: float | None = None
        try:
            with between_forks():
                rest = next(job) or 0.0
        except StopIteration:
            pass
        except Exception:
            logging.getLogger(__name__).exception("A background job failed")
        with self._changed:
            account.seconds_used += time.thread_time() - started
            account.running -= 1
            if rest is not None:
                account.waiting.append((time.monotonic() + rest, job))
            elif not account.waiting and not account.running:
                del self._accounts[owner]
            self._changed.notify_all()
        return True

    def _take(self) -> tuple[Hashable, _Account, Job] | None:
        """Wait for a job that is due, of the owner who has had the least time; None if the thread should exit."""
        with self._changed:
            while self._changed.wait_for(lambda: self._accounts, _LINGER):
                now = time.monotonic()
                soonest = now + 1.0
                for owner, account in sorted(self._accounts.items(), key=lambda item: item[1].seconds_used):
                    for position, (earliest, job) in enumerate(account.waiting):
                        if earliest <= now:
                            del account.waiting[position]
                            account.running += 1
                            self._forgive_up_to(account.seconds_used - 1.0)
                            return owner, account, job
                        soonest = min(soonest, earliest)
                self._changed.wait(soonest - now)
            self._threads -= 1
            return None

    def _forgive_up_to(self, level: float) -> None:
        """Raise each owner's time used to this level, so that those who rest save up at most a second of credit."""
        for account in self._accounts.values():
            account.seconds_used = max(account.seconds_used, level)


_pools: WeakSet[Pool] = WeakSet()


@in_forked_children
def _start_pools_afresh() -> None:
    for pool in _pools:
        pool.start_afresh()


@cache
def shared_pool() -> Pool:
    return Pool(core_count())
