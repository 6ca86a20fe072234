"""Tables that could be taken for something else. "/" ends a line; the expected edges are written a-b."""

from itertools import pairwise

import numpy as np
import pytest

from kposterior import InputError, read
from kposterior.io.reading import AmbiguousColumns, read_bytes
from tests.io.reading.graphs import outline, read_text

CASES = {
    "one edge": ("a b", "a-b"),
    "a triangle is no matrix": ("1 2 1/2 3 1/3 1 1", "1-2 2-3 1-3"),
    "a path is no adjacency list": ("1 2 3/2 3 1/3 4 2/4 5 1", "1-2 2-3 3-4 4-5"),
    "a star": ("hub,a,1/hub,b,2/hub,c,1/hub,d,3", "hub-a hub-b hub-c hub-d"),
    "a numeric star": ("0 1 1/0 2 5/0 3 2/0 4 3/0 5 1/0 6 4", "0-1 0-2 0-3 0-4 0-5 0-6"),
    "a first edge apart from the rest": ("x y/a b/b c/c a", "x-y a-b b-c a-c"),
    "names like a header": ("node1,node2/node3,node4/node4,node5", "node1-node2 node3-node4 node4-node5"),
    "an unknown header over spaces": ("gives takes/Al Bo/Bo Cy/Cy Al/Di Al", "Al-Bo Bo-Cy Al-Cy Al-Di"),
    "an edge id": ("id,node1,node2/1,1,2/2,2,3/3,3,1/4,3,4", "1-2 2-3 1-3 3-4"),
    "a named edge id": ("edge,node1,node2/e1,a,b/e2,b,c/e3,c,a", "a-b b-c a-c"),
    "a round before the players": ("round,white,black/1,11,12/1,13,14/2,11,13/2,12,14", "11-12 13-14 11-13 12-14"),
    "a time first": ("900 1 2/920 2 3/920 1 3/940 3 4", "1-2 2-3 1-3 3-4"),
    "a time first and classes last": (
        "900 1 2 A A/920 2 3 A B/920 1 3 A B/940 3 4 B B/960 1 4 A B",
        "1-2 2-3 1-3 3-4 1-4",
    ),
    "from and to as a period": ("person,firm,from,to/Al,X,1990,1994/Al,Y,1994,2001/Bo,X,1992,1999", "Al-X Al-Y Bo-X"),
    "cities within countries": (
        "from_country,from_city,to_country,to_city/I,Rom,F,Nice/I,Pisa,I,Rom/F,Nice,I,Pisa/F,Lyon,F,Nice",
        "Rom-Nice Pisa-Rom Nice-Pisa Lyon-Nice",
    ),
    "scores beside teams": ("date,team1,goals1,team2,goals2/2020-01-01,A,1,B,0/2020-01-02,B,2,C,2", "A-B B-C"),
    "a relation between": ("a,likes,b/b,likes,c/c,hates,a/a,likes,d", "a-b b-c a-c a-d"),
    "persons and events": ("person,event/Al,E1/Al,E2/Bo,E1/Cy,E2", "Al-E1 Al-E2 Bo-E1 Cy-E2"),
    "persons, clubs and roles": ("Al,X,head/Al,Y,aide/Bo,Y,aide/Cy,Z,aide", "Al-X Al-Y Bo-Y Cy-Z"),
    "a two-mode table": (",E1,E2,E3/Al,1,0,1/Bo,0,1,0", "Al-E1 Al-E3 Bo-E2"),
    "a two-mode table with a corner": ("name;E1;E2/Al;x;/Bo;x;x/Cy;;x", "Al-E1 Bo-E1 Bo-E2 Cy-E2"),
    "a square two-mode table": (",X,Y,Z/a,0,1,0/b,1,0,2/c,0,3,0", "a-Y b-X b-Z c-Y"),
    "years as the second mode": ("club,2001,2002,2003/a,1,0,1/b,0,1,1", "a-2001 a-2003 b-2002 b-2003"),
    "R's mended column names": (',"Al.B","X1","c"/"Al B",0,1,0/"1",1,0,1/"c",0,1,0', "Al_B-1 1-c"),
    "a matrix beside an attribute": (
        ",team,a,b,c,d/a,red,0,1,0,0/b,red,1,0,1,0/c,blue,0,1,0,1/d,blue,0,0,1,0",
        "a-b b-c c-d",
    ),
    "a matrix with its labels last": ("a,b,c,d,/0,1,0,0,a/1,0,1,0,b/0,1,0,1,c/0,0,1,0,d", "a-b b-c c-d"),
    "a matrix below a banner": (",To,,,/,a,b,c,d/a,0,1,0,0/b,1,0,1,0/c,0,1,0,1/d,0,0,1,0", "a-b b-c c-d"),
    "a flow network's matrix": (",source,a,target/source,0,1,0/a,0,0,1/target,0,0,0", "source-a a-target"),
    "a matrix with decimal commas": (";a;b;c/a;0;0,5;0/b;0,5;0;1,5/c;0;1,5;0", "a-b b-c"),
    "hashtags": ("#a #b/#b #c/#c me", "#a-#b #b-#c #c-me"),
    "a hashtag that only sends": ("from,to/a,b/#x,a/b,c", "a-b #x-a b-c"),
    "an edge commented out": ("a,b/#b,c/b,d/c,a", "a-b b-d a-c"),
    "comments with commas": ("# Made in 2020, by hand/a,b/# second part, later/b,c", "a-b b-c"),
    "comments without a space": ("#two words/1 2/2 3/%one more/3 1", "1-2 2-3 1-3"),
    "comments that head sections": ("# red/1 2/2 3/# blue/4 5/5 6", "1-2 2-3 4-5 5-6"),
    "a comment after an edge": ("a b # first/b c", "a-b b-c"),
    "a marked header": ("#node1\tnode2\tscore/a\tb\t0.9/b\tc\t0.4", "a-b b-c"),
    "totals": ("from,to,n/a,b,1/b,c,2/Total,,3", "a-b b-c"),
    "a node called Total": ("from,to/a,b/b,Total/Total,a", "a-b b-Total a-Total"),
    "joined files": ("from,to/a,b/from,to/b,c", "a-b b-c"),
    "export details": ("Exported:,2020-01-01/Author:,Al//Source,Target/a,b/b,c", "a-b b-c"),
    "Excel's separator line": ("sep=;/a;b/b;c", "a-b b-c"),
    "trailing separators": ("a,b,,/b,c,,/,,,", "a-b b-c"),
    "psql": (" src | dst /-----+-----/ a | b/ b | c/(2 rows)", "a-b b-c"),
    "a remark beyond the header": ("from,to/a,b/b,c,check this/c,a", "a-b b-c a-c"),
    "weights on some rows": ("a b/b c 2/c a/c d 0.5", "a-b b-c a-c c-d"),
    "tabs and spaces mixed": ("1 2/2\t3/3  1", "1-2 2-3 1-3"),
    "a column with gaps from pandas": ("from,to/1,2.0/2,3.0/3,/3,1.0", "1-2 2-3 1-3"),
    "R's hundred thousand": ("1 1e+05/100000 2", "1-100000 100000-2"),
    "decimal names": ("1.1 1.10/1.10 2.0", "1.1-1.10 1.10-2.0"),
    "one accent stored two ways": ("Zoe\u0308,a/Zoë,b", "Zoë-a Zoë-b"),
    "an unnamed zero is a value": ("a b 0/b c 1/c d 2/d e 0", "a-b b-c c-d d-e"),
    "a weight of zero is no edge": ("from,to,weight/a,b,1/b,c,1/c,a,0", "a-b b-c"),
    "typed pairs": ("(a, b), (b, c)", "a-b b-c"),
    "typed hyphens": ("1-2/2-3", "1-2 2-3"),
    "pairs on one line": ("a-b, b-c, c-a", "a-b b-c a-c"),
    "single quotes": ("'Al B' 'c'/'c' 'd' 2", "Al_B-c c-d"),
    "tuples as names": (
        "(0, 0) (0, 1) {}/(0, 1) (1, 1) {}/(1, 1) (0, 0) {}",
        "(0,_0)-(0,_1) (0,_1)-(1,_1) (0,_0)-(1,_1)",
    ),
    "whole lines in one cell": ('"a,b"/"b,c"', "a-b b-c"),
    "a matrix below its size": ("3/0 1 0/1 0 1/0 1 0", "1-2 2-3"),
    "a header over empty columns": ("id,node1,node2,remark/1,1,2,/2,2,3,/3,3,1,", "1-2 2-3 1-3"),
    "METIS": ("% a comment/4 4/2 3/1 3/1 2 4/3", "1-2 1-3 2-3 3-4"),
    "DIMACS": ("c a comment/p edge 3 2/e 1 2/e 2 3", "1-2 2-3"),
    "a count of nodes first": ("4/1 2/2 3/3 4", "1-2 2-3 3-4"),
    "a weighted adjacency list": ("a b:2 c:1/b c:3 d:1/c d:1/d", "a-b a-c b-c b-d c-d"),
}

REFUSED = {
    "an unquoted comma": ("from,to/Al,Bo/Varn, Elsa,Al/Bo,Cy", "Line 3: this row has 3 cells"),
    "an unquoted comma before a weight": ("from,to,n/Al,Bo,1/Bo,Varn, Elsa,2/Bo,Cy,1", "Line 3: this row has 4 cells"),
    "spaces in names and between them": ("Al Ray Bo/Bo Cy/Al Ray Di Lee/Bo Di Lee/Al Ray Cy", "names hold spaces"),
    "an open quotation mark": ('a,b/"c,d/e,f', "Line 2: a quotation mark"),
    "a word in a matrix": (",a,b,c,d/a,0,1,0,0/b,1,0,oops,0/c,0,1,0,1/d,0,0,1,0", "Line 3: expected a number"),
    "a short row in a matrix": ("0 1 0 1/1 0 1/0 1 0 1/1 0 1 0", "Line 2: the matrix is not square"),
    "a matrix cut off": (",a,b,c,d,e/a,0,1,0,0,1/b,1,0,1,0,0/c,0,1,0,1,0", "no rows for “d”, “e”"),
    "prose": ("This is the data of a study that was run in the spring./It is not to be shared.", "running text"),
    "a missing target": ("Source,Type,Id/a,Directed,0/a,Directed,1/b,Directed,2", "not clear which two"),
    "nodes below the edges": ("Source,Target/a,b/b,c//Id,Label/a,Al", "Line 5: a second table"),
    "surnames and first names": ('"Varn, Elsa"/"Dask, Jo"', "only one column"),
    "TGF": ("1 Al/2 Bo/#/1 2", "TGF"),
    "YAML": ("edges:/  - [a, b]", "YAML"),
    "a script": ("import networkx as nx/G = nx.Graph()", "a program"),
    "only comments": ("# Undirected graph: none/# FromNodeId\tToNodeId", "no edges"),
    "only self-loops": ("a a/b b", "apart from self-loops"),
    "a list of people": ("name,age,town/Al,31,Rom/Bo,45,Pisa/Cy,27,Rom", "list of nodes"),
    "measurements": ("0.12,3.4/0.5,2.25/1.75,0.3/2.5,9.1", "not clear which two columns"),
    "a two-mode table with its labels last": ("E1,E2,E3,/1,0,2,Al/0,1,1,Bo/1,0,0,Cy", "not clear which two"),
    "settings": ("name: demo/version: 1.2/author: Al/license: MIT", "list of nodes"),
    "DIMACS cut off": ("p edge 3 3/e 1 2/e 2 3", "cut off"),
}


def lines(text):
    return text.replace("/", "\n")


@pytest.mark.parametrize("title", CASES)
def test_a_table_is_read_as_its_author_meant(title):
    text, pairs = CASES[title]
    edges = {frozenset(pair.replace("_", " ").split("-")) for pair in pairs.split()}
    assert outline(read_text(lines(text))) == (set().union(*edges), edges)


@pytest.mark.parametrize("title", REFUSED)
def test_a_table_that_would_be_misread_is_refused(title):
    text, cause = REFUSED[title]
    with pytest.raises(InputError, match=cause):
        read_text(lines(text))


@pytest.mark.parametrize(
    "text", ["% bip unweighted/1 1/1 2/2 2", "user_id,movie_id/1,1/1,2/2,2", ",1,2/1,1,1/2,0,1/3,0,0"]
)
def test_one_number_in_two_modes_is_two_nodes(text):
    _, edges = outline(read_text(lines(text)))
    assert edges == {frozenset((a, f"{b} (second mode)")) for a, b in ("11", "12", "22")}


@pytest.mark.parametrize("columns", [("Buyer", "broker"), (1, 3), ("1", "3")])
def test_an_ambiguous_table_shows_its_rows_and_takes_a_choice(columns):
    text = lines("buyer,seller,broker/a,b,c/b,c,d/c,d,a/d,a,b")
    with pytest.raises(AmbiguousColumns) as asked:
        read_text(text)
    assert (asked.value.header, asked.value.rows[1]) == (("buyer", "seller", "broker"), ("b", "c", "d"))
    assert outline(read_text(text, columns=columns))[1] == {frozenset("ac"), frozenset("bd")}


@pytest.mark.parametrize(("columns", "cause"), [(("from", "x"), "no column “x”"), ((1, 1), "twice"), ((1,), "two")])
def test_a_wrong_choice_of_columns_is_refused(columns, cause):
    with pytest.raises(InputError, match=cause):
        read_text(lines("from,to/a,b"), columns=columns)


def test_a_long_table_keeps_every_name_apart():
    """Longer than one call of the kernels, so the hash table grows on the way."""
    names = [f"a rather long name {node}" if node % 2 else str(node) for node in range(50_001)]
    network = read_text("".join(f"{one}\t{other}\n" for one, other in pairwise(names)))
    assert list(network.labels) == names
    assert network.edges.tolist() == [[node, node + 1] for node in range(50_000)]


@pytest.mark.parametrize(("cell", "notes"), [("NA", ["Took 6 cells with “NA” or the like as no edge."]), ("0", [])])
def test_missing_cells_of_a_matrix_are_counted_unless_only_the_diagonal_has_them(cell, notes):
    network = read_bytes(f",a,b,c,d\na,NA,1,{cell},1\nb,1,NA,1,0\nc,{cell},1,NA,1\nd,1,0,1,NA\n".encode(), "r.csv")
    assert (network.edge_count, [note for note in network.notes if "NA" in note]) == (4, notes)


@pytest.mark.parametrize(
    ("counting", "edges", "said"), [(False, 5, "Kept 1 row with 0"), (True, 4, "Left out 1 row with 0")]
)
def test_the_notes_on_a_column_that_gives_no_weights_say_what_became_of_its_zeros(counting, edges, said):
    rows = "".join(
        f"{pair[0]},{pair[1]},{minutes}\n"
        for pair, minutes in zip(("ab", "bc", "cd", "de", "ef"), (3, 0, 7, "NA", 9), strict=True)
    )
    network = read_bytes(f"from,to,minutes\n{rows}".encode(), "collars.csv", weights=counting)
    assert (network.edge_count, network.weights) == (edges, None)
    assert [note[: len(said)] for note in network.notes if "with 0" in note or "Took 1" in note] == [said]


def test_a_note_names_the_column_that_was_taken_for_the_weights_among_several():
    network = read_text("source,target,frequency,hours\na,b,5,7.4\nb,c,2,4.6\nc,a,1,8.6\n")
    assert "Took the values under “frequency” as weights." in network.notes and network.weights.sum() == 8


@pytest.mark.filterwarnings("ignore:Nearly every node")
def test_a_note_counts_the_few_zeros_of_a_full_matrix():
    values = 0.1 + np.add.outer(np.arange(8), np.arange(8)) / 20
    values[0, 1] = values[1, 0] = values[2, 2] = 0
    network = read(values)
    assert network.edge_count == 27 and "Took 2 cells with 0 or no value for no edge." in network.notes
    assert not any("cells" in note for note in read(np.triu(values)).notes)
