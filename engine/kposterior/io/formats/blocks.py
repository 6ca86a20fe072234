"""Line formats that a table reader would take for edge lists: LGL, DIMACS and networkx's multiline adjacency list."""

import math
import re
from itertools import islice

from kposterior.errors import InputError
from kposterior.io import limits
from kposterior.io.draft import Collector, Draft
from kposterior.io.formats.lines import numbered_lines
from kposterior.io.values import weight_in, whole
from kposterior.io.wording import at_line

_LGL_LINE = re.compile(rb"# (\S+)|(\S+)(?: [-+.\de]+)?")


def is_lgl(head: bytes) -> bool:
    """Whether a file's beginning is that of an LGL file.

    What look like comments in an edge list are nodes, which other blocks list as neighbours.
    """
    if not head.startswith(b"# "):
        return False
    lines = [_LGL_LINE.fullmatch(line.strip()) for line in head.split(b"\n")[:-1] if line.strip()]
    owners, neighbours = ({line[group] for line in lines if line} - {None} for group in (1, 2))
    return all(lines) and len(owners) > 1 and not owners.isdisjoint(neighbours)


def read_lgl(data: bytes) -> Draft:
    collector, owner = Collector(), ""
    for line, text in numbered_lines(data):
        name, *rest = text.split()
        if len(rest) > 1 or (name == "#" and not rest):
            raise at_line(line, "expected one name, and perhaps a weight, on this line of an LGL file")
        if name == "#":
            collector.mention(owner := rest[0])
        else:
            collector.edge(owner, name, weight_in(rest[0]) if rest else math.nan)
    return collector.draft("LGL", False)


def read_multiline(data: bytes) -> Draft:
    collector = Collector()
    lines = ((line, text) for line, text in numbered_lines(data) if not text.startswith("#"))
    for line, text in lines:
        owner, _, count = text.rpartition(" ")
        collector.mention(owner)
        expected = whole(count, line, "a node and the number of its neighbours")
        neighbours = [entry.partition(" {") for _, entry in islice(lines, expected)]
        if len(neighbours) < expected or not all(brace for _, brace, _ in neighbours):
            raise at_line(
                line, f"the {expected:,} neighbours announced here do not follow; the file is damaged or cut off"
            )
        for name, _, properties in neighbours:
            collector.edge(owner, name, weight_in("{" + properties))
    return collector.draft("a multiline adjacency list", None)


def read_dimacs(data: bytes) -> Draft:
    collector, declared, found = Collector(), 0, 0
    for line, text in numbered_lines(data):
        kind, *rest = text.split()
        if kind == "p" and len(rest) == 3:
            nodes, declared = (whole(word, line, "the size of the DIMACS graph") for word in rest[1:])
            limits.require_at_most(nodes, limits.NODES, "nodes")
            for node in range(nodes):
                collector.node(str(node + 1), {}, f"Line {line}")
        elif kind in ("e", "a") and len(rest) >= 2:
            collector.edge(rest[0], rest[1], weight_in(rest[2]) if len(rest) > 2 else math.nan)
            found += 1
        elif kind not in ("c", "n"):
            raise at_line(line, "this is not a line of a DIMACS graph")
    if found < declared != 2 * found:  # Some collections count each edge twice.
        raise InputError(f"The DIMACS file is cut off: it declares {declared:,} edges and holds {found:,}.")
    return collector.draft("DIMACS", None)
