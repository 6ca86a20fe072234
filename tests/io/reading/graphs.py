"""Seeded random graphs with every kind of name, and the one way to compare a network with them."""

import random

import networkx as nx

from kposterior.io.reading import read_bytes

SYLLABLES = ["ba", "del", "ki", "mor", "na", "pel", "ru", "sa", "tin", "vo", "wes", "zu"]
ODD_WORDS = ["NA", "null", "None", "nan", "True", "007", "07", "7", "1e5", "1.0", "C#", "O'Hara", "a-b", "x:y", "50%"]
ODD_WORDS += ["Zoë", "森川", "Дарвен", "🙂", "R&D", "<b>", "=1+1", "a/b", "[x]", "(y)", "*star", "@at", "a.b", "-"]
ODD_PHRASES = ["Varn, Elsa", 'Pell "Red" Iven', "Orm; Sons", "a|b", "#tag", "back\\slash", "x -> y"]
ODD_PHRASES += ["<i>x</i> &amp; y", "two  spaces", "{}", "Total", "source", "the end of it", "D’Or", "5'11\""]
NEED_QUOTING = ["# hash", "% off", "// slashes", "tab\there", "two\nlines"]  # bare, they are comments or separators


def _word(rng):
    return "".join(rng.choices(SYLLABLES, k=rng.randint(2, 4))).title()


def _distinct(count, make):
    names = {}
    while len(names) < count:
        names[make()] = None
    return list(names)


NAMES = {
    "from 0": lambda rng, n: [str(node) for node in range(n)],
    "from 1": lambda rng, n: [str(node + 1) for node in range(n)],
    "ids": lambda rng, n: [str(node) for node in rng.sample(range(1, 90_000), n)],
    "codes": lambda rng, n: [f"n{node}" for node in range(n)],
    "letters": lambda rng, n: [chr(65 + node % 26) * (1 + node // 26) for node in range(n)],
    "words": lambda rng, n: _distinct(n, lambda: _word(rng)),
    "odd words": lambda rng, n: _distinct(n, lambda: rng.choice([*ODD_WORDS, _word(rng)])),
    "phrases": lambda rng, n: _distinct(n, lambda: " ".join(_word(rng) for _ in range(rng.choice([1, 2, 2, 2, 3])))),
    "odd phrases": lambda rng, n: _distinct(n, lambda: rng.choice([*ODD_WORDS, *ODD_PHRASES, _word(rng)])),
    "any text": lambda rng, n: _distinct(n, lambda: rng.choice([*NEED_QUOTING, *ODD_PHRASES, _word(rng)])),
}
ANY_TEXT = ("any text", "odd phrases", "odd words", "ids", "from 0")
ANY_NAME = tuple(NAMES)[:-1]
PLAIN = ("from 0", "from 1", "ids", "codes", "letters", "words")
UNSPACED = (*PLAIN, "odd words")
UNQUOTED = (*UNSPACED, "phrases")
TEXT = ("codes", "letters", "words", "phrases")
NUMBERS = PLAIN[:3]


def _shape(rng):
    n, seed = rng.choice([6, 7, 8, 10, 12, 16, 25, 40]), rng.randrange(1 << 30)
    kind = rng.choice(["sparse", "sparse", "sparse", "dense", "hubs", "tree", "regular"])
    if kind == "tree":
        return nx.barabasi_albert_graph(n, 1, seed)
    if kind == "hubs":
        return nx.barabasi_albert_graph(n, 2, seed)
    if kind == "regular":
        return nx.random_regular_graph(4, n, seed)
    return nx.gnm_random_graph(n, n * 3 // 2 if kind == "sparse" else n * (n - 1) // 3, seed)


def random_graph(seed, names, *, isolates=False):
    """Nodes have a group and edges a weight. One graph in four is directed, with some pairs both ways."""
    rng = random.Random(seed)
    shape = _shape(rng)
    if not isolates:
        shape.remove_nodes_from(list(nx.isolates(shape)))
    elif rng.random() < 0.5:
        shape.add_node("alone")
    name_of = dict(zip(shape, NAMES[names](rng, len(shape)), strict=True))
    edges = [(name_of[one], name_of[other]) for one, other in shape.edges]
    graph = nx.DiGraph() if rng.random() < 0.25 else nx.Graph()
    if graph.is_directed():
        edges = [edge[:: rng.choice([1, -1])] for edge in edges]
        edges += [edge[::-1] for edge in edges[:2]]
    graph.add_nodes_from((name, {"group": rng.choice(["red", "blue"])}) for name in name_of.values())
    weight = rng.choice([lambda: 1, lambda: rng.randint(1, 9), lambda: round(rng.uniform(0.1, 3), 2)])
    graph.add_weighted_edges_from((*edge, weight()) for edge in edges)
    return graph


def read_text(text, name="upload", **options):
    return read_bytes(text.encode() if isinstance(text, str) else text, name, **options)


def named(network, pairs):
    return {(network.labels[one], network.labels[other]) for one, other in pairs.tolist()}


def outline(network):
    return set(network.labels), set(map(frozenset, named(network, network.edges)))


def outline_of(graph):
    return set(graph), set(map(frozenset, graph.edges()))


def weights_of(network):
    """By the names of an edge's ends, written together."""
    if network.weights is None:
        return None
    rows = network.arcs if network.directed else network.edges
    names = ("".join(network.labels[node] for node in row) for row in rows.tolist())
    return dict(zip(names, network.weights.tolist(), strict=True))
