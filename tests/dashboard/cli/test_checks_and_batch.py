"""The checks on the command line, and `kposterior batch`."""

import json
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from kposterior.checks import checking
from kposterior.studies import workers
from kposterior_dashboard.cli import estimate

QUICK = "--sweeps 60 --chains 2 --seed 1"


def write_ring(path, cliques):
    Path(path).parent.mkdir(exist_ok=True)
    nx.write_edgelist(nx.ring_of_cliques(cliques, 6), path, data=False)


@pytest.fixture
def ring(kposterior):
    write_ring("ring.txt", 3)


def test_the_summary_is_checked_after_the_posterior_and_a_saved_run_keeps_that(kposterior, ring, monkeypatch):
    out = kposterior(f"estimate ring.txt {QUICK} --save ring.kprun").out
    assert out.index("Best partition") < out.index("Checks passed") < out.index("Transitivity")
    monkeypatch.setattr(checking, "Checking", None)
    assert kposterior("estimate ring.kprun --sweeps 60 --json").json["checks"]["degrees"]["p"] == 0.05


def test_json_and_large_networks_are_checked_only_on_request(kposterior, ring, monkeypatch):
    assert kposterior(f"estimate ring.txt {QUICK} --json").json["checks"] is None
    assert "Checks" not in kposterior(f"estimate ring.txt {QUICK} --no-check").out
    monkeypatch.setattr(checking, "UNASKED_EDGES", 10)
    assert "only with --check" in kposterior(f"estimate ring.txt {QUICK}").out
    checks = kposterior(f"estimate ring.txt {QUICK} --json --check").json["checks"]
    assert list(checks) == ["degrees", "weights", "fit"] and checks["degrees"]["passed"]


def test_ctrl_c_during_the_checks_keeps_the_posterior_and_the_files(kposterior, ring, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(estimate, "_with_checks", interrupt)
    finished = kposterior(f"estimate ring.txt {QUICK} --export methods")
    assert finished.status == 130 and "3 communities" in finished.out
    assert "was not checked" in Path("methods.txt").read_text(encoding="utf-8")


def test_the_exports_describe_one_partition_and_say_which(kposterior, ring):
    Path("people.csv").write_text("node,floor\n" + "".join(f"{node},f{node // 6}\n" for node in range(18)))
    exports = "--export blocks,groups,nodes,draws,attributes,posterior-json"
    assert "floor" in kposterior(f"estimate ring.txt {QUICK} --no-check --k 2 --attributes people.csv {exports}").out
    record, nodes = json.loads(Path("posterior.json").read_text()), pd.read_csv("nodes.csv")
    assert record["shown"] == {"title": "Best partition, 2 groups", "k": 2, "groups": nodes["group"].tolist()}
    assert (record["k"], max(record["partition"]) + 1, len(pd.read_csv("groups.csv"))) == (3, 2, 2)
    assert sorted(pd.read_csv("blocks.csv")["edges"]) == [2, 15, 31]
    assert list(pd.read_csv("draws.csv").columns) == record["labels"]
    assert pd.read_csv("attributes.csv").iloc[0][["attribute", "kind"]].tolist() == ["floor", "category"]


def test_above_200_groups_the_tables_keep_every_group_and_agree(kposterior):
    write_ring("many.txt", 230)
    line = "estimate many.txt --model pp --sweeps 40 --chains 2 --seed 1 --no-check --export nodes,groups,blocks"
    assert kposterior(line).status == 0
    nodes, groups = pd.read_csv("nodes.csv"), pd.read_csv("groups.csv", index_col="group")
    by_group = nodes.groupby("group")
    assert len(groups) > 200 and groups["size"].to_dict() == by_group.size().to_dict()
    assert groups["name"].to_dict() == by_group["group_name"].first().to_dict()
    assert nodes["probability"].notna().all() and nodes["probability"].mean() > 0.9
    assert set(pd.read_csv("blocks.csv")["source"]) == set(groups.index)


def test_a_batch_has_a_row_for_each_file_and_a_bad_one_costs_no_other(kposterior):
    write_ring("in/a.txt", 3)
    write_ring("in/deeper/a.txt", 4)
    Path("in/bad.csv").write_text("")
    Path("in/.hidden").write_text("")
    finished = kposterior(f"batch in absent.csv --out in/out {QUICK} --workers 2 --export nodes")
    table = pd.read_csv("in/out/summary.csv", index_col="file")
    assert finished.status == 1 and table["k"].dropna().to_dict() == {"in/a.txt": 3, "in/deeper/a.txt": 4}
    assert list(table.index[table["status"] == "error"]) == ["in/bad.csv", "absent.csv"]
    assert "empty" in table.loc["in/bad.csv", "error"] and Path("in/out/summary.png").stat().st_size > 5000
    assert len(pd.read_csv("in/out/networks/a.txt (2)/nodes.csv")) == 24
    alone = kposterior(f"estimate in/a.txt {QUICK} --json").json
    assert table.loc["in/a.txt", "log_evidence"] == pytest.approx(alone["log_evidence"], abs=1e-9)


def test_a_batch_resumes_and_redoes_only_what_changed(kposterior, monkeypatch):
    for name in "abc":
        write_ring(f"in/{name}.txt", 3)
    attempt, done = workers._attempt, []

    def counting(task, seed):
        done.append(Path(task.settings["path"]).stem)
        if done == ["a", "b"]:
            raise KeyboardInterrupt
        return attempt(task, seed)

    monkeypatch.setattr(workers, "_attempt", counting)
    line = f"batch in --out out {QUICK} --workers 1"
    assert kposterior(line).status == 130 and len(pd.read_csv("out/summary.csv")) == 1
    assert kposterior(line).status == 0 and done == ["a", "b", "b", "c"]
    write_ring("in/a.txt", 4)
    assert kposterior(line).status == 0 and done[4:] == ["a"]
    assert pd.read_csv("out/summary.csv")["k"].tolist() == [4, 3, 3]


@pytest.mark.parametrize("slip", ["--chains 0", "--sweeps 0", "--workers 0", "--export nonsense", "--mu -1", "--use x"])
def test_a_slip_in_a_batchs_options_is_one_error(kposterior, slip):
    finished = kposterior(f"batch karate football --out out {slip}")
    assert (finished.status, len(finished.err.splitlines()), Path("out").exists()) == (2, 1, False)
