"""The Export menu: files are made on a worker and handed to the browser over the page's own connection."""

import re
from concurrent.futures import Future
from dataclasses import replace

from kposterior.io.wording import with_and
from kposterior.memo import memoised
from kposterior.plots.data.grouping import arrange
from kposterior.plots.data.raster import load_datashader
from kposterior.plots.data.subject import BEST, CONSENSUS
from kposterior.results.search import best_at
from kposterior_dashboard.export.findings import Findings
from kposterior_dashboard.export.table import EXPORTS
from kposterior_dashboard.page.link import Link
from kposterior_dashboard.server.workers import FILES, submit
from kposterior_dashboard.visit.visit import Visit, explain

_SUFFIXES = re.compile(r"\.[A-Za-z]+(\.gz|\.bz2|\.xz)?(?=$| \(|\)$)")  # of the file, and of a file inside it


def _settled(findings: Findings) -> Findings:
    """The findings with their partition brought up to date.

    The partition on the screen may be a moment older than the verdict, and the best one not yet polished.
    """
    if findings.showing == CONSENSUS:
        return replace(findings, grouping=findings.subject.consensus)
    if findings.showing != BEST or not findings.sampled.well_sampled(findings.shown.k):
        return findings
    best = best_at(findings.sampled, findings.shown.k).partition.groups
    return replace(findings, grouping=arrange(findings.network, best, [findings.shown]).renamed(findings.group_names))


def _is_drawn(export: str) -> bool:
    return export in ("report", "figures") or EXPORTS[export].figure


def _made(export: str, findings: Findings) -> bytes:
    # While datashader is imported in the background, it tries dask.dataframe, which fails without pyarrow. HoloViews
    # takes a module that it sees half imported for one that works, so a figure has to wait.
    if _is_drawn(export):
        load_datashader()
    return EXPORTS[export].make(_settled(findings))


def _file_name(export: str, findings: Findings) -> str:
    """What to call a download. Saved runs are kept side by side, so each is called after its network."""
    stem = "-".join(re.findall(r"\w+", _SUFFIXES.sub("", findings.network.name)))[:60]
    return f"{stem}.kprun" if export == "run" and stem else EXPORTS[export].file_name


class _Queue:
    """Files that are made one at a time, in the order asked for."""

    def __init__(self) -> None:
        self.waiting: dict[str, Findings] = {}
        self._making: tuple[str, Future[bytes]] | None = None  # a file's name and its content

    @property
    def file_names(self) -> list[str]:
        return [*(self._making or ())[:1], *(_file_name(*asked) for asked in self.waiting.items())]

    def poll(self, visit: Visit, link: Link) -> None:
        if self._making is not None and self._making[1].done():
            (name, made), self._making = self._making, None
            if error := made.exception():
                visit.tell(explain(error))
            else:
                link.send("download", {"name": name, "data": made.result()})
        if self._making is None and self.waiting:
            first = next(iter(self.waiting))
            findings = self.waiting.pop(first)
            made = submit(FILES, visit.token, lambda: _made(first, findings))
            self._making = (_file_name(first, findings), made)


class Downloads:
    """Makes the files that a visitor asks for. A saved run or a table never waits for drawings or for the checks."""

    def __init__(self) -> None:
        self._quick, self._slow = _Queue(), _Queue()

    @property
    def activity(self) -> str:
        names = self._quick.file_names + self._slow.file_names
        return f"Writing {with_and(names)}…" if names else ""

    def ask(self, name: str, findings: Findings) -> None:
        (self._slow if _is_drawn(name) or name == "methods" else self._quick).waiting[name] = findings

    def poll(self, visit: Visit, link: Link) -> None:
        for queue in (self._quick, self._slow):
            queue.poll(visit, link)


@memoised
def downloads_of(visit: Visit) -> Downloads:
    """A visit's files to come. They outlive the page as the visit does, so they still arrive after a reload."""
    return Downloads()
