"""Pages that ask the same question of the same network share one piece of work, and its answer is kept.

Only the event loop calls these. An upload is a network of its own, so it shares with nobody.
"""

from collections.abc import Hashable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import TypeAlias
from weakref import WeakKeyDictionary

from kposterior.comparison.options import Options
from kposterior.comparison.plan import Request
from kposterior.comparison.work import Work
from kposterior.network import Network
from kposterior.pool import Job, shared_pool
from kposterior_dashboard.server.warm_up import comparison_ready

KEPT_FOR_A_NETWORK = 30  # answers; the longest unasked goes first

_Question: TypeAlias = tuple[tuple[str, ...], Options]


@dataclass
class _Shared:
    work: Work
    watchers: int = 0


_works: WeakKeyDictionary[Network, dict[_Question, _Shared]] = WeakKeyDictionary()


def _start_after(compiled: Future[None], work: Work, owner: Hashable) -> Job:
    while not (compiled.done() or work.ended.is_set()):
        yield 0.05
    work.start(owner)


def is_on_hand(request: Request) -> bool:
    """Whether the answer is there already, or on its way for somebody else."""
    return (request.keys, request.options) in _works.get(request.network, {})


class Watch:
    """One page's interest in a piece of work, which goes on while anybody has one."""

    def __init__(self, request: Request, owner: Hashable) -> None:
        self._question = (request.keys, request.options)
        self._known = _works.setdefault(request.network, {})
        shared = self._known.pop(self._question, None)
        if shared is None or shared.work.progress.error is not None:
            shared = _Shared(Work(request))
            shared_pool().submit(_start_after(comparison_ready(), shared.work, owner), owner)
        shared.watchers += 1
        self._known[self._question] = self._shared = shared
        self.work = shared.work
        unwatched = [question for question, other in self._known.items() if not other.watchers]
        for question in unwatched[: max(len(self._known) - KEPT_FOR_A_NETWORK, 0)]:
            del self._known[question]

    def end(self) -> None:
        self._shared.watchers -= 1
        keys, _ = self._question
        if not self._shared.watchers and len(self.work.progress.results) < len(keys):
            self.work.cancel()
            if self._known.get(self._question) is self._shared:
                del self._known[self._question]
