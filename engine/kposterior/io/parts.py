"""Finds the one graph among the files of an archive or the sheets of a workbook."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np

from kposterior.errors import InputError
from kposterior.io import archives, detection, limits
from kposterior.io.choices import AmbiguousOption, Choices
from kposterior.io.decoding import as_utf8
from kposterior.io.draft import Draft, take_names_from_attributes
from kposterior.io.formats import arrays
from kposterior.io.node_tables import add_node_table, describes_nodes
from kposterior.io.tables import workbook
from kposterior.io.tables.columns import AmbiguousColumns
from kposterior.io.tables.comments import leading_comments
from kposterior.io.tables.layout import read_table, read_text_table
from kposterior.io.tables.margins import trimmed
from kposterior.io.tables.separators import standardise
from kposterior.io.tables.table import Table, split
from kposterior.io.wording import NO_COLUMNS, Doubt, listed, quoted
from kposterior.network import from_edges

_NODE_TABLE = re.compile(r"(?i)(?<![a-z])(nodes?|vertices|vertex|nodelist|attributes)(?![a-z])")
_EDGE_TABLE = re.compile(r"(?i)edge|link|(?<![a-z])ties|^out\.")


@dataclass(frozen=True, eq=False)
class Part:
    """A file or a sheet."""

    name: str
    content: bytes | Table | dict[str, bytes]  # the last for NumPy's arrays, by name

    def draft(self, choices: Choices) -> Draft:
        if isinstance(self.content, dict):
            return arrays.read_arrays(self.content, choices)
        if isinstance(self.content, Table):
            notes = [f"Read sheet {quoted(self.name)} of the workbook."]
            return read_table(self.content, notes, choices)
        text, notes = self._text(self.content)
        if reader := detection.reader_for(text):
            draft = reader(text)
            notes += [NO_COLUMNS] if choices.columns else []
        else:
            draft = read_text_table(text, archives.suffix(self.name), choices)
        draft.notes += notes
        return draft

    def rows(self, most: int = limits.EDGES) -> list[list[str]]:
        """The part's rows as a plain table, led by any header that stands in a comment; none if it has too many."""
        table, header = self.content, []
        if isinstance(table, dict):
            raise InputError("It is a NumPy file. Save the table as CSV.")
        if not isinstance(table, Table):
            text, separator, _ = standardise(self._text(table)[0])
            header = [[name.strip() for name in line.split(separator)] for line in leading_comments(text)[-1:]]
            table = split(text, separator)
        table = trimmed(table, [])
        rows = [table.row(row) for row in range(len(table) if len(table) <= most else 0)]
        if rows and int(table.leads[0]) in b"#%" and header and rows[0][0].lstrip("#% ") == header[0][0]:
            return header + rows[1:]
        fits = header and len(header[0]) == table.width and header[0][0].lower() in ("index", "id", "node")
        return header + rows if fits else rows

    def is_node_table_of(self, draft: Draft) -> bool:
        try:
            if isinstance(self.content, bytes) and detection.reader_for(self._text(self.content)[0]):
                return False
            return describes_nodes(self.rows(most=100 + 10 * len(draft.labels)), set(draft.labels))
        except InputError:
            return False

    @staticmethod
    def _text(data: bytes) -> tuple[bytes, list[str]]:
        detection.refuse_other_files(data)
        text, notes = as_utf8(data)
        detection.refuse_other_files(text)
        if not text or text.isspace():
            raise InputError("The file is empty.")
        return text, notes


def parts_of(members: list[archives.Member]) -> list[Part]:
    numeric = {member.name: member.data for member in members if member.data.startswith(arrays.MAGIC)}
    parts = [part for member in members if member.name not in numeric for part in _parts(member)]
    parts += [Part(next(iter(numeric)), numeric)] if numeric else []
    if not parts:
        raise InputError("The archive or workbook is empty.")
    return parts


def _parts(member: archives.Member) -> Iterator[Part]:
    if archives.is_zip(member.data) or member.data.startswith(workbook.OLD_EXCEL):
        yield from (Part(name, table) for name, table in workbook.sheets(member.data).items())
    else:
        yield Part(member.name, member.data)


def only_graph(parts: list[Part], choices: Choices) -> Draft:
    asked = [part for part in parts if part.name == choices.sheet]
    if choices.sheet is not None and not asked:
        raise InputError(f"There is no sheet {quoted(choices.sheet)}, only {listed([part.name for part in parts])}.")
    if len(parts) == 1:
        return parts[0].draft(choices)
    node_tables = [part for part in parts if _is_named(part, _NODE_TABLE) and not _is_named(part, _EDGE_TABLE)]
    node_tables = [part for part in node_tables if part not in asked] if len(node_tables) < len(parts) else []
    graphs = _graphs(asked or [part for part in parts if part not in node_tables], choices)
    graphs = [graph for graph in graphs if not _describes_another(graph, graphs)] or graphs
    if not all(_are_copies(graphs[0], other) for other in graphs[1:]):
        names = [part.name for part, _ in graphs]
        cause = f"The file holds several different graphs: {listed(names)}. Choose one (sheet= or --sheet)."
        raise AmbiguousOption(cause, "sheet", {name: name for name in names})
    chosen, draft = max(graphs, key=lambda graph: len(graph[1].attributes))
    used = [chosen]
    if isinstance(chosen.content, bytes):
        draft.notes.insert(0, f"Opened {quoted(chosen.name)} from the archive.")
    copies = [part for part, _ in graphs]
    described = [part for part in parts if part not in copies and part.is_node_table_of(draft)]
    for part in dict.fromkeys([*(node_tables if len(node_tables) == 1 else []), *described]):
        if add_node_table(draft, part.rows(), part.name):
            used.append(part)
    if len(used) > 1:
        take_names_from_attributes(draft)
    if unused := [part.name for part in parts if part not in used]:
        note = f"Read the graph without {listed(unused)}."
        draft.notes.append(Doubt(note) if set(node_tables) - set(used) else note)
    return draft


def _describes_another(graph: tuple[Part, Draft], graphs: list[tuple[Part, Draft]]) -> bool:
    """Whether a part that reads as a graph is really the table of another's nodes.

    A table of nodes and their properties can pass for a graph.
    """
    part, draft = graph
    return any(part.is_node_table_of(other) for _, other in graphs[:20] if other is not draft)


def _is_named(part: Part, pattern: re.Pattern[str]) -> bool:
    return bool(pattern.search(PurePosixPath(part.name).name))


def _graphs(parts: list[Part], choices: Choices) -> list[tuple[Part, Draft]]:
    """The parts that read as graphs, with their drafts; bare tables count only if nothing is more evidently one."""
    graphs, failures = [], []
    for part in parts:
        try:
            graphs.append((part, part.draft(choices)))
        except InputError as error:
            failures.append((part, error))
    graphs = [(part, draft) for part, draft in graphs if len(draft.sources)]
    evident = [(part, draft) for part, draft in graphs if draft.evident or _is_named(part, _EDGE_TABLE)]
    if evident:
        return evident
    # The largest part is the data, and what stands beside it are notes that happen to have two columns.
    failures.sort(key=lambda failure: _size(failure[0]), reverse=True)
    if graphs and (not failures or max(_size(part) for part, _ in graphs) > _size(failures[0][0]) / 4):
        return graphs
    if not failures:
        raise InputError(f"There are no edges in {listed([part.name for part in parts])}.")
    part, cause = failures[0]
    is_question = isinstance(cause, AmbiguousColumns | AmbiguousOption)
    raise cause if is_question else InputError(f"In {quoted(part.name)}: {cause}")


def _size(part: Part) -> int:
    return sum(map(len, part.content.values())) if isinstance(part.content, dict) else len(part.content)


def _are_copies(one: tuple[Part, Draft], other: tuple[Part, Draft]) -> bool:
    """Whether one graph was saved twice. Files of one name may be in formats that name the nodes differently."""
    drafts = one[1], other[1]
    numbers = {name: node for node, name in enumerate({*drafts[0].labels, *drafts[1].labels})}
    networks = []
    for draft in drafts:
        nodes = np.array([numbers[name] for name in draft.labels])
        networks.append(from_edges(len(numbers), nodes[draft.sources], nodes[draft.targets]))
    if PurePosixPath(one[0].name).stem == PurePosixPath(other[0].name).stem:
        return np.array_equal(np.sort(networks[0].degrees), np.sort(networks[1].degrees))
    return np.array_equal(networks[0].edges, networks[1].edges)
