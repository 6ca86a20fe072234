import csv
import io
import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from kposterior.errors import InputError
from kposterior.generators import ring_of_cliques
from kposterior.plots.data.grouping import MAX_GROUPS, arrange
from kposterior.results.membership import consensus
from kposterior.results.saved_run import load_run
from kposterior_dashboard.export.findings import Findings
from kposterior_dashboard.export.table import EXPORTS


def rows(name, findings):
    return list(csv.DictReader(io.StringIO(EXPORTS[name].make(findings).decode("utf-8-sig"), newline="")))


def same_groups(first, second):
    return len(set(first)) == len(set(second)) == len(set(zip(first, second, strict=True)))


def test_each_node_has_its_name_its_group_and_how_sure_that_is(findings):
    nodes, snapshot = rows("nodes", findings), findings.snapshot
    assert [node["node"] for node in nodes] == [name.replace("=", "'=") for name in findings.network.labels]
    assert same_groups([node["group"] for node in nodes], consensus(snapshot).groups)
    assert [int(node["consensus_group"]) - 1 for node in nodes] == consensus(snapshot).groups.tolist()
    assert same_groups([node["group_infomap"] for node in nodes], findings.comparison["infomap"].partition)
    assert {node["known_group"] for node in nodes} == {"<i>red</i>", "'@blue"}
    assert {node["input_group"] for node in nodes} == {"x"}
    probabilities = [float(node["probability"]) for node in nodes]
    assert 0 < min(probabilities) < max(probabilities) <= 1


@pytest.mark.parametrize("activity", ["running", "paused"])
def test_the_consensus_is_numbered_as_the_groups_shown_until_a_run_ends(findings, activity):
    network, snapshot = findings.network, replace(findings.snapshot, activity=activity)
    groups = consensus(snapshot).groups
    for step in (1, -1):
        grouping = replace(arrange(network, groups), numbers=np.unique(groups)[::step])
        nodes = rows("nodes", Findings(network, snapshot, grouping=grouping, showing="Live"))
        assert groups.max() > 0 and all(node["group"] == node["consensus_group"] for node in nodes)


def test_groups_that_the_pictures_pool_stay_apart_in_the_table():
    network = ring_of_cliques(MAX_GROUPS + 50, 3)
    nodes = rows("nodes", Findings(network, grouping=arrange(network, network.known)))
    assert same_groups([node["group"] for node in nodes], network.known)
    assert {int(node["group"]) for node in nodes} == set(range(1, MAX_GROUPS + 51))


def test_the_posterior_is_the_same_in_both_formats(findings):
    table, record = rows("posterior-csv", findings), json.loads(EXPORTS["posterior-json"].make(findings))
    assert {int(row["k"]): float(row["probability"]) for row in table} == findings.snapshot.posterior
    assert {row["k"]: float(row["probability"]) for row in table} == record["posterior"]
    assert {row["converged"] for row in table} == {str(int(record["converged"]))}
    for row in table:
        assert (float(row["chain_1"]) + float(row["chain_2"])) / 2 == pytest.approx(float(row["probability"]))


def test_the_comparison_has_a_row_for_each_score(findings):
    table = [[row[key] for key in ("method", "chosen_k", "k", "score")] for row in rows("comparison-csv", findings)]
    assert table == [
        ["bic", "2", "1", "9.5"],
        ["bic", "2", "2", "4.25"],
        ["bic", "2", "3", "6.0"],
        ["infomap", "3", "3", ""],
    ]
    methods = json.loads(EXPORTS["comparison-json"].make(findings))["methods"]
    assert methods["bic"]["scores"] == {"1": 9.5, "2": 4.25, "3": 6.0}
    assert methods["infomap"]["partition"] == [node % 3 for node in range(34)]


@pytest.mark.parametrize(("name", "parse"), [("graphml", nx.read_graphml), ("gexf", nx.read_gexf)])
def test_a_graph_carries_the_partition_that_is_shown(findings, name, parse):
    chosen = np.arange(34) % 5
    graph = parse(io.BytesIO(EXPORTS[name].make(replace(findings, grouping=arrange(findings.network, chosen)))))
    assert graph.number_of_edges() == 78
    assert same_groups([group for _, group in graph.nodes(data="group")], chosen)


def test_the_saved_run_holds_the_same_posterior_and_names(findings):
    again = load_run(EXPORTS["run"].make(findings)).snapshot()
    assert (again.posterior, again.network.labels) == (findings.snapshot.posterior, findings.network.labels)


@pytest.mark.parametrize("export", EXPORTS.values(), ids=EXPORTS)
def test_an_export_asked_for_too_early_says_what_is_lacking(findings, export):
    with pytest.raises(InputError, match=f"Cannot make {export.file_name}: .+"):
        export.make(Findings(findings.network))


def test_the_method_that_is_shown_has_the_same_numbers_in_its_own_column(findings):
    shown = arrange(findings.network, findings.comparison["infomap"].partition, [findings.shown])
    nodes = rows("nodes", replace(findings, grouping=shown))
    assert [node["group_infomap"] for node in nodes] == [node["group"] for node in nodes]
