"""UCINET's DL: full and half matrices, edge lists and node lists, with one mode or two."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.errors import InputError
from kposterior.io import limits
from kposterior.io.draft import Draft, from_matrix, modes_after, two_mode_labels
from kposterior.io.formats.lines import Line, entries, entry, numbered_lines, words
from kposterior.io.values import is_whole, weight_in
from kposterior.io.wording import Doubt, at_line, counted, quoted

_WORD = re.compile(r""""([^"]*)"|'([^']*)'(?![^\s,])|([^\s,]+)""")
_DATA = re.compile(r"(?i)(?:^|[\s,])data\s*(?::|$)")
_LABELS = re.compile(r"(?i)\b(?:(row|col|column|matrix|level)\s+)?labels?\s*(?:[:=]?\s*(embedded)\s*:?|:)")
_SETTING = re.compile(r"(?i)\b(n[rcm]?|format|diagonal)(?:\s*=\s*|[ \t,]+)(\w+)")
_KEYWORD_LINE = re.compile(r"(?im)^(?=(?:n[rcm]?|format|diagonal)\s*=)")
_LISTS = {"edgelist": "edges", "el": "edges", "nodelist": "nodes", "nl": "nodes"}
_MATRICES = {"fullmatrix": "full", "fm": "full", "full": "full", "upperhalf": "upper", "uh": "upper"}
_MATRICES |= {"lowerhalf": "lower", "lh": "lower"}


@dataclass
class _Mode:
    """The rows or the columns: how many there are, and their names so far."""

    size: int
    names: list[str] = field(default_factory=list)
    embedded: bool = False
    _numbers: dict[str, int] = field(default_factory=dict)

    def name_all(self, names: list[str]) -> None:
        if len(names) > self.size:
            raise InputError(f"The DL header declares {self.size:,} nodes but lists {len(names):,} labels.")
        self.names = names
        self._numbers = {name.casefold(): node for node, name in enumerate(names)} | {n: i for i, n in enumerate(names)}

    def node(self, word: str, line: int) -> int:
        if not self.embedded and is_whole(word):
            if not 1 <= int(word) <= self.size:
                raise at_line(line, f"there is no node {word}; the DL header declares {self.size:,}")
            return int(word) - 1
        if word not in self._numbers:
            if len(self.names) == self.size and word.casefold() in self._numbers:
                return self._numbers[word.casefold()]
            if len(self.names) == self.size or not (self.embedded or self.names):
                raise at_line(line, f"{quoted(word)} is not among the {self.size:,} nodes that the DL header declares")
            self._numbers[word] = len(self.names)
            self._numbers.setdefault(word.casefold(), len(self.names))
            self.names.append(word)
        return self._numbers[word]

    def labels(self) -> list[str]:
        return self.names + [str(node + 1) for node in range(len(self.names), self.size)]


def read_ucinet(data: bytes) -> Draft:
    header, body = _split(numbered_lines(data))
    settings, labels, embedded = _header(header)
    form = settings.get("format", "fullmatrix")
    rows, columns = _modes(settings, labels, embedded, two_mode=form.endswith("2"))
    layers = _size(settings, "nm") if "nm" in settings else 1
    if form.rstrip("12") in _LISTS:
        draft = _lists(body, rows, columns, pairs=_LISTS[form.rstrip("12")] == "edges")
    elif form in _MATRICES:
        draft = _matrices(body, rows, columns, layers, _MATRICES[form], settings.get("diagonal") != "absent")
    else:
        raise InputError(f"The DL format {quoted(form)} cannot be read. Export a full matrix or an edge list.")
    draft.labels = rows.labels() if rows is columns else two_mode_labels(rows.labels(), columns.labels())
    draft.modes = None if rows is columns else modes_after(rows.size, len(draft.labels))
    draft.notes.append(f"Read as UCINET DL ({form}).")
    if layers > 1:
        draft.notes.append(Doubt(f"Merged the file's {counted(layers, 'relation')} into one network."))
    return draft


def _split(lines: Iterator[Line]) -> tuple[str, Iterator[Line]]:
    header: list[str] = []
    for line, text in lines:
        if start := _DATA.search(text):
            return "\n".join([*header, text[: start.start()]]), chain([(line, text[start.end() :])], lines)
        header.append(text)
    raise InputError("The DL file has no “data:” section.")


def _header(header: str) -> tuple[dict[str, str], dict[str, list[str]], set[str]]:
    """A DL header's settings, lists of labels, and which labels are embedded; "" stands for both rows and columns."""
    plain, *parts = _LABELS.split(header)
    labels, embedded = {}, set()
    for owner, is_embedded, text in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        kind = (owner or "").lower()[:3]
        if is_embedded:
            embedded.add(kind)
            plain += f"\n{text}"
        else:
            names, *after = _KEYWORD_LINE.split(text, maxsplit=1)
            labels[kind] = names.strip()
            plain += "\n" + "".join(after)
    settings = {key.lower(): value.lower() for key, value in _SETTING.findall(plain)}
    sizes = {"": "n", "row": "nr", "col": "nc"}
    named = {
        kind: _names(labels[kind], settings.get(key, settings.get("n")))
        for kind, key in sizes.items()
        if kind in labels
    }
    return settings, named, embedded


def _names(text: str, expected: str | None) -> list[str]:
    """The labels in a list. Spaces separate labels, unless only lines and commas give the declared number."""
    split = words(text, _WORD)
    loose = [name.strip().strip('"') for name in re.split(r"[,\n]", text) if name.strip()]
    return loose if str(len(loose)) == expected != str(len(split)) else split


def _size(settings: dict[str, str], key: str) -> int:
    size = settings.get(key, settings.get("n", ""))
    if not is_whole(size):
        raise InputError(f"The DL header does not give {key.upper()} as a whole number.")
    limits.require_at_most(int(size), limits.NODES, "nodes")
    return int(size)


def _modes(
    settings: dict[str, str], labels: dict[str, list[str]], embedded: set[str], *, two_mode: bool
) -> tuple[_Mode, _Mode]:
    modes = []
    for kind, key in (("row", "nr"), ("col", "nc")):
        mode = _Mode(_size(settings, key if "n" not in settings else "n"), embedded=bool(embedded & {"", kind}))
        mode.name_all(list(labels.get(kind, labels.get("", []))))
        modes.append(mode)
    rows, columns = modes
    alike = rows.size == columns.size and (rows.names == columns.names or not (rows.names and columns.names))
    if (
        not two_mode
        and alike
        and rows.embedded == columns.embedded
        and ("n" in settings or rows.names == columns.names != [])
    ):
        rows = columns = rows if rows.names else columns
    return rows, columns


def _lists(body: Iterator[Line], rows: _Mode, columns: _Mode, *, pairs: bool) -> Draft:
    """A draft from a DL edge list or node list."""
    offset = 0 if rows is columns else rows.size
    sources, targets, weights = [], [], []
    for line, text in body:
        first, *rest = words(text, _WORD) or ["!"]
        if first == "!":  # separates relations
            continue
        source = rows.node(first, line)
        for word in rest[:1] if pairs else rest:
            sources.append(source)
            targets.append(offset + columns.node(word, line))
            weights.append(weight_in(rest[1]) if pairs and len(rest) > 1 else math.nan)
        limits.require_at_most(len(sources), limits.EDGES, "edges")
    return Draft([], np.array(sources, dtype=np.int64), np.array(targets, dtype=np.int64), [], np.array(weights))


def _matrices(body: Iterator[Line], rows: _Mode, columns: _Mode, layers: int, half: str, diagonal: bool) -> Draft:
    """A draft from the matrices of a DL file."""
    limits.require_at_most(max(layers, 1) * max(rows.size, 1) * max(columns.size, 1), limits.CELLS, "matrix entries")
    stream = ((word, line) for line, text in body for word in words(text, _WORD) if word != "!")
    matrix: list[Floats] = []
    for layer in range(layers):
        if columns.embedded:
            columns.name_all([word for word, _ in islice(stream, columns.size)])
        row_names = []
        for row in range(rows.size):
            row_names += [word for word, _ in islice(stream, int(rows.embedded))]
            present = _present(row, columns.size, half, diagonal or rows is not columns)
            if layer == 0:
                matrix.append(np.zeros(columns.size))
            values = (entry(word, line) for word, line in islice(stream, len(present)))
            matrix[row][present] += np.nan_to_num(entries(values, len(present), f"Row {row + 1} of the DL matrix"))
        if rows.embedded and rows is not columns:
            rows.name_all(row_names)
        elif rows.embedded and [name.casefold() for name in row_names] != [name.casefold() for name in rows.names]:
            raise InputError("The DL matrix does not have the same labels, in the same order, on rows and columns.")
    if extra := next(stream, None):
        raise at_line(extra[1], "the DL matrix has more entries than its header declares")
    offset = 0 if rows is columns else rows.size
    nodes = np.arange(offset + columns.size)
    whole = np.array(matrix).reshape(len(matrix), columns.size)
    return from_matrix(whole, nodes[: rows.size], nodes[offset:], [""] * len(nodes), [])


def _present(row: int, size: int, half: str, diagonal: bool) -> Ints:
    """The columns for which a row has entries."""
    columns = np.arange(row if half == "upper" else 0, min(row + 1, size) if half == "lower" else size)
    return columns if diagonal else columns[columns != row]
