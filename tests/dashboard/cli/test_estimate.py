import csv
import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.models.dcsbm import log_posterior
from kposterior.results.saved_run import load_run
from kposterior.samples import load_sample
from kposterior_dashboard.cli import compare, sampling
from kposterior_dashboard.cli.histogram import histogram
from kposterior_dashboard.cli.summary import posterior_lines

RESULT = ("k", "posterior", "partition", "steps", "rhat")


def test_json_holds_the_posterior_and_a_partition_with_its_log_posterior(kposterior):
    record = kposterior("estimate lesmis --sweeps 300 --chains 2 --seed 3 --prior flat --json").json
    assert (record["nodes"], record["edges"], record["sweeps"], len(record["chains"])) == (77, 254, 300, 2)
    assert sum(record["posterior"].values()) == pytest.approx(1)
    assert max(record["posterior"], key=record["posterior"].get) == str(record["k"])
    assert set(record["partition"]) == set(range(record["k"]))
    groups = np.array(record["partition"])
    assert record["log_posterior"] == pytest.approx(log_posterior(load_sample("lesmis"), groups, "flat"))
    assert record["status"] in ("converged", "approximate", "unsettled")
    assert record["k_range"][0] <= record["k"] <= record["k_range"][1]
    assert record["log_evidence"] >= min(chain["log_mass"] for chain in record["chains"])
    assert len(record["consensus"]) == 77 and (np.diff(np.bincount(record["consensus"])) <= 0).all()
    assert {"log_evidence_is_bound", "k_eff_mean", "rhat", "ess", "converged", "steps", "cpu_seconds", "labels"} <= set(
        record
    )


def test_a_run_too_short_for_diagnostics_is_still_strict_json(kposterior):
    record = kposterior("estimate karate --sweeps 1 --chains 1 --json").json
    assert (record["rhat"], record["converged"]) == (None, False)


def test_a_run_that_ends_in_its_warm_up_shows_no_probabilities(kposterior):
    printed = kposterior("estimate karate --sweeps 1").out
    assert "Best so far" in printed and "Grade: unsettled · log evidence roughly" in printed
    assert "%" not in printed


def test_a_time_limit_that_ends_the_search_gives_an_unsettled_answer_and_its_files(kposterior):
    ends = np.random.default_rng(0).integers(20_000, size=(100_000, 2))
    np.savetxt("large.txt", ends, fmt="%d")
    record = kposterior("estimate large.txt --seconds 0.2 --json --export report,nodes,posterior-csv,run").json
    assert (record["status"], record["ending"], record["sweeps"]) == ("unsettled", "seconds", 0)
    assert len(set(record["partition"])) == record["k"]
    assert "Best so far" in Path("report.html").read_text(encoding="utf-8")


def test_json_of_chains_that_disagree_comes_with_a_warning(kposterior):
    done = kposterior("estimate football --sampler paper --sweeps 40 --chains 8 --seed 1 --json")
    means = [chain["mean_log_posterior"] for chain in done.json["chains"]]
    assert (done.json["converged"], done.json["best_chain"]) == (False, np.argmax(means))
    assert "Chains disagree" in done.err
    assert (
        f"chain {np.argmax([chain['log_mass'] for chain in done.json['chains']]) + 1} has the highest evidence"
        in done.err
    )


def test_json_says_how_much_less_probable_a_chosen_k_is(kposterior):
    best, chosen = (kposterior(f"estimate football --sweeps 50 --seed 1 --json {k}").json for k in ("", "--k 3"))
    assert (chosen["k"], set(chosen["partition"]), best["log_odds"]) == (best["k"], {0, 1, 2}, 0)
    assert chosen["log_odds"] == pytest.approx(chosen["log_posterior"] - best["log_posterior"])
    assert chosen["log_odds"] < -50


def test_ctrl_c_during_the_comparison_keeps_the_posterior(kposterior, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(compare, "compare_with_progress", interrupted)
    done = kposterior("estimate karate --sweeps 100 --compare --export posterior-csv")
    assert done.status == 130
    assert "k = 2" in done.out
    assert Path("posterior.csv").exists()


def test_a_resumed_run_may_export_over_its_own_file(kposterior):
    kposterior("estimate karate --sweeps 30 --export run")
    assert kposterior("estimate run.kprun --sweeps 60 --export run").status == 0
    assert load_run(Path("run.kprun").read_bytes()).snapshot().sweeps == 60


def test_the_seed_that_is_printed_repeats_the_run(kposterior):
    first = kposterior("estimate karate --sweeps 200 --json").json
    again = kposterior(f"estimate karate --sweeps 200 --json --seed {first['settings']['seed']}").json
    assert [again[key] for key in RESULT] == [first[key] for key in RESULT]


def test_a_chosen_k_is_shown_and_exported_and_the_answer_stays(kposterior):
    done = kposterior("estimate football --sweeps 200 --seed 1 --k 3 --export nodes,posterior-json")
    assert "3 groups" in done.out
    assert "less probable" in done.out
    with Path("nodes.csv").open(encoding="utf-8-sig") as file:
        assert {row["group"] for row in csv.DictReader(file)} == {"1", "2", "3"}
    assert json.loads(Path("posterior.json").read_text())["k"] > 3


@pytest.mark.parametrize("sampler", ["fast", "paper"])
def test_a_saved_run_resumes_as_if_it_had_never_stopped(kposterior, sampler):
    whole = kposterior(f"estimate karate --sampler {sampler} --seed 5 --sweeps 900 --json").json
    kposterior(f"estimate karate --sampler {sampler} --seed 5 --sweeps 600 --save run.kprun")
    resumed = kposterior("estimate run.kprun --sweeps 900 --save run.kprun --json").json
    assert [resumed[key] for key in RESULT] == [whole[key] for key in RESULT]
    assert "--seed 5" in kposterior("estimate run.kprun --seed 6").err
    assert "reading options" in kposterior("estimate run.kprun --weights").err


def test_a_run_is_saved_while_it_goes_on(kposterior, monkeypatch):
    def crash_after_saving(run, path):
        save_run(run, path)
        run.stop()
        raise SystemExit

    save_run = sampling.save_run
    monkeypatch.setattr(sampling, "CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr(sampling, "save_run", crash_after_saving)
    with pytest.raises(SystemExit):
        kposterior("estimate karate --seed 7 --seconds 60 --save run.kprun")
    assert load_run(Path("run.kprun").read_bytes()).settings.seed == 7


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_prints_the_result_so_far():
    screen, terminal = os.openpty()
    command = [Path(sys.executable).with_name("kposterior"), "estimate", "karate", "--seconds", "120", "--json"]
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        while b"communities" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        record = json.loads(process.communicate(timeout=60)[0])
    os.close(screen)
    assert process.returncode == 130
    assert record["ending"] == "stopped"
    assert sum(record["posterior"].values()) == pytest.approx(1)


def test_chains_that_disagree_each_get_a_line_and_the_leading_is_named():
    snapshot = sample_here(load_sample("karate"), Settings(chains=2), 200)
    chains = tuple(
        replace(c, posterior={k: 1.0}, log_evidence=k) for c, k in zip(snapshot.chains, (21, 22), strict=True)
    )
    stuck = replace(snapshot, status="disagree", chains=chains, best_chain=0)
    *others, first, second = posterior_lines(stuck)
    assert first.startswith("Chain 1:") and first.endswith("favours 21")
    assert second.startswith("Chain 2 (leading)") and second.endswith("favours 22")
    assert "%" not in "".join(others)
    assert not any(line.startswith("Chain ") for line in posterior_lines(replace(stuck, status="agree")))


def test_bars_are_to_scale_and_the_gap_between_two_peaks_shows(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    lines = histogram({2: 0.8, 4: 0.2, 90: 1e-6}, {2: 0.012, 4: float("inf")})
    assert [line.rstrip("█#").split() for line in lines] == [
        ["k", "=", "2", "80.0%", "±", "1.2"],
        ["k", "=", "3", "0.0%"],
        ["k", "=", "4", "20.0%"],
    ]
    assert [line.count("█") + line.count("#") for line in lines] == [40, 0, 10]


def test_a_wide_posterior_is_cut_short_and_the_rest_counted():
    lines = histogram(dict.fromkeys(range(1, 101), 0.01), {})
    assert (len(lines), lines[-1].split()) == (26, ["others", "75.0%"])


def test_auto_names_its_model_and_a_named_one_says_what_it_ignored(kposterior):
    quick = ("--sweeps", "100", "--seed", "1", "--json")
    chosen = json.loads(kposterior("estimate", "davis", "--model", "auto", *quick).out)
    assert (chosen["uses"], sorted(chosen["models"])) == (["modes"], ["adaptive", "dcsbm", "sbm"])
    assert chosen["models"][chosen["model"]]["log_evidence"] == chosen["log_evidence"] and len(chosen["k_by_mode"]) == 2
    plain = json.loads(kposterior("estimate", "davis", *quick).out)
    assert (plain["model"], plain["uses"], plain["models"]) == ("dcsbm", [], None)
    assert "--use modes" in plain["notes"][-1]
