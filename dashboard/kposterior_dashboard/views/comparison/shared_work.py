"""Pages that ask the same question of the same network share one piece of work, and its answer is kept.

Only the event loop calls these. An upload is a network of its own, so it shares with nobody.
"""

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from kposterior.memo import memo_of
from kposterior.network import Network
from kposterior.pool import Job, shared_pool

KEPT_FOR_A_NETWORK = 30  # answers; the longest unasked goes first


class Shareable(Protocol):
    ended: threading.Event
    progress: Any  # with an `error`

    def start(self, owner: Hashable) -> None: ...

    def cancel(self) -> None: ...


_Work = TypeVar("_Work", bound=Shareable)


@dataclass
class _Shared:
    work: Any
    watchers: int = 0


def _works(network: Network) -> dict[Hashable, _Shared]:
    works: dict[Hashable, _Shared] = memo_of(network).setdefault(_works, {})
    return works


def pass_on(earlier: Network, later: Network) -> None:
    """Let another reading of the same graph have the answers that there are, unless it has its own."""
    memo_of(later).setdefault(_works, _works(earlier))


def _start_after(compiled: Future[None], work: Shareable, owner: Hashable) -> Job:
    while not (compiled.done() or work.ended.is_set()):
        yield 0.05
    work.start(owner)


def is_on_hand(network: Network, question: Hashable) -> bool:
    """Whether the answer is there already, or on its way for somebody else."""
    return question in _works(network)


class Watch(Generic[_Work]):
    """One page's interest in a piece of work, which goes on while anybody has one."""

    def __init__(
        self, network: Network, question: Hashable, make: Callable[[], _Work], compiled: Future[None], owner: Hashable
    ) -> None:
        self._question = question
        self._known = _works(network)
        shared = self._known.pop(question, None)
        if shared is None or shared.work.progress.error is not None:
            shared = _Shared(make())
            shared_pool().submit(_start_after(compiled, shared.work, owner), owner)
        shared.watchers += 1
        self._known[question] = self._shared = shared
        self.work: _Work = shared.work
        unwatched = [asked for asked, other in self._known.items() if not other.watchers]
        for asked in unwatched[: max(len(self._known) - KEPT_FOR_A_NETWORK, 0)]:
            del self._known[asked]

    def end(self, answered: bool) -> None:
        self._shared.watchers -= 1
        if not self._shared.watchers and not answered:
            self.work.cancel()
            if self._known.get(self._question) is self._shared:
                del self._known[self._question]
