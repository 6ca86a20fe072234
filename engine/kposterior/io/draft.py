"""A graph as its file lists it, before repeats are merged and options applied."""

import re
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from kposterior.arrays import Floats, Ints
from kposterior.errors import InputError
from kposterior.io import limits
from kposterior.io.edge_fields import EdgeFields
from kposterior.io.values import canonical, is_number, marks_no_edge, number, rounding_error
from kposterior.io.wording import Doubt, counted, merged_spellings, quoted
from kposterior.network import MODE_NAMES, distinct_arcs, pair_totals

Point = tuple[float, float]  # with y upwards

SECOND_MODE = " (second mode)"
_NUMBERING = re.compile(r"(?i)(?:n|v|node)?[_ ]?-?\d+(?:::n\d+)*")
_NAME_KEYS = ("label", "name", "shared_name", "shared name", "id")


@dataclass
class Draft:
    labels: list[str]
    sources: Ints
    targets: Ints
    notes: list[str]
    weights: Floats | None = None  # NaN where an edge has none that is a number
    directed: bool | None = None  # None if the file does not say
    mutual: NDArray[np.bool_] | None = None  # the undirected edges of a directed graph
    attributes: dict[str, list[str]] = field(default_factory=dict)
    pointed: bool = False  # whether its headings speak of a direction, as "from" and "to" do
    ordered: bool = True  # False where the nodes merely come in the order in which edges mention them
    exported: bool = False  # whether kposterior wrote it, so that every edge is meant, even with a weight of 0
    sided: bool = False  # whether sources and targets stand in places of their own, as in a table
    evident: bool = True  # False for a bare table, which could be something else than a graph
    counts: Floats | None = None  # what to count as parallel edges on request, where that is not the weights
    modes: Ints | None = None  # 0 or 1 for each node
    mode_names: tuple[str, str] = MODE_NAMES
    positions: dict[int, Point] = field(default_factory=dict)

    def only(self, kept: NDArray[np.bool_]) -> "Draft":
        """The draft with only the edges that are marked in `kept`."""
        per_edge = {name: getattr(self, name) for name in ("sources", "targets", "weights", "mutual", "counts")}
        return replace(self, **{name: values[kept] for name, values in per_edge.items() if values is not None})

    def attribute(self, name: str) -> list[str] | None:
        """The values of the attribute with this lower-case name in any letter case, if there is one."""
        return next((values for key, values in self.attributes.items() if key.lower() == name), None)


def drawn_at(fields: Mapping[str, str], *, y_down: bool = False) -> Point:
    x, y = (number(fields.get(axis, "")) for axis in "xy")
    return x, -y if y_down else y


def modes_after(first: int, count: int) -> Ints:
    """Each node's mode, among `count` nodes of which the `first` are of mode 0."""
    return (np.arange(count) >= first).astype(np.int32)


def stated_direction(one_way: NDArray[np.bool_]) -> tuple[bool, NDArray[np.bool_] | None]:
    """`Draft.directed` and `Draft.mutual`, from whether each edge is directed."""
    return bool(one_way.any()), ~one_way if one_way.any() and not one_way.all() else None


def is_symmetric(sources: Ints, targets: Ints) -> bool:
    tails, heads = sources.astype(np.int64), targets.astype(np.int64)
    return np.array_equal(np.sort(tails << 32 | heads), np.sort(heads << 32 | tails))


def from_matrix(matrix: Floats, rows: Ints, columns: Ints, labels: list[str], notes: list[str]) -> Draft:
    """A draft from a dense matrix.

    `rows` and `columns` give the node of each row and column. Zero, infinity and NaN are no edge.
    """
    row, column = np.nonzero(matrix)
    apart = rows[:, None] != columns
    # In a matrix of correlations, say, a value that was rounded to 0 would go unnoticed.
    if 0 < (zeros := np.count_nonzero((matrix == 0) & apart)) <= np.count_nonzero(apart) / 10:
        notes.append(f"Took {counted(int(zeros), 'cell')} with 0 or no value for no edge.")
    return from_entries(row, column, matrix[row, column], rows, columns, labels, notes)


def from_two_mode_matrix(matrix: Floats, rows: Sequence[str], columns: Sequence[str], notes: list[str]) -> Draft:
    labels = two_mode_labels(rows, columns)
    return from_matrix(matrix, np.arange(len(rows)), np.arange(len(rows), len(labels)), labels, notes)


def from_entries(
    row: Ints, column: Ints, values: Floats, rows: Ints, columns: Ints, labels: list[str], notes: list[str]
) -> Draft:
    """`from_matrix` for the entries of a sparse matrix. Rows and columns that share no node are two modes."""
    present = ~(marks_no_edge(values) | np.isnan(values))
    sources, targets = rows[row[present]], columns[column[present]]
    draft = Draft(labels, sources, targets, notes, values[present].astype(np.float64), directed=False)
    if not np.intersect1d(rows, columns).size:
        draft.modes = modes_after(len(rows), len(labels))
    # A triangle is half of a symmetric matrix. Otherwise a zero opposite an entry says that the tie runs one way.
    elif not ((row <= column)[present].all() or (row >= column)[present].all()):
        return _with_symmetry_judged(draft)
    return draft


def _with_symmetry_judged(draft: Draft) -> Draft:
    """The draft as directed, unless its matrix is symmetric but for rounding; then both halves get their mean."""
    assert draft.weights is not None
    apart = draft.sources != draft.targets
    tails, heads, values = draft.sources[apart], draft.targets[apart], draft.weights[apart] / 2
    with np.errstate(over="ignore", invalid="ignore"):
        half_gaps = pair_totals(tails, heads, np.where(tails < heads, values, -values))
        if not half_gaps.any():
            return draft
        means = pair_totals(tails, heads, values)
        if not (np.abs(2 * half_gaps) <= rounding_error(2 * values, means)).all():
            return replace(draft, directed=True)
    one, other = distinct_arcs(np.minimum(tails, heads), np.maximum(tails, heads)).T
    loops = draft.only(~apart)
    draft.notes.append("The matrix is symmetric but for rounding.")
    return replace(
        draft,
        sources=np.r_[one, other, loops.sources],
        targets=np.r_[other, one, loops.sources],
        weights=np.r_[means, means, draft.weights[~apart]],
    )


def two_mode_labels(rows: Sequence[str], columns: Sequence[str]) -> list[str]:
    """The names of both kinds of node, marked if some name is used for both."""
    if set(rows).isdisjoint(columns):
        return [*rows, *columns]
    return [*rows, *(name + SECOND_MODE for name in columns)]


class Collector:
    """Gathers the nodes and edges of a format in which edges refer to nodes by id, in any order."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._declared: dict[int, None] = {}
        self._fields: dict[str, dict[int, str]] = {}
        self._positions: dict[int, Point] = {}
        self._edge_fields = EdgeFields()
        self._ends = array("i")
        self._weights = array("d")
        self._directions = array("b")  # −1 where the edge does not say

    def node(self, key: str, fields: Mapping[str, str], place: str, position: Point | None = None) -> None:
        node = self._number(key)
        if node in self._declared:
            raise InputError(f"{place}: two nodes have the id {quoted(key)}.")
        if position is not None:
            self._positions[len(self._declared)] = position
        self._declared[node] = None
        for name, value in fields.items():
            self._fields.setdefault(name, {})[node] = value

    def mention(self, key: str) -> None:
        """Makes sure of a node in a format that declares none."""
        self._number(key)

    def edge(self, source: str, target: str, values: float | Mapping[str, str], directed: bool | None = None) -> None:
        """Add an edge; `values` is its weight, or the fields among which that may be."""
        limits.require_at_most(len(self._weights) + 1, limits.EDGES, "edges")
        self._ends.extend((self._number(source), self._number(target)))
        self._weights.append(values if isinstance(values, float) else self._edge_fields.weight(values))
        self._directions.append(-1 if directed is None else directed)

    def _number(self, key: str) -> int:
        if key not in self._numbers:
            limits.require_at_most(len(self._numbers) + 1, limits.NODES, "nodes")
            self._numbers[key] = len(self._numbers)
        return self._numbers[key]

    def _respelt(self, keys: Sequence[str]) -> dict[int, int]:
        """For each undeclared id that is another spelling of just one declared id, that node."""
        if len(self._declared) in (0, len(keys)):
            return {}
        spellings: dict[str, list[int]] = {}
        for node in self._declared:
            spellings.setdefault(canonical(keys[node]), []).append(node)
        meant = {node: spellings.get(canonical(key), []) for node, key in enumerate(keys) if node not in self._declared}
        return {node: nodes[0] for node, nodes in meant.items() if len(nodes) == 1}

    def draft(self, format_name: str, directed: bool | None) -> Draft:
        keys = list(self._numbers)
        respelt = self._respelt(keys)
        undeclared = [node for node in range(len(keys)) if node not in self._declared and node not in respelt]
        order = [*self._declared, *undeclared]
        notes = [f"Read as {format_name}.", *self._edge_fields.notes()]
        if respelt:
            notes.append(merged_spellings(len(respelt), keys[next(iter(respelt.values()))]))
        if undeclared and self._declared:
            notes.append(
                Doubt(
                    f"Added {counted(len(undeclared), 'node')} that edges refer to but the node list lacks, "
                    f"such as {quoted(keys[undeclared[0]])}."
                )
            )
        limits.require_at_most(len(keys) * len(self._fields), limits.CELLS, "attribute values")
        attributes = {name: [values.get(node, "") for node in order] for name, values in self._fields.items()}
        ids = [keys[node] for node in order]
        places = np.argsort([*order, *respelt])
        places[list(respelt)] = places[list(respelt.values())]
        ends = places[np.frombuffer(self._ends, dtype=np.intc)]
        draft = Draft(ids, ends[::2], ends[1::2], notes, np.frombuffer(self._weights), directed, attributes=attributes)
        draft.positions = self._positions
        take_names_from_attributes(draft)
        said = np.frombuffer(self._directions, dtype=np.int8)
        if (said >= 0).any():
            draft.directed, draft.mutual = stated_direction(np.where(said < 0, bool(directed), said == 1))
        return draft


def take_names_from_attributes(draft: Draft) -> None:
    """Name the nodes by their label or name, keeping their ids as an attribute.

    A "label" that many nodes share is a class, as in machine-learning data and graph databases, and stays an attribute.
    So do numbers, and a field called "id", where the nodes' own ids are more than a numbering.
    """
    numbered = all(map(_NUMBERING.fullmatch, draft.labels))
    spelled = {key.lower(): key for key in draft.attributes}
    for key in (spelled[key] for key in _NAME_KEYS if key in spelled):
        given = [value for value in draft.attributes[key] if value]
        gives_way = not numbered and (key.lower() == "id" or all(map(is_number, given))) and given != draft.labels
        if 2 * len(set(given)) > len(given) and not gives_way:
            ids = draft.labels
            draft.labels = [name or node for name, node in zip(draft.attributes.pop(key), ids, strict=True)]
            if ids != draft.labels:
                draft.attributes.setdefault("id", ids)
            return
