"""Ctrl-C while results are being written."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from kposterior_dashboard.cli.terminal import warn


@contextmanager
def first_ctrl_c_waits(already_pressed: bool = False) -> Iterator[threading.Event]:
    """The first Ctrl-C only sets the event, and the second interrupts as usual."""
    pressed = threading.Event()
    ours = threading.current_thread() is threading.main_thread()
    if already_pressed or not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield pressed
        return

    def note(*_: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with suppress(RuntimeError):  # the signal came in the middle of another message
            warn("Finishing the files first. Ctrl-C again stops at once.")

    signal.signal(signal.SIGINT, note)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
