"""GEXF 1.0 to 1.3."""

from kposterior.io.draft import Collector, Draft, Point, drawn_at, weight_among


class Gexf:
    def __init__(self) -> None:
        self._collector = Collector()
        self._class = "node"
        self._attribute = ""
        self._titles: dict[tuple[str, str], str] = {}
        self._defaults: dict[str, str] = {}
        self._open: list[tuple[str, tuple[str, ...], dict[str, str], int]] = []  # tag, ids, fields, line
        self._positions: dict[str, Point] = {}
        self._graph: dict[str, str] = {}

    def start(self, tag: str, attributes: dict[str, str], line: int) -> None:
        if tag == "node":
            self._open.append((tag, (attributes["id"],), self._defaults | {"label": attributes.get("label", "")}, line))
        elif tag == "edge":
            kind = attributes.get("type", "")
            self._open.append((tag, (attributes["source"], attributes["target"], kind), attributes, line))
        elif tag == "attvalue" and self._open:
            owner, _, fields, _ = self._open[-1]
            key = attributes.get("for", attributes.get("id", ""))
            fields[self._titles.get((owner, key), key)] = attributes.get("value", "")
        elif tag == "position" and self._open:
            self._positions[self._open[-1][1][0]] = drawn_at(attributes)
        elif tag == "attributes":
            self._class = attributes.get("class", "node")
        elif tag == "attribute":
            self._attribute = self._titles[self._class, attributes["id"]] = attributes.get("title", attributes["id"])
        elif tag == "graph":
            self._graph = attributes

    def end(self, tag: str, text: str) -> None:
        if tag == "node":
            _, (key,), fields, line = self._open.pop()
            given = {name: value for name, value in fields.items() if value}
            self._collector.node(key, given, f"Line {line}", self._positions.pop(key, None))
        elif tag == "edge":
            _, (source, target, kind), fields, _ = self._open.pop()
            self._collector.edge(source, target, weight_among(fields), kind.lower() == "directed" if kind else None)
        elif tag == "default" and self._class == "node":
            self._defaults[self._attribute] = text

    def draft(self) -> Draft:
        stated = self._graph.get("defaultedgetype")
        draft = self._collector.draft("GEXF", None if stated is None else stated.lower() == "directed")
        if self._graph.get("mode") == "dynamic":
            draft.notes.append("Ignored times: every edge that ever exists is included.")
        return draft
