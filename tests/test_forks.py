import multiprocessing
import threading

import pytest

import kposterior as kp
from kposterior.comparison.igraph_methods import seeded_igraph
from kposterior.pool import shared_pool

pytestmark = pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork here")


def work():
    return kp.estimate("karate", seed=1, sweeps=40), kp.compare("karate", methods=["modularity"], seed=1)


def work_in_a_fork():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply_async(work).get(30)


def test_a_process_forked_just_after_a_run_returns_its_own():
    here, there = work(), work_in_a_fork()
    assert there[0].posterior == here[0].posterior and there[1]["modularity"].k == here[1]["modularity"].k


def test_a_fork_waits_for_a_slice_that_holds_a_lock():
    here, holding = work(), threading.Event()

    def hold():
        with seeded_igraph(0):
            holding.set()
            threading.Event().wait(0.5)
        yield

    shared_pool().submit(hold(), "holder")
    assert holding.wait(60)
    assert work_in_a_fork()[1]["modularity"].k == here[1]["modularity"].k
