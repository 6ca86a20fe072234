"""Declaring that a table's two sides hold different kinds of node, or the same kind."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kposterior as kp
from tests.io.reading.graphs import read_text

PAIRS = [(1, 1), (1, 2), (2, 2), (2, 3), (3, 1), (3, 3), (3, 4)]
ROWS = "".join(f"{one},{other}\n" for one, other in PAIRS)


def sizes(network):
    return np.bincount(network.modes).tolist(), network.edge_count


@pytest.mark.parametrize(
    "text",
    [
        "source,target\n" + ROWS,
        ROWS,
        "1 1 2\n2 2 3\n3 1 3 4\n".replace("1", "a").replace("2", "b").replace("3", "c").replace("4", "d"),
        ",1,2,3,4\n1,1,1,0,0\n2,0,1,1,0\n3,1,0,1,1\n",
        "1,1,0,0\n0,1,1,0\n1,0,1,1\n",
    ],
)
def test_a_name_on_both_sides_is_two_nodes(text):
    assert sizes(read_text(text, two_mode=True)) == ([3, 4], 7)


def test_objects_can_be_declared_two_mode():
    network = kp.read(pd.DataFrame(PAIRS, columns=["source", "target"]), two_mode=True)
    assert sizes(network) == ([3, 4], 7)
    assert len(set(network.keys)) == 7
    for square in (np.eye(6), pd.DataFrame(np.eye(6))):
        assert sizes(kp.read(square, two_mode=True)) == ([6, 6], 6)
    assert sizes(kp.read(nx.DiGraph(["ax", "bx", "by", "cy"]), two_mode=True)) == ([3, 2], 4)


def test_a_graph_of_one_kind_cannot_be_declared_two_mode():
    for graph in (nx.complete_graph(4), "karate"):
        with pytest.raises(kp.InputError, match="cannot be read as two-mode"):
            kp.read(graph, two_mode=True)


def test_a_header_for_two_kinds_can_be_overruled():
    assert sizes(read_text("user_id,movie_id\n" + ROWS)) == ([3, 4], 7)
    network = read_text("user_id,movie_id\n" + ROWS, two_mode=False)
    assert (network.modes, network.node_count) == (None, 4)
