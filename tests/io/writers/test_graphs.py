import io

import networkx as nx
import numpy as np
import pytest

from kposterior.io.reading import read_bytes
from kposterior.io.writers.graphs import gexf, graphml
from kposterior.network import from_edges

NAMES = ["<b>&amp;</b>", "a \"b\" 'c'", "two\r\nlines\t", " 007 ", "東京 🙂", "]]>", "=1+1", "alone"]


def as_gexf(network, columns):
    return gexf(network, columns, ["#0a14ff"] * network.node_count)


formats = pytest.mark.parametrize(("write", "parse"), [(graphml, nx.read_graphml), (as_gexf, nx.read_gexf)])


def named_pairs(network):
    pairs = network.arcs if network.directed else network.edges
    return {(network.labels[source], network.labels[target]) for source, target in pairs}


@formats
@pytest.mark.parametrize("directed", [False, True])
def test_networkx_and_our_reader_get_back_the_graph_and_its_columns(write, parse, directed):
    network = from_edges(NAMES, *np.random.default_rng(0).integers(7, size=(2, 20)), directed=directed)
    columns = {"group": list(range(8)), "probability": [0.25] * 8, '<i a="1">': NAMES[::-1]}
    data = write(network, columns)

    graph = parse(io.BytesIO(data))
    assert list(graph) == NAMES
    assert graph.is_directed() == directed
    assert set(graph.edges) == named_pairs(network)
    for name, values in columns.items():
        assert list(nx.get_node_attributes(graph, name).values()) == values

    again = read_bytes(data, "export")
    assert (again.labels, named_pairs(again)) == (network.labels, named_pairs(network))


@formats
def test_parallel_edges_become_weights(write, parse):
    network = from_edges("abc", [2, 0], [1, 1], counts=[5, 2])
    assert list(parse(io.BytesIO(write(network, {}))).edges(data="weight")) == [("a", "b", 2), ("b", "c", 5)]


@formats
def test_names_that_xml_cannot_hold_are_spelt_out_and_their_nodes_stay_apart(write, parse):
    graph = parse(io.BytesIO(write(from_edges(["\x1b", "\\x1b", "c"], [0, 1], [1, 2]), {})))
    assert [label for _, label in graph.nodes(data="label")] == ["\\x1b", "\\x1b", "c"]
    assert graph.number_of_edges() == 2


def test_gexf_carries_colours():
    graph = nx.read_gexf(io.BytesIO(as_gexf(from_edges("abc", [0], [1]), {})))
    assert [graph.nodes["a"]["viz"]["color"][channel] for channel in "rgb"] == [10, 20, 255]


@formats
@pytest.mark.parametrize("directed", [False, True])
def test_the_inputs_weights_are_kept(write, parse, directed):
    network = from_edges("abc", [1, 0], [2, 1], directed=directed, weights=[-0.1, 1e-9])
    edges = parse(io.BytesIO(write(network, {}))).edges(data="weight")
    assert list(edges) == [("a", "b", 1e-9), ("b", "c", -0.1)]


def test_gexf_carries_the_positions_that_it_is_given_or_else_the_networks():
    own, drawn = np.arange(6.0).reshape(3, 2), np.array([[0.5, -1], [2, 3], [4, 1e-5]])
    network = from_edges("abc", [0], [1], positions=own)
    assert read_bytes(as_gexf(network, {}), "export").positions.tolist() == own.tolist()
    graph = nx.read_gexf(io.BytesIO(gexf(network, {}, ["#000000"] * 3, drawn)))
    assert [[viz["position"][axis] for axis in "xy"] for _, viz in graph.nodes(data="viz")] == drawn.tolist()


@formats
def test_text_that_is_numbers_is_written_as_numbers(write, parse):
    columns = {
        "age": ("31", "", "NA"),
        "year": ("n/a", "2020", "#N/A"),
        "share": ("1", "0.50", "1e-05"),
        "big": ("1", "2", "12345678901"),
        "member": ("True", "false", "true"),
        "code": ("007", "1", "2"),
    }
    graph = parse(io.BytesIO(write(from_edges("abc", [0], [1]), columns)))
    read = {name: list(nx.get_node_attributes(graph, name).values()) for name in columns}
    assert repr(list(read.values())) == repr(
        [[31], [2020], [1.0, 0.5, 1e-05], [1, 2, 12345678901], [True, False, True], ["007", "1", "2"]]
    )


@formats
def test_attributes_that_gephi_would_take_for_its_drawing_survive(write, parse):
    columns = {name: (f"{name} 1", "2", "3") for name in ("x", "Y", "size", "color", "input_x")}
    data = write(from_edges("abc", [0], [1]), columns)
    assert {"x", "Y", "size", "color"}.isdisjoint(parse(io.BytesIO(data)).nodes["a"])
    assert read_bytes(data, "export").attributes == columns
