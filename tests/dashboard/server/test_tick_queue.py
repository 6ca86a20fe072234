import asyncio
from functools import partial

from kposterior_dashboard.server.tick_queue import TickQueue
from tests.loops import run


def test_each_is_called_once_and_only_when_the_one_before_has_left():
    async def scenario():
        queue, called = TickQueue(), []
        a, b, c, d = (partial(called.append, name) for name in "abcd")
        for start in (a, b, c, d, b):
            queue.join(start)
        queue.leave(c)
        assert called == ["a"]
        queue.leave(a)
        queue.join(a)
        assert called == ["a", "b"]
        for start in (b, d, a):
            queue.leave(start)
        assert called == ["a", "b", "d", "a"]

    run(scenario())


def test_one_who_never_leaves_does_not_hold_up_the_rest():
    async def scenario():
        queue, called = TickQueue(), asyncio.Event()
        queue.join(lambda: None)
        queue.join(called.set)
        assert not called.is_set()
        assert await asyncio.wait_for(called.wait(), 60)

    run(scenario())
