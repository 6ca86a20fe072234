"""Everything the commands print goes through here, so that names in a file cannot drive the terminal."""

import errno
import os
import sys
import threading
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TextIO

from kposterior.io.writers.text import printable, strict_json

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130

_output_lost = threading.Event()


def say(*lines: str) -> None:
    for line in lines:
        _print(printable(line), sys.stdout)


def warn(*lines: str) -> None:
    for line in lines:
        _print(printable(line), sys.stderr)


def table(rows: Iterable[Sequence[str]], alignment: str) -> list[str]:
    """Indented lines with the columns lined up; `alignment` has a "<" or a ">" for each."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    formats = [f"{side}{width}" for side, width in zip(alignment, widths, strict=True)]
    return [("  " + "  ".join(map(format, row, formats))).rstrip() for row in cells]


def some_of(names: Sequence[str], total: int) -> str:
    rest = total - len(names)
    return ", ".join(names) + (f" and {rest:,} more" if rest > 0 else "")


def print_json(record: Mapping[str, object]) -> None:
    _print(strict_json(record), sys.stdout)


def output_was_lost() -> bool:
    """Whether standard output has failed since this was last asked."""
    lost = _output_lost.is_set()
    _output_lost.clear()
    return lost


def _print(line: str, stream: TextIO) -> None:
    """Print a line. A stream that fails is given up, since the files that were asked for are still wanted."""
    try:
        print(line, file=stream, flush=True)
    except OSError as error:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        # It is no failure that the reader, `head` say, has gone.
        closed = isinstance(error, BrokenPipeError) or (sys.platform, error.errno) == ("win32", errno.EINVAL)
        if stream is sys.stdout and not closed:
            _output_lost.set()
            warn(f"kposterior: Cannot write to standard output: {error.strerror}.")
