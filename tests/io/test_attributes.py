"""A second table of node attributes is matched to the right nodes, or refused with the cause."""

import gzip

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kposterior as kp
from kposterior.io.reading import read_bytes
from tests.io.reading.edge_styles import zipped

NAMED = b"source,target\nAnn,Bo\nBo,Cy\nCy,Ann\nCy,Di\n"
NUMBERED = b"source,target\n1,2\n2,3\n3,1\n3,4\n"


def values(network, name):
    return dict(zip(network.labels, network.attributes[name], strict=True))


def test_gaps_extra_nodes_and_missing_ones_are_counted():
    table = b"office,name,age\nBoston,Cy,NA\n,Ann,41\nHartford,Bo,35\nBoston,Zed,50\n"
    network = read_bytes(NAMED, "edges.csv", attributes=table, groups="office")
    assert values(network, "office") == {"Ann": "", "Bo": "Hartford", "Cy": "Boston", "Di": ""}
    assert values(network, "age") == {"Ann": "41", "Bo": "35", "Cy": "", "Di": ""}
    assert network.known_names == ("(no group)", "Hartford", "Boston")
    notes = " ".join(network.notes)
    assert "matched 3 of 4 nodes" in notes
    assert "no row for 1 node, such as “Di”" in notes
    assert "1 node that it names and the network lacks, such as “Zed”" in notes


@pytest.mark.parametrize(
    "table",
    [
        b"rank,node,kind\n1,4,d\n2,3,c\n3,2,b\n4,1,a\n",
        b",node,kind\n1,4,d\n2,3,c\n3,2,b\n4,1,a\n",
        b"person;kind\n4.0;d\n3.0;c\n2.0;b\n1.0;a\n",
        b'"kind" "age"\n"4" "d" 1\n"3" "c" 1\n"2" "b" 2\n"1" "a" 3\n',
        gzip.compress(b"id\tkind\n4\td\n3\tc\n2\tb\n1\ta\n1\ta\n", mtime=0),
        pd.DataFrame({"node": [4, 3, 2, 1], "kind": list("dcba")}),
        pd.DataFrame({"kind": list("dcba")}, index=[4, 3, 2, 1]),
        pd.Series(list("dcba"), index=[4, 3, 2, 1], name="kind"),
    ],
)
def test_the_column_of_names_is_found_among_other_numbers(table):
    network = kp.read(read_bytes(NUMBERED, "edges.csv"), attributes=table)
    assert values(network, "kind") == {"1": "a", "2": "b", "3": "c", "4": "d"}


def test_a_file_without_a_header_loses_no_row(tmp_path):
    (tmp_path / "nodes.csv").write_text("Ann,NA\nBo,EU\nCy,EU\nDi,AS\n")
    network = kp.read(read_bytes(NAMED, "edges.csv"), attributes=tmp_path / "nodes.csv")
    assert values(network, "column 2") == {"Ann": "NA", "Bo": "EU", "Cy": "EU", "Di": "AS"}


def test_a_frame_is_matched_to_the_callers_own_nodes():
    network = kp.read(nx.path_graph(3), attributes=pd.DataFrame({"size": [1.5, np.nan, 2.0]}))
    assert network.attributes["size"] == ("1.5", "", "2")
    grid = nx.grid_2d_graph(2, 2)
    frame = pd.DataFrame({"x": [x for x, _ in grid], "y": [y for _, y in grid]}, index=list(grid))
    assert kp.read(grid, attributes=frame[::-1]).positions.tolist() == [list(node) for node in grid]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (b"node,children\nAnn,1\nBo,2\nCy,2\n", "No column clearly holds the node names.*lacks “3”.*“Ann”"),
        (pd.DataFrame({"node": ["Ann", "Bo", "Cy"], "age": [30, 40, 50]}), "No column holds"),
        (b"node,kind\n1,a\n2,b\n1,c\n", "“1” has several rows, which differ in “kind”"),
        (b"node,kind,kind\n1,a,b\n", "Two columns are called “kind”"),
        (b"node\n1\n2\n", "no titled column"),
        (b"node,kind\n", "no rows"),
        (b"", "empty"),
        ([1, 2], "not a list"),
    ],
)
def test_a_table_that_cannot_be_used_is_refused_with_the_cause(table, cause):
    with pytest.raises(kp.InputError, match=f"In the table of attributes: .*{cause}"):
        kp.read(read_bytes(NUMBERED, "edges.csv"), attributes=table)


def test_a_node_that_is_marked_as_of_the_second_mode_answers_to_its_own_name():
    table = b"name,team\nAnn,x\nBob,y\nCy,z\n"
    network = read_bytes(b"from,to\nAnn,Bob\nAnn,Cy\nBob,Cy\n", "ties.csv", two_mode=True, attributes=table)
    teams = dict(zip(network.labels, network.attributes["team"], strict=True))
    assert (teams["Bob"], teams["Cy (second mode)"]) == ("y", "z")


def test_a_file_of_groups_may_name_a_node_with_or_without_the_mark_of_its_mode():
    groups = b"name,team\nAnn,x\nBob,y\nCy,z\nBob (second mode),w\n"
    network = read_bytes(b"from,to\nAnn,Bob\nAnn,Cy\nBob,Cy\n", "ties.csv", two_mode=True, groups=groups)
    assert [network.known_names[group] for group in network.known] == ["x", "y", "w", "z"]


def test_values_that_a_later_table_changes_are_kept():
    tables = b"name,class\nAnn,7a\nBob,7a\nCy,7b\n", b"name,class\nAnn,8a\nBob,7a\n"
    network = read_bytes(b"Ann,Bob\nAnn,Cy\nBob,Cy\n", "ties.csv", attributes=tables)
    assert network.attributes == {"class": ("8a", "7a", "7b"), "class (earlier)": ("7a", "7a", "7b")}
    assert "changed “class” for 1 node" in network.notes[-1]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (("1", "1", "2"), ("", "1.0", "2.0"), ("1", "1", "2")),
        (("1.0", "", "2.50"), ("1", "1", "2.5"), ("1.0", "1.0", "2.50")),
        (("007", "007", "2"), ("7", "", "2"), ("007", "007", "2")),
        (("1.1", "1.1", "2"), ("1.1", "1.10", "2"), ("1.1", "1.10", "2")),
    ],
)
def test_a_number_that_a_later_table_writes_differently_has_not_changed(first, second, expected):
    tables = ["name,class\nAnn,{}\nBob,{}\nCy,{}\n".format(*cells).encode() for cells in (first, second)]
    network = read_bytes(b"Ann,Bob\nAnn,Cy\nBob,Cy\n", "ties.csv", attributes=tuple(tables))
    assert network.attributes["class"] == expected
    assert ("class (earlier)" in network.attributes) == ("1.10" in expected)


def test_every_sheet_that_names_nodes_gives_attributes():
    sheets = {"a.csv": b"name,tutor\nAnn,x\nBob,y\n", "b.csv": b"name,major\nAnn,law\n", "c.csv": b"room,floor\nA,1\n"}
    network = read_bytes(b"Ann,Bob\nAnn,Cy\nBob,Cy\n", "ties.csv", attributes=zipped(sheets))
    assert dict(network.attributes) == {"tutor": ("x", "y", ""), "major": ("law", "", "")}
    assert any(note.startswith("Took no attributes from “c.csv”") for note in network.notes)


def test_a_name_without_its_zeros_matches_only_where_one_node_fits():
    network = read_bytes(b"007,01\n01,001\n001,007\n", "ties.csv", attributes=b"id,team\n7,x\n1,y\n")
    assert dict(zip(network.labels, network.attributes["team"], strict=True)) == {"007": "x", "01": "", "001": ""}


def test_of_several_sheets_of_groups_the_first_counts_and_the_others_are_named():
    sheets = {"about.csv": b"room,floor\nA,1\n", "may.csv": b"name,group\nAnn,x\n", "june.csv": b"name,group\nAnn,y\n"}
    network = read_bytes(NAMED, "ties.csv", groups=zipped(sheets))
    assert network.known_names[network.known[0]] == "x"
    assert "Those groups are from “may.csv”. Did not use the groups in “june.csv”." in network.notes


def test_a_note_counts_the_old_values_that_a_later_tables_gaps_leave():
    tables = b"name,class\na,X\nb,X\nc,Y\n", b"name,class\na,\nb,X\nc,Y\n"
    network = read_bytes(b"from,to\na,b\nb,c\n", "ties.csv", attributes=tables)
    assert network.attributes == {"class": ("X", "X", "Y")}
    assert "That table gives no “class” for 1 node, so the old value stays." in network.notes


@pytest.mark.parametrize("role", ["groups", "attributes"])
def test_a_file_that_names_too_few_nodes_is_not_said_to_lack_one_that_it_has(role):
    ring = "".join(f"{node},{(node + 1) % 8}\n" for node in range(8)).encode()
    roster = b"pupil,team\n0,x\n1,y\n" + b"".join(b"%d,z\n" % stranger for stranger in range(20, 26))
    with pytest.raises(kp.InputError, match="the likeliest has 2 of the 8, and lacks “2”"):
        read_bytes(ring, "ring.csv", **{role: roster})


def test_the_notes_name_the_files_that_groups_and_attributes_came_from(tmp_path):
    files = {
        "edges.csv": NAMED,
        "ages.csv": b"name,age\nAnn,41\nBo,35\n",
        "teams.csv": b"name,team\nAnn,x\nBo,y\nCy,y\n",
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    notes = " ".join(
        kp.read(tmp_path / "edges.csv", attributes=tmp_path / "ages.csv", groups=tmp_path / "teams.csv").notes
    )
    assert "“age” from “ages.csv”" in notes and "“team” of “teams.csv”" in notes and tmp_path.name not in notes


def test_no_note_calls_a_sheet_unused_that_gave_attributes():
    book = zipped({"ties.csv": b"source,target\n01,02\n02,03\n03,01\n", "staff.csv": b"id,ward\n1,x\n2,y\n3,y\n"})
    notes = " ".join(read_bytes(book, "book.zip", attributes=book).notes)
    assert "“ward” from “staff.csv” in a second table" in notes and "not use “staff.csv”" not in notes


@pytest.mark.parametrize("place", ["a file of groups", "a table beside the edges", "GraphML"])
@pytest.mark.parametrize(("team", "group"), [("red", "(no group)"), ("EU", "NA")])
def test_na_is_no_group_and_no_value_wherever_it_comes_from_unless_it_is_a_code(place, team, group):
    teams = {"Ann": team, "Bo": team, "Cy": team, "Di": "NA"}
    table = ("id,team\n" + "".join(f"{node},{value}\n" for node, value in teams.items())).encode()
    graph = nx.Graph(line.split(",") for line in NAMED.decode().split()[1:])
    nx.set_node_attributes(graph, teams, "team")
    data, groups = {
        "a file of groups": (NAMED, table),
        "a table beside the edges": (zipped({"edges.csv": NAMED, "nodes.csv": table}), "team"),
        "GraphML": ("\n".join(nx.generate_graphml(graph)).encode(), "team"),
    }[place]
    network = read_bytes(data, "ties", groups=groups)
    assert network.known_names[network.known[network.labels.index("Di")]] == group


def test_a_note_says_when_known_groups_are_older_than_their_attribute():
    table = pd.DataFrame({"name": ["Ann", "Bo", "Cy", "Di"], "team": list("xxyy")})
    network = kp.read(read_bytes(NAMED, "ties"), attributes=table, groups="team")
    corrected = table.assign(team=list("xyyy"))
    assert any("so they are those of “team (earlier)”" in note for note in kp.read(network, attributes=corrected).notes)
    assert not any("before that change" in note for note in kp.read(network, attributes=corrected, groups="team").notes)


def test_a_corrected_table_does_not_repeat_the_note_of_the_first():
    table = pd.DataFrame({"name": ["Ann", "Bo", "Cy", "Di"], "team": list("xxyy")})
    network = kp.read(read_bytes(NAMED, "edges.csv"), attributes=table)
    notes = kp.read(network, attributes=table.assign(team=list("xyyy"))).notes
    assert [note.partition(" the attributes")[0] for note in notes if "which matched" in note] == ["Took", "Again took"]
