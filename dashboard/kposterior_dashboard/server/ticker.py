"""When a page does its work on the event loop."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from panel.io.state import set_curdoc

from kposterior_dashboard.server.bokeh_private import discard_expired_sessions
from kposterior_dashboard.server.panel_private import send_stranded_messages
from kposterior_dashboard.server.tick_queue import TickQueue

HEARTBEAT = 0.5  # seconds between the ticks of a page with nothing to draw
_GLANCE = 0.05
_BREATH = 0.005
_QUEUE = TickQueue()


def _has_a_loop() -> bool:
    try:
        return asyncio.get_running_loop().is_running()
    except RuntimeError:
        return False


class Ticker:
    """Calls a page's `tick` on the event loop whenever one is wanted.

    A tick takes the document's lock and costs a millisecond, so between ticks it only glances at `wait`. `wait` gives
    the seconds until the next tick is wanted. `on_gone` is called once the browser has disconnected.
    """

    def __init__(
        self, document: Any, tick: Callable[[], None], wait: Callable[[], float], on_gone: Callable[[], None]
    ) -> None:
        self._document = document
        self._tick, self._wait, self._on_gone = tick, wait, on_gone
        application = document.session_context.server_context.application_context
        self._loop: asyncio.AbstractEventLoop = application.io_loop.asyncio_loop
        self._timer: asyncio.TimerHandle | None = None
        self._latest = 0.0  # for the next tick, whatever `wait` says
        self._queued = False
        self.stopped = False

    def hurry(self, _: object = None) -> None:
        """Tick as soon as may be. Any thread may call this."""
        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(self._glance, True)

    def answer(self) -> None:
        """Tick ahead of the pages that are waiting for their turns."""
        self._loop.call_soon_threadsafe(self._queue_tick)

    def on_loop(self, work: Callable[[], object]) -> None:
        """Do `work` on the event loop, with the document locked. Bokeh 3.10 calls its callbacks on other threads."""
        if _has_a_loop():
            work()
        else:
            self._document.add_next_tick_callback(partial(self._locked, work))

    def later(self, seconds: float, work: Callable[[], object]) -> None:
        """Do `work` on the event loop after some seconds, without the document. Any thread may call this."""
        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(self._loop.call_later, seconds, work)

    def stop(self) -> None:
        self.stopped = True

    def end_session(self) -> None:
        """End the Bokeh session now.

        Bokeh would keep it for half a minute more, and a process keeps the memory of its fullest moment.
        """
        if context := self._document.session_context:
            context.session.request_expiration()
            cleanup = discard_expired_sessions(context.server_context)
            asyncio.run_coroutine_threadsafe(cleanup, self._loop)

    def _glance(self, urgent: bool = False) -> None:
        """Queue a tick if one is due, or else look again soon; or report that the browser has gone."""
        if self._timer is not None:
            self._timer.cancel()
        if self.stopped or self._queued:
            return
        if self._document.session_context.session.connection_count == 0:
            self._on_gone()
            return
        send_stranded_messages(self._document)
        if urgent or (wait := min(self._wait(), self._latest - self._loop.time())) <= 0:
            _QUEUE.join(self._queue_tick)
        else:
            self._timer = self._loop.call_later(min(wait, _GLANCE), self._glance)

    def _queue_tick(self) -> None:
        if self.stopped:
            _QUEUE.leave(self._queue_tick)
        elif not self._queued:
            self._queued = True
            self._document.add_next_tick_callback(partial(self._locked, self._locked_tick))

    async def _locked(self, work: Callable[[], object]) -> None:
        """Do `work` with the document current. It is a coroutine because Bokeh keeps those on the event loop."""
        with set_curdoc(self._document):
            work()

    def _locked_tick(self) -> None:
        """Do a tick, give up the turn in the queue, and arrange the next glance."""
        if self._timer is not None:
            self._timer.cancel()
        _QUEUE.leave(self._queue_tick)
        self._queued, self._latest = False, self._loop.time() + HEARTBEAT
        self._timer = self._loop.call_later(_BREATH, self._glance)
        if not self.stopped:
            self._tick()
