"""Everyone who is on the server or has lately left it, within bounds of time, count and memory."""

import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from kposterior_dashboard.visit.sources import Source
from kposterior_dashboard.visit.visit import Visit

KEEP_SECONDS = 30 * 60
KEEP_COUNT = 50
RELOAD_SECONDS = 30  # for so long, the last to leave keeps their visit whatever its size
MEMORY_BYTES = 2_000_000_000
RESTARTED = (
    "The server was restarted. It keeps runs and uploads only in memory, so this tab's run is gone and a new one has "
    "begun. To keep a run, save it under Export."
)
DROPPED = (
    f"This tab's run is gone and a new one has begun: once a tab has lost its connection, the server keeps its run for "
    f"{KEEP_SECONDS // 60} minutes, or less if it runs short of room."
)
_SMALL_SHARE = 0.01  # of the memory; a visit below it is never turned away


@dataclass
class Visitors:
    """A visit is found only by its token, a secret that stays in the tab and is never part of an address.

    The bounds drop those who left longest ago. Whoever is still here keeps their visit.
    """

    keep_count: int = KEEP_COUNT
    memory_bytes: int = MEMORY_BYTES
    clock: Callable[[], float] = time.monotonic
    _stamp: str = field(default_factory=lambda: secrets.token_hex(4))  # begins each token that this server gives
    _present: dict[str, tuple[Visit, object]] = field(default_factory=dict)  # with the page that shows it
    _absent: dict[str, tuple[Visit, float]] = field(default_factory=dict)  # with the time it left, oldest first
    _arriving: dict[object, int] = field(default_factory=dict)  # bytes of uploads still on their way

    def arrive(self, token: str, page: object, home: Source) -> Visit:
        """The visit with this token, taken over from any other page, or else a new one with a token of its own."""
        self.prune()
        known = self._absent.pop(token, None) or self._present.get(token)
        visit = known[0] if known else Visit(home, self._has_room, self._stamp)
        self._present[visit.token] = (visit, page)
        return visit

    def why_gone(self, token: str) -> str:
        """For a tab whose token found no visit. A new tab has none, and is told nothing."""
        return token and (DROPPED if token.startswith(self._stamp) else RESTARTED)

    def shows(self, visit: Visit, page: object) -> bool:
        return visit.token in self._present and self._present[visit.token][1] is page

    def leave(self, visit: Visit, page: object) -> None:
        if self.shows(visit, page):
            visit.suspend()
            del self._present[visit.token]
            self._absent[visit.token] = (visit, self.clock())
            self.prune()

    def reserve(self, upload: object, nbytes: int) -> bool:
        """Make room for the bytes of an upload so far, if that can be done. Reserve 0 when it has ended."""
        self._arriving[upload] = nbytes
        fits = self.prune() <= self.memory_bytes
        if not (fits and nbytes):
            del self._arriving[upload]
        return fits

    def prune(self) -> int:
        """Apply the bounds, and return the bytes still held."""
        visits = [visit for visit, _ in (*self._present.values(), *self._absent.values())]
        held = sum(self._arriving.values()) + sum(visit.nbytes for visit in visits)
        for visit, left in list(self._absent.values()):
            away = self.clock() - left
            fits = held <= self.memory_bytes or (len(self._absent) == 1 and away < RELOAD_SECONDS)
            if fits and away < KEEP_SECONDS and len(self._absent) <= self.keep_count:
                break
            held -= visit.nbytes
            del self._absent[visit.token]
            visit.close()
        return held

    def _has_room(self, visit: Visit, nbytes: int) -> bool:
        """For a run in place of the visit's own. Whoever has the server nearly to themselves may exceed the bound."""
        if nbytes <= _SMALL_SHARE * self.memory_bytes:
            return True
        self._arriving[visit] = nbytes - (visit.opened.nbytes if visit.opened else 0)
        others = self.prune() - self._arriving.pop(visit) - visit.nbytes
        return others + nbytes <= self.memory_bytes or others <= self.memory_bytes / 4


VISITORS = Visitors()
