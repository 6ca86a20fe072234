"""Finished tasks on disk, one line of JSON each, so that an interruption loses only the tasks in progress."""

import contextlib
import json
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from kposterior.errors import InputError
from kposterior.studies.study import Row, Task


class Journal:
    """A file of a study's finished tasks, from which it can be resumed.

    Tasks of another study, seed or version of the package stay in the file, and are never taken for these.
    """

    def __init__(self, folder: Path, study: str, seed: int) -> None:
        self._path = folder / "finished-tasks.jsonl"
        self._scope = f"kposterior {version('kposterior')} {study} seed {seed}"
        self._lines: dict[str, bytes] = {}  # left as text: the largest design has millions of rows
        with self._file_errors():
            folder.mkdir(parents=True, exist_ok=True)
            with self._path.open("a+b") as file:
                file.seek(0)
                for line in file:
                    self._remember(line)

    def __contains__(self, task: Task) -> bool:
        return str(task) in self._lines

    def rows(self, task: Task) -> list[Row]:
        return [{**task.settings, **row} for row in json.loads(self._lines[str(task)])["rows"]]

    def add(self, task: Task, rows: list[Row]) -> None:
        line = json.dumps({"scope": self._scope, "task": str(task), "rows": rows}).encode()
        with self._file_errors(), self._path.open("ab") as file:
            # The line break comes first, so a line that an interruption cut short cannot spoil the next.
            file.write(b"\n" + line)
        self._lines[str(task)] = line

    def _remember(self, line: bytes) -> None:
        with contextlib.suppress(ValueError, KeyError, TypeError):
            entry = json.loads(line)
            if entry["scope"] == self._scope and isinstance(entry["rows"], list):
                self._lines[entry["task"]] = line

    @contextlib.contextmanager
    def _file_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"Cannot keep the results in {self._path.parent}: {error.strerror}.") from error
