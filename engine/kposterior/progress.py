"""A progress bar, in a notebook or on a terminal, that is gone once the work is done."""

import multiprocessing
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from html import escape
from importlib import import_module
from typing import TypeAlias

from kposterior import markup

# Takes what is going on and the fraction done, or None where that is unknown.
Report: TypeAlias = Callable[[str, float | None], None]


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def fitting_bar(doing: str, wanted: bool) -> AbstractContextManager[Report | None]:
    """The progress bar that suits a notebook or a terminal, or none.

    Only the main thread of the main process shows one, or a pool of workers would draw over each other.
    """
    if wanted and threading.current_thread() is threading.main_thread() and not multiprocessing.parent_process():
        if in_notebook():
            return _notebook_bar(doing)
        if sys.stderr is not None and sys.stderr.isatty():
            return terminal_bar(doing)
    return nullcontext()


@contextmanager
def terminal_bar(doing: str) -> Iterator[Report]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    from kposterior.io.writers.text import printable

    columns = BarColumn(20), TaskProgressColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(printable(doing), total=None)

        def report(doing: str, fraction: float | None) -> None:
            bar.update(task, description=printable(doing))
            if fraction is not None:
                # rich stops the clock of a task that reaches its total, and an estimate may fall again.
                bar.update(task, total=1, completed=min(fraction, 0.99))

        yield report


@contextmanager
def _notebook_bar(doing: str) -> Iterator[Report]:
    """A progress bar in plain HTML, since the bars of rich and tqdm need ipywidgets in a notebook."""

    def bar(doing: str, fraction: float | None) -> dict[str, str]:
        value = "" if fraction is None else f' value="{min(fraction, 1):.3f}"'
        return {"text/html": markup.block(f"<progress{value}></progress> {escape(doing)}")}

    handle = import_module("IPython.display").display(bar(doing, None), raw=True, display_id=True)
    try:
        yield lambda doing, fraction: handle.update(bar(doing, fraction), raw=True)
    finally:
        handle.update({"text/html": ""}, raw=True)
