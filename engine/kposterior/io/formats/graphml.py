"""GraphML. Values stay text, so an "NA" under a numeric key or a mix of directions is no obstacle."""

from kposterior.io.draft import Collector, Draft, Point, drawn_at
from kposterior.io.formats.exported import CREATOR, as_exported
from kposterior.io.values import number
from kposterior.io.wording import at_line

_Open = tuple[dict[str, str], dict[str, str], int]  # an element's XML attributes, its data, its line


def _centre(box: dict[str, str]) -> Point | None:
    """The centre of a node's box, of which yEd gives the upper left corner; None if the box has no place."""
    if "x" not in box:
        return None
    x, y = drawn_at(box, y_down=True)
    return x + number(box["width"]) / 2, y - number(box["height"]) / 2


class GraphML:
    def __init__(self) -> None:
        self._collector = Collector()
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._key: dict[str, str] = {}
        self._data_key = ""
        self._open: list[_Open] = []
        self._graph: dict[str, str] | None = None
        self._nested = self._exported = False

    def start(self, tag: str, attributes: dict[str, str], line: int) -> None:
        if tag == "node":
            self._open.append(({"id": attributes["id"]}, {}, line))
        elif tag == "edge":
            ends = {"source": attributes["source"], "target": attributes["target"]}
            self._open.append((attributes | ends, {}, line))
        elif tag == "data":
            self._data_key = attributes["key"]
        elif tag in ("Geometry", "RectD") and self._open:  # yEd's, and yEd Live's
            box = {name.lower(): value for name, value in attributes.items()}
            self._open[-1][0].update({name: box.get(name, "0") for name in ("x", "y", "width", "height")})
        elif tag == "key":
            self._key = attributes
            self._names[attributes["id"]] = attributes.get("attr.name", attributes["id"])
        elif tag == "graph" and self._open:
            self._nested = True
        elif tag == "graph":
            if self._graph is not None:
                raise at_line(line, "a second graph starts here. Save each graph in a file of its own")
            self._graph = attributes
        elif tag == "hyperedge":
            raise at_line(line, "the graph has hyperedges, and only edges between two nodes can be used")

    def end(self, tag: str, text: str) -> None:
        if tag == "node":
            element, fields, line = self._open.pop()
            self._collector.node(element["id"], self._defaults["node"] | fields, f"Line {line}", _centre(element))
        elif tag == "edge":
            element, fields, _ = self._open.pop()
            directed = element["directed"] in ("true", "1") if "directed" in element else None
            self._collector.edge(
                element["source"], element["target"], self._defaults["edge"] | element | fields, directed
            )
        elif tag == "desc" and not self._open:
            self._exported |= text == CREATOR
        elif tag == "default" and self._key:
            for kind, defaults in self._defaults.items():
                if self._key.get("for", "all") in (kind, "all") and text.strip():
                    defaults[self._names[self._key["id"]]] = text
        elif self._open and text.strip():
            fields = self._open[-1][1]
            if tag == "data":
                fields[self._names.get(self._data_key, self._data_key)] = text
            elif tag in ("NodeLabel", "Label.Text"):  # yEd wraps and indents the text that it draws
                fields.setdefault("label", " ".join(text.split()))

    def draft(self) -> Draft:
        stated = (self._graph or {}).get("edgedefault")
        draft = self._collector.draft("GraphML", None if stated is None else stated == "directed")
        if self._nested:
            draft.notes.append("Flattened the graphs that are nested inside nodes.")
        return as_exported(draft) if self._exported else draft
