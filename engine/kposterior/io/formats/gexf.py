"""GEXF 1.0 to 1.3."""

import math
from typing import NamedTuple

from kposterior.io import limits
from kposterior.io.draft import Collector, Draft, Point, drawn_at
from kposterior.io.formats.exported import CREATOR, as_exported
from kposterior.io.values import weight_in
from kposterior.io.vocabulary import weight_column


class _Element(NamedTuple):
    """A node or an edge. It waits for the end of the file, since its attributes may be declared below it."""

    tag: str
    own: dict[str, str]
    values: list[tuple[str, str]]  # an attribute's id and its value, once for each time
    line: int


class Gexf:
    def __init__(self) -> None:
        self._class = "node"
        self._attribute = ""
        self._titles: dict[tuple[str, str], str] = {}
        self._defaults: dict[str, dict[str, str]] = {}
        self._open: list[_Element] = []
        self._elements: dict[str, list[_Element]] = {"node": [], "edge": []}
        self._positions: dict[str, Point] = {}
        self._graph: dict[str, str] = {}
        self._exported = self._weights_change = False

    def start(self, tag: str, attributes: dict[str, str], line: int) -> None:
        if tag == "node":
            self._open.append(_Element(tag, {"id": attributes["id"], "label": attributes.get("label", "")}, [], line))
        elif tag == "edge":
            ends = {"source": attributes["source"], "target": attributes["target"]}
            self._open.append(_Element(tag, attributes | ends, [], line))
        elif tag == "attvalue" and self._open:
            self._open[-1].values.append((attributes.get("for", attributes.get("id", "")), attributes.get("value", "")))
        elif tag == "position" and self._open and self._open[-1].tag == "node":
            self._positions[self._open[-1].own["id"]] = drawn_at(attributes)
        elif tag == "attributes":
            self._class = attributes.get("class", "node")
        elif tag == "attribute":
            self._attribute = self._titles[self._class, attributes["id"]] = attributes.get("title", attributes["id"])
        elif tag == "graph":
            self._graph = attributes

    def end(self, tag: str, text: str) -> None:
        if tag in self._elements:
            self._elements[tag].append(self._open.pop())
            limits.require_at_most(len(self._elements[tag]), limits.NODES if tag == "node" else limits.EDGES, f"{tag}s")
        elif tag == "default":
            self._defaults.setdefault(self._class, {})[self._attribute] = text
        elif tag == "creator":
            self._exported = text == CREATOR

    def draft(self) -> Draft:
        collector = Collector()
        for node in self._elements["node"]:
            fields = self._defaults.get("node", {}) | {"label": node.own["label"]} | dict(self._titled(node))
            given, key = {name: value for name, value in fields.items() if value}, node.own["id"]
            collector.node(key, given, f"Line {node.line}", self._positions.get(key))
        for edge in self._elements["edge"]:
            kind = edge.own.pop("type", "")
            directed = kind.lower() == "directed" if kind else None
            collector.edge(edge.own["source"], edge.own["target"], self._edge_fields(edge), directed)
        stated = self._graph.get("defaultedgetype")
        draft = collector.draft("GEXF", None if stated is None else stated.lower() == "directed")
        if self._graph.get("mode") == "dynamic":
            draft.notes.append("Ignored times: every edge that ever exists is included.")
        if self._weights_change:
            draft.notes.append("Added up the weights that an edge has at different times.")
        return as_exported(draft) if self._exported else draft

    def _titled(self, element: _Element) -> list[tuple[str, str]]:
        return [(self._titles.get((element.tag, key), key), value) for key, value in element.values]

    def _edge_fields(self, edge: _Element) -> dict[str, str]:
        """An edge's fields by name, with the defaults.

        A weight among the attributes overrides the edge's own, and its values over time add up.
        """
        values = self._titled(edge)
        given = dict(values)
        if (place := weight_column(list(given))) is not None:
            name = list(given)[place]
            if name.lower() == "weight":
                edge.own.pop("weight", None)
            weights = [weight for title, text in values if title == name and math.isfinite(weight := weight_in(text))]
            if len(weights) > 1:
                given[name], self._weights_change = repr(sum(weights)), True
        return self._defaults.get("edge", {}) | edge.own | given
