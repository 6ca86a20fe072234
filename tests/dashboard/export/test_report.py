import html
import re
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

import kposterior as kp
from kposterior.comparison.options import Options
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from kposterior.plots.catalogue import FIGURES
from kposterior.plots.data.grouping import arrange
from kposterior.results.search import best_at
from kposterior.results.verdict import verdict
from kposterior_dashboard.export import images
from kposterior_dashboard.export.findings import Findings, reading_call
from kposterior_dashboard.export.report import report


class Document(HTMLParser):
    def __init__(self, data):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(data.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


@pytest.fixture(autouse=True)
def blank_figures(monkeypatch):
    """Drawing is most of a report's cost. The browser tests open a whole one."""
    monkeypatch.setattr(images, "image", lambda *_, **__: b"<svg/>")


def run_python_of(findings):
    names = {}
    exec(html.unescape(re.search('<pre id="python">(.*?)</pre>', report(findings).decode(), re.DOTALL)[1]), names)
    return names


def test_it_holds_the_verdict_every_figure_the_comparison_and_the_settings(findings):
    document = Document(report(findings))
    assert {details["alt"] for tag, details in document.tags if tag == "img"} == {
        still.title for still in FIGURES.values()
    }
    for part in (verdict(findings.snapshot).headline, "Infomap", "Seed4", "2 × 600 sweeps", kp.__version__, "Riolo"):
        assert part in document.text


def test_it_loads_nothing_and_names_stay_text(findings):
    document = Document(report(findings))
    assert not {"script", "link", "iframe"} & {tag for tag, _ in document.tags}
    addresses = [details[key] for _, details in document.tags for key in ("src", "href") if key in details]
    assert all(address.startswith("data:") for address in addresses)
    for name in ("<script>alert(1)</script>", "<img src=x>.csv", "<b>a</b>", r"\x1b[2J"):
        assert name in document.text


def test_its_python_repeats_the_run_the_partition_and_the_comparison(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name, options = "it's <here>.txt", {"largest_component": True, "weights": True}
    edges = [*kp.read("karate").edges.tolist(), [40, 41]]
    Path(name).write_text("".join(f"n{first} n{second} {1 + first % 3}\n" for first, second in edges))
    network = kp.read(name, **options)
    run = Run(network, Settings("paper", chains=3, seed=8, mu=2.5, start="prior"), sweeps=150)
    run.finish()
    snapshot, choices = run.snapshot(), {"seed": 5, "max_k": 3, "folds": 3, "draws": 1}
    findings = Findings(
        network,
        snapshot,
        grouping=arrange(network, best_at(snapshot, 12).partition.groups),
        comparison=kp.compare(network, methods=["random_cv"], **choices),
        comparison_options=Options(**choices),
        source=reading_call(name, **options),
    )
    again = run_python_of(findings)
    assert again["result"].posterior == snapshot.posterior
    assert {frozenset(nodes) for nodes in again["communities"]} == {
        frozenset(np.array(network.labels)[findings.shown.members(group)]) for group in range(12)
    }
    assert again["comparison"]["random_cv"].scores == findings.comparison["random_cv"].scores


def test_it_warns_that_a_run_caught_with_uneven_chains_repeats_only_nearly(findings):
    first, second = findings.snapshot.chains
    uneven = replace(findings.snapshot, chains=(first, replace(second, sweeps=second.sweeps + 9)))
    assert "may differ" in Document(report(replace(findings, snapshot=uneven))).text
    assert "may differ" not in Document(report(findings)).text


@pytest.mark.parametrize("status", ["agree", "disagree"])
def test_its_captions_are_no_surer_than_its_verdict(findings, status):
    snapshot = replace(findings.snapshot, status=status)
    text = Document(report(replace(findings, snapshot=snapshot))).text
    assert f"Grade: {verdict(snapshot).status} · log evidence" in text
    for claim in ("How probable each number", "The posterior in numbers", "hold 95%"):
        assert (claim in text) == (status == "agree")
