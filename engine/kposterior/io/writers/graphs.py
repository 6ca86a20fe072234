"""A network and its node columns as GraphML or GEXF.

Written line by line: networkx builds a graph and then an element tree first, and gives a meaning of its own to
attributes called `id`, `start`, `viz` and so on.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple, TypeAlias
from xml.sax.saxutils import escape

import numpy as np

from kposterior.arrays import Floats
from kposterior.io.formats.exported import CREATOR, MODE, MODE_NAME, written_name
from kposterior.io.values import GAPS
from kposterior.io.writers.text import xml_characters
from kposterior.network import MODE_NAMES, Network

# A value for each node under each name.
Columns: TypeAlias = Mapping[str, Sequence[str] | Sequence[int] | Sequence[float]]

_REFERENCES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
_PLACE = '<viz:position x="{}" y="{}" z="0.0"/>'
# Text is a number only as a program would write it: 007 and a long serial number stay text.
_TYPES = {
    "boolean": re.compile("[Tt]rue|[Ff]alse"),
    "int": re.compile(r"0|-?[1-9][0-9]{0,8}"),
    "long": re.compile(r"0|-?[1-9][0-9]{0,17}"),
    "double": re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+([eE][-+]?[0-9]{1,2})?|[eE][-+][0-9]{1,2})?"),
}


class _Attribute(NamedTuple):
    name: str
    kind: str  # GraphML's name for its type
    values: list[str]  # escaped, and empty for a gap


def graphml(network: Network, columns: Columns) -> bytes:
    label = _Attribute("label", "string", list(map(_text, network.labels)))
    return _document(_graphml_lines(network, [label, *_attributes(network, columns)]))


def gexf(network: Network, columns: Columns, colours: Sequence[str], positions: Floats | None = None) -> bytes:
    """The network as a GEXF file.

    `colours` holds a "#rrggbb" for each node. `positions` is (n, 2), y upwards; by default the network's own.
    """
    positions = network.positions if positions is None else positions
    return _document(_gexf_lines(network, _attributes(network, columns), colours, positions))


def _attributes(network: Network, columns: Columns) -> list[_Attribute]:
    """The columns and the modes, each with the narrowest type that holds it."""
    modes: dict[str, Sequence[str]] = {}
    if network.modes is not None:
        modes[MODE] = [str(mode) for mode in network.modes.tolist()]
        if network.mode_names != MODE_NAMES:
            modes[MODE_NAME] = [network.mode_names[mode] for mode in network.modes.tolist()]
    named: dict[str, Sequence[object]] = dict(modes)
    for name, values in columns.items():
        if list(map(str, values)) != modes.get(name):
            while name in named or (name == MODE_NAME and modes):
                name = f"input_{name}"
            named[name] = values
    return [_typed(written_name(name), values) for name, values in named.items()]


def _typed(name: str, values: Sequence[object]) -> _Attribute:
    """A column with the narrowest type that holds its values."""
    texts = list(map(_text, values))
    given = set(texts) - GAPS - {""}
    fitting = (kind for kind, spelling in _TYPES.items() if given and all(map(spelling.fullmatch, given)))
    kind = "double" if isinstance(values[0], float) else next(fitting, "string")
    return _Attribute(
        _text(name), kind, texts if kind == "string" else ["" if text in GAPS else text for text in texts]
    )


def _graphml_lines(network: Network, attributes: list[_Attribute]) -> Iterator[str]:
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    yield f"<desc>{CREATOR}</desc>"
    for key, (name, kind, _) in enumerate(attributes):  # Gephi takes a key called d3 for the label.
        yield f'<key id="a{key}" for="node" attr.name="{name}" attr.type="{kind}"/>'
    if weights := _weights(network):
        kind = "int" if isinstance(weights[0], int) else "double"
        yield f'<key id="weight" for="edge" attr.name="weight" attr.type="{kind}"/>'
    yield f'<graph edgedefault="{_direction(network)}">'
    ids, columns = _node_ids(network), [attribute.values for attribute in attributes]
    for node, *row in zip(ids, *columns, strict=True):
        data = "".join(f'<data key="a{key}">{value}</data>' for key, value in enumerate(row) if value)
        yield f'<node id="{node}">{data}</node>'
    for (source, target), weight in _edges(network, weights):
        ending = f'><data key="weight">{weight}</data></edge>' if weight is not None else "/>"
        yield f'<edge source="{ids[source]}" target="{ids[target]}"{ending}'
    yield "</graph>\n</graphml>"


def _gexf_lines(
    network: Network, attributes: list[_Attribute], colours: Sequence[str], positions: Floats | None
) -> Iterator[str]:
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" xmlns:viz="http://www.gexf.net/1.2draft/viz" version="1.2">'
    yield f"<meta><creator>{CREATOR}</creator></meta>"
    yield f'<graph mode="static" defaultedgetype="{_direction(network)}">\n<attributes class="node">'
    for key, (name, kind, _) in enumerate(attributes):
        yield f'<attribute id="a{key}" title="{name}" type="{"integer" if kind == "int" else kind}"/>'
    yield "</attributes>\n<nodes>"
    ids, columns = _node_ids(network), [attribute.values for attribute in attributes]
    places = [""] * len(ids) if positions is None else [_PLACE.format(*point) for point in positions.tolist()]
    for node, label, colour, place, *row in zip(ids, network.labels, colours, places, *columns, strict=True):
        data = "".join(f'<attvalue for="a{key}" value="{value}"/>' for key, value in enumerate(row) if value)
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
    """An id for each node: the names themselves where they can serve, since most programs know a node by its id."""
    names = [_text(label) for label in network.labels]
    usable = all(names) and len(set(names)) == len(names)
    return names if usable else [f"n{number}" for number in range(len(names))]


def _direction(network: Network) -> str:
    return "directed" if network.directed else "undirected"


def _weights(network: Network) -> list[float]:
    """The weights to write: the input's own, or else the numbers of parallel edges; empty if there are neither."""
    counts = network.arc_multiplicity if network.directed else network.pair_multiplicity
    counted = counts is not None and (network.weights is None or np.array_equal(counts, network.weights))
    values = counts if counted else network.weights
    return [] if values is None else values.tolist()


def _edges(network: Network, weights: list[float]) -> Iterator[tuple[tuple[int, int], float | None]]:
    pairs = network.edges if network.arcs is None else network.arcs
    return zip_longest(zip(*pairs.T.tolist(), strict=True), weights)
