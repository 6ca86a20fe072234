"""A run outlives what happens around it: real signals to a real process, a lost terminal, a narrow code page."""

import io
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

import pytest

import kposterior as kp
from kposterior.comparison import api
from tests.dashboard.cli.test_lost_work import ESTIMATE, FILES, while_making_nodes, written  # noqa: F401 - a fixture

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")
# The command, which leaves a file once its chains have something to lose.
COMMAND = """
import pathlib, sys
from kposterior_dashboard.cli import main, sampling
see_through = sampling.see_through
def watched(run, *arguments, **keywords):
    keywords["meanwhile"] = lambda: run.snapshot().sweeps > 200 and pathlib.Path("sampling").touch()
    see_through(run, *arguments, **keywords)
sampling.see_through = watched
sys.exit(main("estimate karate --seconds 900 --save run.kprun --export nodes".split()))
"""


@contextmanager
def sampling_process(folder, **options):
    with subprocess.Popen([sys.executable, "-c", COMMAND], cwd=folder, **options) as process:
        try:
            deadline = time.monotonic() + 600
            while not (folder / "sampling").exists():
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.05)
            yield process
        finally:
            process.kill()


def assert_kept(folder):
    assert kp.load(folder / "run.kprun").posterior
    assert len((folder / "nodes.csv").read_text().splitlines()) == 35


@posix_only
def test_sigterm_saves_and_reports_however_often_it_comes(tmp_path):
    with sampling_process(tmp_path, stdout=subprocess.PIPE, text=True) as process:
        deadline = time.monotonic() + 300
        while not (tmp_path / "nodes.csv").exists() and process.poll() is None and time.monotonic() < deadline:
            process.send_signal(signal.SIGTERM)
            time.sleep(0.02)
        assert "Karate" in process.communicate(timeout=300)[0]
    assert process.returncode in (143, -signal.SIGTERM)  # the latter if the last one came as it was exiting
    assert_kept(tmp_path)


@posix_only
def test_a_terminal_that_closes_loses_nothing(tmp_path):
    terminal, inside = os.openpty()
    with sampling_process(tmp_path, stdout=inside, stderr=inside) as process:
        os.close(inside)
        os.close(terminal)
        process.send_signal(signal.SIGHUP)
        assert process.wait(300) == 129
    assert_kept(tmp_path)


@posix_only
def test_sigterm_lets_the_files_be_finished(kposterior, while_making_nodes):  # noqa: F811
    while_making_nodes(lambda: signal.raise_signal(signal.SIGTERM))
    assert (kposterior(ESTIMATE).status, written()) == (143, FILES)
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


@posix_only
def test_under_nohup_a_hangup_is_ignored(kposterior, while_making_nodes):  # noqa: F811
    while_making_nodes(lambda: signal.raise_signal(signal.SIGHUP))
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        assert kposterior(ESTIMATE).status == 0
    finally:
        signal.signal(signal.SIGHUP, before)


@pytest.mark.parametrize("command", ["compare karate", "estimate karate --sweeps 50 --seconds 500 --compare"])
def test_a_comparison_can_be_skipped_and_keeps_its_finished_methods(kposterior, monkeypatch, command):
    def interrupt(network, keys, options, executor, results, report):
        results |= api.compare_here(network, ["modularity"], options)
        signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(api, "_compare_in_pool", interrupt)
    done = kposterior(f"{command} --json --export comparison-csv")
    assert (done.status, list(json.loads(done.out)["methods"])) == (143, ["modularity"])
    assert "odularity" in Path("comparison.csv").read_text()
    assert ("outside --seconds: the comparison" in done.err) == ("--seconds" in command)


def test_resuming_with_fewer_sweeps_says_that_nothing_is_sampled(kposterior):
    assert "already" not in kposterior("estimate karate --sweeps 60 --json --save run.kprun").err
    done = kposterior("estimate run.kprun --sweeps 40 --json")
    assert done.json["sweeps"] == 60
    assert "60 sweeps already" in done.err


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_results_print_on_a_stream_that_lacks_our_symbols(kposterior, encoding):
    result = kp.estimate("karate", sweeps=60, seed=1)
    network = kp.read(Path("東京.csv").write_text("a,b\nb,c") and "東京.csv")
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding)) as stream:
        print(result, network, result.describe(), result.check())
        assert kposterior("estimate karate --sweeps 60 --seed 1 --no-check").status == 0
        stream.flush()
    printed = stream.buffer.getvalue().decode(encoding)
    assert printed.count("R-hat") >= 2 and "\\u6771" in printed
    assert "?" not in printed and "\\u2" not in printed


def test_a_single_group_has_an_empty_tree_and_no_picture_of_it(kposterior):
    Path("clique.txt").write_text("".join(f"{one} {other}\n" for one in range(12) for other in range(one)))
    done = kposterior("estimate clique.txt --sweeps 100 --seed 1 --no-check --export tree-png,groups,gexf,run")
    assert written() == {"clique.txt", "groups.csv", "network.gexf", "run.kprun"}
    assert "Cannot make tree.png: there are not yet two groups" in done.err
    result = kp.load("run.kprun")
    assert result.tree().shape == (0, 4)
    assert len(result.consensus()) == 1
