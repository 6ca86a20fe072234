"""When a page gets its next frame: never before the browser has drawn the last, and within a share of the CPU."""

import math
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import TypeVar
from weakref import WeakSet

from kposterior.mcmc.run import Run
from kposterior.mcmc.snapshot import Snapshot
from kposterior_dashboard.server.ticker import HEARTBEAT
from kposterior_dashboard.server.workers import FRAMES, submit
from kposterior_dashboard.views.shared.request import ViewRequest
from kposterior_dashboard.views.view_set import Frame, ViewSet

SHORTEST_GAP = 0.12
LONGEST_GAP = 0.7
CPU_SHARE = 0.35  # of one core, for all pages' frames together

_T = TypeVar("_T")

_pages: WeakSet["Frames"] = WeakSet()


def gap(cost: float, pages: int) -> float:
    """Seconds between the frames of one of so many moving pages, if each of its frames costs so many CPU seconds."""
    return min(max(cost * pages / CPU_SHARE, SHORTEST_GAP), LONGEST_GAP)


class Frames:
    """Takes a run's snapshots and prepares the views' frames on a worker, one at a time."""

    def __init__(self, views: ViewSet, owner: Hashable, wake: Callable[[object], None]) -> None:
        self.count = 0
        self.spent = 0.0  # CPU seconds since the last frame was started; the page adds those of its ticks
        self._views = views
        self._owner = owner
        self._wake = wake
        self._summarising: Future[Snapshot] | None = None
        self._preparing: Future[tuple[ViewRequest, Frame]] | None = None
        self._resting_on: ViewRequest | None = None
        self._acknowledged = 0
        self._due = 0.0
        self._cost = 0.01
        self._last_frame = -math.inf

    def wait(self) -> float:
        """Seconds until the next frame may be started; infinite while the last is with the worker or the browser."""
        if self._preparing is not None or self._acknowledged < self.count - 1:
            return math.inf
        if self._summarising is not None:
            return 0.0 if self._summarising.done() else math.inf
        if self._resting_on is not None and self._views.wants(self._resting_on):
            return 0.0
        return max(self._due - time.monotonic(), 0.0)

    def acknowledge(self, count: int) -> None:
        self._acknowledged = count

    def hurry(self) -> None:
        """Let the next frame start at once, since the visitor is waiting to see what their click did."""
        self._due = 0.0

    def snapshot(self, run: Run, prepare: Callable[[Snapshot], Snapshot]) -> Snapshot | None:
        """The run's snapshot, or None if a worker has first to take it and `prepare` it. Ask again when `wait` is 0."""
        summarising, self._summarising = self._summarising, None
        if summarising is not None and summarising.result().settings is run.settings:
            return summarising.result()
        if not run.has_news:
            return run.snapshot()
        self._summarising = self._submit(lambda: prepare(run.snapshot()))
        return None

    def start(self, request: ViewRequest | None, moving: bool) -> None:
        """Prepare a frame if the request needs one. `moving` says that the next request may differ by itself."""
        now, spent, self.spent = time.monotonic(), self.spent, 0.0
        pause = gap(self._cost, sum(now - page._last_frame < 2 * LONGEST_GAP for page in _pages))
        if request is None or not self._views.wants(request):
            self._resting_on, self._due = request, now + (pause if moving else HEARTBEAT)
            return
        # One dear frame, such as a network's first, must not slow those that follow.
        self._cost += 0.3 * (min(spent, 2 * self._cost + 0.01) - self._cost)
        self._resting_on, self._due, self._last_frame = None, now + pause, now
        _pages.add(self)
        # In a crowd the verdict and the histograms keep their rate, and the dearer pictures give way.
        self._views.picture_gap = 6 * pause if pause > LONGEST_GAP / 2 else 0.0
        self._preparing = self._submit(lambda: (request, self._views.prepare(request)))

    def draw(self, is_current: Callable[[ViewRequest], bool]) -> ViewRequest | None:
        """Draw the prepared frame, if there is one and its run is still the page's, and return its request."""
        if self._preparing is None or not self._preparing.done():
            return None
        preparing, self._preparing = self._preparing, None
        request, frame = preparing.result()
        if not is_current(request):
            self.hurry()
            return None
        self._views.draw(frame)
        self.count += 1
        return request

    def afterwards(self, then: Callable[[], None]) -> None:
        """Call `then`, on any thread, once no worker is reading the views' models."""
        if self._preparing is None:
            then()
        else:
            self._preparing.add_done_callback(lambda _: then())

    def _submit(self, work: Callable[[], _T]) -> Future[_T]:
        def counted() -> _T:
            started = time.thread_time()
            result = work()
            self.spent += time.thread_time() - started
            return result

        future = submit(FRAMES, self._owner, counted)
        future.add_done_callback(self._wake)
        return future
