"""Against a real `dask scheduler` and two `dask worker` processes on loopback."""

import contextlib
import json
import os
import pickle
import socket
import subprocess
import sys
import time
from dataclasses import dataclass, replace

import numpy as np
import psutil
import pytest
from distributed import Client, Future

import kposterior as kp
from kposterior import cluster
from kposterior.errors import InputError
from kposterior.mcmc.chain import Chain
from kposterior.result import kept_run
from kposterior.studies.journal import Journal
from kposterior.studies.registry import STUDIES
from kposterior.studies.runner import run_study
from kposterior.studies.study import Task
from kposterior_dashboard.cli import main
from tests.results.test_saved_run import rugged
from tests.studies.toy import kill_worker_once, toy_study

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@dataclass
class Cluster:
    address: str
    scheduler: subprocess.Popen
    workers: list[subprocess.Popen]
    client: Client

    def tasks_run(self):
        return sum(self.client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@contextlib.contextmanager
def dask_process(folder, *arguments):
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "DASK_TEMPORARY_DIRECTORY": str(folder)}
    command = [sys.executable, "-m", "dask", *arguments, "--scheduler-file", str(folder / "scheduler.json"), *LOOPBACK]
    with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def running_cluster(folder, workers):
    with contextlib.ExitStack() as stack:
        scheduler = stack.enter_context(dask_process(folder, "scheduler", "--port", "0"))
        worker = ("worker", "--no-nanny", "--nthreads", "2")
        started = [stack.enter_context(dask_process(folder, *worker)) for _ in range(workers)]
        file = folder / "scheduler.json"
        client = stack.enter_context(Client(scheduler_file=str(file), set_as_default=False))
        client.wait_for_workers(workers, timeout=120)
        yield Cluster(json.loads(file.read_text())["address"], scheduler, started, client)


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """The tests that kill parts of it come last."""
    with pytest.MonkeyPatch.context() as patch, running_cluster(tmp_path_factory.mktemp("dask"), 2) as running:
        patch.setattr(cluster, "CONNECT_SECONDS", 30)  # on a busy machine
        yield running


def test_checks_a_background_run_and_a_batch_go_to_the_cluster(dask, tmp_path):
    ring, options = kp.generators.ring_of_cliques(3, 6), {"sweeps": 40, "chains": 1, "seed": 0}
    remote, local = kp.start(ring, scheduler=dask.address, **options).wait(), kp.estimate(ring, **options)
    before = dask.tasks_run()
    assert before and remote.posterior == local.posterior
    assert remote.check(scheduler=dask.address) == local.check() and dask.tasks_run() >= before + 40
    line = f"batch karate absent.csv --sweeps 40 --scheduler {dask.address} --out".split()
    assert main([*line, str(tmp_path)]) == 1
    assert (
        '"karate",' in (table := (tmp_path / "summary.csv").read_text(encoding="utf-8")) and table.count('"error"') == 2
    )


def test_estimate_spreads_its_chains_and_gives_the_local_result(dask):
    before = dask.tasks_run()
    # The local run comes first, so that the workers find the kernels compiled.
    here, there = (kp.estimate("karate", seed=1, sweeps=300, scheduler=address) for address in (None, dask.address))
    assert dask.tasks_run() >= before + 4
    assert there.posterior == here.posterior
    assert there.communities() == here.communities()


def test_compare_spreads_its_fits_and_gives_the_local_result(dask):
    before = dask.tasks_run()
    options = {"methods": ["vb", "ncv", "bic", "modularity"], "max_k": 3, "seed": 1}
    here, there = (kp.compare("karate", scheduler=address, **options) for address in (None, dask.address))
    assert dask.tasks_run() >= before + 4
    for method in options["methods"]:
        assert there[method].scores == here[method].scores
        assert np.array_equal(there[method].partition, here[method].partition)


def test_a_time_limit_that_ends_in_the_search_is_unsettled(dask):
    result = kp.estimate("power", seed=1, seconds=1e-6, scheduler=dask.address)
    assert result.status == "unsettled" and "search for a start" in str(result)


def test_explorations_give_the_local_result(dask):
    options = {"seed": 1, "sweeps": 300, "chains": 2}
    here, there = (kp.estimate(rugged(), scheduler=address, **options) for address in (None, dask.address))
    assert all(chain.basins.explored_at for chain in kept_run(there).by_model["dcsbm"].chains)
    assert (there.posterior, there.log_evidence) == (here.posterior, here.log_evidence)


def test_tasks_do_not_carry_the_network(dask, monkeypatch):
    network, sizes, submit = kp.generators.random_graph(300, mean_degree=100, seed=1), [], cluster._Workers.submit

    def weighed(self, function, *arguments):
        sizes.append(len(pickle.dumps([part for part in arguments if not isinstance(part, Future)])))
        return submit(self, function, *arguments)

    monkeypatch.setattr(cluster._Workers, "submit", weighed)
    kp.estimate(network, sweeps=20, chains=2, seed=1, scheduler=dask.address)
    kp.compare(network, methods=["vb", "ncv", "bic"], max_k=2, draws=1, seed=1, scheduler=dask.address)
    assert len(sizes) > 10 and max(sizes) < network.indices.nbytes / 2


def test_a_task_s_own_error_and_a_result_that_cannot_be_read_are_passed_on(dask, tmp_path):
    class Unreadable:
        def __reduce__(self):
            return int, ("unreadable",)

    with cluster.connect(dask.address) as executor:
        with pytest.raises(FileNotFoundError):
            executor.submit(os.stat, tmp_path / "missing").result(timeout=60)
        with pytest.raises(ValueError, match="unreadable"):
            executor.submit(Unreadable).result(timeout=60)


def test_losing_the_scheduler_while_a_result_is_on_its_way_is_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 10)
    with running_cluster(tmp_path, 1) as doomed, cluster.connect(doomed.address) as executor:
        doomed.client.close()
        scheduler = doomed.scheduler.pid

        class Fatal:
            def __reduce__(self):  # A worker pickles a result only when it is asked for it.
                psutil.Process(scheduler).kill()
                return int, ()

        with pytest.raises(InputError, match="was lost"):
            executor.submit(Fatal).result(timeout=60)


@pytest.mark.parametrize("caller", ["python", "command line"])
def test_losing_the_scheduler_keeps_what_came_back(caller, tmp_path, monkeypatch, capsys, caplog):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 10)
    restore, saved = Chain.restore, tmp_path / "kept.kprun"
    with running_cluster(tmp_path, 1) as doomed:
        doomed.client.close()

        def restore_and_kill(chain, checkpoint):
            restore(chain, checkpoint)
            if chain.sweeps > 200:
                doomed.scheduler.kill()

        monkeypatch.setattr(Chain, "restore", restore_and_kill)
        if caller == "python":
            with pytest.raises(InputError, match="was lost") as lost:
                kp.estimate("karate", sweeps=10**9, scheduler=doomed.address)
            result = lost.value.result
            assert "was lost" in str(result)
        else:
            line = ["estimate", "karate", "--sweeps", "999999999", "--scheduler", doomed.address, "--save", str(saved)]
            assert main(line) == 1
            said = capsys.readouterr().err
            assert "was lost" in said and "Traceback" not in said
            result = kp.load(saved)
    assert result.posterior and kept_run(result).histories("dcsbm")[0].sweeps > 100
    assert "A chain failed" not in caplog.text


def test_a_study_gives_the_local_table_though_a_worker_is_killed_midway(dask, tmp_path):
    trigger = tmp_path / "trigger"
    trigger.touch()
    tasks = STUDIES["cv-variance"].tasks(True, 1)[-40:]
    tasks.insert(20, Task(kill_worker_once, {"trigger": str(trigger)}))
    study = replace(STUDIES["cv-variance"], tasks=lambda *_: tasks)
    assert run_study(study, tmp_path / "there", scheduler=dask.address).failures == ()
    assert not trigger.exists()
    assert len(dask.client.nthreads()) == 1
    run_study(study, tmp_path / "here", workers=1)
    assert (tmp_path / "there/results.csv").read_text() == (tmp_path / "here/results.csv").read_text()


def test_losing_the_scheduler_is_a_clear_error_and_a_study_keeps_its_finished_tasks(dask, tmp_path):
    def kill_the_scheduler(done, total):
        if done == 3:
            dask.client.close()
            dask.scheduler.kill()

    study = toy_study(pause=0.2)
    with pytest.raises(InputError, match="connection to the Dask scheduler"), cluster.connect(dask.address) as executor:
        never = executor.submit(time.sleep, 600)
        with pytest.raises(InputError, match="lost its workers"):
            run_study(study, tmp_path, replicates=200, scheduler=dask.address, progress=kill_the_scheduler)
        never.result(timeout=120)
    journal = Journal(tmp_path, study.name, seed=0)
    assert 3 <= sum(task in journal for task in study.tasks(False, 200)) < 800


def test_an_unreachable_scheduler_is_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        for call in (
            lambda: run_study(toy_study(), tmp_path, scheduler=address),
            lambda: kp.estimate("karate", scheduler=address),
            lambda: kp.compare("karate", scheduler=address),
        ):
            with pytest.raises(InputError, match=f"Cannot reach a Dask scheduler at '{address}'"):
                call()


@pytest.mark.parametrize("address", ["", "tcp://127.0.0.1:port"])
def test_a_malformed_address_is_a_clear_error(address):
    with pytest.raises(InputError, match="tcp://host:8786"), cluster.connect(address):
        pass


def test_without_dask_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="--extra cluster"), cluster.connect("tcp://127.0.0.1:0"):
        pass
