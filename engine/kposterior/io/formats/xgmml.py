"""XGMML, as Cytoscape exports it."""

from kposterior.io.draft import Collector, Draft, Point, drawn_at


class Xgmml:
    def __init__(self) -> None:
        self._collector = Collector()
        self._open: list[tuple[tuple[str, ...], dict[str, str], int]] = []  # ids, fields, line
        self._positions: dict[tuple[str, ...], Point] = {}
        self._directed: bool | None = None

    def start(self, tag: str, attributes: dict[str, str], line: int) -> None:
        if tag == "node":
            self._open.append(((attributes["id"],), {"label": attributes.get("label", "")}, line))
        elif tag == "edge":
            self._open.append(((attributes["source"], attributes["target"]), attributes, line))
        elif tag == "graphics":
            if self._open and "x" in attributes:
                self._positions[self._open[-1][0]] = drawn_at(attributes, y_down=True)
            self._open.append(((), {}, line))  # Its "att" elements are about the drawing.
        elif tag == "att" and self._open and "name" in attributes and "value" in attributes:
            self._open[-1][1][attributes["name"]] = attributes["value"]
        elif tag == "graph" and "directed" in attributes and not self._open:
            self._directed = attributes["directed"] in ("1", "true")

    def end(self, tag: str, text: str) -> None:
        if tag in ("node", "edge", "graphics"):
            ids, fields, line = self._open.pop()
            if tag == "node":
                self._collector.node(ids[0], fields, f"Line {line}", self._positions.pop(ids, None))
            elif tag == "edge":
                self._collector.edge(ids[0], ids[1], fields)

    def draft(self) -> Draft:
        return self._collector.draft("XGMML", self._directed)
