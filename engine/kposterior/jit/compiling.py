"""Compiling in several processes at once, first what somebody is waiting for.

Half of numba's time is spent in Python, under one lock, so threads would not help. Workers leave their code in the
cache, and this process loads it from there. Whatever they fail at is compiled here.
"""

import atexit
import os
import subprocess
import sys
import threading
from collections.abc import Iterable
from typing import Any

import numba

from kposterior.forks import in_forked_children
from kposterior.jit.cache import cache_folder
from kposterior.jit.structs import Struct
from kposterior.jit.units import Unit

_MOST_WORKERS = 4
# Starting a worker takes as long as compiling this many routines.
_WORTH_A_WORKER = 4
_LINGER_SECONDS = 3.0


def compile_now(*wanted: object) -> None:
    """Load routines, rehearsals and the routines of structs, with all that they call. Blocks while any is compiled."""
    units = _unloaded(wanted)
    missing = _for_workers(units)
    if len(missing) >= _WORTH_A_WORKER or _queue.workers:
        _queue.add(missing, urgent=True)
    for unit in sorted(units, key=missing.__contains__):
        _queue.wait_for(unit)
        unit.load()


def compile_ahead(*wanted: object) -> None:
    """Have workers compile these into the cache, after whatever is waited for. Returns at once."""
    _queue.add(_for_workers(_unloaded(wanted)), urgent=False)


def is_compiled(*wanted: object) -> bool:
    """Whether these can run without compiling or loading anything."""
    return not _unloaded(wanted)


def compiling_progress() -> tuple[int, int]:
    """How many of the units that somebody is waiting for the workers have compiled, and how many there are."""
    with _queue.changed:
        return len(_queue.awaited - _queue.unfinished), len(_queue.awaited)


def _unloaded(wanted: Iterable[Any]) -> list[Unit]:
    found: dict[Unit, None] = {}

    def visit(item: object) -> None:
        if isinstance(item, Struct):
            for held in sorted(vars(item)["routines"], key=lambda unit: unit.name):
                visit(held)
        elif isinstance(item, Unit) and item not in found:
            found[item] = None
            for needed in item.needs():
                visit(needed)

    for item in wanted:
        visit(item)
    return [unit for unit in found if not unit.loaded]


def _for_workers(units: Iterable[Unit]) -> list[Unit]:
    ours = (unit for unit in units if unit.name.startswith("kposterior.") and cache_folder(unit.function))
    return [unit for unit in ours if not unit.on_disk()]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Queue:
    def __init__(self) -> None:
        self.changed = threading.Condition()
        self.waiting: list[Unit] = []
        self.unfinished: set[Unit] = set()
        self.awaited: set[Unit] = set()
        self.workers = 0
        self.processes: set[subprocess.Popen[bytes]] = set()

    def add(self, units: list[Unit], urgent: bool) -> None:
        with self.changed:
            self.waiting += [unit for unit in units if unit not in self.unfinished]
            if urgent and units:
                self.awaited = {*units, *(self.awaited if self.awaited & self.unfinished else ())}
            self.unfinished.update(units)
            self.waiting.sort(key=lambda unit: unit not in self.awaited)
            while self.workers < min(_cores(), _MOST_WORKERS, len(self.waiting)):
                self.workers += 1
                threading.Thread(target=self._feed_a_worker, name="kposterior-compiler", daemon=True).start()
            self.changed.notify_all()

    def wait_for(self, unit: Unit) -> None:
        with self.changed:
            while unit in self.unfinished:
                self.changed.wait(0.2)  # Windows delivers Ctrl-C only between waits

    def _take_or_retire(self, linger: float) -> Unit | None:
        """The next unit for a worker. If none comes in time, the worker no longer counts."""
        with self.changed:
            if self.changed.wait_for(lambda: self.waiting, linger):
                return self.waiting.pop(0)
            self.workers -= 1
            return None

    def _feed_a_worker(self) -> None:
        if worker := _start_worker():
            self.processes.add(worker)
        while unit := self._take_or_retire(_LINGER_SECONDS):
            try:
                if worker and worker.stdin and worker.stdout and not unit.on_disk():
                    worker.stdin.write(f"{unit.name}\n".encode())
                    worker.stdout.readline()
            except OSError:
                pass  # whoever waits for the unit compiles it, and sees any error in it
            with self.changed:
                self.unfinished.discard(unit)
                self.changed.notify_all()
        if worker:
            worker.kill()
            worker.communicate()
            self.processes.discard(worker)


def _start_worker() -> subprocess.Popen[bytes] | None:
    if getattr(sys, "frozen", False) or not sys.executable:
        return None
    settings = {"NUMBA_CACHE_DIR": numba.config.CACHE_DIR, "PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "kposterior.jit.worker"],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | settings | {"OPENBLAS_NUM_THREADS": "1"},
        )
    except OSError:
        return None


_queue = _Queue()


@atexit.register
def _end_the_workers() -> None:
    """Leave nothing running that would write to the cache after this process has gone."""
    for worker in list(_queue.processes):
        worker.kill()
        worker.wait()


@in_forked_children
def _forget_the_workers() -> None:
    global _queue
    _queue = _Queue()
