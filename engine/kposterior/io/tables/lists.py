"""Tables with a row for each node and its neighbours: adjacency lists and Cytoscape's SIF."""

import re

import numpy as np

from kposterior.io import vocabulary
from kposterior.io.draft import Draft, is_symmetric
from kposterior.io.edge_fields import MOST_LAYERS, layer_notes
from kposterior.io.tables.names import merged, renumbered
from kposterior.io.tables.table import Table
from kposterior.io.values import is_number, is_whole, number

_WEIGHTED = re.compile(r"([^:]+):(\d+(?:\.\d+)?)")
_INTERACTIONS = frozenset(
    {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts", "interacts with", "interacts-with"}
)


def read_lists(body: Table, notes: list[str], *, first_neighbour: int = 1) -> Draft:
    body = body.take(body.filled(body.column(0)))
    cells, rows = body.cells_from(first_neighbour)
    codes, names = body.names(np.concatenate((body.column(0), cells)))
    weights = None
    if _has_weighted_neighbours(body):
        parts = [match.groups() if (match := _WEIGHTED.fullmatch(name)) else (name, "") for name in names]
        weights = np.array([number(weight) for _, weight in parts])[codes[len(body) :]]
        new, names = renumbered([name for name, _ in parts])
        codes = new[codes]
    codes, labels = merged(codes, names, notes)
    if first_neighbour > 1:
        notes += layer_notes("interaction", body.texts(body.codes(body.column(1))[1][: MOST_LAYERS + 1]))
    return Draft(labels, codes[rows], codes[len(body) :], notes, weights, ordered=False, sided=True, evident=False)


def _has_weighted_neighbours(table: Table) -> bool:
    """Whether each neighbour is followed by its weight, as in "a b:2 c:1"."""
    neighbours = table.sampled(1) + table.sampled(2)
    return all(map(_WEIGHTED.fullmatch, neighbours)) and not any(map(_WEIGHTED.fullmatch, table.sampled(0)))


def is_sif(table: Table, suffix: str) -> bool:
    """Whether a table is SIF: rows of a node, a kind of interaction and one or more nodes, or of a node alone."""
    sample = table.sample
    if (table.widths == 2).any() or table.width < 3:
        return False
    kinds = set(sample.texts(sample.column(1))) - {""}
    sources, targets = set(sample.texts(sample.column(0))), sample.texts(sample.cells_from(2)[0][:5000])
    if declares_sif(table, suffix):
        return not vocabulary.named_ends(table.row(0)[:10])
    top, below = table.row(0), table.after(1).sample
    if len(top) == table.width and set(top).isdisjoint(below.texts(below.cells_from(0)[0][:5000])):
        return False  # It is a header, which SIF never has.
    ragged = len(set(sample.widths.tolist())) > 1
    apart = kinds.isdisjoint(sources) and kinds.isdisjoint(targets) and not any(map(is_number, kinds))
    return ragged and apart and 2 * len(kinds) <= len(sample) and not sources.isdisjoint(targets)


def declares_sif(table: Table, suffix: str) -> bool:
    return suffix == ".sif" or set(table.sampled(1)) <= _INTERACTIONS


def is_adjacency_list(table: Table, *, announced: bool) -> bool:
    """Whether each node heads one row, and what follows it are nodes, not weights or properties."""
    if table.width < 3:
        return False
    if announced or _has_weighted_neighbours(table):
        return True
    heads = table.sampled(0)
    numeric_heads, sample = all(map(is_number, heads)), table.sample
    if not _could_be_nodes(sample.texts(sample.cells_from(2)[0][:2000]), set(heads), numeric_heads):
        return False
    if len(table.codes(table.column(0))[1]) < 0.9 * len(table):
        return False
    cells, rows = table.cells_from(0)
    codes, examples = table.codes(cells)
    columns = cells - table.firsts[rows]
    is_early = np.bincount(codes[columns < 2], minlength=len(examples)) > 0
    ragged = bool(np.count_nonzero(np.bincount(table.widths)[2:]) > 1 or (table.widths == 1).sum() > 1)
    if not numeric_heads:
        if not ragged and len(table) > 5 and not np.isin(codes[columns > 0], codes[columns == 0]).any():
            return False  # The first column only names the rows.
        return bool(is_early[codes[columns >= 2]].mean() >= 0.3) or (ragged and table.width > 3)
    repeats = len(cells) - len(np.unique(rows.astype(np.int64) * len(examples) + codes))
    if ragged and table.width > 3:
        return bool(repeats <= 0.2 * len(cells))
    if repeats or not is_early[codes].mean() > (0.8 if ragged else 0.999):
        return False
    return ragged or table.width > 3 or is_symmetric(codes[columns == 0][rows], codes)


def _could_be_nodes(cells: list[str], heads: set[str], numeric_heads: bool) -> bool:
    if numeric_heads:
        return all(
            is_whole(cell) or (is_number(cell) and number(cell).is_integer() and number(cell) >= 0) for cell in cells
        )
    return 2 * sum(cell not in heads and (is_number(cell) or cell.startswith("{")) for cell in cells) < len(cells)
