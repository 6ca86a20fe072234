"""Starting or resuming a run from the command line's options, and seeing it through."""

import secrets
import time
from argparse import Namespace
from collections.abc import Collection
from concurrent.futures import Executor
from dataclasses import fields
from pathlib import Path
from typing import Any

from kposterior.checks.checking import runs_unasked
from kposterior.errors import InputError
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.snapshot import Snapshot
from kposterior.models.choice import parse_uses
from kposterior.results.saved_run import load_run, save_run
from kposterior.watching import STARTING, see_through
from kposterior_dashboard.cli.network_options import read_network
from kposterior_dashboard.cli.progress import progress_bar
from kposterior_dashboard.cli.terminal import warn

CHECKPOINT_SECONDS = 60.0


def given_settings(options: Namespace) -> dict[str, Any]:
    """The fields of `Settings` that the options name."""
    given = {field.name: value for field in fields(Settings) if (value := getattr(options, field.name)) is not None}
    if "use" in given:
        given["use"] = parse_uses(given["use"])
    return given


def open_run(options: Namespace, saved: bytes | None, executor: Executor | None) -> Run:
    given = given_settings(options)
    limits = {"sweeps": options.sweeps, "seconds": options.seconds, "executor": executor}
    if saved is None:
        run = Run(read_network(options), Settings(**{"seed": secrets.randbelow(10**9), **given}), **limits)
        run.settings.check_weights_as(run.network)
        return run
    run = load_run(saved, **limits)
    resolved = {"use": run.settings.uses(run.network), "weights_as": run.settings.factor(run.network)}
    for name, value in given.items():
        if value != (kept := resolved.get(name, getattr(run.settings, name))):
            flag, kept = name.replace("_", "-"), ",".join(kept) or "none" if isinstance(kept, tuple) else kept
            raise InputError(f"The saved run was made with --{flag} {kept}, and resumes only with its own settings.")
    return run


def sample(run: Run, options: Namespace) -> bool:
    """Run to the end, saving now and then if asked to. False if Ctrl-C cut it short."""
    saved = time.monotonic()

    def save_when_due() -> None:
        nonlocal saved
        if options.save and time.monotonic() - saved >= CHECKPOINT_SECONDS:
            try_to_save(run, options.save, " The run goes on, and saving is tried again in a minute.")
            saved = time.monotonic()

    try:
        with progress_bar(STARTING) as report:
            remote = options.scheduler is not None
            see_through(run, report, options.sweeps, options.seconds, remote=remote, meanwhile=save_when_due)
    except KeyboardInterrupt:
        return False
    return True


def wants_checks(asked: bool | None, snapshot: Snapshot, exports: Collection[str], *, summarised: bool = False) -> bool:
    """Whether to run the checks. `asked` is --check or --no-check, and `summarised` whether people get a summary."""
    if snapshot.failure or asked is not None or "checks-png" in exports:
        return not snapshot.failure and asked is not False
    stated = summarised or snapshot.settings.model == "auto" or "report" in exports or "methods" in exports
    return stated and bool(snapshot.samples) and runs_unasked(snapshot.network)


def try_to_save(run: Run, path: Path, then: str = "") -> bool:
    """Save a run and return whether that worked; a full disk only warns, since it must not cost the run.

    `then` follows the warning.
    """
    try:
        save_run(run, path)
    except InputError as error:
        warn(f"kposterior: {error}{then}")
    except MemoryError:
        warn(f"kposterior: There is not enough memory to write {path}.{then}")
    else:
        return True
    return False
