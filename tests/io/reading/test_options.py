"""What the notes say, what the options do, and graphs that are already in memory."""

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import kposterior as kp
from kposterior.io.reading import read_bytes
from tests.io.reading.edge_styles import workbook, zipped
from tests.io.reading.graphs import named, outline, read_text

TWO_PARTS = "from,to,weight\na,b,2\nb,c,1\nc,a,3\nb,a,1\nb,a,1\nx,y,1\nz,z,1\n"


def groups_of(network):
    return {name: network.known_names[group] for name, group in zip(network.labels, network.known, strict=True)}


def parallel_edges(network):
    sources = np.repeat(network.labels, network.degrees)
    pairs = zip(sources, network.indices, network.multiplicity.tolist(), strict=True)
    return {one + network.labels[other]: count for one, other, count in pairs if one < network.labels[other]}


def test_the_notes_say_what_was_read_and_changed():
    assert read_text(TWO_PARTS).notes == (
        "Read as a table separated by commas.",
        "Edges run from “from” to “to”.",
        "Dropped 1 self-loop.",
        "Directed, because some pairs are listed both ways and others one way.",
        "Merged 1 repeated arc, and added up the weights.",
        "Kept the edge weights; the default model ignores them.",
        "Kept 1 isolated node.",
        "There are 3 components; the largest has 3 nodes.",
    )


@pytest.mark.parametrize(
    ("text", "directed"),
    [
        ("source,target\na,b\nb,c", False),
        ("a b\nb a\nb c\nc b", False),
        ("a b\nb a\nb c", True),
        ("Source,Target,Type\na,b,Directed\nb,c,Directed", True),
        ("% asym unweighted\n1 2\n2 3", True),
        ("# Directed graph (each unordered pair of nodes is saved once): x.txt\n1 2\n2 3", True),
        ("0 1 1\n0 0 1\n0 0 0", False),
        ("0 1 0\n0 0 1\n1 0 0", True),
    ],
)
def test_direction_is_stated_or_shown_and_can_be_overridden(text, directed):
    assert read_text(text).directed == directed
    assert read_text(text, directed=not directed).directed != directed


def test_a_tie_for_the_largest_component_is_noted():
    network = read_text("from,to\nx,y\na,b\nb,c\np,q\nq,r", largest_component=True)
    assert network.labels == ("a", "b", "c")
    assert network.notes[-1].endswith("Of 2 that are equally large, it is the one with “a”.")


def test_the_largest_component_keeps_its_arcs_weights_and_groups():
    network = read_text(
        "from,to,weight\nx,y,7\na,b,2\nb,c,1\nb,a,1", largest_component=True, weights=True, groups=b"a 1\nb 1\nc 2\nx 3"
    )
    assert named(network, network.arcs) == {("a", "b"), ("b", "a"), ("b", "c")}
    assert parallel_edges(network) == {"ab": 3, "bc": 1}
    assert (groups_of(network), network.known_names) == ({"a": "1", "b": "1", "c": "2"}, ("1", "2"))


@pytest.mark.parametrize(
    "text",
    [
        "a b 3\nb c 1",
        "a b\na b\nb c\na b",
        "a b {'weight': 3.0}\nb c {}",
        ",a,b,c\na,0,3,0\nb,3,0,1\nc,0,1,0",
        "a;b;3,0\nb;a;3,0\nb;c;1\nc;b;1",
    ],
)
def test_weights_and_repeats_count_as_parallel_edges(text):
    assert parallel_edges(read_text(text, weights=True)) == {"ab": 3, "bc": 1}
    assert read_text(text).multiplicity is None


@pytest.mark.parametrize("weight", ["0.5", "-1"])
def test_other_weights_cannot_be_counted(weight):
    with pytest.raises(kp.InputError, match=f"between “b” and “c” is {weight}"):
        read_text(f"a b 1\nb c {weight}", weights=True)


@pytest.mark.parametrize(
    "groups",
    [
        b"a red\nb red\nc blue",
        b"node;age;Group\nc;9;blue\nb;8;red\na;7;red\nstranger;6;red",
        b"team,name\nred,a\nred,b\nblue,c",
        b"red\nred\nblue",
        b"*Vertices 3\nred\nred\nblue",
        workbook(Sheet=[("Id", "Class"), ("a", "red"), ("b", "red"), ("c", "blue")]),
    ],
    ids=range(6),
)
def test_groups_come_from_a_second_file(groups):
    assert groups_of(read_text("a b\nb c", groups=groups)) == {"a": "red", "b": "red", "c": "blue"}


def test_groups_come_from_an_attribute_or_a_path(tmp_path):
    graph = nx.karate_club_graph()
    nx.write_gml(graph, tmp_path / "karate.gml")
    (tmp_path / "groups.csv").write_text("".join(f"{node},{club}\n" for node, club in graph.nodes(data="club")))
    for groups in ("Club", tmp_path / "groups.csv", str(tmp_path / "groups.csv")):
        network = kp.read(tmp_path / "karate.gml", groups=groups)
        assert groups_of(network) == {str(node): club for node, club in graph.nodes(data="club")}


def test_an_upload_never_takes_its_groups_from_disk(tmp_path):
    (tmp_path / "groups.csv").write_text("a,1\nb,1\nc,2")
    with pytest.raises(kp.InputError, match="no node attribute"):
        read_text("a b\nb c", groups=str(tmp_path / "groups.csv"))


@pytest.mark.parametrize(
    ("groups", "cause"), [(b"x 1\ny 2", "No column holds"), (b"a 1\nb 1\na 2", "“a” is in two groups"), (b"1", "1 row")]
)
def test_groups_that_do_not_fit_are_refused(groups, cause):
    with pytest.raises(kp.InputError, match=cause):
        read_text("a b\nb c", groups=groups)


def test_a_name_that_may_be_a_gap_is_noted():
    assert "Took “NA” as a name" in " ".join(read_text("1,2\n2,NA").notes)


def test_a_node_without_a_group_is_noted():
    assert "Put 1 node without a group in “(no group)”." in read_text("a b\nb c", groups=b"a 1\nb 2").notes


@pytest.mark.parametrize("options", [{"weights": True}, {"columns": (1, 2)}, {"directed": True}])
def test_an_option_that_a_sample_cannot_honour_is_refused(options):
    with pytest.raises(kp.InputError, match="Karate club"):
        kp.read("karate", **options)


@pytest.mark.parametrize(
    ("path", "cause"), [("karatee", "Nor is it a sample"), (".", "cannot be opened"), ("\0", "path")]
)
def test_a_path_that_leads_to_no_file_is_refused(path, cause):
    with pytest.raises(kp.InputError, match=cause):
        kp.read(path)


def test_a_networkx_graph_keeps_its_own_nodes():
    nodes = [(0, 1), 1, "1", frozenset({2}), "alone"]
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(nodes, kind="x")
    graph.add_edges_from([(nodes[0], 1), (nodes[0], 1), (1, "1"), (nodes[3], "1")])
    network = kp.read(graph)
    assert (list(network.keys), len(set(network.labels))) == (nodes, 5)
    assert network.arcs.tolist() == [[0, 1], [1, 2], [3, 2]]
    smaller = kp.read(graph, largest_component=True, weights=True, groups="kind")
    assert (list(smaller.keys), smaller.multiplicity.max(), smaller.known_names) == (nodes[:4], 2, ("x",))


def test_an_igraph_graph_is_known_by_its_names_or_else_its_numbers():
    graph = igraph.Graph([(0, 1), (1, 2)])
    assert kp.read(graph).keys == (0, 1, 2)
    graph.vs["name"], graph.es["weight"] = ["a", "b", "c"], [3, 1]
    network = kp.read(graph, weights=True)
    assert (network.keys, parallel_edges(network)) == (("a", "b", "c"), {"ab": 3, "bc": 1})


@pytest.mark.parametrize("kind", [np.array, scipy.sparse.csr_array, scipy.sparse.coo_matrix, scipy.sparse.lil_array])
def test_a_matrix_has_its_row_numbers_as_nodes(kind):
    network = kp.read(kind(np.array([[0, 2, 0], [2, 0, 0], [0, 0, 0]])))
    assert (network.keys, network.directed) == ((0, 1, 2), False)
    assert outline(network) == (set("012"), {frozenset("01")})


@pytest.mark.parametrize(
    ("graph", "cause"),
    [(np.ones((2, 3, 3)), "rows and columns"), ({"a": "b"}, "dict is not a network"), (nx.empty_graph(3), "no edges")],
)
def test_other_objects_are_refused(graph, cause):
    with pytest.raises(kp.InputError, match=cause):
        kp.read(graph)


WAVES = {"one.csv": b"from,to\na,b\nb,c\n", "two.csv": b"from,to\na,b\nb,c\nc,a\n"}


def test_a_chosen_sheet_is_read_with_the_table_of_nodes_beside_it():
    data = zipped(WAVES | {"nodes.csv": b"id,team\na,x\nb,x\nc,y\n"})
    networks = [read_bytes(data, "waves.zip", sheet=sheet) for sheet in WAVES]
    assert [(each.edge_count, each.attributes["team"]) for each in networks] == [(n, ("x", "x", "y")) for n in (2, 3)]


@pytest.mark.parametrize(("sheet", "cause"), [("three", "no sheet “three”, only “one.csv”"), (2, "by its name")])
def test_a_sheet_that_is_not_there_is_refused(sheet, cause):
    with pytest.raises(kp.InputError, match=cause):
        read_bytes(zipped(WAVES), "waves.zip", sheet=sheet)


@pytest.mark.parametrize(
    "cells", [("$1,234.50", "$80.00", "($3.00)"), ("1.234,50 €", "80,00 €", "-3,00 €"), ("£1,234.5", "£80", "-£3")]
)
def test_sums_of_money_are_weights(cells):
    rows = "".join(f"{ends};{cell}\n" for ends, cell in zip(("a;b", "b;c", "c;d"), cells, strict=True))
    assert read_bytes(f"payer;payee;amount\n{rows}".encode(), "bills.csv").weights.tolist() == [1234.5, 80, -3]


@pytest.mark.parametrize("header", ["site1,site2,distance_km", "site3,site4,weight"])
def test_a_header_over_numbers_is_one_though_nodes_bear_its_names(header):
    rows = "".join(f"site{n},site{(n + step) % 9},{n + step}\n" for n in range(9) for step in (1, 3))
    network = read_text(f"{header}\n{rows}")
    assert (network.edge_count, network.directed, network.doubts) == (18, False, ())


def test_a_first_row_that_may_be_a_header_or_an_edge_is_named():
    network = read_text("gene1,gene2\ngene1,gene3\ngene2,gene3\ngene3,gene4\n")
    assert any("Took the first row (“gene1”, “gene2”) as an edge" in note for note in network.notes)


def test_a_name_in_merged_cells_stands_for_each_of_its_rows():
    network = read_text("from,to\na,b\n,c\n,d\nb,c\n,d\nc,d\n,e\n")
    assert network.edge_count == 7 and "merged cells" in network.doubts[0]


def test_gaps_among_names_that_recur_are_not_filled():
    network = read_text("from,to\na,b\n,c\n,d\nb,c\n,d\na,d\n,e\n")
    assert network.edge_count == 3 and "gave no edge" in network.doubts[0]


def test_the_answers_to_a_form_have_a_header():
    names = ["Ana", "Ben", "Chloé", "Dev", "Eli", "Jo Ann", "Gus", "Hana"]
    rows = [f'2026/10/01 10:0{n}:00,{name},"{names[n - 1]}, {names[n - 2]}"' for n, name in enumerate(names)]
    text = "\n".join(["Timestamp,Your name,Who are your friends?", *rows]).encode()
    assert set(read_bytes(text, "form.csv").labels) == set(read_bytes(text, "f", columns=[2, 3]).labels) == set(names)


def test_a_first_row_that_is_taken_as_an_edge_is_quoted_with_the_chosen_columns():
    network = read_bytes(b"p,q,r\ns,a,b\nt,b,c\nu,c,a\n", "rows.csv", columns=[2, 3])
    assert any("Took the first row (“p”, “q”, “r”) as an edge" in note for note in network.notes)


def test_a_register_of_present_and_absent_is_a_two_mode_table():
    text = "pupil,chess,choir,drama\nAl,Present,Absent,Present\nBo,Absent,Present,Present\nCy,Present,Absent,Absent\n"
    network = read_bytes((text + "Di,Absent,Present,Absent\n").encode(), "register.csv")
    assert (network.node_count, network.edge_count, int(network.modes.sum())) == (7, 6, 3)


@pytest.mark.parametrize(
    ("text", "option", "outdated"),
    [
        (TWO_PARTS, {"largest_component": True}, "There are 3 components"),
        (TWO_PARTS, {"largest_component": True}, "isolated node"),
        (TWO_PARTS, {"directed": False}, "Directed, because"),
        (TWO_PARTS, {"weights": True}, "ignores them"),
        ("person,event\na,x\nb,x\nb,y\nc,y\n", {"two_mode": False}, "is two-mode"),
    ],
)
def test_a_stored_network_loses_the_notes_that_an_option_outdates(text, option, outdated):
    stored = read_bytes(text.encode(), "ties.csv")
    assert outdated in " ".join(stored.notes) and outdated not in " ".join(kp.read(stored, **option).notes)


@pytest.mark.parametrize(("groups", "counts"), [(b"a 1\nb 2", ["Put 1 node"]), (b"a 1\nb 2\nc 2", [])])
def test_nodes_without_a_group_are_counted_in_the_largest_component(groups, counts):
    notes = read_text("a b\nb c\nx y", groups=groups, largest_component=True).notes
    assert [note.partition(" without")[0] for note in notes if "without a group" in note] == counts
