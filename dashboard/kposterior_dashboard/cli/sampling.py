"""Starting or resuming a run from the command line's options, and seeing it through."""

import secrets
import time
from argparse import Namespace
from concurrent.futures import Executor
from dataclasses import fields
from pathlib import Path

from kposterior.errors import InputError
from kposterior.mcmc.convergence import PRECISION
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.snapshot import Snapshot
from kposterior.mcmc.warm import kernels_ready
from kposterior.results.saved_run import load_run, save_run
from kposterior.results.verdict import verdict
from kposterior_dashboard.cli.network_options import read_network
from kposterior_dashboard.cli.progress import progress_bar
from kposterior_dashboard.cli.terminal import warn

REFRESH_SECONDS = 0.25
CHECKPOINT_SECONDS = 60.0
COMPILING = "Compiling the sampler, once only"
_LOADING_SECONDS = 3.0  # any longer, and the kernels are not coming from the cache


def open_run(options: Namespace, saved: bytes | None, executor: Executor | None) -> Run:
    given = {field.name: value for field in fields(Settings) if (value := getattr(options, field.name)) is not None}
    limits = {"sweeps": options.sweeps, "seconds": options.seconds, "executor": executor}
    if saved is None:
        return Run(read_network(options), Settings(**{"seed": secrets.randbelow(10**9), **given}), **limits)
    run = load_run(saved, **limits)
    for name, value in given.items():
        if value != (kept := getattr(run.settings, name)):
            raise InputError(f"The saved run was made with --{name} {kept}, and resumes only with its own settings.")
    return run


def sample(run: Run, options: Namespace) -> bool:
    """Run to the end, saving now and then if asked to. False if Ctrl-C cut it short."""
    launched = started = saved = time.monotonic()
    try:
        with progress_bar("Starting…") as report:
            run.start()
            while not run.wait(REFRESH_SECONDS):
                snapshot, now = run.snapshot(), time.monotonic()
                if options.scheduler is None and not kernels_ready():
                    report(COMPILING if now - launched > _LOADING_SECONDS else "Starting…", None)
                    started = now
                    continue
                report(verdict(snapshot).headline, _fraction_done(snapshot, options, now - started))
                if options.save and now - saved >= CHECKPOINT_SECONDS:
                    try_to_save(run, options.save, " The run goes on, and saving is tried again in a minute.")
                    saved = time.monotonic()
    except KeyboardInterrupt:
        run.stop()
        if run.snapshot().posterior:  # with nothing to show, there is no call to wait for the compiler
            run.wait()
        return False
    return True


def try_to_save(run: Run, path: Path, then: str = "") -> bool:
    """A full disk must not cost the run. `then` follows the warning."""
    try:
        save_run(run, path)
    except InputError as error:
        warn(f"kposterior: {error}{then}")
    except MemoryError:
        warn(f"kposterior: There is not enough memory to write {path}.{then}")
    else:
        return True
    return False


def _fraction_done(snapshot: Snapshot, options: Namespace, elapsed: float) -> float | None:
    limits = [done / limit for done, limit in ((snapshot.sweeps, options.sweeps), (elapsed, options.seconds)) if limit]
    if limits:
        return float(max(limits))
    if snapshot.status in ("starting", "warming up"):
        return None
    # A Monte Carlo error falls as the square root of the run's length.
    worst = max(snapshot.errors.values(), default=0.0)
    return (PRECISION / worst) ** 2 if worst > PRECISION else None
