"""Whatever goes wrong on the way out, all that can be kept is kept."""

import errno
import io
import json
import signal
import sys
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path

import pytest

from kposterior.comparison import api
from kposterior.errors import InputError
from kposterior_dashboard.cli import sampling
from kposterior_dashboard.export.table import EXPORTS

ESTIMATE = "estimate karate --sweeps 30 --export posterior-csv,nodes,graphml,run"
FILES = {"posterior.csv", "nodes.csv", "network.graphml", "run.kprun"}


def written():
    return {path.name for path in Path().iterdir() if path.is_file()}


@pytest.fixture
def while_making_nodes(monkeypatch):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)

    def arrange(mishap):
        export = EXPORTS["nodes"]
        monkeypatch.setitem(EXPORTS, "nodes", replace(export, write=lambda found: mishap() or export.write(found)))

    yield arrange
    signal.signal(signal.SIGINT, before)


def test_names_that_folders_have_taken_cost_no_other_file(kposterior):
    for name in ("report.html", "posterior.csv", "nodes.csv"):
        Path(name).mkdir()
    done = kposterior(ESTIMATE)
    assert (done.status, written()) == (1, {"network.graphml", "run.kprun"})
    assert "Cannot write posterior.csv" in done.err and "Cannot write nodes.csv" in done.err


def test_nor_does_an_export_that_breaks(kposterior, while_making_nodes):
    while_making_nodes(lambda: 1 / 0)
    done = kposterior(ESTIMATE)
    assert (done.status, written()) == (1, FILES - {"nodes.csv"})
    assert "Cannot make nodes.csv: ZeroDivisionError" in done.err


def test_ctrl_c_lets_the_files_be_finished(kposterior, while_making_nodes):
    while_making_nodes(lambda: signal.raise_signal(signal.SIGINT))
    done = kposterior(ESTIMATE)
    assert (done.status, written()) == (130, FILES)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_second_ctrl_c_finds_the_run_saved_and_names_what_is_not(kposterior, while_making_nodes):
    while_making_nodes(lambda: signal.raise_signal(signal.SIGINT) or signal.raise_signal(signal.SIGINT))
    done = kposterior(ESTIMATE)
    assert (done.status, written()) == (130, {"run.kprun", "posterior.csv"})
    assert "not written: nodes.csv, network.graphml" in done.err


@pytest.mark.parametrize(
    ("platform", "number", "status"), [("linux", errno.ENOSPC, 1), ("win32", errno.EINVAL, 0)], ids=["full", "closed"]
)
def test_files_are_written_when_standard_output_fails(
    kposterior, monkeypatch, tmp_path_factory, platform, number, status
):
    class Failing(io.TextIOWrapper):
        def write(self, text):
            if not self.failed:
                self.failed = True
                raise OSError(number, "No room")
            return super().write(text)

    monkeypatch.setattr("kposterior_dashboard.cli.terminal.sys", Platform(platform))
    with Failing((tmp_path_factory.mktemp("output") / "text").open("wb")) as output, redirect_stdout(output):
        output.failed = False
        done = kposterior(ESTIMATE)
    assert (done.status, written()) == (status, FILES)
    assert done.err.count("standard output: No room") == status
    assert kposterior("info karate").status == 0


class Platform:
    """Stands in for `sys` on another system."""

    def __init__(self, platform):
        self.platform = platform

    def __getattr__(self, name):
        return getattr(sys, name)


def test_a_periodic_save_that_fails_is_tried_again(kposterior, monkeypatch):
    tries, save_run = [], sampling.save_run

    def save_at_the_third_try(run, path):
        tries.append(path)
        if len(tries) < 3:
            raise InputError("Cannot write run.kprun: No space left on device.")
        run.stop()
        save_run(run, path)

    monkeypatch.setattr(sampling, "CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr(sampling, "save_run", save_at_the_third_try)
    done = kposterior("estimate karate --seconds 60 --save run.kprun")
    assert (done.status, done.err.count("No space left"), written()) == (0, 2, {"run.kprun"})


def test_a_last_save_that_fails_costs_neither_the_answer_nor_the_exports(kposterior, monkeypatch):
    def refuse(run, path):
        raise InputError(f"Cannot write {path}: No space left on device.")

    monkeypatch.setattr(sampling, "save_run", refuse)
    done = kposterior(ESTIMATE, "--save", "kept.kprun")
    assert (done.status, written()) == (1, FILES)
    assert "Cannot write kept.kprun" in done.err and "Karate" in done.out


@pytest.mark.parametrize("command", ["compare karate", "estimate karate --sweeps 50 --compare"])
def test_a_comparison_that_is_cut_short_prints_and_writes_the_methods_that_finished(kposterior, monkeypatch, command):
    def lose_the_scheduler(network, keys, options, executor, results, report):
        results |= api.compare_here(network, ["modularity"], options)
        raise InputError("The scheduler was lost.")

    monkeypatch.setattr(api, "_compare_in_pool", lose_the_scheduler)
    done = kposterior(f"{command} --json --export comparison-csv --out kept")
    assert done.status == 1 and "The scheduler was lost." in done.err
    assert list(json.loads(done.out)["methods"]) == ["modularity"]
    assert "odularity" in next(Path("kept").iterdir()).read_text()
