"""Pajek networks and projects, and Infomap's dialect. Unlike igraph, this keeps arcs and edges apart."""

import html
import math
import re
from array import array
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from kposterior.arrays import Ints
from kposterior.errors import InputError
from kposterior.io import limits
from kposterior.io.draft import Draft, Point, from_matrix, stated_direction
from kposterior.io.formats.lines import Line, entries, entry, numbered_lines, words
from kposterior.io.values import is_number, is_whole, number, weight_in, whole, word_set
from kposterior.io.wording import Doubt, at_line, quoted

_WORD = re.compile(r'"([^\n]{0,1000}?)"(?!\S)|(\S+)')
_SHAPES = word_set("ellipse box diamond triangle cross empty house man woman ic bc lc")
_REFERENCE = re.compile(r"&#\d{1,7};")
_PLAIN = (0, 1, 2)
# The places of an edge's source, target and weight in a line of each section.
_EDGE_SECTIONS = {"edges": _PLAIN, "arcs": _PLAIN, "links": _PLAIN, "bipartite": _PLAIN, "intra": (1, 2, 3)}
_EDGE_SECTIONS |= {"multilayer": (1, 3, 4), "multiplex": (1, 3, 4)}


def read_pajek(data: bytes) -> Draft:
    project = _Project()
    for (line, heading), body in _sections(data):
        project.section(heading[1:].split() or [""], line, body)
    return project.draft()


def _sections(data: bytes) -> Iterator[tuple[Line, Iterator[Line]]]:
    heading = (0, "")

    def section_of(line: Line) -> Line:
        nonlocal heading
        heading = line if line[1].startswith("*") else heading
        return heading

    lines = (line for line in numbered_lines(data) if not line[1].startswith(("%", "#", "/*", "//")))
    for start, body in groupby(lines, section_of):
        yield start, (line for line in body if not line[1].startswith("*"))


class _Project:
    """Gathers the sections of a Pajek file into a draft."""

    def __init__(self) -> None:
        self._labels: list[str] = []
        self._nodes: dict[int, int] | None = {}  # by id; None if the ids simply count from 1
        self._declared = False  # whether the file says how many vertices it has
        self._second_mode = 0  # its first id
        self._ends, self._weights, self._one_way = array("i"), array("d"), array("b")
        self._attributes: dict[str, list[str]] = {}
        self._positions: dict[int, Point] = {}
        self._relations: set[str] = set()
        self._states_direction = False
        self._values_of: str | None = None  # the partition or vector whose values come next

    def section(self, heading: list[str], line: int, body: Iterator[Line]) -> None:
        kind = heading[0].lower()
        self._relations.update(word for word in heading[1:2] if word.startswith(":"))
        self._states_direction |= kind.startswith(("edges", "arcs", "matrix"))
        if kind == "bipartite":
            self._second_mode = whole("".join(heading[1:2]), line, "the first vertex of the second mode")
        if kind in ("partition", "vector", "permutation", "cluster", "hierarchy"):
            self._values_of = " ".join(heading[1:]).strip('"') or kind
        elif kind == "network":
            self._values_of = None
        elif kind == "vertices" and self._values_of:
            values = [text for _, text in body]
            if len(values) == len(self._labels):
                self._attributes[self._values_of] = values
        elif kind in ("vertices", "nodes"):
            self._vertices(heading, line, body)
        elif kind in _EDGE_SECTIONS:
            self._pairs(body, _EDGE_SECTIONS[kind], one_way=kind == "arcs")
        elif kind in ("edgeslist", "arcslist"):
            self._lists(body, one_way=kind == "arcslist")
        elif kind == "matrix":
            self._matrix(body)
        elif kind == "states":
            raise at_line(line, "this is an Infomap network of states. Save the links between its physical nodes")
        elif kind not in ("description", "inter"):  # Infomap's *Inter joins a node to itself in another layer.
            raise at_line(line, f"{quoted('*' + heading[0])} is not a Pajek section")

    def _vertices(self, heading: list[str], line: int, body: Iterator[Line]) -> None:
        if self._labels:
            raise at_line(line, "a second network starts here. Save each network in a file of its own")
        rows = [(line, text, words(text, _WORD)) for line, text in body]
        if len(heading) > 1:
            ids = [whole(cells[0], line, "a Pajek vertex number") for line, _, cells in rows]
            self._declare(whole(heading[1], line, "the number of vertices"), ids)
        if len(heading) > 2 and is_whole(heading[2]) and 0 < int(heading[2]) < len(self._labels):
            self._second_mode = int(heading[2]) + min(self._nodes or [1])
        for line, text, (key, *rest) in rows:
            node = self._node(key, line)
            unquoted_phrase = '"' not in text and not any(is_number(word) or word in _SHAPES for word in rest[1:])
            name = " ".join(rest if unquoted_phrase else rest[:1])
            self._labels[node] = _REFERENCE.sub(lambda match: html.unescape(match[0]), name) or key
            if len(rest) > 2 and is_number(rest[1]):
                self._positions[node] = number(rest[1]), -number(rest[2])  # Pajek draws from the top.

    def _declare(self, count: int, listed: list[int]) -> None:
        """Make the nodes that *Vertices declares, and settle how their ids count.

        Ids count from 1, or from 0, or as Infomap allows are any numbers at all, if all of them are listed.
        """
        limits.require_at_most(count, limits.NODES, "nodes")
        self._declared, self._nodes, self._labels = True, None, [str(node + 1) for node in range(count)]
        if len(set(listed)) == count and not all(1 <= key <= count for key in listed):
            self._nodes = {key: node for node, key in enumerate(sorted(set(listed)))}
        elif listed[:1] == [0]:
            self._nodes = {node: node for node in range(count)}

    def _node(self, word: str, line: int) -> int:
        """The node that a vertex number stands for, which is added if the file declares none."""
        key = whole(word, line, "a Pajek vertex number")
        if self._nodes is not None and key not in self._nodes and not self._declared:
            limits.require_at_most(len(self._labels) + 1, limits.NODES, "nodes")
            self._nodes[key] = len(self._labels)
            self._labels.append(str(key))
        node = key - 1 if self._nodes is None else self._nodes.get(key, -1)
        if not 0 <= node < len(self._labels):
            raise at_line(line, f"there is no vertex {word}; *Vertices declares {len(self._labels):,}")
        return node

    def _pairs(self, body: Iterator[Line], places: tuple[int, int, int], *, one_way: bool) -> None:
        """Add the edges of a section that has one on each line."""
        source, target, weight = places
        for line, text in body:
            cells = text.split()
            if len(cells) <= target:
                raise at_line(line, "this Pajek edge has only one end")
            self._relations.update(cells[:source])  # the layer
            value = weight_in(cells[weight]) if len(cells) > weight else math.nan
            self._add(self._node(cells[source], line), self._node(cells[target], line), value, one_way)

    def _lists(self, body: Iterator[Line], *, one_way: bool) -> None:
        for line, text in body:
            first, *rest = text.split()
            source = self._node(first, line)
            for word in rest:
                self._add(source, self._node(word.removeprefix("-"), line), math.nan, one_way)

    def _add(self, source: int, target: int, weight: float, one_way: bool) -> None:
        limits.require_at_most(len(self._weights) + 1, limits.EDGES, "edges")
        self._ends.extend((source, target))
        self._weights.append(weight)
        self._one_way.append(one_way)

    def _modes(self) -> Ints | None:
        ids = np.arange(1, len(self._labels) + 1) if self._nodes is None else np.array(list(self._nodes))
        return (ids >= self._second_mode).astype(np.int32) if self._second_mode else None

    def _matrix(self, body: Iterator[Line]) -> None:
        nodes, modes = np.arange(len(self._labels)), self._modes()
        rows, columns = (nodes, nodes) if modes is None else (nodes[modes == 0], nodes[modes == 1])
        numbers = (entry(word, line) for line, text in body for word in text.split())
        values = entries(numbers, len(rows) * len(columns), "The Pajek matrix")
        part = from_matrix(values.reshape(len(rows), len(columns)), rows, columns, self._labels, [])
        assert part.weights is not None
        self._ends.extend(np.column_stack((part.sources, part.targets)).ravel().tolist())
        self._weights.extend(part.weights.tolist())
        self._one_way.extend([bool(part.directed)] * len(part.weights))

    def draft(self) -> Draft:
        if not self._labels:
            raise InputError("The Pajek file declares no vertices, so it has no edges.")
        ends = np.frombuffer(self._ends, dtype=np.intc)
        directed, mutual = stated_direction(np.frombuffer(self._one_way, dtype=np.bool_))
        if (modes := self._modes()) is not None:
            self._attributes["mode"] = [str(mode + 1) for mode in modes.tolist()]
        notes = ["Read as Pajek."]
        if len(self._relations) > 1:
            notes.append(Doubt(f"Merged the file's {len(self._relations):,} relations into one network."))
        draft = Draft(self._labels, ends[::2], ends[1::2], notes, np.frombuffer(self._weights), mutual=mutual)
        draft.directed = directed if self._states_direction else None
        draft.attributes, draft.modes, draft.positions = self._attributes, modes, self._positions
        return draft
