from dataclasses import replace

import pandas as pd
import pytest

from kposterior.studies.runner import run_study
from kposterior.studies.sections import Plot, Section, Table, estimate
from kposterior_dashboard.export.study_report import write_report
from tests.studies.toy import toy_study


def test_the_report_has_our_figures_the_papers_and_the_failures(tmp_path):
    (tmp_path / "trap").touch()
    outcome = run_study(toy_study(trap=tmp_path / "trap"), tmp_path, replicates=16, workers=1)
    write_report(outcome, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    near, far = (outcome.rows.value[outcome.rows.level == level] for level in (0, 1))
    assert f">{near.mean():.2f} <small>± {near.std() / 4:.2f}</small> (0.50)" in page
    assert f"<mark>{far.mean():.2f}</mark>" in page
    assert "16 of 64 tasks failed" in page
    assert "&lt;b&gt;trapped" in page
    assert "kposterior study toy --replicates 16 --seed 0" in page
    assert page.count("<img") == 1


def test_a_share_of_all_or_none_shows_its_count_instead_of_an_error_of_zero(tmp_path):
    def sections(rows):
        return [Section("", "", tables=[Table("", "", {"toy": {"below 1": estimate(rows.value < 1)}})])]

    write_report(run_study(replace(toy_study(), sections=sections), tmp_path, workers=1), tmp_path / "report.html")
    assert "1.00 <small>of 20</small>" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_plot_whose_tasks_all_failed_does_not_cost_the_report(tmp_path):
    study = replace(toy_study(), sections=lambda _: [Section("", "", [Plot("Accuracy", "Folds", "Share", {})])])
    write_report(run_study(study, tmp_path, workers=1), tmp_path / "report.html")
    assert '<img alt="Accuracy' in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("count", "differs"), [(5, False), (500, True)])
def test_unanimous_replicates_differ_from_the_paper_only_if_there_are_enough(count, differs):
    assert estimate(pd.Series([True] * count), paper=0.9).differs == differs
