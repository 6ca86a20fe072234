"""The Export menu: files are made on a worker and handed to the browser over the page's own connection."""

from concurrent.futures import Future
from dataclasses import replace

from kposterior.plots.data.grouping import arrange
from kposterior.plots.data.subject import BEST, CONSENSUS, ONE_DRAW
from kposterior.results.search import best_at
from kposterior_dashboard.export.findings import Findings
from kposterior_dashboard.export.table import EXPORTS
from kposterior_dashboard.page.link import Link
from kposterior_dashboard.server.workers import FILES, submit
from kposterior_dashboard.visit.visit import Visit, explain


def _settled(findings: Findings) -> Findings:
    """Whoever exports while the pictures follow a chain wants the answer, not the draw of that instant."""
    if findings.showing == CONSENSUS:
        return replace(findings, grouping=findings.subject.consensus)
    if findings.showing not in (ONE_DRAW, BEST):
        return findings
    snapshot = findings.sampled
    k = findings.shown.k if findings.showing == BEST else snapshot.k
    if not snapshot.well_sampled(k):
        return findings
    best = arrange(
        findings.network, best_at(snapshot, k).partition.groups, [findings.shown], gaps=findings.showing == BEST
    )
    return replace(findings, grouping=best, showing=BEST)


class Downloads:
    """A page makes one file at a time; the others wait their turn."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._waiting: dict[str, Findings] = {}
        self._making: tuple[str, Future[bytes]] | None = None

    @property
    def activity(self) -> str:
        return f"Writing {EXPORTS[self._making[0]].file_name}…" if self._making else ""

    def ask(self, name: str, findings: Findings) -> None:
        self._waiting[name] = findings

    def poll(self, visit: Visit) -> None:
        if self._making is not None and self._making[1].done():
            (name, made), self._making = self._making, None
            if error := made.exception():
                visit.tell(explain(error))
            else:
                self._link.send("download", {"name": EXPORTS[name].file_name, "data": made.result()})
        if self._making is None and self._waiting:
            first = next(iter(self._waiting))
            findings = self._waiting.pop(first)
            self._making = (first, submit(FILES, visit.token, lambda: EXPORTS[first].make(_settled(findings))))
