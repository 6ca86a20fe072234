"""networkx and igraph graphs."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from kposterior.arrays import Floats
from kposterior.io.draft import Draft
from kposterior.io.values import WEIGHT_NAMES, cell_text, weight_in


def from_networkx(graph: Any) -> tuple[Draft, Sequence[Hashable]]:
    numbers = {node: position for position, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    sources, targets = (np.array([numbers[edge[end]] for edge in edges], dtype=np.int64) for end in (0, 1))
    weight = _weight_name({name for edge in edges for name in edge[2]})
    weights = None if weight is None else _weights(edge[2].get(weight) for edge in edges)
    records = [record for _, record in graph.nodes(data=True)]
    names = dict.fromkeys(name for record in records for name in record)
    attributes = {str(name): [cell_text(record.get(name)) for record in records] for name in names}
    labels = [str(node) for node in numbers]
    draft = Draft(
        labels, sources, targets, ["Taken from networkx."], weights, graph.is_directed(), attributes=attributes
    )
    draft.positions = {node: point for node, record in enumerate(records) if (point := _point(record))}
    return draft, list(numbers)


def from_igraph(graph: Any) -> tuple[Draft, Sequence[Hashable]]:
    attributes = {name: [cell_text(value) for value in graph.vs[name]] for name in graph.vs.attributes()}
    named = "name" in attributes and len(set(attributes["name"])) == graph.vcount()
    keys = graph.vs["name"] if named else range(graph.vcount())
    labels = attributes.pop("name") if named else [str(key) for key in keys]
    sources, targets = np.array(graph.get_edgelist(), dtype=np.int64).reshape(-1, 2).T
    weight = _weight_name(graph.es.attributes())
    weights = None if weight is None else _weights(graph.es[weight])
    draft = Draft(labels, sources, targets, ["Taken from igraph."], weights, graph.is_directed(), attributes=attributes)
    return draft, keys


def _weight_name(names: Iterable[Hashable]) -> Hashable | None:
    """The attribute that would be the weight in a file."""
    spelled = {str(name).lower(): name for name in sorted(names, key=str)}
    return next((spelled[name] for name in WEIGHT_NAMES if name in spelled), None)


def _weights(values: Iterable[object]) -> Floats:
    return np.array([0.0 if value is np.ma.masked else weight_in(str(value)) for value in values])


def _point(record: dict[Any, Any]) -> tuple[float, float] | None:
    """From `pos`, whose text would be rounded if it is an array, or from what networkx keeps of a GEXF file."""
    try:
        x, y, *_ = record["pos"] if "pos" in record else (record["viz"]["position"][axis] for axis in "xy")
        return None if isinstance(x, str) else (float(x), float(y))
    except (LookupError, TypeError, ValueError):
        return None
