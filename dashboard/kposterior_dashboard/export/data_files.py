"""The exports that are meant for other programs: tables, JSON, graphs and the saved run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import astuple, fields

import numpy as np

from kposterior.arrays import Ints
from kposterior.checks.associations import Association, associations
from kposterior.describing import methods_text
from kposterior.io.writers import graphs
from kposterior.io.writers.tables import csv_bytes
from kposterior.io.writers.text import printable, strict_json
from kposterior.plots.data.grouping import arrange
from kposterior.plots.data.layout import ASPECT
from kposterior.plots.data.tables import block_table, group_columns
from kposterior.results.connections import used_columns
from kposterior.results.draws import draw_matrix
from kposterior.results.grading import assess
from kposterior_dashboard.export.findings import Findings
from kposterior_dashboard.export.records import comparison_record, posterior_record


def node_columns(findings: Findings) -> graphs.Columns:
    network = findings.network
    columns: dict[str, Sequence[str] | Sequence[int] | Sequence[float]] = {}
    if findings.has("partition"):
        columns["group"] = findings.shown.node_numbers.tolist()
    if findings.certainty is not None:
        columns["probability"] = findings.certainty.astype(float).round(4).tolist()
    if findings.has("posterior"):
        consensus = findings.subject.consensus
        # Until a run ends, the page holds its groups' numbers still rather than true to the tree.
        held = findings.showing and findings.sampled.activity != "finished"
        numbers = _numbered_as_shown(findings, consensus.source) if held else consensus.node_numbers.tolist()
        columns["consensus_group"] = numbers
    if findings.has("partition"):
        columns["group_name"] = [findings.listed.names[group] for group in findings.listed.groups.tolist()]
    columns["degree"] = network.degrees.tolist()
    columns |= used_columns(network, findings.subject.uses)
    if network.known is not None:
        columns["known_group"] = [network.known_names[number] for number in network.known]
    for key, result in findings.comparison.items():
        columns[f"group_{key}"] = _numbered_as_shown(findings, result.partition)
    for name, values in network.attributes.items():
        while name in columns or name in ("node", "label"):
            name = f"input_{name}"
        columns[name] = values
    return columns


def _numbered_as_shown(findings: Findings, partition: Ints) -> list[int]:
    """Each node's group in another partition, under the number of the shown group that it matches."""
    if not findings.has("partition"):
        return [int(group) + 1 for group in partition]
    shown = findings.shown
    same = np.array_equal(shown.source, partition)
    return list(map(int, (shown if same else arrange(shown.network, partition, [shown], gaps=False)).node_numbers))


def nodes_csv(findings: Findings) -> bytes:
    columns = node_columns(findings)
    return csv_bytes(["node", *columns], zip(findings.network.labels, *columns.values(), strict=True))


def groups_csv(findings: Findings) -> bytes:
    return _table(group_columns(findings.listed, findings.certainty))


def blocks_csv(findings: Findings) -> bytes:
    return _table(block_table(findings.listed, findings.subject.uses))


def _table(columns: Mapping[str, Sequence[object]]) -> bytes:
    return csv_bytes(list(columns), zip(*columns.values(), strict=True))


def draws_csv(findings: Findings) -> bytes:
    return csv_bytes(findings.network.labels, ((groups + 1).tolist() for groups in draw_matrix(findings.sampled)))


def attributes_csv(findings: Findings) -> bytes:
    return csv_bytes([field.name for field in fields(Association)], map(astuple, associations(findings.sampled)))


def methods_txt(findings: Findings) -> bytes:
    text = methods_text(findings.sampled, findings.checked().checks)
    return "\n".join(map(printable, text.split("\n"))).encode()


def graphml(findings: Findings) -> bytes:
    return graphs.graphml(findings.network, node_columns(findings))


def gexf(findings: Findings) -> bytes:
    look, painted = findings.look, findings.look.painted(findings.shown)
    colours, positions = [painted.colours[group] for group in painted.groups.tolist()], None
    if look.placing_of(findings.network) != "file":
        # Gephi draws a node some ten units wide, so the picture has to grow with their number.
        side = 60 * math.sqrt(findings.network.node_count)
        positions = ((look.positions(findings.shown, ASPECT) - 0.5) * (ASPECT * side, side)).round(2)
    return graphs.gexf(findings.network, node_columns(findings), colours, positions)


def posterior_csv(findings: Findings) -> bytes:
    snapshot = findings.sampled
    chains = [f"chain_{number}" for number in range(1, len(snapshot.chains) + 1)]
    converged, status = int(snapshot.converged), assess(snapshot).status
    rows = (
        [
            k,
            snapshot.posterior.get(k, 0.0),
            snapshot.errors.get(k),
            converged,
            *(chain.posterior.get(k, 0.0) for chain in snapshot.chains),
            status,
        ]
        for k in snapshot.sampled_ks
    )
    return csv_bytes(["k", "probability", "standard_error", "converged", *chains, "status"], rows)


def posterior_json(findings: Findings) -> bytes:
    return strict_json(posterior_record(findings)).encode()


def comparison_csv(findings: Findings) -> bytes:
    """A CSV file with a row for each method and each K that it scored; one row for a method that has no scores."""
    rows = (
        [key, result.k, int(result.at_least), round(result.seconds, 3), k, result.scores.get(k), result.errors.get(k)]
        for key, result in findings.comparison.items()
        for k in result.scores or [result.k]
    )
    return csv_bytes(["method", "chosen_k", "at_least", "seconds", "k", "score", "standard_error"], rows)


def comparison_json(findings: Findings) -> bytes:
    return strict_json(comparison_record(findings.network, findings.comparison)).encode()


def saved_run(findings: Findings) -> bytes:
    from kposterior.results.saved_run import dump_run

    assert findings.run is not None
    return dump_run(findings.run)
