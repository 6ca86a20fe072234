"""A table of nodes that comes with a table of edges, as Gephi and NodeXL keep them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from kposterior.io import limits, vocabulary
from kposterior.io.draft import SECOND_MODE, Draft
from kposterior.io.values import canonical
from kposterior.io.wording import counted, quoted

_KEY_TITLE = re.compile(r"(?i)\W*(node|vertex)?[ _]?(id|name|label|key|index)?")
_LEADING_ZEROS = re.compile(r"^0+(?=\d+$)")


class NamedFile(bytes):
    """The content of a second file, with the name that notes call it by."""

    given_as: str


def called(content: object, otherwise: str) -> str:
    """How a note refers to a second file: by its name, if it came with one."""
    return quoted(content.given_as) if isinstance(content, NamedFile) else otherwise


def nodes_by_name(names: Sequence[str]) -> dict[str, int]:
    """The node that each name stands for in a second file.

    A name may lack the mark of a second mode, or the leading zeros that a spreadsheet drops, if it is then no other's.
    """
    own = {canonical(name): node for node, name in enumerate(names) if name}
    short = {name: _LEADING_ZEROS.sub("", name.removesuffix(SECOND_MODE)) for name in own}
    uses = Counter(short.values())
    unmarked = {name.removesuffix(SECOND_MODE): node for name, node in own.items()}
    return {short[name]: node for name, node in own.items() if uses[short[name]] == 1} | unmarked | own


def key_column(rows: list[list[str]], labels: set[str]) -> int | None:
    """The column that names most of the nodes, if any names more than half."""
    width = min(max(map(len, rows), default=0), 50)
    found = [len(labels.intersection(row[column] for row in rows if column < len(row))) for column in range(width)]
    return found.index(max(found)) if found and 2 * max(found) > min(len(labels), len(rows) - 1) else None


def why_no_key(labels: Sequence[str], columns: Iterable[Iterable[str]]) -> str:
    """Why none of a second file's columns was taken for the nodes' names."""
    nodes = nodes_by_name(labels)
    named: set[int] = max(
        ({nodes[cell] for cell in cells if cell in nodes} for cells in columns), key=len, default=set()
    )
    lacking = next((quoted(label) for node, label in enumerate(labels) if node not in named), "")
    if not named:
        return f"No column holds the network's node names, such as {lacking}."
    return (
        f"No column clearly holds the node names: the likeliest has {len(named):,} of the {len(labels):,}"
        f"{f', and lacks {lacking}' * bool(lacking)}."
    )


def _with_zeros_as_in(labels: set[str], rows: list[list[str]]) -> tuple[list[list[str]], dict[str, str]]:
    """The rows with their names' leading zeros as the labels have them, and the names that this changed.

    A spreadsheet drops such zeros in one sheet and keeps them in the next. Names that both have stay as they are.
    """
    if (key := key_column(rows, labels)) is None:
        unpadded = [[_LEADING_ZEROS.sub("", cell) for cell in row[:50]] for row in rows]
        if (key := key_column(unpadded, set(_by_unpadded(labels)))) is None:
            return rows, {}
    names = {row[key] for row in rows if len(row) > key}
    here, there = _by_unpadded(names - labels), _by_unpadded(labels - names)
    meant = {here[short]: there[short] for short in sorted(here.keys() & there.keys())}
    return [[meant.get(cell, cell) if at == key else cell for at, cell in enumerate(row)] for row in rows], meant


def _by_unpadded(names: set[str]) -> dict[str, str]:
    """The names by their form without leading zeros, unless they share it."""
    pairs = [(_LEADING_ZEROS.sub("", name), name) for name in names]
    uses = Counter(short for short, _ in pairs)
    return {short: name for short, name in pairs if uses[short] == 1}


def describes_nodes(rows: list[list[str]], labels: set[str]) -> bool:
    """Whether a table of any name has one row for nearly every node, and does not tie them to one another."""
    rows, _ = _with_zeros_as_in(labels, rows)
    if (key := key_column(rows, labels)) is None or (top := _header_row(rows, key, labels)) is None:
        return False
    header, *body = rows[top:]
    keys = [row[key] for row in body if len(row) > key and row[key]]
    if len(set(keys)) < len(keys) or len(labels.intersection(keys)) < 0.9 * len(labels):
        return False
    others = [cell for row in body if len(row) == 2 for cell in row if cell != row[min(key, 1)]]
    tied = 2 * sum(cell in labels and not cell.isdigit() for cell in others) > len(body)
    return not (tied or vocabulary.named_ends(header) or key in sum(vocabulary.twin_columns(header), ()))


def _header_row(rows: list[list[str]], key: int, labels: set[str]) -> int | None:
    """Which row of a table of nodes is its header, if any. Above it may be a banner, and below it isolated nodes."""
    first_node = next(at for at, row in enumerate(rows) if labels.intersection(row[key : key + 1]))
    above = [at for at, row in enumerate(rows[:first_node]) if any(row[key : key + 1])]
    titled = [at for at in above if _KEY_TITLE.fullmatch(rows[at][key])]
    if not titled and first_node and not any(rows[0][key : key + 1]) and all(rows[0][key + 1 :]) and not above:
        return 0  # pandas gives its index no heading
    return max(titled[::-1] or above, key=lambda at: sum(map(bool, rows[at])), default=None)


def add_node_table(draft: Draft, rows: list[list[str]], name: str) -> bool:
    """Add a table's isolated nodes and attributes to the draft, and return True.

    False if the table is about other nodes or has no header.
    """
    nodes = {label: node for node, label in enumerate(draft.labels)}
    rows, respelt = _with_zeros_as_in(set(nodes), rows)
    key = key_column(rows, set(nodes))
    if key is None or len(nodes) < len(draft.labels) or (top := _header_row(rows, key, set(nodes))) is None:
        return False
    header, *body = rows[top:]
    body = [row for row in body if len(row) > key and row[key]]
    described = [nodes[row[key]] for row in body if row[key] in nodes]
    for row in body:
        nodes.setdefault(row[key], len(nodes))
    limits.require_at_most(len(nodes) * len(header), limits.CELLS, "attribute values")
    if draft.modes is not None and (added := len(nodes) - len(draft.labels)):
        modes = np.unique(draft.modes[described])  # A table of both modes does not tell an isolated node's.
        draft.modes = np.r_[draft.modes, modes.repeat(added)] if len(modes) == 1 else None
    for values in draft.attributes.values():
        values += [""] * (len(nodes) - len(values))
    draft.labels = list(nodes)
    for column, title in enumerate(header):
        if column != key and title:
            given = {row[key]: row[column] for row in body if column < len(row)}
            earlier = draft.attributes.get(title, [""] * len(nodes))
            draft.attributes[title] = [given.get(label, old) for label, old in zip(nodes, earlier, strict=True)]
    draft.notes.append(f"Took the nodes and their attributes from {quoted(name)}.")
    if respelt:
        example = " for ".join(map(quoted, next(iter(respelt.items()))))
        draft.notes.append(f"Matched {counted(len(respelt), 'name')} there but for leading zeros, such as {example}.")
    return True
