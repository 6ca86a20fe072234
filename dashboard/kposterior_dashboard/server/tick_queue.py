"""The queue in which pages wait for the event loop.

A click takes many rounds of the loop to be read and answered. With a crowd's ticks in every round, that is seconds.
"""

import asyncio
from collections.abc import Callable
from typing import TypeAlias

Start: TypeAlias = Callable[[], None]

LONGEST_TURN = 0.1  # seconds; the tick of a session that has just ended never comes


class TickQueue:
    """A queue that calls those who have joined in their order, each when the one before has left.

    For the loop's thread only.
    """

    def __init__(self) -> None:
        self._waiting: dict[Start, None] = {}
        self._current: Start | None = None
        self._deadline: asyncio.TimerHandle | None = None

    def join(self, start: Start) -> None:
        self._waiting[start] = None
        if self._current is None:
            self._call_next()

    def leave(self, start: Start) -> None:
        """End one's turn, or give up one's place."""
        self._waiting.pop(start, None)
        if start == self._current:
            self._call_next()

    def _call_next(self) -> None:
        if self._deadline is not None:
            self._deadline.cancel()
        self._current = start = next(iter(self._waiting), None)
        if start is not None:
            del self._waiting[start]
            self._deadline = asyncio.get_running_loop().call_later(LONGEST_TURN, self._call_next)
            start()
