"""A few cells of each design, from the networks to the report."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from kposterior.network import from_edges
from kposterior.partitions import edges_between
from kposterior.studies.designs import calibration, cv_variance, dabbs_junker, planted_k
from kposterior.studies.registry import STUDIES
from kposterior.studies.runner import run_study


@pytest.fixture
def run_cells(tmp_path):
    def rows_of(study, tasks):
        outcome = run_study(replace(study, tasks=lambda *_: tasks), tmp_path, workers=1)
        assert outcome.failures == ()
        return outcome.rows

    def run(name, replicates=1, **levels):
        """The tasks whose settings, where they have them, are among `levels`. Gives their rows and the tables."""
        study = STUDIES[name]
        tasks = [
            task
            for task in study.tasks(False, replicates)
            if all(value in levels.get(factor, [value]) for factor, value in task.settings.items())
        ]
        rows = rows_of(study, tasks)
        for survivor in (tasks[0], tasks[-1]):  # had all the others failed, there would still be a report
            assert study.sections(rows_of(study, [survivor]))
        return rows, {table.caption: table.cells for section in study.sections(rows) for table in section.tables}

    return run


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_a_quick_design_is_a_part_of_the_full_one_so_its_tasks_are_reused(study):
    quick, full = ([str(task) for task in study.tasks(quick, 2)] for quick in (True, False))
    assert len(set(full)) == len(full)
    assert set(quick) <= set(full)


@pytest.mark.parametrize(
    ("panel", "nodes", "degree", "inside"), [("a", 1000, 30, 0.9), ("b", 2000, 24, 2 / 3), ("c", 1000, 30, 0.9)]
)
def test_the_planted_networks_are_those_of_fig_1(panel, nodes, degree, inside):
    network = planted_k.draw_network(panel, 8, seed=0)
    ends = edges_between(network, network.known)
    ends = ends + np.diag(ends.diagonal())
    assert network.node_count == nodes
    assert network.degrees.mean() == pytest.approx(degree, rel=0.03)
    assert ends.max(axis=1).sum() / ends.sum() == pytest.approx(inside, abs=0.015)
    assert (ends.argmax(axis=1) != np.arange(8)).sum() == (4 if panel == "c" else 0)


def test_planted_k(run_cells):
    rows, tables = run_cells("planted-k", panel="a", size=[4])
    assert list(rows.k) == [4, 4, 4]
    assert [cells["Right"] for cells in tables["Runs that found the planted number"].values()] == ["1"] * 3


def test_detectability(run_cells):
    _, tables = run_cells("detectability", groups=[2], strength=[-3, 0, 3], method=["fast sampler"])
    right = {band: cell.mean for band, cell in tables["Share right by strength: fast sampler"]["k = 2"].items()}
    assert right == {"−2 and below": 1, "undetectable": 0, "2 and above": 1}


def test_real_networks(run_cells):
    rows, tables = run_cells(
        "real-networks", network=["karate"], method=["paper's sampler, 50,000 sweeps", "fast sampler"]
    )
    totals = rows[rows.network == "karate"].groupby("method")[["probability", "k_eff_probability"]].sum()
    assert totals.to_numpy() == pytest.approx(np.ones((2, 2)))
    assert [peaks["Peak of k"] for peaks in tables["Peaks"].values()] == ["2 (2)"] * 2
    assert [cell.mean for cell in tables["Over independent fits"]["VB"].values()] == [12, 105]


def test_resolution_limit(run_cells):
    _, tables = run_cells("resolution-limit", cliques=[16], outside=[2])
    ring = tables["Groups found, by number of cliques"]
    assert ring["VB"]["16"].mean == 16
    assert ring["modularity"]["16"].mean < 16
    right = tables["Share of nodes in the right group, by edges outside"]
    assert [cells["2"].mean for cells in right.values()] == [1, 1, 1]


def test_model_selection(run_cells):
    rows, tables = run_cells("model-selection", nodes=[60], blocks=[2], sizes=["equal"], b=[0.1], r=[5])
    assert len(rows) == 9 + 6 + 4 + 3
    chosen = rows.set_index("method")
    assert set(chosen.k[["BIC", "ICL", "VB", "posterior", "auto", "adaptive", "modularity"]]) == {2}
    assert chosen.k["log-likelihood"] > 8
    assert chosen.squared_error["ICL"] < 0.001 < chosen.squared_error["log-likelihood"]
    assert tables["b = 0.1"]["BIC"]["r = 5"].paper == 0.591
    assert tables["nodes = 60"]["NCV"]["blocks = 2"].paper == pytest.approx(1.0749)
    assert tables["BIC"]["2"]["blocks = 2"].paper == 0.593


def test_six_quick_replicates_of_model_selection_cover_each_cell_of_table_2_once():
    def cells(quick, replicates):
        tasks = [task.settings for task in STUDIES["model-selection"].tasks(quick, replicates)]
        return Counter(tuple(task.values())[1:] for task in tasks if task["by"] == "sampling")

    full = cells(False, 1)
    assert len(full) == (4 * 5 + 5) * 2 * 9
    assert cells(True, 6) == {cell: 1 for cell in full if cell[1] <= 5}


def test_the_squared_error_is_that_of_the_block_densities():
    network = from_edges(4, [0, 0, 2, 3], [1, 2, 3, 2], directed=True)
    # The densities are 1/2 and 1 inside the groups, 1/4 from the first to the second, and 0 back.
    expected = (2 * 0**2 + 2 * 0.5**2 + 4 * 0.25**2 + 4 * 0.5**2) / 12
    assert dabbs_junker.squared_error(network, np.array([0, 0, 1, 1]), np.full((4, 4), 0.5)) == pytest.approx(expected)


def test_cv_variance(run_cells):
    _, tables = run_cells("cv-variance", replicates=2, draw=[0, 1], nodes=[60], blocks=[1, 2], b=[0.1], r=[4])
    assert set(tables["Variance (millionths)"]) == {"latinCV", "randomCV", "NCV"}
    assert abs(tables["Bias (thousandths)"]["latinCV"]["10 folds"].mean) < 5  # of a risk of about 160
    assert tables["60 nodes"]["1"] == {"blocks = 1": "1 (9)", "blocks = 2": "0 (3)"}


def test_the_variance_is_split_without_bias_when_the_draws_are_few():
    rng = np.random.default_rng(0)
    networks = rng.normal(10, 1, 20_000)
    estimates = networks[:, None] + rng.normal(0.5, 2, (20_000, 2))
    assert cv_variance.decompose(estimates, networks) == pytest.approx([5**0.5, 0.8, 0.5, 0.25, 5, 5.25], rel=0.15)


def test_calibration(run_cells):
    rows, tables = run_cells("calibration", replicates=5, nodes=[30], mean_degree=[12], mu=[1])
    assert rows.credible_mass.min() >= 0.95
    assert rows.covered[rows.k == rows.true_k].all()
    for reading in ("Parallel edges kept", "Model adaptive", "Model auto"):
        assert tables[reading]["all"]["Set holds the true k"].mean >= 0.6


def test_calibration_draws_from_the_prior():
    rng = np.random.default_rng(0)
    draws = [calibration.draw_from_prior(20, 6, 3, rng) for _ in range(2000)]
    further_groups = [groups.max() for groups, _ in draws]
    assert np.mean(further_groups) == pytest.approx(3, abs=0.15)
    assert np.var(further_groups) == pytest.approx(3 * (1 - 3 / 19), rel=0.15)
    # Self-loops, which are left out, would hold Σ θ² / n² of the edges: between 1/20 and 2/20.
    assert 0.88 * 6 < np.mean([counts.sum() / 10 for _, counts in draws]) < 0.97 * 6
