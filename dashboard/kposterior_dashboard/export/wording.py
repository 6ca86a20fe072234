"""Sentences and tables that the report, the figures and the terminal share."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from kposterior.arrays import Ints
from kposterior.io.assembly.groups import grouped_nodes
from kposterior.mcmc.snapshot import Snapshot
from kposterior.models.registry import LIKELIHOODS
from kposterior.plots.data.grouping import Grouping
from kposterior.results.grading import assess
from kposterior.results.models import Score, agreement_on_k, scores, standings, title
from kposterior.results.search import best_at
from kposterior.results.verdict import evidence
from kposterior_dashboard.export.findings import Findings


def diagnostics(snapshot: Snapshot) -> str:
    rhat = "unknown" if math.isnan(snapshot.rhat) else f"{snapshot.rhat:.3f}".replace("inf", "infinite")
    ess = f"{snapshot.ess:,.0f}" if math.isfinite(snapshot.ess) else "unknown"
    return f"R-hat {rhat} · effective sample size {ess} · {snapshot.cpu_seconds:,.1f} CPU seconds"


def grade(snapshot: Snapshot) -> str:
    return f"Grade: {assess(snapshot).status} · {evidence(snapshot)}"


class ModelTable(NamedTuple):
    heading: str  # whether the models agree on k
    rows: list[tuple[str, str, str, str, str]]  # name, k, log evidence for the simple graph, gap and odds
    learned: list[str]  # a sentence for each model that learns something of the network


def model_table(snapshot: Snapshot, others: Mapping[str, Score] | None = None) -> ModelTable | None:
    """The models side by side, the best first, as the page's Models panel has them. None for a single model."""
    if not (snapshot.tried or others):
        return None
    found = scores(snapshot, others)
    rows = [
        (title(score.model), f"k = {score.answer}", evidence, standing.words, standing.odds)
        for standing in standings(found)
        for score in [standing.score]
        for evidence in [f"{score.log_evidence_simple:,.1f}" * (not standing.early)]
    ]
    learned = [f"{LIKELIHOODS[name].title}: {score.learned}." for name, score in found.items() if score.learned]
    return ModelTable(agreement_on_k(found.values()) or "Models: too early to compare", rows, learned)


def members(grouping: Grouping, group: int, most: int) -> list[str]:
    """The names of a group's best-connected nodes."""
    return [grouping.network.labels[node] for node in grouping.members(group)[:most]]


def comparison_table(findings: Findings) -> list[list[str]]:
    """A header, then a row for each method: its k, its time and its agreement with the other partitions."""
    from kposterior.comparison.agreement import agreement
    from kposterior.comparison.methods import METHODS

    others: dict[str, tuple[Ints, Ints | None]] = {}
    if findings.has("posterior"):
        others["AMI with posterior"] = best_at(findings.sampled, findings.sampled.k).partition.groups, None
    elif "mcmc" in findings.comparison:
        others["AMI with posterior"] = findings.comparison["mcmc"].partition, None
    if findings.network.known is not None:
        others["AMI with known groups"] = findings.network.known, grouped_nodes(findings.network)
    rows = [["Method", "k", "Seconds", *others]]
    for key, result in findings.comparison.items():
        scores = (f"{agreement(result.partition, *other):z.2f}" for other in others.values())
        rows.append([METHODS[key].label, result.answer, f"{result.seconds:.2f}", *scores])
    return rows
