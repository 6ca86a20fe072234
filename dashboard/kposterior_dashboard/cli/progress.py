"""Progress on standard error: on a terminal a bar that is gone once the work is done, elsewhere a line a minute."""

import sys
import time
from contextlib import AbstractContextManager, nullcontext

from kposterior.progress import Report, terminal_bar
from kposterior_dashboard.cli.terminal import warn

LOG_SECONDS = 60.0


def progress_bar(doing: str) -> AbstractContextManager[Report]:
    return terminal_bar(doing) if sys.stderr.isatty() else nullcontext(_logger())


def _logger() -> Report:
    started = logged = time.monotonic()

    def report(doing: str, fraction: float | None) -> None:
        nonlocal logged
        if time.monotonic() - logged >= LOG_SECONDS:
            logged = time.monotonic()
            warn(f"{(logged - started) / 60:.0f} min: {doing}")

    return report
