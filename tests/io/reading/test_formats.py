"""What the formats that mark themselves allow, beyond what the round trips write, and how they break."""

import json
import pickle

import pytest

from kposterior import InputError
from tests.io.reading.edge_styles import workbook, zipped
from tests.io.reading.graphs import named, outline, read_text

NODES = '<node id="a"/><node id="b"/><node id="c"/>'
EDGES = '<edge source="a" target="b"/><edge source="b" target="c"/>'
PATHS = {
    "GraphML with edges first": f"<graphml><graph>{EDGES}{NODES}</graph></graphml>",
    "GraphML with a prefix": '<g:graphml xmlns:g="x"><g:graph>' + EDGES.replace("<", "<g:") + "</g:graph></g:graphml>",
    "GraphML nested": f'<graphml><graph><node id="a"><graph><node id="b"/></graph></node>{EDGES}</graph></graphml>',
    "GraphML with an outside DTD": f'<!DOCTYPE graphml SYSTEM "graphml.dtd"><graphml><graph>{EDGES}</graph></graphml>',
    "GEXF without labels": f"<gexf><graph><nodes>{NODES}</nodes><edges>{EDGES}</edges></graph></gexf>",
    "GML on one line": 'graph[node[id 1 label "a"]node[id 2 label "b"]node[id 3 label "c"]'
    "edge[source 1 target 2]edge[source 2 target 3]]",
    "Pajek from 0, in capitals": "% note\n*VERTICES 3\n0 a\n1 b\n2 c\n*EDGES\n0 1\n1 2 1.5 c Blue",
    "Pajek with relations": '*Network x\n*Vertices 3\n1 a box\n2 b\n3 c\n*Arcs :1 "x"\n1 2\n*Arcs :2 "y"\n2 3',
    "DL on few lines": "dl n=3, format=edgelist1\nlabels: a,b,c\ndata:\n1 2\n2 3",
    "DL upper half": "dl n 3 format=upperhalf\nlabels:\na b c\ndata:\n0 1 0\n0 1\n0",
    "DL with two modes": "dl nr=2 nc=1\nrow labels:\na,c\ncol labels:\nb\ndata:\n1\n1",
    "DL with two matrices": "dl n=3 nm=2\nlabels:\na b c\nmatrix labels:\nx y\ndata:\n"
    "0 1 0 1 0 0 0 0 0\n0 0 0 0 0 1 0 1 0",
    "a JavaScript object": "{nodes: [{id: 'a'}, {id: 'b'}, {id: 'c'},], // all\nedges: [{from: 'a', to: 'b'},"
    "{from: 'b', to: 'c'}]};",
    "a Python dictionary": "{'directed': False, 'links': [{'source': 'a', 'target': 'b'},"
    "{'source': 'b', 'target': 'c'}]}",
    "positions as text": '{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}], "links": [["0", "1"], [1.0, 2.0]]}',
    "the JSON Graph Format": '{"graph": {"nodes": {"1": {"label": "a"}, "2": {"label": "b"}, "3": {"label": "c"}},'
    '"edges": [{"source": "1", "target": "2"}, {"source": "2", "target": "3"}]}}',
    "one graph in two formats": zipped(
        {"g.csv": "a,b\nb,c", "g.graphml": f"<graphml><graph>{EDGES}</graph></graphml>"}
    ),
    "a KONECT folder": zipped({"g/out.g": "% sym unweighted\na b\nb c", "g/meta.g": "x: y", "g/README.g": "Hello"}),
}
BROKEN = {
    "GML cut off": ("graph [\nnode [ id 1 ]\nedge [ source 1", "line 3 is never closed"),
    "GML with one id twice": ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", "Line 3: two nodes have the id"),
    "GML with half an edge": ("graph [\nedge [ source 1 ] ]", "Line 2: this GML edge lacks"),
    "two GML graphs": ("graph [ ]\ngraph [ ]", "Line 2: a second graph"),
    "GraphML with half an edge": (
        '<graphml><graph>\n<edge source="a"/>',
        "Line 2: this XML edge element has no target",
    ),
    "hyperedges": ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedges"),
    "other XML": ('<?xml version="1.0"?><svg/>', "holds “svg”"),
    "Pajek with an unknown vertex": ("*Vertices 2\n*Edges\n1 3", "Line 3: there is no vertex 3"),
    "a Pajek matrix cut off": ("*Vertices 2\n*Matrix\n0 1\n1", "4 entries but has 3"),
    "a DL matrix cut off": ("dl n=2\ndata:\n0 1\n1", "Row 2 of the DL matrix"),
    "MatrixMarket cut off": ("%%MatrixMarket matrix coordinate pattern general\n3 3 3\n1 2\n", "declares 3 entries"),
    "MatrixMarket out of range": ("%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 9\n", "Line 3"),
    "JSON cut off": ('{"nodes": [],\n"links": [{"source": 1,', "Line 2: the JSON is broken"),
    "other JSON": ('{"name": "demo", "version": 2}', "its keys are “name”, “version”"),
    "a pickle": (pickle.dumps({"a": ["b"]}), "pickle, which is never opened"),
    "an image": (b"\x89PNG\r\n\x1a\n", "an image"),
    "binary data": (bytes(range(256)), "binary data"),
    "DOT": ("digraph G {\na -> b\n}", "Graphviz"),
    "a zip cut off": (zipped({"g.csv": "a,b"})[:-9], "damaged or cut off"),
    "a Word document": (zipped({"word/document.xml": "<w/>"}), "Word document"),
    "a damaged workbook": (zipped({"xl/workbook.xml": "<w"}), "workbook is damaged"),
    "two sheets of edges": (workbook(May=[("from", "to"), "ab"], June=[("from", "to"), "ab", "bc"]), "“May”, “June”"),
    "two graphs of one shape": (
        zipped({"x.csv": "from,to\na,b\nb,c", "y.csv": "from,to\na,c\nc,b"}),
        "“x.csv”, “y.csv”",
    ),
}


@pytest.mark.parametrize("title", PATHS)
def test_a_dialect_is_read(title):
    assert outline(read_text(PATHS[title])) == (set("abc"), {frozenset("ab"), frozenset("bc")})


@pytest.mark.parametrize("title", BROKEN)
def test_a_broken_file_is_refused_with_its_cause(title):
    file, cause = BROKEN[title]
    with pytest.raises(InputError, match=cause):
        read_text(file)


def test_an_undirected_edge_among_arcs_runs_both_ways():
    network = read_text("*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3")
    assert named(network, network.arcs) == {("1", "2"), ("2", "3"), ("3", "2")}


def test_a_label_that_most_nodes_share_is_a_class_and_not_a_name():
    nodes = "".join(f'node [ id {node} label "Person" ]' for node in range(3))
    network = read_text(f"graph [ {nodes} edge [ source 0 target 1 ] ]")
    assert (network.labels, network.attributes["label"]) == (("0", "1", "2"), ("Person",) * 3)


@pytest.mark.parametrize(
    ("declared", "expected"),
    [(["Zoë", "b", "c"], ["Zoë", "b", "c"]), (["c", "b", "Zoë", "Zoë "], ["c", "b", "Zoë", "Zoë ", "Zoe\u0308"])],
)
def test_an_edge_finds_the_one_node_that_is_declared_in_another_spelling(declared, expected):
    links = [{"source": "Zoe\u0308", "target": "b"}, {"source": " b", "target": "c"}]
    network = read_text(json.dumps({"nodes": [{"id": name} for name in declared], "links": links}))
    assert list(network.labels) == expected
    assert network.degrees[expected.index("b")] == 2
    assert any("accents or spaces" in note for note in network.notes)
