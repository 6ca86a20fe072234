"""JSON as networkx, d3, Cytoscape, vis.js, sigma.js and the JSON Graph Format write it, and plain lists."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from kposterior.errors import InputError
from kposterior.io import limits
from kposterior.io.draft import Collector, Draft, Point, drawn_at, from_matrix
from kposterior.io.formats.loose_json import parse_json
from kposterior.io.values import cell_text, is_whole, weight_in
from kposterior.io.vocabulary import named_ends
from kposterior.io.wording import listed, quoted

_EDGE_LISTS = ("links", "edges")
_ENDS = (("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("node1", "node2"), ("start", "end"))
_NEIGHBOUR_LISTS = ("connections", "imports", "neighbors", "neighbours")
_MOST_KEYS = 100
_WRAPPERS = ("data", "attributes", "properties", "metadata")


def read_node_link(data: bytes) -> Draft:
    document = parse_json(data)
    if _is_matrix(document):
        rows = np.arange(len(document))
        matrix = np.array([[weight_in(str(value)) for value in row] for row in document])
        return from_matrix(matrix, rows, rows, [str(node) for node in rows], ["Read as a JSON adjacency matrix."])
    graph = _graph(document)
    nodes = _items(graph.get("nodes", graph.get("vertices", graph.get("items", []))), "nodes")
    edges = _edges(graph, nodes)
    ends = [_ends(edge, position) for position, edge in enumerate(edges, 1)]
    keys, positional = _node_keys(nodes, ends)
    collector = Collector()
    for position, (key, node) in enumerate(zip(keys, nodes, strict=True), 1):
        fields = {name: value for name, value in _plain(node).items() if name != "id"}
        collector.node(key, fields, f"Node {position}", _place(node))
    for (source, target), edge in zip(ends, edges, strict=True):
        if positional:
            source, target = keys[int(_key(source))], keys[int(_key(target))]
        collector.edge(_key(source), _key(target), _fields(edge) if len(edge) > 2 else math.nan)
    stated = graph.get("directed")
    draft = collector.draft("node-link JSON", stated if isinstance(stated, bool) else None)
    if positional:
        draft.notes.append("Took the ends of links as positions in the node list.")
    return draft


def _place(node: dict[str, Any]) -> Point | None:
    """A node's place, from Cytoscape's position or networkx's pos."""
    if isinstance(node.get("position"), dict):
        return drawn_at(_plain(node["position"]), y_down=True)
    if isinstance(node.get("pos"), list):
        return drawn_at(dict(zip("xy", map(_key, node["pos"]), strict=False)))
    return None


def _is_matrix(document: Any) -> bool:
    return (
        isinstance(document, list)
        and len(document) > 2
        and all(isinstance(row, list) and len(row) == len(document) for row in document)
        and all(isinstance(value, int | float | None) for row in document for value in row)
        and (len(document) > 3 or not any(row[node] for node, row in enumerate(document)))
    )


def _graph(document: Any, depth: int = 0) -> dict[str, Any]:
    """The object that holds the nodes and the edges, whatever is wrapped around it."""
    limits.require_at_most(depth, limits.NESTING, "levels of nested JSON objects")
    if isinstance(document, list):
        items = _items(document, "list")
        is_edge = [not any(key in item for key in ("id", "name")) or _end_keys(item) is not None for item in items]
        return {
            "nodes": [item for item, edge in zip(items, is_edge, strict=True) if not edge],
            "edges": [item for item, edge in zip(items, is_edge, strict=True) if edge],
        }
    if not isinstance(document, dict):
        raise InputError("The JSON holds no list of nodes and edges.")
    graph = {key.lower(): value for key, value in document.items()}
    if any(key in graph for key in (*_EDGE_LISTS, "adjacency", "nodes")):
        return graph
    if _end_keys(document) and _is_columns(document):
        return {"edges": document}
    if isinstance(graph.get("columns"), list) and isinstance(graph.get("data"), list):  # pandas' "split"
        names = [_key(name) for name in graph["columns"]]
        return {"edges": [dict(zip(names, row, strict=False)) for row in graph["data"] if isinstance(row, list)]}
    if isinstance(graph.get("graphs"), list):
        if len(graph["graphs"]) != 1:
            raise InputError(f"The JSON holds {len(graph['graphs'])} graphs. Save each in a file of its own.")
        return _graph(graph["graphs"][0], depth + 1)
    for wrapper in ("elements", "graph", "network", "data"):
        if graph.get(wrapper) and isinstance(graph[wrapper], dict | list):
            return {"directed": graph.get("directed")} | _graph(graph[wrapper], depth + 1)
    if _is_neighbour_map(document):
        links = [
            _tie(others, other) | {"source": node, "target": other}
            for node, others in document.items()
            for other in others
        ]
        return {"nodes": list(document), "edges": links}
    raise InputError(f"The JSON has no “nodes”, “links” or “edges”; its keys are {listed(list(document)) or 'none'}.")


def _tie(others: list[Any] | dict[str, Any], other: Any) -> dict[str, Any]:
    """What a map of neighbours says about one of them: its weight, or its properties."""
    said = others[other] if isinstance(others, dict) else {}
    return said if isinstance(said, dict) else {"weight": said}


def _is_neighbour_map(document: dict[str, Any]) -> bool:
    if not all(isinstance(others, list | dict) for others in document.values()):
        return False
    mentioned = [_key(other) in document for others in document.values() for other in others]
    return 2 * sum(mentioned) > len(mentioned)


def _is_columns(items: dict[str, Any]) -> bool:
    """Whether an object is a table stored column by column, as R and pandas write one."""
    if not all(isinstance(column, list | dict) for column in items.values()):
        return False
    rows = {tuple(column) if isinstance(column, dict) else len(column) for column in items.values()}
    return len(rows) == 1 and bool(_end_keys(items) or {"id", "name"} & set(items))


def _items(items: Any, meaning: str) -> list[dict[str, Any]]:
    """Nodes or edges as flat objects."""
    if isinstance(items, dict) and _is_columns(items):
        columns = [column.values() if isinstance(column, dict) else column for column in items.values()]
        items = [dict(zip(items, row, strict=True)) for row in zip(*columns, strict=True)]
    elif isinstance(items, dict):
        items = [{"id": key} | (item if isinstance(item, dict) else {}) for key, item in items.items()]
    if not isinstance(items, list):
        raise InputError(f"The JSON's {meaning} are not a list.")
    return [_flat(item) for item in items]


def _flat(item: Any) -> dict[str, Any]:
    """A node or an edge as one dictionary, without any wrapper."""
    if isinstance(item, list):
        if len(item) > 3:
            raise InputError("The JSON holds rows that are neither pairs of nodes nor a square matrix.")
        properties = item[2] if len(item) == 3 and isinstance(item[2], dict) else {}
        return dict(zip(("source", "target", "weight"), item, strict=False)) | properties
    if not isinstance(item, dict):
        return {"id": item}
    for wrapper in _WRAPPERS:
        if isinstance(item.get(wrapper), dict):
            item = item[wrapper] | item
    return dict(item) if "id" in item or "Id" not in item else item | {"id": item["Id"]}


def _edges(graph: dict[str, Any], nodes: list[dict[str, Any]]) -> list[dict[str, Any]]:
    if "adjacency" not in graph:
        edges = _items(next((graph[key] for key in _EDGE_LISTS if graph.get(key)), []), "edges")
        return edges or [
            {"source": node.get("id", node.get("name")), "target": other}
            for node in nodes
            for key in _NEIGHBOUR_LISTS
            if isinstance(node.get(key), list)
            for other in node[key]
        ]
    if not isinstance(graph["adjacency"], list) or len(graph["adjacency"]) != len(nodes):
        raise InputError("The JSON's “adjacency” does not have a row for each node.")
    return [
        other | {"source": node.get("id"), "target": other.get("id")}
        for node, others in zip(nodes, graph["adjacency"], strict=True)
        for other in _items(others, "neighbours")
    ]


def _end_keys(edge: dict[str, Any]) -> tuple[str, str] | None:
    return _ends_among(tuple(edge))


@lru_cache(maxsize=64)
def _ends_among(keys: tuple[str, ...]) -> tuple[str, str] | None:
    """The keys of an edge's source and target, if they are among these.

    They are the usual keys, or any that would name the ends in a table, as VOSviewer's source_id and target_id do.
    """
    for pair in _ENDS:
        for source, target in (pair, (pair[0].title(), pair[1].title())):
            if source in keys and target in keys:
                return source, target
    named = named_ends(keys) if len(keys) < _MOST_KEYS else None
    return None if named is None else (keys[named[0]], keys[named[1]])


def _fields(edge: dict[str, Any]) -> dict[str, str]:
    ends = _end_keys(edge) or ()
    return _plain({name: value for name, value in edge.items() if name not in ends})


def _ends(edge: dict[str, Any], position: int) -> tuple[Any, Any]:
    # d3 replaces the ends with the node objects once a simulation has run.
    ends = [edge[key] for key in _end_keys(edge) or ()]
    ends = [end.get("id", end.get("name", end.get("index"))) if isinstance(end, dict) else end for end in ends]
    if not ends or None in ends or "" in ends:
        keys = listed(list(edge)) or "none"
        raise InputError(f"Edge {position:,} of the JSON lacks its source or its target; its keys are {keys}.")
    return ends[0], ends[1]


def _node_keys(nodes: list[dict[str, Any]], ends: list[tuple[Any, Any]]) -> tuple[list[str], bool]:
    """What identifies each node, and whether edges give positions in the node list instead."""
    mentioned = {_key(end) for pair in ends for end in pair}
    candidates = {
        name: [_key(node[name]) for node in nodes]
        for name in ("id", "key", "name", "label", "node")
        if nodes and all(node.get(name) is not None for node in nodes)
    }
    in_range = all(is_whole(end) and int(end) < len(nodes) for end in mentioned)
    for name, keys in candidates.items():
        # In d3, the link 3 is the fourth node even where another node has the name "3".
        by_position = in_range and name != "id" and bool(ends) and type(ends[0][0]) is not type(nodes[0][name])
        if mentioned.issubset(keys) and not by_position:
            return keys, False
    if in_range:
        distinct = (keys for keys in candidates.values() if len(set(keys)) == len(keys))
        return next(distinct, [str(position) for position in range(len(nodes))]), True
    if nodes and not any(mentioned.intersection(keys) for keys in candidates.values()):
        raise InputError(f"The JSON's edges refer to nodes such as {quoted(min(mentioned))}, but no node has that id.")
    return max(candidates.values(), key=lambda keys: len(mentioned.intersection(keys)), default=[]), False


def _key(value: Any) -> str:
    text = value if isinstance(value, str) else str(tuple(value)) if isinstance(value, list) else cell_text(value)
    return text if text.isascii() else text.encode(errors="replace").decode()  # JSON can spell half a character


def _plain(item: dict[str, Any]) -> dict[str, str]:
    return {_key(name): _key(value) for name, value in item.items() if not isinstance(value, dict | list)}
