"""Tables whose first row counts the nodes and the edges, as exercises and benchmark suites have them."""

import re

import numpy as np

from kposterior.errors import InputError
from kposterior.io import limits
from kposterior.io.draft import Draft, is_symmetric
from kposterior.io.tables.table import Table, split
from kposterior.io.values import is_whole

_METIS_SIZES = re.compile(
    rb"(?:\s*+[%#].*+)*+\s*+(\d{1,9})[ \t]++(\d{1,12})(?:[ \t]++([01]{1,3})(?:[ \t]++(\d{1,3}))?)?[ \t]*+\n"
)
_METIS_COMMENT = re.compile(rb"(?m)^[ \t]*+[%#].*+\n?")
_METIS_SUFFIXES = (".graph", ".metis", ".mgraph", ".chaco")


def without_size_row(table: Table, notes: list[str]) -> Table:
    first, body = table.row(0), table.after(1)
    if len(body) < 3 or len(first) > 3 or not all(map(is_whole, first)) or len(set(body.sample.widths.tolist())) > 1:
        return table
    nodes, edges = int(first[0]), int(first[-1])
    if (len(first) > 1 and edges != len(body)) or (len(first) == 3 and first[0] != first[1]):
        return table
    _, names = body.names(body.grid(range(2)))
    if not all(map(is_whole, names)) or max(map(int, names)) > nodes:
        return table
    if len(first) == body.width and first[0] in names and first[-1] in names:
        return table
    notes.append(f"Took the first row ({' '.join(first)}) as the size of the network, not as an edge.")
    return body


def read_metis(data: bytes, suffix: str) -> Draft | None:
    """A draft from a METIS file; None for any other.

    Below the sizes, line i lists the neighbours of node i. An empty line is an isolated node.
    """
    if not (sizes := _METIS_SIZES.match(data)):
        return None
    nodes, edges = int(sizes[1]), int(sizes[2])
    # The digits say whether a line starts with the node's size, and its weights, and whether edges have weights.
    sized, weighed, weighted = map(int, (sizes[3] or b"").zfill(3).decode())
    skipped, step = sized + weighed * max(1, int(sizes[4] or 1)), 1 + weighted
    if len(data) > 1_000_000 + 30 * (nodes * (skipped + 1) + 2 * edges * step):
        return None
    text = data[sizes.end() :].rstrip()
    text = _METIS_COMMENT.sub(b"", text).rstrip() if b"%" in text or b"#" in text else text
    if not text or text.count(b"\n") > 2 * nodes or b'"' in text:
        return None
    body = split(text, " ")
    if (draft := _metis_lists(body, nodes, edges, skipped, step)) is None:
        if suffix in _METIS_SUFFIXES and len(np.unique(body.widths)) > 2:
            raise InputError(
                f"The METIS file is damaged or cut off: its lines do not list {edges:,} edges among {nodes:,} nodes, "
                "each from both ends."
            )
        return None
    limits.require_at_most(nodes, limits.NODES, "nodes")
    draft.labels = [str(node + 1) for node in range(nodes)]
    return draft


def _metis_lists(body: Table, nodes: int, edges: int, skipped: int, step: int) -> Draft | None:
    """A draft from the lines of a METIS file; None if they do not fit its sizes."""
    listed = body.widths - skipped
    if listed.sum() != 2 * edges * step or (listed < 0).any() or (listed % step).any() or not edges:
        return None
    cells, rows = body.cells_from(skipped)
    values = body.weights(cells)
    if len(cells) != listed.sum() or not ((values[::step] >= 1) & (values[::step] <= nodes)).all():
        return None
    owners = np.arange(nodes) if len(body) == nodes else body.lines - 1  # With no node left over, gaps mean nothing.
    sources, targets = owners[rows[::step]], values[::step].astype(np.int32) - 1
    notes = ["Read as METIS: each line lists the neighbours of the next node."]
    draft = Draft([], sources, targets, notes, values[1::2] if step == 2 else None, directed=False)
    return draft if is_symmetric(sources, targets) else None
