"""GML, including the text ids of Gephi and the character references of networkx, which igraph does not take."""

import html.entities
import re
from collections.abc import Iterator

from kposterior.errors import InputError
from kposterior.io import limits
from kposterior.io.draft import Collector, Draft, drawn_at
from kposterior.io.wording import at_line, quoted

# A key with its value, the end of a list, a comment, or anything else, which is an error.
_ITEM = re.compile(
    r"""\s*+(?:([^\s\[\]"\#]++)\s*+(?:(\[)|"((?:[^"\\]++|\\"(?![ \t]*+(?:\n|\]))(?=[^\n"]*+")|\\)*+)"|([^\s\[\]"]++))"""
    r"""|(\])|\#.*+|(\S++))"""
)
_REFERENCE = re.compile(r"&(?:#(\d{1,7})|#[xX]([0-9a-fA-F]{1,6})|\w{2,8});")
_DRAWS_DOWNWARDS = re.compile(rb'(?i)Creator\s+"(yFiles|yEd|Cytoscape)')

_Block = tuple[tuple[str, ...], dict[str, str], int]


def read_gml(data: bytes) -> Draft:
    collector = Collector()
    graphs: list[dict[str, str]] = []
    position, y_down = None, bool(_DRAWS_DOWNWARDS.search(data[:1000]))
    for path, fields, line in _blocks(data.decode()):
        if path == ("graph", "edge"):
            if "source" not in fields or "target" not in fields:
                raise at_line(line, "this GML edge lacks its source or its target")
            collector.edge(fields["source"], fields["target"], fields, _direction(fields))
        elif path == ("graph", "node"):
            if "id" not in fields:
                raise at_line(line, "this GML node has no id")
            collector.node(fields.pop("id"), fields, f"Line {line}", position)
            position = None
        elif path[:3] == ("graph", "node", "graphics") and path[3:] in ((), ("center",)) and "x" in fields:
            position = drawn_at(fields, y_down=y_down)
        elif path == ("graph",):
            if graphs:
                raise at_line(line, "a second graph starts here. Save each graph in a file of its own")
            graphs.append(fields)
    return collector.draft("GML", _direction(graphs[0]) if graphs else None)


def _direction(fields: dict[str, str]) -> bool | None:
    return fields["directed"].lower() in ("1", "true") if "directed" in fields else None


def _blocks(text: str) -> Iterator[_Block]:
    """Each list as it closes: the keys that lead to it, its plain values, and the line on which it opened."""
    path: tuple[str, ...] = ()
    fields: dict[str, str] = {}
    outer: list[_Block] = []
    line, counted_to = 1, 0
    for item in _ITEM.finditer(text.rstrip()):
        key, opening, string, word, closing, stray = item.groups()
        if word is not None:
            fields[key] = word
        elif string is not None:
            fields[key] = _REFERENCE.sub(_character, string.replace('\\"', '"'))
        elif opening:
            line += text.count("\n", counted_to, item.start(1))
            counted_to = item.start(1)
            outer.append((path, fields, line))
            path, fields = (*path, key.lower()), {}
            limits.require_at_most(len(path), limits.NESTING, "levels of nested GML lists")
        elif closing and outer:
            yield path, fields, outer[-1][2]
            path, fields, _ = outer.pop()
        elif closing or stray:
            line += text.count("\n", counted_to, item.end())
            raise at_line(line, f"the GML is broken or cut off at {quoted(closing or stray)}")
    if outer:
        raise InputError(f"The GML is cut off: the list that opens on line {outer[-1][2]} is never closed.")


def _character(reference: re.Match[str]) -> str:
    if not (reference[1] or reference[2]):
        return html.entities.html5.get(reference[0][1:], reference[0])
    code = int(reference[1]) if reference[1] else int(reference[2], 16)
    return reference[0] if code > 0x10FFFF or 0xD800 <= code <= 0xDFFF else chr(code)
