"""What a network carries beside its edges: weights, modes and positions, from each container, through each step."""

import json

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import kposterior as kp
from kposterior.io.run_archive import pack_archive
from kposterior.io.saved_network import pack_network
from kposterior.network import arc_totals
from tests.io.reading.edge_styles import workbook, zipped
from tests.io.reading.graphs import read_text, weights_of
from tests.io.reading.styles import written

CONTAINERS = {
    "networkx": lambda graph: graph,
    "igraph": igraph.Graph.from_networkx,
    "NumPy": nx.to_numpy_array,
    "NumPy objects": lambda graph: nx.to_numpy_array(graph).astype(object),
    "NumPy with infinity": lambda graph: nx.to_numpy_array(graph, nonedge=np.inf),
    "NumPy, masked": lambda graph: np.ma.masked_equal(nx.to_numpy_array(graph, nonedge=99.0), 99),
    "scipy": nx.to_scipy_sparse_array,
    "pandas edges": nx.to_pandas_edgelist,
    "pandas adjacency": nx.to_pandas_adjacency,
    "CSV edges": lambda graph: nx.to_pandas_edgelist(graph).to_csv(index=False),
    "CSV matrix": lambda graph: nx.to_pandas_adjacency(graph, nonedge=np.inf).to_csv(),
    "edge list": lambda graph: written(nx.write_edgelist, graph),
    "weighted edge list": lambda graph: written(nx.write_weighted_edgelist, graph),
    "GML": lambda graph: written(nx.write_gml, graph),
    "GraphML": lambda graph: written(nx.write_graphml, graph),
    "GEXF": lambda graph: written(nx.write_gexf, graph),
    "Pajek": lambda graph: written(nx.write_pajek, graph),
    "node-link": lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
    "JSON map": lambda graph: json.dumps(nx.to_dict_of_dicts(graph)),
    "JSON matrix": lambda graph: json.dumps(nx.to_numpy_array(graph).tolist()),
}


def opened(source, **options):
    return read_text(source, **options) if isinstance(source, str | bytes) else kp.read(source, **options)


@pytest.mark.parametrize("absent", [0.0, np.inf])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("title", CONTAINERS)
def test_every_container_gives_the_same_edges_and_weights(title, kind, absent):
    ties = {(0, 1): 2.5, (1, 2): -0.1234567890123456, (0, 2): 1.0, (2, 3): 1e-7, (3, 4): 7.0, (4, 5): 0.1 + 0.2}
    ties |= {(1, 0): 4.0} if kind is nx.DiGraph else {}
    graph = kind()
    graph.add_weighted_edges_from((*pair, weight) for pair, weight in (ties | {(3, 5): absent}).items())
    network = opened(CONTAINERS[title](graph))
    assert (network.node_count, network.directed) == (6, kind is nx.DiGraph)
    assert weights_of(network) == {f"{one}{other}": weight for (one, other), weight in ties.items()}


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("a b 1.5\nb c 1\na b 2", {"ab": 3.5, "bc": 1}),
        ("from,to,weight\na,b,1\nb,c,1\na,b,1", {"ab": 2, "bc": 1}),
        ("a b 2\nb a 2\nb c 3\nc b 3", {"ab": 2, "bc": 3}),
        ("a b 2\nb a 1\nb c 3\nc b 3", {"ab": 3, "bc": 6}),
        ("from,to,weight\na,b,\nb,c,4", {"ab": 1, "bc": 4}),
        ("from,to,time,rating\na,b,9,5\nb,c,8,4", {"ab": 5, "bc": 4}),
        ("*Vertices 3\n*Arcs\n1 2 5\n*Edges\n2 3 4", {"12": 5, "23": 4, "32": 4}),
        ("a b\na b\nb c", None),
        ("0 1 1\n1 0 0\n1 0 0", None),
        ("a b 1300000000\nb c 1300000077", None),
        ("from,to,layer\na,b,1\nb,c,2", None),
    ],
)
def test_weights_are_the_inputs_own_values(text, weights):
    assert weights_of(read_text(text)) == weights


def test_a_printed_float_comes_back_exactly():
    values = np.random.default_rng(0).normal(size=5000) * 10.0 ** np.arange(-3, 7).repeat(500)
    network = read_text("".join(f"n{row} n{row + 1} {value!r}\n" for row, value in enumerate(values.tolist())))
    assert network.weights.tolist() == values.tolist()


def test_totals_do_not_depend_on_how_large_the_node_numbers_are():
    tails, heads, values = np.array([2, 1, 2, 1, 2]), np.array([1, 2, 1, 0, 1]), np.array([1.0, 2, 4, 8, 16])
    for offset in (0, 2**30):
        assert arc_totals(tails + offset, heads + offset, values).tolist() == [8, 2, 21]


def test_a_directed_network_has_weights_and_counts_for_arcs_and_for_pairs():
    text = "from,to,weight\na,b,2\nb,a,3\nc,b,1\na,b,4"
    network = read_text(text, weights=True)
    assert network.weights.tolist() == network.arc_multiplicity.tolist() == [6, 3, 1]
    assert network.pair_weights.tolist() == network.pair_multiplicity.tolist() == [9, 1]
    for plain in (kp.read(network, directed=False), read_text(text, directed=False, weights=True)):
        assert (plain.weights.tolist(), plain.arc_multiplicity) == ([9, 1], None)
    assert kp.read(read_text(text), weights=True).arc_multiplicity.tolist() == [6, 3, 1]


def two_mode_graph(attribute="bipartite", values=(0, 1)):
    graph = nx.Graph([("X", "a"), ("a", "Y"), ("b", "Y"), ("c", "Y")])
    nx.set_node_attributes(graph, {node: values[node.isupper()] for node in graph}, attribute)
    return graph


PLAIN = ("first mode", "second mode")
TABLE = np.array([[1, 1], [0, 1], [0, 1]])
TWO_MODES = {
    "ids under a header": ("userId,movie_id\n1,1\n1,2\n2,2\n3,2", ("user", "movie")),
    "ids of two things": ("plant,pollinator\n1,1\n1,2\n2,2\n3,2", ("plant", "pollinator")),
    "names under a header": ("person,event\na,X\na,Y\nb,Y\nc,Y", ("person", "event")),
    "any two kinds": ("country,language\na,X\na,Y\nb,Y\nc,Y\nb,X\nc,X", ("country", "language")),
    "a row without an end": ("user,movie\n1,1\n1,2\n2,2\n3,", ("user", "movie")),
    "an isolated node": (
        zipped({"edges.csv": "person,event\na,X\na,Y\nb,Y", "nodes.csv": "id,age\na,1\nb,2\nc,3"}),
        ("person", "event"),
    ),
    "KONECT": ("% bip unweighted\n1 1\n1 2\n2 2\n3 2", PLAIN),
    "Pajek": ("*Vertices 5 3\n*Edges\n1 4\n1 5\n2 5\n3 5", PLAIN),
    "Infomap": ("*Bipartite 4\n1 4\n1 5\n2 5\n3 5", PLAIN),
    "DL": ("dl nr=3 nc=2 format=edgelist2\ndata:\n1 1\n1 2\n2 2\n3 2", PLAIN),
    "a labelled table": (workbook(Sheet=[("", "X", "Y"), ("a", 1, 1), ("b", 0, 1), ("c", 0, 1)]), PLAIN),
    "MatrixMarket": (written(lambda file: scipy.io.mmwrite(file, scipy.sparse.coo_array(TABLE))), PLAIN),
    "networkx": (two_mode_graph(), PLAIN),
    "networkx's GraphML": (written(nx.write_graphml, two_mode_graph()), PLAIN),
    "igraph": (igraph.Graph.Biadjacency(TABLE.tolist()), PLAIN),
    "NumPy": (TABLE, PLAIN),
    "scipy": (scipy.sparse.csr_array(TABLE), PLAIN),
}


@pytest.mark.parametrize("title", TWO_MODES)
def test_two_modes_are_kept(title):
    source, names = TWO_MODES[title]
    network = opened(source)
    assert (np.bincount(network.modes).tolist(), network.mode_names) == ([3, 2], names)
    assert (network.modes[network.edges].sum(axis=1) == 1).all()


def test_a_type_in_words_names_the_modes():
    assert kp.read(two_mode_graph("type", ("person", "event"))).mode_names == ("event", "person")


@pytest.mark.parametrize(
    "text", ["source,target\na,X\nb,X\na,Y\nb,Y\nc,X\nc,Y", "a X\nb X\na Y", "person,club\na,X\nX,b\nb,c"]
)
def test_two_columns_are_not_two_modes_by_chance(text):
    assert read_text(text).modes is None


def test_modes_that_an_edge_does_not_cross_are_dropped_with_a_doubt():
    graph = two_mode_graph()
    graph.add_edge("a", "b")
    network = kp.read(graph)
    assert (network.modes, network.doubts) == (None, ("Took the two modes as one, because of 1 edge inside a mode.",))


def path_with(**attributes):
    graph = nx.path_graph("abc")
    for name, values in attributes.items():
        nx.set_node_attributes(graph, dict(zip(graph, values, strict=False)), name)
    return graph


def each_node(template, sign=1):
    return "".join(template.format(name, x, sign * y) for name, (x, y) in zip("123", POINTS, strict=True))


POINTS = [[1.0, 2.0], [3.5, -4.0], [0.0, 6.0]]
XS, YS = zip(*POINTS, strict=True)
EDGE = '<edge source="1" target="2"/>'
GML_NODE = "node [ id {} graphics [ x {} y {} ] ]"
PLACED = {
    "GEXF": "<gexf>" + each_node('<node id="{}"><viz:position x="{}" y="{}"/></node>') + EDGE + "</gexf>",
    "yEd": "<graphml>"
    + each_node('<node id="{}"><y:Geometry x="{}" y="{}" width="0" height="0"/></node>', -1)
    + EDGE
    + "</graphml>",
    "XGMML": "<graph >" + each_node('<node id="{}"><graphics x="{}" y="{}"/></node>', -1) + EDGE + "</graph>",
    "GML": f"graph [ {each_node(GML_NODE)} edge [ source 1 target 2 ] ]",
    "yEd's GML": f'Creator "yFiles" graph [ {each_node(GML_NODE, -1)} edge [ source 1 target 2 ] ]',
    "Pajek": "*Vertices 3\n" + each_node('{0} "n{0}" {1} {2} 0.5\n', -1) + "*Edges\n1 2",
    "Cytoscape": '{"elements": ['
    + each_node('{{"data": {{"id": "{}"}}, "position": {{"x": {}, "y": {}}}}},', -1)
    + '{"data": {"source": "1", "target": "2"}}]}',
    "x and y": written(nx.write_graphml, path_with(x=XS, y=YS)),
    "a table of places": zipped(
        {"edges.csv": "from,to\n1,2\n2,3", "towns.csv": "id,Longitude,Latitude\n" + each_node("{},{},{}\n")}
    ),
    "pos": path_with(pos=np.array(POINTS)),
    "pos as text": path_with(pos=[f"{x},{y}!" for x, y in POINTS]),
    "pos in JSON": json.dumps(nx.node_link_data(path_with(pos=POINTS), edges="links")),
}


@pytest.mark.parametrize("title", PLACED)
def test_positions_are_kept_with_y_upwards(title):
    assert opened(PLACED[title]).positions.tolist() == POINTS


def test_positions_that_are_partial_or_all_alike_are_not_kept():
    assert read_text(written(nx.write_pajek, path_with())).positions is None
    network = kp.read(path_with(pos=POINTS[:2]))
    assert network.positions is None
    assert "Did not keep the positions, which are missing for 1 node." in network.notes


def laden():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("far", "OFF", 9), ("a", "X", 2), ("X", "a", 3), ("b", "X", 4)])
    for place, node in enumerate(graph):
        graph.nodes[node].update(bipartite=int(node.isupper()), pos=(place, -place))
    return kp.read(graph, weights=True)


def saved(network, **changed):
    facts, arrays = pack_network(network)
    return read_text(pack_archive({}, {"network": (facts, arrays | changed)}))


def test_all_of_it_survives_saving_and_the_largest_component():
    network = kp.read(saved(laden()), largest_component=True)
    assert weights_of(network) == {"aX": 2, "Xa": 3, "bX": 4}
    assert (network.arc_multiplicity.tolist(), network.modes.tolist()) == ([2, 3, 4], [0, 1, 0])
    assert network.positions.tolist() == [[2, -2], [3, -3], [4, -4]]
    assert saved(kp.read("davis")).mode_names == ("women", "events")
    assert saved(read_text("1,2\n2,NA")).doubts == read_text("1,2\n2,NA").doubts != ()


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ({"weights": np.ones(3)}, "weights have the wrong shape"),
        ({"weights": np.array([1, 2, np.nan, 4])}, "not all finite"),
        ({"modes": np.zeros(5, int)}, "inside a mode"),
        ({"modes": np.arange(5)}, "out of range"),
        ({"positions": np.ones((5, 3))}, "positions have the wrong shape"),
        ({"arc_multiplicity": np.zeros(4, int)}, "arc counts"),
        ({"arcs": np.array([[0, 1], [0, 2], [2, 3], [4, 3]])}, "arcs do not fit"),
        ({"arcs": np.array([[4, 3], [0, 1], [2, 3], [3, 2]])}, "out of order"),
    ],
)
def test_a_saved_run_is_checked_on_opening(changed, cause):
    with pytest.raises(kp.InputError, match=f"damaged.*{cause}"):
        saved(laden(), **changed)


def test_the_samples_carry_modes_direction_and_weights():
    davis, fly, novel = map(kp.read, ("davis", "drosophila", "lesmis_weighted"))
    assert (np.bincount(davis.modes).tolist(), davis.edge_count) == ([18, 14], 89)
    assert (fly.node_count, len(fly.arcs), len(fly.known_names)) == (213, 7536, 4)
    assert weights_of(novel) == weights_of(kp.read(nx.les_miserables_graph()))
    assert kp.read("lesmis_weighted", weights=True).pair_multiplicity.sum() == 820
