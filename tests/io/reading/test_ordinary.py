"""Ordinary files that are easily misread, their look-alikes, and others of the same kinds. "/" ends a line."""

import io
import json
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import kposterior as kp
from kposterior.io.reading import AmbiguousColumns
from tests.io.reading.graphs import outline, read_text, weights_of
from tests.io.reading.test_tables import lines

FOLDER = Path(__file__).parent / "fixtures" / "ordinary"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
KITE = nx.to_numpy_array(nx.krackhardt_kite_graph())


def notes(network):
    return " ".join(network.notes)


@pytest.mark.parametrize("name", EXPECTED)
def test_an_ordinary_file_is_read_or_refused(name):
    expected = EXPECTED[name]
    if "error" in expected:
        with pytest.raises(kp.InputError, match=r"may not be a network|not clear which|a program"):
            kp.read(FOLDER / name)
        return
    network = kp.read(FOLDER / name)
    figures = {
        "nodes": network.node_count,
        "edges": network.edge_count,
        "directed": network.directed,
        "total_weight": None if network.weights is None else pytest.approx(network.weights.sum(), rel=1e-5),
        "mode_sizes": None if network.modes is None else np.bincount(network.modes).tolist(),
    }
    assert {key: figures[key] for key in figures if key in expected} == {
        k: expected[k] for k in figures if k in expected
    }
    assert set(expected["labels"]) <= set(network.labels)
    assert expected.get("note", "") in notes(network)


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("a;b;1,250/b;c;2,500,000", [1250, 2_500_000]),
        ("a;b;1.250/b;c;2.500.000", [1250, 2_500_000]),
        ("a;b;-1,250/b;c;580", [-1250, 580]),
        ("a;b;1,250/b;c;5800", [1.25, 5800]),
        ("a;b;1.250/b;c;3", [1.25, 3]),
        ("a;b;1,25,000/b;c;1,250", [125_000, 1250]),
        ("a b 1.250,5/b c 1.250", [1250.5, 1250]),
        (";a;b;c/a;0;1.250;0/b;1.250;0;2,5/c;0;2,5;0", [1250, 2.5]),
        ("from,to,n,rho/a,b,90,0.5/b,c,91,-0.25/c,a,90,0", [0.5, -0.25]),
        ("Who,,Values/var1,var2,cor/a,b,0.5/b,c,0.25", [0.5, 0.25]),
        ("km,from,to,by/2.5,a,b,bus/4,b,c,bus", [2.5, 4]),
        ("from,to,n,r/a,b,90,5/b,c,91,7", [90, 91]),
        ("from,to,sign/a,b,+/b,c,-", [1, -1]),
        ("from,to,year,sign/a,b,1990,positive/b,c,1991,negative", [1, -1]),
        ("from,to,weight,sign/a,b,2,1/b,c,3,-1", [2, -3]),
        ("a b 1/b c -1/c a 0", [1, -1]),
        ("0 +1 -1/+1 0 0/-1 0 0", [1, -1]),
        ("1 -1 1/-1 1 -1/1 -1 1", [-1, 1, -1]),
        (",a,b,c/a,,+,-/b,+,,/c,-,,", [1, -1]),
        (",X,Y,Z/a,1,-1,0/b,0,1,-1", [1, -1, 1, -1]),
        (",a,b,c/a,1,0.571,0.2/b,0.572,1,0/c,0.2,0,1", [0.5715, 0.2]),
        (",a,b,c/a,0,5,2/b,4,0,0/c,2,0,0", [5, 2, 4, 2]),
        ("graph [ edge [ source 1 target 2 cor 0.5 n 9 ] edge [ source 2 target 3 cor -0.5 n 9 ] ]", [0.5, -0.5]),
        ('[{"from": 1, "to": 2, "weight": 2, "sign": "-"}, {"from": 2, "to": 3, "sign": 1}]', [-2, 1]),
    ],
)
def test_values_are_read_as_their_column_means_them(text, weights):
    assert read_text(lines(text)).weights.tolist() == pytest.approx(weights)


def test_numbers_that_could_be_either_are_a_question_with_two_answers():
    text = lines("from;to;weight/a;b;1,250/b;c;2,375")
    with pytest.raises(AmbiguousColumns, match=r"“1,250” may be 1250 or 1\.25"):
        read_text(text)
    assert weights_of(read_text(text, decimal=".")) == {"ab": 1250, "bc": 2375}
    assert weights_of(read_text(text, decimal=",")) == {"ab": 1.25, "bc": 2.375}
    without = read_text(text, columns=("from", "to"))
    assert without.weights is None
    assert "Left out the weights" in without.doubts[0]
    with pytest.raises(kp.InputError, match="may be 1250"):
        read_text(text, columns=("from", "to"), weights=True)


def test_one_grouped_number_among_many_is_found():
    rows = [f"n{row};n{row + 1};{'1.250' if row == 777 else 100 + row % 900}" for row in range(5000)]
    assert read_text("\n".join(rows)).weights.max() == 1250


def test_numbers_that_were_never_text_have_no_thousands():
    frame = pd.DataFrame({"source": list("abcdefg"), "target": list("bcdefga"), "weight": [580, *[1.125] * 6]})
    assert kp.read(frame).weights.sum() == 586.75


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from,to,weight/a,b,580/b,c,1,250", "Line 3: the number “1,250” holds the separator"),
        ("a,b,ally,war/p,q,0,0/p,r,1,0/p,s,0,0/q,r,1,0/q,s,0,1/r,s,1,1", "any of “ally”, “war”"),
        ("node,group/1,2/2,1/3,1/4,2/5,3/6,3", "list of nodes"),
        ("x <- read.csv(f)/y <- x$a/plot(x, y)/print(y)", "a program"),
        ("[server]/port = 80/host = here/[client]/port = 81", "settings"),
        ("day,rain,snow,wind/Mon,0,0,3/Tue,2,0,0/Wed,0,5,4/Thu,7,0,0", "may not be a network"),
    ],
)
def test_what_would_be_misread_is_refused(text, cause):
    with pytest.raises(kp.InputError, match=cause):
        read_text(lines(text))


@pytest.mark.parametrize("text", ["from,to,sign/a,b,1/b,c,-1", "from,to,rating/a,b,4/b,c,-2", "a b 1/b c -1"])
def test_negative_values_are_not_counted_as_edges(text):
    with pytest.raises(kp.InputError, match="--use weights"):
        read_text(lines(text), weights=True)


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("kid,peer,likes/a,b,1/a,c,0/a,d,1/b,c,1/b,d,0/c,d,0/w,x,1/w,y,0/w,z,0/x,y,1/x,z,0/y,z,1", "ab ad bc wx xy yz"),
        ("person,event,went/a,X,1/a,Y,0/a,Z,1/b,X,0/b,Y,1/b,Z,0/c,X,0/c,Y,0/c,Z,1", "aX aZ bY cZ"),
        ("name,interaction/a (x) (pp) b,pp/b (pd) c,pd", None),
        (",a,a.1,b,b.1/a,0,1,0,0/a,1,0,1,0/b,0,1,0,1/b,0,0,1,0", None),
        (",Carl,Anna,Dora,Bertt/Anna,0,0,0,1/Bert,1,0,0,0/Carl,0,0,1,0/Dora,0,1,0,0", None),
        (",,G,G,H,H/,,a,b,c,d/G,a,0,1,0,0/G,b,1,0,1,0/H,c,0,1,0,1/H,d,0,0,1,0", "ab bc cd"),
    ],
)
def test_nodes_and_edges_are_those_that_were_meant(text, pairs):
    network = read_text(lines(text))
    if pairs:
        assert outline(network)[1] == set(map(frozenset, pairs.split()))
    else:
        assert network.labels in [("a (x)", "b", "c"), ("a", "a (2)", "b", "b (2)"), ("Anna", "Bert", "Carl", "Dora")]


def test_a_colon_inside_the_names_of_a_list_does_not_separate():
    assert read_text(lines("GO:1,abc/GO:1,def/GO:2,abc")).labels == ("GO:1", "abc", "def", "GO:2")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("from,to,context/a,b,work/a,b,home/b,c,work", "“work”, “home”, were merged"),
        ("a pp b/b pd c", "“pp”, “pd”, were merged"),
        ('[{"from": 1, "to": 2, "layer": "x"}, {"from": 2, "to": 3, "layer": "y"}]', "“x”, “y”, were merged"),
        ('[{"from": 1, "to": 2, "trust": 3}]', "Did not use the edge attributes “trust”"),
        ("from,to/Ann,Bo/Ann.,Cy", "differ only in a full stop"),
        ("sender,receiver/a,b/b,c", "Read as undirected"),
        ("Kunde,Laden/1,1/1,2/2,1/3,2/3,1", "as one kind of node"),
    ],
)
def test_a_note_says_what_was_assumed(text, said):
    assert said in notes(read_text(lines(text)))


def saved(save, *arrays, **named):
    file = io.BytesIO()
    save(file, *arrays, **named)
    return file.getvalue()


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
def test_a_sparse_matrix_is_read_in_any_layout(layout):
    network = read_text(saved(sparse.save_npz, sparse.coo_array(KITE).asformat(layout)))
    assert network.edges.tolist() == kp.read(KITE).edges.tolist()


def test_numpy_files_keep_their_order_their_names_and_their_edges():
    arcs = np.asfortranarray([[0, 1, 0], [0, 0, 1], [1, 0, 0]])
    network = read_text(saved(np.savez_compressed, ties=arcs, names=np.array(list("abc"))))
    assert (network.labels, network.arcs.tolist()) == (("a", "b", "c"), [[0, 1], [1, 2], [2, 0]])
    edges = np.argwhere(np.triu(KITE))
    assert (
        outline(read_text(saved(np.save, edges)))
        == outline(read_text(saved(np.save, edges.T)))
        == outline(kp.read(KITE))
    )


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (saved(np.save, np.array([[{}, 1], [1, 0]], dtype=object)), "pickled"),
        (saved(np.save, KITE)[:-8], "cut off"),
        (saved(np.save, KITE[0]), "no matrix"),
        (saved(np.savez, a=KITE, b=KITE), "several matrices"),
        (saved(np.savez, format="csr", shape=[2, 2], data=[1], indices=[7], indptr=[0, 1, 1]), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_numpy_file_without_one_sound_matrix_is_refused(data, cause):
    with pytest.raises(kp.InputError, match=cause):
        read_text(data)


def test_polars_tables_are_read_like_frames():
    table = pl.DataFrame({"source": [1, 2, 3, 4], "target": [2, 3, 1, None], "weight": [0.5, 2, 3, 1]})
    for source in (table, table.lazy()):
        network = kp.read(source)
        assert (network.keys, network.weights.tolist()) == ((1, 2, 3, 4), [0.5, 3, 2])
    assert kp.read(pl.DataFrame(KITE, schema=list("abcdefghij"))).labels == tuple("abcdefghij")


@pytest.mark.parametrize("kind", [list, np.array, pl.Series, pd.Categorical])
def test_groups_may_be_listed_in_the_order_of_a_matrix(kind):
    network = kp.read(KITE, groups=kind(["x"] * 7 + ["y"] * 3))
    assert (network.known_names, network.known.tolist()) == (("x", "y"), [0] * 7 + [1] * 3)


def test_groups_may_not_be_listed_for_edges_whose_nodes_have_no_order():
    with pytest.raises(kp.InputError, match="no order"):
        kp.read(pd.DataFrame({"source": [2, 0], "target": [0, 1]}), groups=[0, 0, 1])


def test_an_igraph_graph_from_networkx_keeps_its_nodes():
    graph = nx.Graph([("x", (1, 2), {"sign": -1}), ("x", "y", {"sign": 1})])
    network = kp.read(igraph.Graph.from_networkx(graph))
    assert (network.keys, network.weights.tolist(), network.attributes) == (("x", (1, 2), "y"), [-1, 1], {})


def test_one_misspelt_name_does_not_turn_a_table_of_all_pairs_into_a_complete_graph():
    text = (FOLDER / "all_pairs_friend.csv").read_text(encoding="utf-8")
    misspelt = read_text(text.replace("Belfen", "BELFEN", 1))
    assert misspelt.edge_count == EXPECTED["all_pairs_friend.csv"]["edges"] and "letter case" in notes(misspelt)


def test_names_beside_a_column_of_0_and_1_are_no_network():
    rows = (FOLDER / "all_pairs_friend.csv").read_text(encoding="utf-8").splitlines()
    with pytest.raises(AmbiguousColumns, match="yes or no"):
        read_text("\n".join(row.partition(",")[2] for row in rows))


TEAM = ["Ann", "Bob", "Cy", "Di", "Ed", "Flo", "Gus", "Hal"]
LISTS = [[TEAM[(row + step * (1 + row % 2)) % 8] for step in range(1, 2 + row % 3)] for row in range(24)]


@pytest.mark.parametrize("mark", ["; ", ", ", "|"])
@pytest.mark.parametrize(
    ("header", "heads", "options"),
    [
        (["day", "from", "to"], TEAM * 3, {}),
        (["day", "name", "friends"], TEAM, {"columns": ("name", "friends")}),
        (["day", "title", "authors"], [f"Paper {at}" for at in range(24)], {"columns": ("authors", "title")}),
    ],
)
def test_a_column_of_ends_that_holds_lists_gives_an_edge_for_each_name(header, heads, options, mark):
    rows = list(zip(heads, LISTS, strict=False))
    text = pd.DataFrame([("2024-03-01", head, mark.join(names)) for head, names in rows], columns=header)
    network = read_text(text.to_csv(index=False), **options)
    assert outline(network) == ({*heads, *TEAM}, {frozenset((head, name)) for head, names in rows for name in names})
    assert any("as lists" in doubt for doubt in network.doubts)


@pytest.mark.parametrize(
    "names",
    [
        [f"{last}, {first}" for last in TEAM for first in TEAM[:6]],
        [f"{word} Story, The" for word in TEAM] + ["Good, the Bad and the Ugly, The"],
        [f"{at},{at + 1},{at + 2}-trichloro{word}" for at, word in enumerate(TEAM, 1)],
        [f"{word}ton, {region}{word}land" for word in TEAM for region in ("", "North, ", "South, ")],
        ["Washington, D.C.", "Washington", "Boston"],
    ],
)
def test_names_with_commas_are_no_lists(names):
    table = pd.DataFrame([(f"p{(at + step) % 5}", name) for at, name in enumerate(names) for step in (0, 1)])
    assert set(names) <= set(read_text(table.to_csv(index=False, header=["source", "target"])).labels)


@pytest.mark.parametrize("no_answer", ["", "99", "-99", "none"])
@pytest.mark.parametrize("pupils", [[str(at) for at in range(1, 25)], [a + b for a in TEAM for b in "xyz"]])
def test_a_survey_with_properties_and_unanswered_choices(pupils, no_answer):
    rows, ties = ["id,sex,age,friend1,friend2,friend3"], set()
    for at, pupil in enumerate(pupils):
        friends = [pupils[(at + step) % 24] if at % 3 or step == 1 else no_answer for step in (1, 5, 9)]
        rows.append(",".join([pupil, "MF"[at % 2], str(12 + at % 4), *friends]))
        ties |= {frozenset((pupil, friend)) for friend in friends if friend}
    network = read_text("\n".join(rows))
    assert outline(network)[1] == ties and "Other columns: “sex”, “age”." in network.notes
    assert any(f"“{no_answer}”, chosen 16 times" in doubt for doubt in network.doubts) == bool(no_answer)


@pytest.mark.parametrize(
    ("headings", "between"),
    [("First choice,Second choice", ","), ("1st friend,2nd friend", ","), ("friend_a,friend_b", ","), ("who", "; ")],
)
@pytest.mark.parametrize("pupils", [[str(at) for at in range(1, 25)], [a + b for a in TEAM for b in "xyz"]])
def test_a_survey_in_other_words(pupils, headings, between):
    choices = {pupil: [pupils[(at + 1) % 24], pupils[(at + 5) % 24]] for at, pupil in enumerate(pupils)}
    rows = [f"{pupil},{'MF'[at % 2]},{between.join(choices[pupil])}" for at, pupil in enumerate(pupils)]
    network = read_text("\n".join([f"student,sex,{headings}", *rows]))
    assert outline(network)[1] == {frozenset((pupil, friend)) for pupil in pupils for friend in choices[pupil]}


@pytest.mark.parametrize("headings", ["partner_a,partner_b", "friend1,friend2"])
def test_an_edge_list_that_numbers_its_rows_is_no_survey(headings):
    edges = nx.karate_club_graph().edges
    rows = [f"{at},{one + 1},{other + 1}" for at, (one, other) in enumerate(edges, 1)]
    network = read_text("\n".join([f"id,{headings}", *rows]))
    assert outline(network)[1] == {frozenset((str(one + 1), str(other + 1))) for one, other in edges}


@pytest.mark.parametrize("answers", [("yes", "no"), ("TRUE", "FALSE")])
def test_rows_that_may_deny_a_tie_are_kept_with_a_warning_that_says_how_to_drop_them(answers):
    rows = "".join(f"\nn{a},n{b},{answers[at % 2]}" for at, (a, b) in enumerate(nx.karate_club_graph().edges))
    assert "say no under “is_friend”" in read_text(f"ego,alter,is_friend{rows}").doubts[0]
    assert read_text(f"ego,alter,is_friend{rows}", columns=("ego", "alter", "is_friend")).edge_count == 39
    assert not read_text(f"ego,alter,is_mutual{rows}").doubts


def test_numbered_columns_of_another_kind_of_thing_make_two_modes():
    rows = "".join(f"\n{name},{'XYZ'[at % 3]}-club,{'UVWX'[at % 4]}-club" for at, name in enumerate(TEAM))
    roster = read_text(f"Student,Club 1,Club 2{rows}")
    assert (np.bincount(roster.modes).tolist(), roster.edge_count) == ([8, 6], 15)
    assert all(read_text(f"{first},Club 1,Club 2{rows}").node_count == 6 for first in ("Match", "id", "Game"))


@pytest.mark.parametrize(("other", "warned"), [(2, True), (-40, False)])
def test_a_lone_negative_weight_that_may_be_a_code_gets_a_warning(other, warned):
    network = read_text(f"source,target,weight\na,b,-99\nb,c,{other}\nc,a,3")
    assert any("Took -99 as a weight" in doubt for doubt in network.doubts) == warned
