import threading
import time

import numpy as np
import pytest

from kposterior import InputError
from kposterior.mcmc.chain import Chain
from kposterior.mcmc.run import Run, sample_here
from kposterior.mcmc.settings import Settings
from kposterior.models.dcsbm import log_posterior
from kposterior.network import from_edges
from kposterior.results.verdict import verdict
from kposterior.samples import load_sample

PATIENCE = 300


def wait_until(holds):
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def essence(snapshot):
    traces = [chain.trace_log_posterior.tolist() for chain in snapshot.chains]
    return snapshot.posterior, snapshot.steps, traces, snapshot.best[snapshot.k].groups.tolist()


@pytest.mark.parametrize("sampler", ["fast", "paper"])
def test_the_seed_and_sweeps_decide_the_result_whatever_the_threads_do(sampler):
    network, settings = load_sample("dolphins"), Settings(sampler, seed=5)
    run = Run(network, settings, sweeps=1200)
    for sweeps in (1, 7, 100):
        run.step(sweeps)
        assert run.wait(PATIENCE)
        run.start()
        run.pause()
    run.finish()
    assert essence(run.snapshot()) == essence(sample_here(network, settings, 1200))
    assert essence(run.snapshot()) != essence(sample_here(network, Settings(sampler, seed=6), 1200))


def test_packed_chains_take_less_memory_and_go_on_with_the_same_samples():
    network, settings = load_sample("dolphins"), Settings(seed=5)
    run = Run(network, settings, sweeps=300)
    run.step(40)
    assert run.wait(PATIENCE)
    working = run.nbytes
    for chain in run.chains:
        chain.pack()
    assert run.nbytes < working / 4
    run.finish()
    assert essence(run.snapshot()) == essence(sample_here(network, settings, 300))


def test_step_pause_resume_and_stop():
    run = Run(load_sample("karate"), Settings(), seconds=PATIENCE)
    assert (run.snapshot().activity, verdict(run.snapshot()).headline) == ("paused", "Ready to run")
    run.step(3)
    assert run.wait(PATIENCE) and [chain.sweeps for chain in run.snapshot().chains] == [3] * 4
    run.start()
    wait_until(lambda: run.snapshot().sweeps > 20)
    run.pause()
    assert run.wait(PATIENCE)
    paused = run.snapshot()
    assert paused.activity == "paused" and run.snapshot() is paused
    run.start()
    wait_until(lambda: run.snapshot().sweeps > paused.sweeps)
    run.stop()
    assert run.wait(PATIENCE) and (run.snapshot().activity, run.snapshot().ending) == ("finished", "stopped")


def test_a_run_stops_at_its_precision_and_can_be_continued():
    run = Run(from_edges(5, [0, 1, 2, 3], [1, 2, 3, 4]), Settings())
    run.finish()
    first = run.snapshot()
    run.finish()
    assert first.ending == run.snapshot().ending == "precision"
    assert run.snapshot().sweeps >= 4 * first.sweeps


def test_a_run_that_ends_early_is_not_called_converged():
    snapshot = sample_here(load_sample("football"), Settings(), sweeps=5)
    assert not snapshot.converged and verdict(snapshot).status == "unsettled"
    assert verdict(snapshot).headline == f"Best so far: {snapshot.k} communities"


def test_memory_does_not_grow_with_the_length_of_a_run():
    run, sizes = Run(load_sample("karate"), Settings("paper", chains=1), sweeps=10**9), []
    for sweeps in (2**12, 2**16 - 2**12):
        run.step(sweeps)
        assert run.wait(PATIENCE)
        sizes.append(run.nbytes)
    assert sizes[1] < 1.01 * sizes[0]


def test_a_failing_chain_fails_the_run_with_its_message(monkeypatch):
    def fail(chain, last_sweep):
        raise MemoryError("no room")

    monkeypatch.setattr(Chain, "work", fail)
    run = Run(load_sample("karate"), Settings())
    with pytest.raises(MemoryError):
        run.finish()
    assert (verdict(run.snapshot()).headline, verdict(run.snapshot()).detail) == ("The run failed", "no room")


def test_chains_work_on_background_threads(monkeypatch):
    threads, work = set(), Chain.work
    monkeypatch.setattr(Chain, "work", lambda *arguments: (threads.add(threading.current_thread()), work(*arguments)))
    Run(load_sample("karate"), Settings(), sweeps=10).finish()
    assert threads and threading.current_thread() not in threads


def test_slow_motion_tells_each_proposal_truly():
    network = load_sample("karate")
    run, outcomes = Run(network, Settings()), []
    for _ in range(400):
        step = run.propose()
        assert step.before.groups[step.node] == step.source != step.target
        moved = step.before.groups.copy()
        moved[step.node] = step.target if step.accepted else step.source
        assert step.after.log_posterior == pytest.approx(log_posterior(network, moved))
        outcomes.append((step.accepted, step.probability))
    accepted, probability = np.mean(outcomes, axis=0)
    assert accepted == pytest.approx(probability, abs=0.08)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (Settings(sampler="slow"), "fast or paper"),
        (Settings(chains=0), "chains"),
        (Settings(seed=-1), "seed"),
        (Settings(mu=0), "mu"),
        (Settings(mu=3), "below 3"),
        (Settings(mu=float("nan")), "mu"),
        (Settings(start="known"), "no known groups"),
    ],
)
def test_impossible_settings_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        Run(from_edges(4, [0, 1], [1, 2]), settings)


@pytest.mark.parametrize(
    ("network", "cause"), [(from_edges(5, [], []), "no edges"), (from_edges(2, [0], [1]), "three")]
)
def test_graphs_without_a_posterior_are_refused(network, cause):
    with pytest.raises(InputError, match=cause):
        Run(network, Settings())


def test_a_run_that_is_handed_the_starts_of_another_gives_the_same_samples(monkeypatch):
    starts = {}
    first, second = (Run(load_sample("football"), Settings(), sweeps=50, starts=starts) for _ in range(2))
    first.finish()
    monkeypatch.delattr("kposterior.mcmc.chain.find_start")
    second.finish()
    assert essence(second.snapshot()) == essence(first.snapshot())


def test_the_diagnostics_of_a_run_at_rest_do_not_lag():
    network = load_sample("karate")
    run = Run(network, Settings(), sweeps=1500)
    run.start()
    while not run.wait(0.005):
        run.snapshot()
    watched, unwatched = run.snapshot(), sample_here(network, Settings(), 1500)
    assert (watched.rhat, watched.ess, watched.errors) == (unwatched.rhat, unwatched.ess, unwatched.errors)
