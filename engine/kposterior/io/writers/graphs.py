"""A network and its node columns as GraphML or GEXF.

Written line by line: networkx builds a graph and then an element tree first, and gives a meaning of its own to
attributes called `id`, `start`, `viz` and so on.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import TypeAlias
from xml.sax.saxutils import escape

import numpy as np

from kposterior.arrays import Floats
from kposterior.io.writers.text import xml_characters
from kposterior.network import Network

# A value for each node under each name.
Columns: TypeAlias = Mapping[str, Sequence[str] | Sequence[int] | Sequence[float]]

_REFERENCES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
_PLACE = '<viz:position x="{}" y="{}" z="0.0"/>'


def graphml(network: Network, columns: Columns) -> bytes:
    return _document(_graphml_lines(network, {"label": network.labels, **columns}))


def gexf(network: Network, columns: Columns, colours: Sequence[str], positions: Floats | None = None) -> bytes:
    """`colours` holds a "#rrggbb" for each node. `positions` is (n, 2), y upwards; by default the network's own."""
    return _document(_gexf_lines(network, columns, colours, network.positions if positions is None else positions))


def _graphml_lines(network: Network, columns: Columns) -> Iterator[str]:
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for key, (name, values) in enumerate(columns.items()):
        kind = {str: "string", int: "int", float: "double"}[type(values[0])]
        yield f'<key id="d{key}" for="node" attr.name="{_text(name)}" attr.type="{kind}"/>'
    if weights := _weights(network):
        kind = "int" if isinstance(weights[0], int) else "double"
        yield f'<key id="weight" for="edge" attr.name="weight" attr.type="{kind}"/>'
    yield f'<graph edgedefault="{_direction(network)}">'
    ids = _node_ids(network)
    for node, *row in zip(ids, *columns.values(), strict=True):
        data = "".join(f'<data key="d{key}">{_text(value)}</data>' for key, value in enumerate(row))
        yield f'<node id="{node}">{data}</node>'
    for (source, target), weight in _edges(network, weights):
        ending = f'><data key="weight">{weight}</data></edge>' if weight is not None else "/>"
        yield f'<edge source="{ids[source]}" target="{ids[target]}"{ending}'
    yield "</graph>\n</graphml>"


def _gexf_lines(network: Network, columns: Columns, colours: Sequence[str], positions: Floats | None) -> Iterator[str]:
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" xmlns:viz="http://www.gexf.net/1.2draft/viz" version="1.2">'
    yield f'<graph mode="static" defaultedgetype="{_direction(network)}">\n<attributes class="node">'
    for key, (name, values) in enumerate(columns.items()):
        kind = {str: "string", int: "integer", float: "double"}[type(values[0])]
        yield f'<attribute id="d{key}" title="{_text(name)}" type="{kind}"/>'
    yield "</attributes>\n<nodes>"
    ids = _node_ids(network)
    places = [""] * len(ids) if positions is None else [_PLACE.format(*point) for point in positions.tolist()]
    for node, label, colour, place, *row in zip(ids, network.labels, colours, places, *columns.values(), strict=True):
        data = "".join(f'<attvalue for="d{key}" value="{_text(value)}"/>' for key, value in enumerate(row))
        paint = '<viz:color r="{}" g="{}" b="{}"/>'.format(*bytes.fromhex(colour[1:]))
        yield f'<node id="{node}" label="{_text(label)}"><attvalues>{data}</attvalues>{paint}{place}</node>'
    yield "</nodes>\n<edges>"
    for number, ((source, target), weight) in enumerate(_edges(network, _weights(network))):
        ending = f' weight="{weight}"/>' if weight is not None else "/>"
        yield f'<edge id="{number}" source="{ids[source]}" target="{ids[target]}"{ending}'
    yield "</edges>\n</graph>\n</gexf>"


def _document(lines: Iterable[str]) -> bytes:
    document = bytearray(b'<?xml version="1.0" encoding="UTF-8"?>\n')
    for line in lines:
        document += f"{line}\n".encode()
    return bytes(document)


def _text(value: object) -> str:
    return escape(xml_characters(value), _REFERENCES) if isinstance(value, str) else str(value)


def _node_ids(network: Network) -> list[str]:
    """The names themselves where they can serve, since most programs know a node by its id."""
    names = [_text(label) for label in network.labels]
    usable = all(names) and len(set(names)) == len(names)
    return names if usable else [f"n{number}" for number in range(len(names))]


def _direction(network: Network) -> str:
    return "directed" if network.directed else "undirected"


def _weights(network: Network) -> list[float]:
    """The input's own, or else the numbers of parallel edges; empty if there are neither."""
    counts = network.arc_multiplicity if network.directed else network.pair_multiplicity
    counted = counts is not None and (network.weights is None or np.array_equal(counts, network.weights))
    values = counts if counted else network.weights
    return [] if values is None else values.tolist()


def _edges(network: Network, weights: list[float]) -> Iterator[tuple[tuple[int, int], float | None]]:
    pairs = network.edges if network.arcs is None else network.arcs
    return zip_longest(zip(*pairs.T.tolist(), strict=True), weights)
