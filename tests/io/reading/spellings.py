"""Random networks in random spellings, and tables that are no network. Each function takes a `random.Random`."""

from dataclasses import dataclass
from itertools import combinations, product

import networkx as nx

from kposterior import InputError
from tests.io.reading.graphs import NAMES, PLAIN, read_text
from tests.io.reading.styles import delimited


@dataclass(frozen=True)
class Spelt:
    text: str
    edges: dict  # the weight of each pair, or None for all where the table has no weights to check


def outcome(spelt):
    """One of exact, asked, doubted (a wrong reading that comes with a warning) and misread."""
    try:
        network = read_text(spelt.text)
    except InputError:
        return "asked"
    pairs = [frozenset(network.labels[node] for node in pair) for pair in network.edges.tolist()]
    weights = [1] * len(pairs) if network.weights is None else network.pair_weights.tolist()
    read = dict(zip(pairs, weights, strict=True))
    if read.keys() == spelt.edges.keys() and all(
        weight is None or abs(read[pair] - weight) < 1e-6 for pair, weight in spelt.edges.items()
    ):
        return "exact"
    return "doubted" if any("Guessed" in doubt or "the first row" in doubt for doubt in network.doubts) else "misread"


def random_edges(rng, names=None):
    """In the order of a program, sorted with the smaller end first, or in that of a person."""
    n, seed = rng.choice([8, 10, 12, 16, 25, 40, 80]), rng.randrange(1 << 30)
    graph = rng.choice(
        [
            lambda: nx.gnm_random_graph(n, n * 3 // 2, seed),
            lambda: nx.gnm_random_graph(n, n * 5 // 2, seed),
            lambda: nx.barabasi_albert_graph(n, 2, seed),
            lambda: nx.planted_partition_graph(2, n // 2, min(0.9, 10 / n), 0.5 / n, seed),
        ]
    )()
    labels = NAMES[names or rng.choice(PLAIN)](rng, n)
    edges = [(labels[one], labels[other]) for one, other in sorted(graph.edges)]
    return edges if rng.random() < 0.5 else [tuple(rng.sample(edge, 2)) for edge in rng.sample(edges, len(edges))]


def _european(text):
    return text.translate(str.maketrans(".,", ",."))


def _count(rng):
    return rng.choice([rng.randint(1, 999), rng.randint(1000, 99_999), rng.randint(100, 999)])


# How to draw a weight, and how to write it.
PLAIN_NUMBERS = {
    "small": (lambda rng: rng.randint(1, 9), str),
    "signs": (lambda rng: rng.choice([-1, 1, 1]), str),
    "signed": (lambda rng: rng.choice([-1, 1]) * rng.randint(1, 99) / 100, "{:+.2f}".format),
    "three decimals": (lambda rng: rng.randint(1000, 9999) / 1000, "{:.3f}".format),
    "exponents": (lambda rng: rng.randint(1, 999) / 1e5, "{:.2e}".format),
    "decimal comma": (lambda rng: rng.randint(1, 999) / 100, lambda value: _european(f"{value:.2f}")),
}
NUMBERS = PLAIN_NUMBERS | {
    "thousands": (_count, "{:,}".format),
    "thousands by points": (_count, lambda value: _european(f"{value:,}")),
    "only thousands": (lambda rng: rng.randint(1000, 99_999), "{:,}".format),
    "millions": (lambda rng: _count(rng) * rng.choice([1, 1000]), "{:,}".format),
    "money": (lambda rng: _count(rng) + 0.25, "{:,.2f}".format),
    "European money": (lambda rng: _count(rng) + 0.25, lambda value: _european(f"{value:,.2f}")),
    "apostrophes": (_count, lambda value: f"{value:,}".replace(",", "'")),
    "three decimals by comma": (lambda rng: rng.randint(1, 4999) / 1000, lambda value: _european(f"{value:.3f}")),
}
ENDS = [None, None, "source,target", "from,to", "node1,node2", "V1,V2", "gives,takes", "Absender,Empfänger", "i,j"]


def _written(rng, header, rows):
    return delimited([header] * bool(header) + rows, rng.choice(",;\t| "), lineterminator=rng.choice(["\n", "\r\n"]))


def _weighted(rng, numbers, names=None):
    draw, write = rng.choice(list(numbers.values()))
    weights = {edge: draw(rng) for edge in random_edges(rng, names)}
    return {frozenset(edge): weight for edge, weight in weights.items()}, [[*e, write(w)] for e, w in weights.items()]


def ordinary_list(rng):
    """Two ends and perhaps a weight."""
    edges, rows = _weighted(rng, PLAIN_NUMBERS)
    header = (ends := rng.choice(ENDS)) and [*ends.split(","), "V3" if ends == "V1,V2" else "weight"]
    if rng.random() < 0.3:
        return Spelt(_written(rng, header and header[:2], [row[:2] for row in rows]), dict.fromkeys(edges, 1))
    return Spelt(_written(rng, header, rows), edges)


def numbered_list(rng):
    """Numbered nodes and small whole weights, with no header to tell them apart."""
    edges, rows = _weighted(rng, {"small": NUMBERS["small"]}, rng.choice(["from 0", "from 1"]))
    return Spelt(_written(rng, None, rows), edges)


def contact_list(rng):
    """Pairs that meet again and again, each time with its second."""
    edges = random_edges(rng)
    met = edges + rng.choices(edges, k=2 * len(edges))
    rows = [[*edge, 1_600_000_000 + 20 * row] for row, edge in enumerate(met)]
    header = (ends := rng.choice(ENDS)) and [*ends.split(","), "time"]
    return Spelt(_written(rng, header, rows), dict.fromkeys(map(frozenset, edges)))


def two_mode_list(rng):
    people, places = NAMES["words"](rng, rng.randint(8, 30)), [f"K{at}" for at in range(rng.randint(4, 9))]
    edges = [(person, place) for person in people for place in rng.sample(places, rng.randint(1, 3))]
    header = rng.choice([["student", "course", "grade"], ["Person", "Verein", "Stunden"], ["bee", "flower", "visits"]])
    width = rng.choice([2, 3])
    rows = [[*edge, rng.randint(1, 90)][:width] for edge in edges]
    return Spelt(_written(rng, header[:width], rows), dict.fromkeys(map(frozenset, edges)))


def list_with_any_numbers(rng):
    edges, rows = _weighted(rng, NUMBERS)
    header = (ends := rng.choice(ENDS)) and [*ends.split(","), rng.choice(["weight", "value", "Gewicht"])]
    if header and rng.random() < 0.5:
        title, cell = rng.choice([("year", lambda: rng.randint(2001, 2009)), ("id", iter(range(999)).__next__)])
        place = rng.randrange(4)
        for row in (header, *rows):
            row.insert(place, title if row is header else cell())
    return Spelt(_written(rng, header, rows), edges)


def list_with_a_numeric_column(rng):
    """A layer, a step or a count in the range of the nodes' own numbers, before or between the ends."""
    edges = random_edges(rng, rng.choice(["from 0", "from 1"]))
    most = max(int(end) for edge in edges for end in edge)
    extra = rng.choice(
        [
            lambda row: 1 + 3 * row // len(edges),
            lambda row: row + 1,
            lambda row: 1 + row // 3,
            lambda row: rng.randint(1, 4),
            lambda row: rng.randint(1, most),
        ]
    )
    place, weight = rng.randrange(2), rng.choice([[], [1], [0.5]])
    rows = [[*edge[:place], extra(row), *edge[place:], *weight] for row, edge in enumerate(edges)]
    return Spelt(_written(rng, None, rows), dict.fromkeys(map(frozenset, edges)))


def table_of_all_pairs(rng):
    edges = set(map(frozenset, random_edges(rng)))
    nodes, (no, yes) = (
        sorted(set().union(*edges)),
        rng.choice([(0, 1), ("FALSE", "TRUE"), ("no", "yes"), ("0.0", "1.0")]),
    )
    pairs = rng.choice([combinations(nodes, 2), product(nodes, nodes)])
    between = rng.choice([{}, {"year": 1994}])
    rows = [[*pair, *between.values(), yes if frozenset(pair) in edges else no] for pair in pairs]
    header = [*rng.choice(ENDS[2:]).split(","), *between, rng.choice(["friend", "allied", "tie", "is_linked"])]
    return Spelt(_written(rng, header, rows), dict.fromkeys(edges, 1))


def matrix(rng):
    edges, rows = _weighted(rng, NUMBERS, rng.choice(["words", "codes", "letters"]))
    cells, nodes = {frozenset(row[:2]): row[2] for row in rows}, sorted(set().union(*edges))
    prefix = rng.choice(["", "", "lab:", "a - "])
    names = [prefix + node for node in nodes]
    rows = [[prefix + one, *(cells.get(frozenset((one, other)), 0) for other in nodes)] for one in nodes]
    edges = {frozenset(prefix + node for node in pair): weight for pair, weight in edges.items()}
    return Spelt(_written(rng, [rng.choice(['""', "name"]).strip('"') or "id", *names], rows), edges)


ORDINARY = [ordinary_list, contact_list, two_mode_list]
TRICKY = [list_with_any_numbers, table_of_all_pairs, matrix]


def no_network(rng):
    """Records, under headings in English or in a language that the reader does not know."""
    count, names = rng.choice([20, 30, 60, 200]), NAMES["words"](rng, 212)

    def around(mean, spread):
        return lambda row: max(0, round(rng.gauss(mean, spread)))

    def among(values):
        return lambda row: rng.choice(values)

    def date(row):
        return f"2021-{1 + row // 28:02}-{1 + row % 28:02}"

    def money(row):
        return f"{rng.uniform(1, 900):.2f}"

    scale, agree = among(range(1, 6)), among(["agree", "neutral", "disagree", "strongly agree"])
    titles, columns = rng.choice(
        [
            ("date,high,low,humidity|pvm,ylin,alin,kosteus", [date, around(22, 5), around(12, 4), around(70, 12)]),
            ("day,visitors,orders|pvm,vieraat,tilaukset", [date, around(300, 60), around(40, 9)]),
            ("height,weight,age|pituus,paino,ikä", [around(172, 9), around(72, 11), around(40, 12)]),
            ("systolic,diastolic|yläpaine,alapaine", [around(125, 14), around(82, 9)]),
            ("sepal,petal,species|verho,terä,laji", [around(50, 6), around(36, 7), among(names[:3])]),
            ("id,age,q1,q2,q3|nro,ikä,k1,k2,k3", [lambda row: row + 1, around(40, 12), scale, scale, scale]),
            ("taste,service,value|maku,palvelu,hinta", [scale, scale, scale]),
            ("id,useful,easy,fun|nro,hyöty,helppo,kiva", [lambda row: row + 1, agree, agree, agree]),
            ("name,math,art,music|nimi,laskento,kuvis,musiikki", [names.__getitem__, *[around(75, 12)] * 3]),
            ("name,town,job|nimi,kunta,ammatti", [names.__getitem__, among(names[-5:]), among(names[-12:-5])]),
            ("country,year,exports|maa,vuosi,vienti", [lambda r: names[r // 5], lambda r: 2010 + r % 5, money]),
            ("date,region,product,units,price|pvm,alue,tuote,kpl,hinta",
             [date, among(names[:4]), among(names[4:9]), around(9, 3), money]),
            ("date,category,payee,amount|pvm,luokka,saaja,summa", [date, among(names[:3]), among(names[4:12]), money]),
            ("a,b,c|V1,V2,V3", [among(range(1000))] * 3),
        ]
    )  # fmt: skip
    header = rng.choice(titles.split("|")).split(",")
    return delimited([header, *([cell(row) for cell in columns] for row in range(count))], rng.choice(",;\t"))
