"""Ctrl-C, and the signals by which a scheduler, a container or a closing terminal stops a command."""

import os
import signal
import stat
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from kposterior_dashboard.cli.terminal import warn

_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_postponers: list[Callable[[], None]] = []  # while files are being written


@contextmanager
def stop_signals_interrupt() -> Iterator[list[int]]:
    """Treat the first SIGTERM or SIGHUP like Ctrl-C, and list it.

    Later ones are ignored: `timeout`, `uv run` and shells pass a signal on to a process that already has it. One that
    was ignored from the start, as under nohup, stays so.
    """
    received: list[int] = []

    def stop(number: int, _: object) -> None:
        if number != signal.SIGTERM:
            _leave_the_terminal()
        if received:
            return
        received.append(number)
        if not _postponers:
            raise KeyboardInterrupt
        _postponers[-1]()

    ours = [number for number in _STOP_SIGNALS if _on_main_thread() and signal.getsignal(number) is signal.SIG_DFL]
    for number in ours:
        signal.signal(number, stop)
    try:
        yield received
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def first_ctrl_c_waits(already_pressed: bool = False) -> Iterator[threading.Event]:
    """A block in which the first Ctrl-C, or a stop signal, only sets an event. A second Ctrl-C interrupts as usual."""
    pressed = threading.Event()
    ours = _on_main_thread() and not already_pressed and signal.getsignal(signal.SIGINT) is signal.default_int_handler

    def note(*_: object) -> None:
        pressed.set()
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        with suppress(RuntimeError):  # the signal came in the middle of another message
            warn("Finishing the files first. Ctrl-C again stops at once.")

    _postponers.append(note)
    if ours:
        signal.signal(signal.SIGINT, note)
    try:
        yield pressed
    finally:
        _postponers.remove(note)
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _leave_the_terminal() -> None:
    """Discard output that would go to a terminal.

    Writing to a terminal that has hung up fails, which would end the command before it has saved.
    """
    with Path(os.devnull).open("wb") as nowhere:
        for stream in (1, 2):
            with suppress(OSError):
                if stat.S_ISCHR(os.fstat(stream).st_mode):  # `isatty` no longer knows it
                    os.dup2(nowhere.fileno(), stream)
