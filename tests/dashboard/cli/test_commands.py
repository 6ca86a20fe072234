import os
import socket
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path

import pytest

from kposterior.comparison.methods import METHODS
from kposterior.studies.registry import STUDIES
from kposterior_dashboard.cli import progress
from kposterior_dashboard.export.table import EXPORTS
from kposterior_dashboard.page import app
from kposterior_dashboard.server import serve as server

TWO_TRIANGLES = "a b\nb c\nc a\nd e\ne f\nf d\nc d\nx y\n"
ESCAPES = "\x1b[2J\x1b]0;title\x07\x9b"


def files_in(folder):
    return sorted(path.name for path in Path(folder).iterdir())


def test_info_gives_the_graph_as_json(kposterior):
    Path("edges.txt").write_text(TWO_TRIANGLES + "a a\n")
    record = kposterior("info edges.txt --json").json
    assert (record["nodes"], record["edges"], record["directed"]) == (8, 8, False)
    assert sorted(record["labels"]) == list("abcdefxy")
    assert any("self-loop" in note for note in record["notes"])


def test_reading_options_reach_the_reader(kposterior):
    Path("edges.txt").write_text(TWO_TRIANGLES)
    Path("teams.csv").write_text("node,team\na,red\nb,red\nc,red\nd,blue\ne,blue\nf,blue\nx,blue\ny,blue\n")
    record = kposterior("info edges.txt --json --largest-component --directed").json
    assert (record["nodes"], record["directed"]) == (6, True)
    assert "Known groups (2): red, blue" in kposterior("info edges.txt --groups teams.csv").out
    assert not kposterior("info polblogs --json --undirected").json["directed"]


def test_an_ambiguous_table_shows_its_rows_and_names_the_flag(kposterior):
    Path("table.csv").write_text('p,"q, too",r\nann,bob,cy\nbob,cy,ann\ncy,ann,di\ndi,cy,bob\n')
    refusal = kposterior("info table.csv")
    assert refusal.status == 2
    assert "--columns" in refusal.err
    assert ["bob", "cy", "ann"] in [line.split() for line in refusal.err.splitlines()]
    assert kposterior("info table.csv --json --columns", 'p,"q, too"').json["edges"] == 4


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("info missing.csv", "missing.csv"),
        ("info", "NETWORK"),
        ("guess karate", "guess"),
        ("info karate --directed --undirected", "--directed"),
        ("estimate pair.txt", "three"),
        ("estimate karate --sampler slow", "slow"),
        ("estimate karate --chains 0", "chains"),
        ("estimate karate --sweeps 0", "sweeps"),
        ("estimate karate --seconds nan", "seconds"),
        ("estimate karate --seed -1", "seed"),
        ("estimate karate --mu 33", "mu"),
        ("estimate karate --k 35", "--k"),
        ("estimate lesmis --start known", "known"),
        ("estimate karate --export poster", "poster"),
        ("estimate karate --export comparison-csv", "comparison-csv"),
        ("estimate karate --out pair.txt", "pair.txt"),
        ("estimate karate --save nowhere/run.kprun", "nowhere"),
        ("estimate nodes.csv --export nodes", "replace"),
        ("estimate nodes.csv --save nodes.csv", "replace"),
        ("compare karate --methods vb,tarot", "tarot"),
        ("compare karate --max-k 0", "0"),
        ("study astrology", "astrology"),
        ("serve pair.txt", "three"),
        ("serve --port 70000", "port"),
        ("serve --weights", "NETWORK"),
        ("serve --allow-host https://class.example/", "--allow-host"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_cause(kposterior, line, cause):
    Path("pair.txt").write_text("a b\n")
    Path("nodes.csv").write_text(TWO_TRIANGLES)
    refusal = kposterior(line)
    assert (refusal.status, refusal.out) == (2, "")
    assert cause in refusal.err
    assert len(refusal.err.splitlines()) == 1
    assert files_in(".") == ["nodes.csv", "pair.txt"]


@pytest.mark.parametrize("line", ["info", "info --json", "estimate --sweeps 50", "compare --methods modularity"])
def test_names_cannot_drive_the_terminal(kposterior, line):
    Path("\x1b[1m.csv").write_text((TWO_TRIANGLES * 20).replace(" ", ",") + f'a,"{ESCAPES}"\n', encoding="utf-8")
    done = kposterior(line, "\x1b[1m.csv")
    assert done.status == 0
    assert "1b[" in done.out
    assert not set("\x1b\x07\x9b") & set(done.out + done.err)


def test_nor_can_the_arguments(kposterior):
    assert "\\x1b[2J" in kposterior("info karate", ESCAPES).err


def test_compare_gives_every_method_a_k_and_a_partition(kposterior):
    record = kposterior("compare karate --max-k 4 --seed 1 --json").json
    assert list(record["methods"]) == list(METHODS)
    assert all(len(method["partition"]) == 34 and method["k"] >= 1 for method in record["methods"].values())
    assert list(record["methods"]["vb"]["scores"]) == ["1", "2", "3", "4"]
    assert "scores" not in record["methods"]["modularity"]


def test_compare_tells_people_of_a_minimum_on_the_edge_and_writes_its_files(kposterior):
    done = kposterior("compare football --methods bic --max-k 3 --out results")
    assert "at least 3" in done.out
    assert files_in("results") == ["comparison.csv", "comparison.json", "nodes.csv", "scores.png"]


def test_an_export_that_cannot_be_made_fails_without_costing_the_others(kposterior):
    done = kposterior("compare karate --methods modularity --export scores-png,nodes")
    assert (done.status, files_in(".")) == (1, ["nodes.csv"])
    assert "Cannot make scores.png" in done.err


def test_serve_hands_the_page_a_saved_run_and_the_python_that_reads_it(kposterior, monkeypatch):
    calls = []
    monkeypatch.setattr(app, "create_page", lambda home: home)
    monkeypatch.setattr(server, "serve", lambda create_page, *listening: calls.append((create_page(), listening)))
    kposterior("estimate karate --sweeps 20 --save run.kprun")
    assert kposterior("serve run.kprun --no-browser").status == 0
    [(home, listening)] = calls
    assert (home.network.node_count, listening) == (34, (5006, "localhost", False, []))
    assert (home.saved_run, home.python) == (Path("run.kprun").read_bytes(), "kp.read('run.kprun')")


def test_a_port_that_is_taken_is_bad_input(kposterior):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refusal = kposterior(f"serve --no-browser --address 127.0.0.1 --port {taken.getsockname()[1]}")
    assert refusal.status == 2
    assert "in use" in refusal.err


def test_files_are_written_after_the_reader_of_a_pipe_has_gone(kposterior):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe, redirect_stdout(pipe):
        assert kposterior("estimate karate --sweeps 20 --export nodes").status == 0
    assert files_in(".") == ["nodes.csv"]


def test_off_a_terminal_progress_is_a_line_now_and_then(capsys, monkeypatch):
    with progress.progress_bar("Starting") as report:
        report("too soon", 0.1)
        monkeypatch.setattr(progress, "LOG_SECONDS", 0)
        report("3 of 9 tasks done", 0.3)
    assert capsys.readouterr() == ("", "0 min: 3 of 9 tasks done\n")


def test_help_names_every_method_study_and_export(kposterior, capsys, monkeypatch):
    files = [name for name, export in EXPORTS.items() if not export.figure]
    monkeypatch.setenv("COLUMNS", "500")
    for command, names in (("compare", METHODS), ("study", STUDIES), ("estimate", files)):
        with pytest.raises(SystemExit, match="0"):
            kposterior(f"{command} --help")
        assert set(names) <= set(capsys.readouterr().out.replace(",", " ").split())


@pytest.mark.parametrize(("line", "unwanted"), [("--version", {"numpy"}), ("info karate", {"panel", "matplotlib"})])
def test_start_up_imports_only_what_the_command_needs(line, unwanted):
    script = "import sys; from kposterior_dashboard.cli import main; main(); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script, *line.split()], capture_output=True, text=True, check=True)
    assert not unwanted & set(done.stdout.split())
