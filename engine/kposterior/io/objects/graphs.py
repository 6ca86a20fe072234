"""networkx and igraph graphs."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from kposterior.arrays import Floats
from kposterior.io.draft import Draft
from kposterior.io.edge_fields import EdgeFields
from kposterior.io.values import cell_text

_IGRAPH_NAMES = ("name", "_nx_name")  # Graph.from_networkx keeps the nodes under the second.


def from_networkx(graph: Any) -> tuple[Draft, Sequence[Hashable]]:
    numbers = {node: position for position, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    sources, targets = (np.array([numbers[edge[end]] for edge in edges], dtype=np.int64) for end in (0, 1))
    weights, notes = _weights(edge[2] for edge in edges)
    records = [record for _, record in graph.nodes(data=True)]
    names = dict.fromkeys(name for record in records for name in record)
    attributes = {str(name): [cell_text(record.get(name)) for record in records] for name in names}
    labels = [str(node) for node in numbers]
    draft = Draft(
        labels, sources, targets, ["Taken from networkx.", *notes], weights, graph.is_directed(), attributes=attributes
    )
    draft.positions = {node: point for node, record in enumerate(records) if (point := _point(record))}
    return draft, list(numbers)


def from_igraph(graph: Any) -> tuple[Draft, Sequence[Hashable]]:
    attributes = {name: [cell_text(value) for value in graph.vs[name]] for name in graph.vs.attributes()}
    distinct = (name for name in _IGRAPH_NAMES if len(set(attributes.get(name, ()))) == graph.vcount() > 0)
    named = next(distinct, None)
    keys = graph.vs[named] if named else range(graph.vcount())
    labels = attributes.pop(named) if named else [str(key) for key in keys]
    sources, targets = np.array(graph.get_edgelist(), dtype=np.int64).reshape(-1, 2).T
    columns = {name: graph.es[name] for name in graph.es.attributes() if not name.startswith("_nx_")}
    weights, notes = _weights(dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    draft = Draft(
        labels, sources, targets, ["Taken from igraph.", *notes], weights, graph.is_directed(), attributes=attributes
    )
    return draft, keys


def _weights(records: Iterable[Mapping[Any, object]]) -> tuple[Floats | None, list[str]]:
    """The edges' weights, from the attribute that would be the weight in a file, with notes on the others."""
    fields = EdgeFields()
    weights = np.array([fields.weight(_texts(record)) if record else np.nan for record in records])
    return None if np.isnan(weights).all() else weights, fields.notes()


def _texts(record: Mapping[Any, object]) -> dict[str, str]:
    return {
        str(name): "0" if value is np.ma.masked else str(value) for name, value in record.items() if value is not None
    }


def _point(record: dict[Any, Any]) -> tuple[float, float] | None:
    """A node's place: from `pos`, whose text would be rounded if it is an array, or from networkx's GEXF data."""
    try:
        x, y, *_ = record["pos"] if "pos" in record else (record["viz"]["position"][axis] for axis in "xy")
        return None if isinstance(x, str) else (float(x), float(y))
    except (LookupError, TypeError, ValueError):
        return None
