"""Tables and formats as other programs export them, with more in them than the two ends of an edge."""

import random

import networkx as nx
import pytest

from kposterior import InputError
from kposterior.io.reading import AmbiguousColumns
from tests.io.reading.edge_styles import workbook, zipped
from tests.io.reading.graphs import outline, outline_of, read_text, weights_of
from tests.io.reading.styles import joined
from tests.io.reading.test_tables import lines

GRAPH = nx.relabel_nodes(nx.gnm_random_graph(20, 50, seed=3), lambda node: str(node + 1))
EXTRAS = {
    "layer": lambda row: 1 + row // 17,
    "time": lambda row: 1_400_000_000 + 20 * (row // 2),
    "year": lambda row: 2001 + row % 7,
    "id": lambda row: row + 1,
    "record": lambda row: f"r{row}",
    "relation": lambda row: ["kin", "work"][row % 2],
}


@pytest.mark.parametrize("prefix", ["", "n"])
@pytest.mark.parametrize("place", range(3))
@pytest.mark.parametrize("extra", EXTRAS)
def test_a_column_beside_the_ends_is_never_taken_for_one(extra, place, prefix):
    graph = nx.relabel_nodes(GRAPH, lambda node: prefix + node)
    rng = random.Random(0)
    edges = [rng.sample(edge, 2) for edge in rng.sample(list(graph.edges), 50)]
    for separator, weight in ((" ", []), (",", [1]), ("\t", [0.5])):
        rows = [[*edge[:place], EXTRAS[extra](row), *edge[place:], *weight] for row, edge in enumerate(edges)]
        header = ["gives", "takes", *["weight"] * len(weight)]
        header.insert(place, extra)
        if extra != "id":  # which could as well be a node's
            assert outline(read_text(joined([header, *rows], separator))) == outline_of(graph)
        try:
            assert outline(read_text(joined(rows, separator))) == outline_of(graph)
        except AmbiguousColumns:
            assert place < 2 and not prefix


def interactions(header, row):
    return joined([header.split(";"), *(row(at, int(a), int(b)) for at, (a, b) in enumerate(GRAPH.edges))], "\t")


def systematic(node):
    return f"Y{node}W" if node % 3 else "-"


PAIRED = {
    "BioGRID with gaps in the first names": interactions(
        "#Interaction ID;Systematic Name A;Systematic Name B;Symbol A;Symbol B;Organism A;Organism B;Source",
        lambda at, a, b: (at + 7, systematic(a), systematic(b), f"G{a}", f"G{b}", "yeast", "yeast", "BIOGRID"),
    ),
    "organisms first": interactions(
        "id;Organism A;Organism B;Entrez A;Entrez B;BioGRID A;BioGRID B",
        lambda at, a, b: (at, "yeast", "yeast", a, b, a + 9, b + 9),
    ),
    "MITAB": interactions(
        "#ID(s) interactor A;ID(s) interactor B;Alt. ID(s) interactor A;Alt. ID(s) interactor B;Method;Taxid A;Taxid B",
        lambda at, a, b: (
            f"kb:P{a}",
            f"kb:P{b}",
            f"x:{a}|y:{a}",
            f"x:{b}|y:{b}",
            'mi:"MI:18"(two hybrid)',
            "t:9",
            "t:9",
        ),
    ),
    "STRING with a space after the mark": interactions(
        "# node1;node2;node1_id;node2_id;score", lambda at, a, b: (f"G{a}", f"G{b}", f"9.P{a}", f"9.P{b}", 0.4)
    ),
    "a layer for each end": interactions("node1;layer1;node2;layer2", lambda at, a, b: (a, at % 2, b, at % 2)),
    "layers first": interactions("layer_from;layer_to;node_from;node_to", lambda at, a, b: (at % 2, at % 3, a, b)),
}


@pytest.mark.parametrize("title", PAIRED)
def test_of_several_pairs_of_columns_a_complete_one_is_taken(title):
    text = PAIRED[title]
    sheet = workbook(Sheet=[line.split("\t") for line in text.splitlines()])
    for file in (text, text.replace("\t", ","), sheet):
        assert sorted(read_text(file).degrees) == sorted(degree for _, degree in GRAPH.degree)


@pytest.mark.parametrize("columns", [("node1", "node2"), ("#node1", "node2")])
def test_a_marked_header_names_its_columns(columns):
    assert read_text(lines("#node1,node2,id1,id2/p,q,x,y/q,r,y,z"), columns=columns).labels == ("p", "q", "r")


# Each is a triangle 1, 2, 3 with 4 tied to 3, and 5 alone.
KITE = ({*"12345"}, {frozenset(pair) for pair in ("12", "13", "23", "34")})
KITES = {
    "METIS with tabs": "5 4/2\t3/1\t3/1\t2\t4/3//",
    "METIS with comments among its lines": "% x/5 4/2 3/% y/1 3/1 2 4/3//",
    "METIS with node weights": "5 4 10/7 2 3/1 1 3/0 1 2 4/2 3/9",
    "METIS with both weights": "5 4 011/7 2 5 3 1/1 1 5 3 2/4 1 1 2 2 4 8/2 3 8/9",
    "METIS with two node weights": "5 4 010 2/7 1 2 3/1 1 1 3/4 1 1 2 4/2 1 3/9 1",
    "METIS with node sizes": "5\t4\t110/1 7 2 3/1 1 1 3/1 4 1 2 4/1 2 3/1 1 ",
    "Infomap": "*Vertices 5/*Links 4/1 2 1/1 3 1/2 3 1/3 4 1",
    "Infomap without a count": "*Vertices/5 5/*Links/1 2/1 3/2 3/3 4",
    "Infomap's own ids": '*Nodes 5/10 "1"/20 "2"/30 "3"/40 "4"/50 "5"/*Links/10 20/10 30/20 30/30 40',
    "Infomap's layers": "*Vertices 5/*Multilayer/# layer node layer node/1 1 1 2 1/1 1 1 3 1/2 2 2 3 1/2 3 2 4 1",
    "Infomap's layers apart": "*Intra/1 1 2 1/1 1 3 1/2 2 3 1/2 3 4 1/2 5 5 1/*Inter/1 1 2 0.4",
    "Pajek with a zero": "*Vertices 5/*Edges/1 2/1 3/2 3/3 4/4 5 0",
    "a size in a comment": "%%MatrixMarket matrix coordinate real symmetric/%5 5 4/2 1 .5/3 1 1/3 2 1/4 3 1",
    "a size behind a hash": "%%MatrixMarket matrix coordinate integer symmetric/# 5 5 4/2 1 7/3 1 1/3 2 1/4 3 1",
    "no size": "%%MatrixMarket matrix coordinate pattern symmetric/2 1/3 1/3 2/4 3/5 5",
    "no size above whole numbers": "%%MatrixMarket matrix coordinate integer general/2 1 9/3 1 1/3 2 1/4 3 1/5 4 0",
    "MatrixMarket with infinity": "%%MatrixMarket matrix coordinate real general/5 5 5/2 1 9/3 1 1/3 2 1/4 3 1/5 4 Inf",
    "a size in a comment above the last entry": "%%MatrixMarket matrix coordinate integer symmetric/% 5 5 5/5 4 0/2 1 1"
    "/3 1 1/3 2 1/4 3 1",
    "inf in a column of costs": "from,to,cost,by/1,2,3,bus/1,3,4,bus/2,3,1,air/3,4,2,bus/4,5,inf,air",
    "inf on the diagonal": "inf 1 2 inf inf/1 inf 3 inf inf/2 3 inf 1 inf/inf inf 1 inf inf/inf inf inf inf inf",
    "inf in a third column": "1 2 3/1 3 4/2 3 1/3 4 2/4 5 inf/1 5 Infinity/1 4 ∞",
    "FALSE in a third column": "1,2,TRUE/1,3,TRUE/2,3,TRUE/3,4,TRUE/4,5,FALSE",
    "False under a heading": "from,to,friend/1,2,True/1,3,True/2,3,True/3,4,True/4,5,False",
    "FALSE as a trait": "from,to,mutual/1,2,FALSE/1,3,TRUE/2,3,FALSE/3,4,TRUE/5,,",
    "Inf in a labelled matrix": ",1,2,3,4,5/1,0,2,2,Inf,Inf/2,2,0,1,Inf,Inf/3,2,1,0,4,Inf/4,Inf,Inf,4,0,Inf"
    "/5,Inf,Inf,Inf,Inf,0",
    "a DL matrix with inf": "dl n=5 format=lowerhalf/data:/0/1 0/1 1 0/inf inf 1 0/inf inf inf inf 0",
    "false in JSON": "[[1, 2, true], [1, 3, true], [2, 3, true], [3, 4, true], [4, 5, false]]",
}


@pytest.mark.parametrize("title", KITES)
def test_a_dialect_is_read(title):
    assert outline(read_text(lines(KITES[title]))) == KITE


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("0 inf 2/inf 0 1/2 1 0", {"13": 2, "23": 1}),
        ("0 7 3/7 0 2.5/3 2.5 0", {"12": 7, "13": 3, "23": 2.5}),
        ("0 7 3 9/7 0 1 0/3 1 0 1/9 0 1 0", None),
        ("x y inf/b c 1/c d 2/b d 4", {"bc": 1, "bd": 4, "cd": 2}),
        ("a;b;1.200,5/b;c;1 200,5/c;d;(2,5)/d;e;3-", {"ab": 1200.5, "bc": 1200.5, "cd": -2.5, "de": -3}),
    ],
)
def test_values_are_told_from_labels(text, weights):
    assert weights_of(read_text(lines(text))) == weights


def test_metis_keeps_its_edge_weights():
    assert weights_of(read_text(lines(KITES["METIS with both weights"]))) == {"12": 5, "13": 1, "23": 2, "34": 8}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("5 5\n2 3\n1 3\n1 2 4\n3\n", "METIS file is damaged"),
        ("*States\n1 1\n*Links\n1 2", "Infomap network of states"),
        ("%%MatrixMarket matrix array real general\n0\n1\n1\n0", "no size line"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 5\n1 2 1\n2 3 1", "cut off"),
        ("from,to,weight\na,b,0\nb,c,inf", "every weight is 0"),
        ("// by hand\ndigraph { a -> b }", "DOT"),
        ('# 1 "x.gv"\n/* two\nlines */ strict Graph "a b" // c\n{ a -- b }', "DOT"),
        ("/* x */\ngraph réseau{ a -- b }".encode("utf-16"), "DOT"),
    ],
)
def test_a_refusal_names_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_text(text, "x.graph")


TIES = [("Source", "Target"), (1, 2), (2, 3), (3, 1), (3, 4)]
PEOPLE = [("Id", "Label", "unit"), (9, "Solo", "a"), (1, "Al", "a"), (2, "Bo", "a"), (3, "Cy", "b"), (4, "Di", "b")]
WITH_NODES = {
    "a banner": workbook(Edges=TIES, Vertices=[("", "Labels", "Other"), *PEOPLE]),
    "a banner over every column": workbook(Edges=TIES, Vertices=[("Key", "Labels", "Other"), *PEOPLE]),
    "a title": workbook(Edges=TIES, Nodes=[("Everyone in the survey",), (), *PEOPLE]),
    "sheets of any name": workbook(Sheet1=PEOPLE, Sheet2=TIES),
    "a name that holds the word ties": zipped({"cities.csv": joined(PEOPLE, ","), "roads.csv": joined(TIES, ",")}),
    "edges without a header": zipped({"a.txt": joined(TIES[1:]), "staff.tsv": joined(PEOPLE, "\t")}),
    "two tables of nodes": workbook(
        Edges=TIES, Vertices=[row[:2] for row in PEOPLE], **{"Group Vertices": [row[::-2] for row in PEOPLE]}
    ),
}


@pytest.mark.parametrize("title", WITH_NODES)
def test_a_table_of_nodes_is_known_by_what_it_holds(title):
    network = read_text(WITH_NODES[title])
    assert (network.labels, network.edge_count) == (("Al", "Bo", "Cy", "Di", "Solo"), 4)
    assert network.attributes["unit"] == ("a", "a", "b", "b", "a")


@pytest.mark.parametrize("count", [30, 300])
@pytest.mark.parametrize("sheet", ["nodes", "Staff"])
@pytest.mark.parametrize(("in_edges", "in_nodes"), [("{:03}", "{}"), ("{}", "{:03}")])
def test_leading_zeros_that_one_sheet_has_lost_make_no_new_nodes(count, sheet, in_edges, in_nodes):
    ids = range(1, count + 1)
    ties = [["source", "target"], *([in_edges.format(at), in_edges.format(at % count + 1)] for at in ids)]
    people = [["id", "unit"], *([in_nodes.format(at), f"unit {at % 3}"] for at in ids)]
    network = read_text(workbook(Edges=ties, **{sheet: people}))
    units = dict(zip(network.labels, network.attributes["unit"], strict=True))
    assert units == {in_edges.format(at): f"unit {at % 3}" for at in ids}
    assert any(note.startswith(f"Matched {min(count, 99)} names there") for note in network.notes)


def test_a_table_of_nodes_that_has_a_name_with_and_without_zeros_has_two_nodes():
    files = {"edges.csv": lines("from,to/007,a/a,b"), "nodes.csv": lines("id,unit/007,x/7,y/a,x/b,x")}
    network = read_text(zipped(files))
    assert (network.labels, network.attributes["unit"]) == (("007", "a", "b", "7"), ("x", "x", "x", "y"))


def test_a_second_table_of_ties_is_no_table_of_nodes():
    files = {"friends.csv": lines("from,to/a,b/b,c/c,d"), "bosses.csv": lines("employee,manager/a,d/b,d/c,a/d,b")}
    with pytest.raises(InputError, match="several different graphs"):
        read_text(zipped(files))
