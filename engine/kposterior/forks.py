"""A forked process inherits every lock, but not the threads that would release them. So a fork waits for our work.

That covers the locks that are not ours too: numba's compiler, an import under way, `cached_property`, BLAS.
"""

import os
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Seconds; enough to compile the kernels. It has a limit because the work may be waiting for the forking thread.
_PATIENCE = 180.0


class _Gate:
    """Makes a fork wait for the threads that are inside `between_forks`."""

    def __init__(self) -> None:
        self.changed = threading.Condition()
        self.inside: Counter[int] = Counter()  # how deeply, by thread
        self.forks = 0  # that are waiting or under way

    def shut(self) -> None:
        with self.changed:
            self.forks += 1
            self.changed.wait_for(lambda: self.inside.keys() <= {threading.get_ident()}, _PATIENCE)

    def open(self) -> None:
        with self.changed:
            self.forks -= 1
            self.changed.notify_all()

    def open_in_child(self) -> None:
        self.changed, self.forks = threading.Condition(), 0
        self.inside = Counter({thread: n for thread, n in self.inside.items() if thread == threading.get_ident()})


_gate = _Gate()


@contextmanager
def between_forks() -> Iterator[None]:
    """No other thread forks during this block, which should be short. Any number of threads may be in one."""
    thread = threading.get_ident()
    with _gate.changed:
        _gate.changed.wait_for(lambda: thread in _gate.inside or not _gate.forks)
        _gate.inside[thread] += 1
    try:
        yield
    finally:
        with _gate.changed:
            _gate.inside -= Counter([thread])
            _gate.changed.notify_all()


def in_forked_children(reset: Callable[[], None]) -> Callable[[], None]:
    """Decorates a function that drops what belongs to the parent."""
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=reset)
    return reset


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_gate.shut, after_in_parent=_gate.open, after_in_child=_gate.open_in_child)
