"""Sentences and tables that the report, the figures and the terminal share."""

import math
from collections.abc import Mapping

from kposterior.mcmc.snapshot import Snapshot
from kposterior.plots.data.grouping import Grouping
from kposterior.results.grading import assess
from kposterior.results.models import Score, scores, standings, title
from kposterior.results.search import best_at
from kposterior.results.verdict import evidence
from kposterior_dashboard.export.findings import Findings


def diagnostics(snapshot: Snapshot) -> str:
    rhat = "unknown" if math.isnan(snapshot.rhat) else f"{snapshot.rhat:.3f}".replace("inf", "infinite")
    ess = f"{snapshot.ess:,.0f}" if math.isfinite(snapshot.ess) else "unknown"
    return f"R-hat {rhat} · effective sample size {ess} · {snapshot.cpu_seconds:,.1f} CPU seconds"


def grade(snapshot: Snapshot) -> str:
    return f"Grade: {assess(snapshot).status} · {evidence(snapshot)}"


def model_table(snapshot: Snapshot, others: Mapping[str, Score] | None = None) -> list[tuple[str, str, str, str]]:
    """Each model's name, k, log evidence for the simple graph, and standing, the best first; empty for one model."""
    return [
        (title(score.model), f"k = {score.k:,}", f"{score.log_evidence_simple:,.1f}", standing.words)
        for standing in standings(scores(snapshot, others) if snapshot.tried or others else {})
        for score in [standing.score]
    ]


def members(grouping: Grouping, group: int, most: int) -> list[str]:
    """The names of a group's best-connected nodes."""
    return [grouping.network.labels[node] for node in grouping.members(group)[:most]]


def comparison_table(findings: Findings) -> list[list[str]]:
    """A header, then a row for each method: its k, its time and its agreement with the other partitions."""
    from kposterior.comparison.agreement import agreement
    from kposterior.comparison.methods import METHODS

    others = {}
    if findings.has("posterior"):
        others["AMI with posterior"] = best_at(findings.sampled, findings.sampled.k).partition.groups
    elif "mcmc" in findings.comparison:
        others["AMI with posterior"] = findings.comparison["mcmc"].partition
    if findings.network.known is not None:
        others["AMI with known groups"] = findings.network.known
    rows = [["Method", "k", "Seconds", *others]]
    for key, result in findings.comparison.items():
        scores = (f"{agreement(result.partition, other):z.2f}" for other in others.values())
        rows.append([METHODS[key].label, result.answer, f"{result.seconds:.2f}", *scores])
    return rows
