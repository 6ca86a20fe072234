"""Results as JSON objects: what `--json` prints and what the JSON exports hold."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING

from kposterior.checks.outcome import Checks
from kposterior.io.assembly.weights import notes_for
from kposterior.mcmc.snapshot import Snapshot
from kposterior.network import Network
from kposterior.plots.data.subject import BEST
from kposterior.results import models
from kposterior.results.membership import consensus
from kposterior.results.search import best_at
from kposterior.results.verdict import verdict
from kposterior_dashboard.export.findings import Findings

if TYPE_CHECKING:
    from kposterior.comparison.result import MethodResult


def posterior_record(findings: Findings) -> dict[str, object]:
    """The JSON record of the posterior.

    `partition` is the best at the k that was chosen, and `shown` says which partition the tables hold.
    """
    snapshot, checks, shown = findings.sampled, findings.checks, findings.shown
    most_probable, found = best_at(snapshot, snapshot.k).partition, verdict(snapshot)
    chosen = findings.grouping is not None and findings.showing in ("", BEST)
    partition = best_at(snapshot, shown.k).partition if chosen else most_probable
    return {
        "nodes": snapshot.network.node_count,
        "edges": snapshot.network.edge_count,
        "k": snapshot.k,
        "posterior": snapshot.posterior,
        "errors": snapshot.errors,
        "credible_set": snapshot.credible_set,
        "k_eff_mean": snapshot.k_eff_mean,
        "rhat": snapshot.rhat,
        "ess": snapshot.ess,
        "converged": snapshot.converged,
        "status": found.status,
        "k_range": found.k_range,
        "log_evidence": snapshot.log_evidence,
        "log_evidence_is_bound": snapshot.evidence_is_bound,
        "log_evidence_simple": snapshot.log_evidence_simple,
        "model": snapshot.model,
        "model_chosen": models.has_chosen(snapshot),
        "uses": snapshot.uses,
        "weights_as": snapshot.weights_as,
        "models": models.table(snapshot),
        "k_by_mode": models.k_by_mode(snapshot),
        "checks": checks and checks.record(),
        "ending": snapshot.ending,
        "sweeps": snapshot.sweeps,
        "steps": snapshot.steps,
        "acceptance": snapshot.acceptance,
        "cpu_seconds": snapshot.cpu_seconds,
        "settings": asdict(snapshot.settings),
        "chains": [
            {
                "posterior": chain.posterior,
                "mean_log_posterior": chain.mean_log_posterior,
                "log_mass": chain.log_evidence,
            }
            for chain in snapshot.chains
        ],
        "best_chain": snapshot.best_chain,
        "notes": all_notes(snapshot, checks),
        "labels": snapshot.network.labels,
        "partition": partition.groups,
        "consensus": consensus(snapshot).groups,
        "log_posterior": partition.log_posterior,
        "log_odds": partition.log_posterior - most_probable.log_posterior,
        "shown": {"title": findings.subject.partition_title, "k": shown.k, "groups": shown.node_numbers},
    }


def all_notes(snapshot: Snapshot, checks: Checks | None) -> tuple[str, ...]:
    """What a record says in words: of the file, of the model and of the checks."""
    checked = [checks.sentence] if checks else []
    read = notes_for(snapshot.network, snapshot.uses)
    return *read, *models.no_choice(snapshot), *models.notes_on(snapshot), *checked


def comparison_record(network: Network, results: "Mapping[str, MethodResult]") -> dict[str, object]:
    return {
        "nodes": network.node_count,
        "edges": network.edge_count,
        "notes": network.notes,
        "labels": network.labels,
        "methods": {key: _method_record(result) for key, result in results.items()},
    }


def _method_record(result: "MethodResult") -> dict[str, object]:
    record = {
        "k": result.k,
        "at_least": result.at_least,
        "seed": result.seed,
        "seconds": result.seconds,
        "notes": result.notes,
        "partition": result.partition,
    }
    return record | {name: values for name, values in (("scores", result.scores), ("errors", result.errors)) if values}
