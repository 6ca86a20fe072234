"""Seeing a run through while saying how far it has come."""

import time
from collections.abc import Callable

from kposterior.forks import between_forks
from kposterior.jit import compiling_progress
from kposterior.mcmc.convergence import PRECISION
from kposterior.mcmc.run import Run
from kposterior.mcmc.snapshot import Snapshot
from kposterior.progress import Report
from kposterior.results.verdict import verdict

STARTING = "Starting…"
COMPILING = "Compiling the sampler, once only"
REFRESH_SECONDS = 0.25


def see_through(
    run: Run,
    report: Report | None,
    sweeps: int | None,
    seconds: float | None,
    *,
    remote: bool,
    meanwhile: Callable[[], None] = lambda: None,
) -> None:
    """Run to the end or to a failure, given the run's own limits. An interruption leaves the chains at rest."""
    started = time.monotonic()
    try:
        run.start()
        while not run.wait(REFRESH_SECONDS):
            now = time.monotonic()
            if not remote and not run.compiled:
                started = now
                if report:
                    done, total = compiling_progress()
                    report(*((COMPILING, done / total) if total else (STARTING, None)))
                continue
            if report:
                with between_forks():
                    snapshot = run.snapshot()
                report(verdict(snapshot).headline, _fraction_done(snapshot, sweeps, seconds, now - started))
            meanwhile()
    finally:
        run.stop()
        if remote or run.compiled:  # with nothing to show, there is no call to wait for the compiler
            run.wait()


def _fraction_done(snapshot: Snapshot, sweeps: int | None, seconds: float | None, elapsed: float) -> float | None:
    """How far the run is towards its limit or the precision sought; None if that cannot be told."""
    limits = [done / limit for done, limit in ((snapshot.sweeps, sweeps), (elapsed, seconds)) if limit]
    if limits:
        return float(max(limits))
    if snapshot.status in ("starting", "warming up"):
        return None
    # A Monte Carlo error falls as the square root of the run's length.
    worst = max(snapshot.errors.values(), default=0.0)
    return (PRECISION / worst) ** 2 if worst > PRECISION else None
