"""Compiling all that any run, method or picture can need."""

import threading
from concurrent.futures import Future, wait

from kposterior.comparison.compiling import REHEARSALS
from kposterior.io.reading import read_bytes
from kposterior.jit import compile_now, compiling_progress, rehearsal
from kposterior.mcmc.compiling import all_routines
from kposterior.plots.data.layout import layout
from kposterior.progress import Report

_REFRESH_SECONDS = 0.25


@rehearsal
def _reading_and_drawing() -> None:
    layout(read_bytes(b"source,target,weight\na,b,1.5\nb,c,2\nc,a,3\nc,d,1\n", "edges.csv"))
    read_bytes(b"1 2\n2 3\n3 1\n3 4\n", "edges.txt")


def compile_everything(report: Report | None = None) -> None:
    """Fill the cache, saying how far that has come."""
    done: Future[None] = Future()

    def work() -> None:
        try:
            compile_now(*REHEARSALS, _reading_and_drawing, *all_routines())
        except Exception as error:
            done.set_exception(error)
        else:
            done.set_result(None)

    threading.Thread(target=work, daemon=True).start()  # a daemon, so that Ctrl-C need not wait for it
    while wait([done], _REFRESH_SECONDS).not_done:
        compiled, total = compiling_progress()
        if report and total:
            report("Compiling", compiled / total)
    done.result()
