import os
import queue
import sys
import threading
import time

import pytest

from kposterior.pool import Pool


def job(log, name, slices, done=None):
    for _ in range(slices):
        time.sleep(0.002)
        log.append(name)
        yield None
    if done:
        done.set()


def test_an_owner_with_many_jobs_gets_no_more_time_than_one_with_a_single_job(monkeypatch):
    pool, log, done, go = Pool(1), [], threading.Event(), threading.Event()
    clock = type("Clock", (), dict.fromkeys(("monotonic", "thread_time"), lambda: len(log) / 1000))
    monkeypatch.setattr("kposterior.pool.time", clock)
    pool.submit(iter(lambda: None if not go.wait(60) else "go", "go"), "gate")
    for _ in range(8):
        pool.submit(job(log, "greedy", 10), "greedy")
    pool.submit(job(log, "modest", 10, done), "modest")
    go.set()
    assert done.wait(60)
    assert log[:20].count("modest") in (9, 10, 11)


def test_time_is_shared_though_the_cpu_clock_ticks_as_on_windows(monkeypatch):
    pool, log, done, go = Pool(1), [], threading.Event(), threading.Event()
    ticks = {"monotonic": lambda: len(log) / 1000, "thread_time": lambda: len(log) // 15.625 / 64}
    monkeypatch.setattr("kposterior.pool.time", type("Clock", (), ticks))
    pool.submit(iter(lambda: None if not go.wait(60) else "go", "go"), "gate")
    for _ in range(8):
        pool.submit(job(log, "greedy", 25), "greedy")
    pool.submit(job(log, "modest", 150, done), "modest")
    go.set()
    assert done.wait(60)
    assert abs(log[:200].count("modest") - 100) <= 16


def test_a_failing_job_does_not_stop_the_others_and_idle_threads_end(caplog):
    before, pool, done = set(threading.enumerate()), Pool(1), threading.Event()
    pool.submit((1 / 0 for _ in "x"), "careless")
    pool.submit(job([], "careful", 3, done), "careful")
    assert done.wait(60)
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()
    assert "ZeroDivisionError" in caplog.text


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux gives each thread a priority")
def test_a_worker_started_by_a_worker_gives_way_no_more_than_the_first():
    pool, levels, both = Pool(2), queue.Queue(), threading.Barrier(2)
    pool.yielding = True

    def report(follower=None):
        if follower:
            pool.submit(follower, "owner")
        both.wait(60)
        levels.put(os.nice(0))
        yield

    pool.submit(report(report()), "owner")
    assert [levels.get(timeout=60), levels.get(timeout=60)] == [min(os.nice(0) + 5, 19)] * 2
