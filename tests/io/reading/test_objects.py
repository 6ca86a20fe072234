"""DataFrames, arrays and mappings, arguments of the wrong type, and the warnings about doubtful networks."""

import io
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kposterior as kp
from kposterior.io.reading import AmbiguousColumns, as_network
from tests.io.reading.graphs import read_text, weights_of

KARATE = nx.karate_club_graph()
NAMED = nx.relabel_nodes(KARATE, "member {}".format)
PAIRS = nx.relabel_nodes(KARATE, lambda node: divmod(node, 6))


def edges(graph):
    return nx.to_pandas_edgelist(graph)


def reread(frame, **options):
    return pd.read_csv(io.StringIO(frame.to_csv()), **options)


def cross_table(graph):
    return edges(graph).pivot(index="source", columns="target", values="weight")


FRAMES = {
    "edges": edges,
    "other headings": lambda graph: edges(graph).set_axis(["gives", "takes", "n"], axis=1),
    "twin headings": lambda graph: edges(graph).set_axis(["node1", "node2", "weight"], axis=1),
    "no headings": lambda graph: pd.DataFrame(list(graph.edges(data="weight"))),
    "more columns, in another order": lambda graph: edges(graph).assign(name="x", tags=[[]] * 78).iloc[:, ::-1],
    "shuffled rows": lambda graph: edges(graph).sample(frac=1, random_state=0),
    "categories": lambda graph: edges(graph).astype({"source": "category", "target": "category"}),
    "nullable types": lambda graph: edges(graph).convert_dtypes(),
    "ends in the index": lambda graph: edges(graph).set_index(["source", "target"]),
    "a Series": lambda graph: edges(graph).set_index(["source", "target"]).weight,
    "adjacency": nx.to_pandas_adjacency,
    "columns in another order": lambda graph: nx.to_pandas_adjacency(graph).iloc[:, ::-1],
    "gaps for no edge": lambda graph: nx.to_pandas_adjacency(graph, nonedge=np.nan).convert_dtypes(),
    "a cross table": cross_table,
}
NAMED_FRAMES = {
    "labels in a column": lambda graph: reread(nx.to_pandas_adjacency(graph)),
    "labels only above": lambda graph: nx.to_pandas_adjacency(graph).reset_index(drop=True),
}
CASES = [(FRAMES[title], graph) for title in FRAMES for graph in (KARATE, NAMED)]
CASES += [(make, NAMED) for make in NAMED_FRAMES.values()] + [(edges, PAIRS), (nx.to_pandas_adjacency, PAIRS)]
CASES += [(lambda graph: reread(nx.to_pandas_adjacency(graph), index_col=0), KARATE)]


@pytest.mark.parametrize(("make", "graph"), CASES)
def test_a_frame_keeps_the_callers_nodes_and_weights(make, graph):
    network = kp.read(make(graph))
    ends = (frozenset(network.keys[node] for node in edge) for edge in network.edges)
    assert dict(zip(ends, network.pair_weights, strict=True)) == {
        frozenset(edge): weight for *edge, weight in graph.edges(data="weight")
    }
    assert ({type(key) for key in network.keys}, network.name) == ({type(next(iter(graph)))}, "Network")


def test_frames_go_into_estimate_and_compare():
    assert set().union(*kp.estimate(edges(PAIRS), sweeps=20, seed=1).communities()) == set(PAIRS)
    assert len(kp.compare(nx.to_pandas_adjacency(NAMED), methods=["modularity"])["modularity"].partition) == 34


def test_a_gap_in_a_frame_gives_no_edge_and_no_node():
    network = kp.read(pd.DataFrame({"from": [1, 2, 4], "to": [2, 3, None]}))
    assert (network.keys, network.labels, network.edge_count) == ((1, 2, 3, 4), tuple("1234"), 2)


def test_a_frame_of_numbers_is_a_matrix_only_if_it_looks_like_one():
    star = pd.DataFrame({"u": 0, "v": range(1, 7), "weight": 0.5})
    for frame in (star, star.assign(a=0, b=0, c=0), star.set_axis(range(3), axis=1), star.set_axis(list("abcdef"))):
        assert kp.read(frame).degrees.tolist() == [6, 1, 1, 1, 1, 1, 1]
    assert kp.read(pd.DataFrame([[1, 0, 1], [0, 1, 1]])).keys == (0, 1, 2, 3, 4)
    square = pd.DataFrame(np.eye(2)).rename_axis(index="user", columns="movie")
    assert kp.read(square).modes.tolist() == [0, 0, 1, 1]


def test_two_modes_in_a_frame_stay_apart():
    ratings = pd.DataFrame({"user": [1, 1, 2, 3], "movie": [1, 2, 2, 2], "rating": [5, 3, 4, 2]})
    for frame in (ratings, ratings.pivot(index="user", columns="movie", values="rating")):
        network = kp.read(frame)
        assert network.keys == (("user", 1), ("user", 2), ("user", 3), ("movie", 1), ("movie", 2))
        assert (network.modes.tolist(), network.weights.tolist()) == ([0, 0, 0, 1, 1], [5, 3, 4, 2])
    network = kp.read(pd.DataFrame([[1, 0, 1], [0, 1, 1]], index=["Al", "Bo"], columns=["E1", "E2", "E3"]))
    assert (network.keys, network.modes.tolist()) == (("Al", "Bo", "E1", "E2", "E3"), [0, 0, 1, 1, 1])


def test_the_columns_of_a_frame_are_asked_for_and_chosen_by_their_labels():
    frame = pd.DataFrame({"buyer": list("abcd"), "seller": list("bcda"), "broker": list("cdab"), "fee": [1, 2, 3, 4]})
    with pytest.raises(AmbiguousColumns):
        kp.read(frame)
    assert weights_of(kp.read(frame, columns=("buyer", "broker", "fee"))) == {"ac": 4, "bd": 6}
    assert weights_of(kp.read(frame.set_axis(range(4), axis=1), columns=(0, 2, 3))) == {"ac": 4, "bd": 6}


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (pd.DataFrame(), "empty"),
        (pd.Series([1, 2]), "Series is not a network"),
        (pd.DataFrame({"a": [1.5, 2.5]}), "only one column"),
        (pd.DataFrame([[0, "oops"], [1, 0]], index=["a", "b"], columns=["a", "b"]), "“oops”"),
        (pd.DataFrame(np.ones((2, 2)), index=["a", "a"], columns=["a", "a"]), "called “a”"),
        (np.array(KARATE.edges), "list of edges"),
        (np.array(KARATE.edges).T, "list of edges"),
        (np.array([[0, "oops"], [1, 0]], dtype=object), "row 0, column 1 is “oops”"),
        (np.eye(3, dtype=complex), "real numbers"),
    ],
)
def test_an_object_that_would_be_misread_is_refused(source, cause):
    with pytest.raises(kp.InputError, match=cause):
        kp.read(source)


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_groups_come_from_a_mapping(kind):
    clubs = {node: club for node, club in PAIRS.nodes(data="club") if node != (0, 0)}
    network = kp.read(PAIRS, groups=kind(clubs))
    assert [network.known_names[group] for group in network.known] == ["(no group)", *clubs.values()]
    by_name = kp.read(read_text("1 2\n2 3"), groups=kind({1: 7, 2: float("nan"), 3: 8, 4: 8}))
    assert by_name.known_names == ("7", "(no group)", "8")
    with pytest.raises(kp.InputError, match="no group for any node"):
        kp.read("karate", groups=kind({"stranger": 1}))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"directed": "no"}, "directed must be True or False"),
        ({"weights": "weight"}, "weights must be True or False"),
        ({"largest_component": np.ones(2)}, "largest_component must be"),
        ({"columns": 2}, "Choose two columns"),
        ({"columns": {"a", "b"}}, "Choose two columns"),
        ({"columns": (True, 2.5)}, "not by True"),
        ({"groups": [0, 1]}, "one group for each of the 34 nodes"),
    ],
)
def test_an_option_of_the_wrong_type_is_refused(options, cause):
    with pytest.raises(kp.InputError, match=cause):
        kp.read(KARATE, **options)


SIGNS = np.kron([[1, -1], [-1, 1]], np.ones((4, 4)))


def test_doubts_are_warnings_from_the_callers_line_once_each():
    for ask in (lambda: kp.estimate(SIGNS, sweeps=5), lambda: kp.compare(kp.read(SIGNS), methods=["mcmc"], seed=1)):
        with pytest.warns(UserWarning) as caught:
            ask()
        assert [str(warning.message)[:22] for warning in caught] == ["The weight is negative", "Every node is joined t"]
        assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("1,2\n2,NA", "“NA” as a name"),
        ("Al,Bo\nal,Bo", "letter case"),
        ("from,to\na,b\nc,", "empty end"),
        ("a b 0\nb c 1\nc d 2\nd e 0", "Kept 2 rows with 0"),
        ("from,to,weight\na,b,2\nb,c,about 3", "“about 3” on line 3"),
        ("layer,partner,weight\n1,a,2\n1,b,2\n2,a,1", "values under “layer”"),
        ("a b no\nb c yes\nc a yes", "FALSE or no"),
        ("1 101 5\n1 102 3\n2 101 1", "Guessed that columns 1 and 2"),
        ("*Vertices 9\n*Edges\n1 2", "7 isolated nodes"),
        ("%%MatrixMarket matrix coordinate pattern general\n1 2\n2 3", "size line is missing"),
    ],
)
def test_a_guess_that_could_change_the_answer_is_a_warning(text, doubt):
    with pytest.warns(UserWarning, match=doubt):
        as_network(read_text(text))


def test_reading_a_sound_network_and_using_the_weights_give_no_warning():
    with warnings.catch_warnings(action="error"):
        assert "The weight is negative on 16 edges." in " ".join(kp.read(SIGNS).notes)
        assert as_network(SIGNS, uses_weights=True).weights.min() == -1
        for sound in (KARATE, edges(NAMED), "davis", "polblogs"):
            assert as_network(sound).doubts == ()
