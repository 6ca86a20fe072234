"""The work of `kposterior batch`: a task for each network, kept in a journal as it finishes."""

import os
from argparse import Namespace
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from kposterior.checks.checking import check, for_keeping
from kposterior.errors import InputError
from kposterior.generators import ring_of_cliques
from kposterior.io.atomic import write_atomically
from kposterior.io.reading import read
from kposterior.io.writers.tables import csv_bytes
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from kposterior.pool import core_count
from kposterior.progress import Report
from kposterior.results.verdict import verdict
from kposterior.studies.journal import Journal
from kposterior.studies.study import Row, Task
from kposterior.studies.workers import answers
from kposterior_dashboard.cli.network_options import reading_options
from kposterior_dashboard.cli.output_options import FOUND_BY_A_RUN, offered_exports
from kposterior_dashboard.cli.sampling import given_settings, wants_checks
from kposterior_dashboard.export.records import all_notes

_ANSWER = "file", "k", "k_low", "k_high", "probability", "status", "error"
_RUN = "nodes", "edges", "k_eff_mean", "model", "uses", "log_evidence", "rhat", "ess", "sweeps", "seed"
COLUMNS = *_ANSWER, *_RUN, "checks_passed", "p_degrees", "p_weights", "large_misses", "notes"
_TABLE, _FIGURE = "summary.csv", "summary.png"
_SIDE_FILES = "groups", "attributes"


class Batch:
    """The estimates of many networks, with a journal of those that are done.

    A network is done again if its file or an option has changed since, or if it failed.
    """

    def __init__(self, options: Namespace) -> None:
        settings = given_settings(options)
        self._options, self._seed = options, settings.pop("seed", 0)
        _refuse_slips(options, Settings(seed=self._seed, **settings))
        reading = reading_options(options)
        side_files = {key: str(Path(reading[key]).resolve()) for key in _SIDE_FILES if _stamp(reading.get(key))}
        names = _networks(options.paths, options.out, side_files.values())
        shared = {
            "reading": reading | side_files,
            "settings": settings,
            "limits": {"sweeps": options.sweeps, "seconds": options.seconds},
            "asked": options.check,
            "exports": sorted(set(options.export)),
        }
        self.tasks: dict[str, Task] = {}
        for name, folder in zip(names, _folder_names(names), strict=True):
            own = {
                "path": str(Path(name).resolve()) if _stamp(name) else name,
                "stamps": [_stamp(path) for path in (name, *side_files.values())],
                "folder": str(options.out.resolve() / "networks" / folder) if options.export else "",
            }
            self.tasks[name] = Task(estimate_file, own | shared)
        self._journal = Journal(options.out, "batch", self._seed)
        self._errors: dict[str, str] = {}

    def work(self, report: Report) -> None:
        waiting = [task for task in self.tasks.values() if task not in self._journal]
        total, workers = len(self.tasks), self._options.workers or core_count()
        finished = answers(waiting, self._seed, workers, self._options.scheduler)
        for done, (task, answer) in enumerate(finished, total - len(waiting) + 1):
            if isinstance(answer, str):
                self._errors[str(task)] = answer
            else:
                self._journal.add(task, answer)
            report(f"{done:,} of {total:,} networks done", done / total)

    def rows(self) -> list[Row]:
        """A row for each network that is done or has failed, in the order given."""
        rows = []
        for name, task in self.tasks.items():
            if task in self._journal:
                rows.append(self._journal.rows(task)[0] | {"file": name})
            elif str(task) in self._errors:
                rows.append({"file": name, "status": "error", "error": self._errors[str(task)]})
        return rows

    def write(self, *, figure: bool) -> list[str]:
        """Write the table and, with `figure`, the chart of ranges, and return the files' names."""
        rows, out = self.rows(), self._options.out
        write_atomically(out / _TABLE, csv_bytes(COLUMNS, (map(row.get, COLUMNS) for row in rows)))
        found = [(row["file"], row["k"], row["k_low"], row["k_high"], row["status"]) for row in rows if "k" in row]
        if not (figure and found):
            (out / _FIGURE).unlink(missing_ok=True)  # that of an earlier batch would contradict the table
            return [_TABLE]
        from kposterior.plots.figures.batch import ranges
        from kposterior.plots.images import render

        write_atomically(out / _FIGURE, render(partial(ranges, found), "png")[0])
        return [_TABLE, _FIGURE]


def _refuse_slips(options: Namespace, settings: Settings) -> None:
    """Raise InputError for an option that no network could be run with: one error, and not one for each network."""
    if options.workers is not None and options.workers < 1:
        raise InputError(f"The number of workers must be at least 1, not {options.workers}.")
    neutral = Settings(chains=settings.chains, seed=settings.seed, mu=min(settings.mu, 1.0))
    Run(ring_of_cliques(2), neutral, sweeps=options.sweeps, seconds=options.seconds)
    if options.export:
        offered_exports(options.export, FOUND_BY_A_RUN | ({"checks"} if options.check is not False else set()))


def _stamp(path: str | None) -> list[int] | None:
    """What changes when a file does. None if there is no such file."""
    if path is None or not os.path.isfile(path):  # noqa: PTH113 - never raises
        return None
    facts = Path(path).stat()
    return [facts.st_size, facts.st_mtime_ns]


def _networks(paths: Iterable[str], out: Path, side_files: Iterable[str]) -> list[str]:
    """The networks that some paths name, each once.

    A folder gives its files at any depth, but for hidden ones and the batch's own.
    """
    own = {out.resolve(), *map(Path, side_files)}
    found: dict[Path, str] = {}
    for given in paths:
        is_folder = os.path.isdir(given)  # noqa: PTH112 - never raises
        if is_folder and Path(given).resolve() == out.resolve():
            raise InputError(f"--out must not be the folder that is searched, {given}. A folder inside it will do.")
        for name in _files_under(Path(given), own) if is_folder else [given]:
            found.setdefault(Path(os.path.realpath(name)), name)
    if not found:
        raise InputError("There are no files in the folders that were named.")
    if clash := next((name for name in (_TABLE, _FIGURE) if out.resolve() / name in found), None):
        raise InputError(f"Writing {out / clash} would replace a file that is being read. Choose another place.")
    return list(found.values())


def _files_under(folder: Path, left_out: set[Path]) -> Iterator[str]:
    def wanted(parent: str, names: list[str]) -> list[str]:
        visible = (name for name in sorted(names) if not name.startswith("."))
        return [name for name in visible if Path(os.path.realpath(Path(parent, name))) not in left_out]

    for parent, folders, files in os.walk(folder):
        folders[:] = wanted(parent, folders)
        yield from (str(Path(parent, name)) for name in wanted(parent, files))


def _folder_names(names: Iterable[str]) -> Iterator[str]:
    """A name for each file's folder: the file's own, with a number after it if an earlier file had it too."""
    seen: Counter[str] = Counter()
    for name in (Path(name).name for name in names):
        seen[name.lower()] += 1
        yield name if seen[name.lower()] == 1 else f"{name} ({seen[name.lower()]})"


def estimate_file(seed: int, path: str, **job: Any) -> list[Row]:
    """One network's row, as `kposterior estimate` with this seed would find it. It runs on a worker."""
    network = read(path, **job["reading"])
    run = Run(network, Settings(seed=seed, **job["settings"]), **job["limits"])
    run.finish()
    snapshot = run.snapshot()
    if not snapshot.posterior:
        raise InputError("The run ended before its first sample.")
    words, checks = verdict(snapshot), check(snapshot) if wants_checks(job["asked"], snapshot, job["exports"]) else None
    row: Row = {
        "k": int(snapshot.k),
        "k_low": int(words.k_range[0]),
        "k_high": int(words.k_range[1]),
        "probability": float(snapshot.posterior[snapshot.k]) if snapshot.converged else None,
        "status": words.status,
        "nodes": network.node_count,
        "edges": network.edge_count,
        "model": snapshot.model,
        "uses": ",".join(snapshot.uses),
        "sweeps": int(snapshot.sweeps),
        "seed": seed,
        "notes": " ".join(all_notes(snapshot, checks)),
    } | {name: float(getattr(snapshot, name)) for name in ("k_eff_mean", "log_evidence", "rhat", "ess")}
    if checks:
        run.checks = for_keeping(checks, snapshot)
        row |= {"checks_passed": int(checks.passed), "large_misses": ",".join(checks.fit.misses)}
        row |= {"p_degrees": checks.degrees and checks.degrees.p, "p_weights": checks.weights and checks.weights.p}
    if job["exports"]:
        _export(run, job["exports"], Path(job["folder"]), path, job["reading"])
    return [row]


def _export(run: Run, names: list[str], folder: Path, path: str, reading: dict[str, Any]) -> None:
    """Write one network's exports, less any that its result does not allow, such as the tree of one group."""
    from kposterior_dashboard.export.findings import best_findings, reading_call
    from kposterior_dashboard.export.table import EXPORTS

    findings = replace(best_findings(run), source=reading_call(path, **reading))
    folder.mkdir(parents=True, exist_ok=True)
    for export in (EXPORTS[name] for name in names):
        if export.ready(findings):
            write_atomically(folder / export.file_name, export.make(findings))
