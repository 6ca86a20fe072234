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
    "The server was restarted. It keeps runs and uploads only in memory, so this tab's runs are gone and a new one has "
    "begun. To keep a run, save it under Export."
)
DROPPED = (
    f"This tab's run is gone and a new one has begun: once a tab has lost its connection, the server keeps its run for "
    f"{KEEP_SECONDS // 60} minutes, or less if it runs short of room."
)
_SMALL_SHARE = 0.01  # of the memory; a visit below it is never turned away


@dataclass
class Visitors:
    """All the visits that a server keeps.

    A visit is found only by its token, a secret that stays in the tab and is never part of an address. The bounds drop
    those who left longest ago. Whoever is still here keeps their visit.
    """

    keep_count: int = KEEP_COUNT
    memory_bytes: int = MEMORY_BYTES
    clock: Callable[[], float] = time.monotonic
    _stamp: str = field(default_factory=lambda: secrets.token_hex(4))  # begins each token that this server gives
    _present: dict[str, Visit] = field(default_factory=dict)
    _absent: dict[str, tuple[Visit, float]] = field(default_factory=dict)  # with the time it left, oldest first
    _arriving: dict[object, int] = field(default_factory=dict)  # bytes of uploads still on their way

    def arrive(self, token: str, home: Source) -> Visit:
        """The visit with this token, or a copy of it if another page has it, or else a new one."""
        self.prune()
        visit = self._absent.pop(token)[0] if token in self._absent else Visit(home, self._has_room, self._stamp)
        if token in self._present:
            visit.copy_from(self._present[token])
        self._present[visit.token] = visit
        return visit

    def why_gone(self, token: str) -> str:
        """A sentence for a tab whose token finds no visit. A new tab has none, and is told nothing."""
        return "" if token in ("", *self._present) else DROPPED if token.startswith(self._stamp) else RESTARTED

    def leave(self, visit: Visit) -> None:
        if self._present.pop(visit.token, None):
            visit.suspend()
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
        visits = [*self._present.values(), *(visit for visit, _ in self._absent.values())]
        held = sum(self._arriving.values()) + sum(visit.nbytes for visit in visits)
        for visit, left in list(self._absent.values()):
            away = self.clock() - left
            fits = held <= self.memory_bytes or (len(self._absent) == 1 and away < RELOAD_SECONDS)
            if fits and away < KEEP_SECONDS and len(self._absent) <= self.keep_count:
                break
            held -= visit.nbytes
            del self._absent[visit.token]
        return held

    def _has_room(self, visit: Visit, nbytes: int) -> bool:
        """Whether the server has room for a visit to grow by so many bytes.

        Whoever has the server nearly to themselves may exceed the bound.
        """
        if nbytes <= 0 or (own := visit.nbytes) + nbytes <= _SMALL_SHARE * self.memory_bytes:
            return True
        self._arriving[visit] = nbytes
        others = self.prune() - self._arriving.pop(visit) - own
        return others + own + nbytes <= self.memory_bytes or others <= self.memory_bytes / 4


VISITORS = Visitors()
