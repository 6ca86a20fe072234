"""MatrixMarket, through scipy once the banner is mended and the declared size is checked."""

import io
import re
from typing import Any

import numpy as np

from kposterior.errors import InputError
from kposterior.io import limits
from kposterior.io.draft import Draft, from_entries, two_mode_labels
from kposterior.io.values import is_whole, whole
from kposterior.io.wording import Doubt, at_line, quoted

_HEAD = re.compile(rb"\s*+%++ ?\w++(.*+)(?:\s*+[%#].*+)*+\s*+(.*+)")
_BANNER = re.compile(r"matrix (coordinate|array) (pattern|integer|real|double) (general|symmetric|skew-symmetric)")
_NUMERIC = b"0123456789+-.eE \t\n"
_NOT_FINITE = re.compile(rb"(?i)(?<=[ \t\n])[-+]?(inf(inity)?|nan)(?=\s)")
_ENTRY = re.compile(rb"(?m)^[ \t]*+(\d{1,18})[ \t]++(\d{1,18})\b")
_COMMENTED_SIZE = re.compile(rb"(?m)^[ \t]*+[%#]++[ \t]*+(\d++(?:[ \t]++\d++){1,2})[ \t]*+$")


def read_matrix_market(data: bytes) -> Draft:
    head = _HEAD.match(data)
    assert head
    words = head[1].decode().lower().split()
    banner = _BANNER.fullmatch(" ".join([*words, "general"][:4]))
    if not banner or banner.groups()[:2] == ("array", "pattern"):
        raise InputError(f"The MatrixMarket banner {quoted(head[1].decode().strip())} describes no real matrix.")
    layout, kind, symmetry = banner.groups()
    line = data.count(b"\n", 0, head.start(2)) + 1
    size, body, notes = head[2], data[head.end() :].rstrip() + b"\n", ["Read as MatrixMarket."]
    if _is_entry(data[: head.start(2)], size, body, sparse=layout == "coordinate"):
        line, body = line - 1, b"\n" + size + body
        size = _lost_size(data[: head.start(2)], body, notes, sparse=layout == "coordinate")
    body = _NOT_FINITE.sub(b"0", body) if b"n" in body or b"N" in body else body
    sizes = _sizes(size.decode(), line, body, sparse=layout == "coordinate", symmetric=symmetry != "general")
    # Some files that say "pattern" or "integer" hold other values; the blank comments keep scipy's line numbers true.
    mended = f"%%MatrixMarket matrix {layout} {'pattern' if kind == 'pattern' else 'real'} "
    mended += "general" if layout == "coordinate" else symmetry
    matrix = _parse((mended + "\n%" * (line - 2) + "\n" + " ".join(map(str, sizes))).encode() + body)
    rows, columns = ([str(node + 1) for node in range(size)] for size in sizes[:2])
    labels = rows if len(rows) == len(columns) else two_mode_labels(rows, columns)
    nodes = np.arange(len(labels))
    draft = from_entries(matrix.row, matrix.col, matrix.data, nodes[: len(rows)], nodes[-len(columns) :], labels, notes)
    draft.directed = draft.directed and symmetry == "general"
    draft.weights = None if kind == "pattern" else draft.weights
    return draft


def _is_entry(comments: bytes, first: bytes, body: bytes, *, sparse: bool) -> bool:
    """Whether the line where the size belongs is an entry. People remove the size for readers of edge lists."""
    cells, following = first.decode().split(), body[:1000].lstrip().partition(b"\n")[0].split()
    if len(cells) != len(following) or not cells:
        return False
    if not sparse or len(cells) != 3 or not all(map(is_whole, cells)):
        return not sparse or all(map(is_whole, cells[:2]))
    rows = body.count(b"\n")
    if int(cells[2]) == rows - 1:
        return False
    if any(size.split()[2:] == [b"%d" % rows] for size in _COMMENTED_SIZE.findall(comments)):
        return True
    return any(int(entry[1]) > int(cells[0]) or int(entry[2]) > int(cells[1]) for entry in _ENTRY.finditer(body))


def _lost_size(comments: bytes, body: bytes, notes: list[str], *, sparse: bool) -> bytes:
    """A stand-in for a missing size line: from a comment, or else from the entries."""
    for size in reversed(_COMMENTED_SIZE.findall(comments)):
        if len(size.split()) == 2 + sparse:
            notes.append("Took the size of the matrix from a comment.")
            return bytes(size)
    if not sparse:
        raise InputError("The MatrixMarket array has no size line, so its rows cannot be told apart.")
    ends = [max(int(entry[1]), int(entry[2])) for entry in _ENTRY.finditer(body)]
    nodes = max(ends, default=0)
    notes.append(Doubt(f"The size line is missing. Took the matrix as square, with {nodes:,} rows, and as complete."))
    return f"{nodes} {nodes} {len(ends)}".encode()


def _sizes(text: str, line: int, body: bytes, *, sparse: bool, symmetric: bool) -> list[int]:
    sizes = [whole(word, line, "the size of the MatrixMarket matrix") for word in text.split()]
    if len(sizes) != 2 + sparse or 0 in sizes[:2] or (symmetric and sizes[0] != sizes[1]):
        raise at_line(line, f"{quoted(text)} is not the size of such a MatrixMarket matrix")
    limits.require_at_most(max(sizes[:2]), limits.NODES, "nodes")
    declared = sizes[2] if sparse else sizes[0] * (sizes[1] - symmetric) // (1 + symmetric)
    limits.require_at_most(declared, limits.EDGES, "matrix entries")
    if (found := body.count(b"\n") - 1) < declared:
        raise InputError(f"The MatrixMarket file is cut off: it declares {declared:,} entries and holds {found:,}.")
    if strays := body.translate(None, _NUMERIC):
        raise at_line(line + body.count(b"\n", 0, body.index(strays[:1])), "this MatrixMarket entry is not numeric")
    return sizes


def _parse(data: bytes) -> Any:
    from scipy.io import mmread
    from scipy.sparse import coo_array

    try:
        return coo_array(mmread(io.BytesIO(data)))
    except (ValueError, OverflowError) as error:
        raise InputError(f"The MatrixMarket file is damaged. {error}") from None
