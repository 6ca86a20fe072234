"""Rows of text cells, held in a few arrays so that a hundred million rows fit."""

import csv
import io
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from kposterior.arrays import Floats, Ints
from kposterior.io import limits
from kposterior.io.tables import scanning
from kposterior.io.tables.cells import join_cells, number_cells, plain_numbers
from kposterior.io.tables.notation import amount, decimal_mark
from kposterior.io.tables.scanning import Bytes, Scan
from kposterior.io.wording import at_line

_BYTES_A_CALL = 1 << 22
_CELLS_A_CALL = 1 << 15
_MOST_CONTENTS = 1 << 18
_SAMPLE_ROWS = 1000
_TELLING_CELLS = 400


@dataclass(frozen=True, eq=False)
class Table:
    """Cells are named by number; see `Scan` for the arrays. Empty rows and trailing empty cells are left out."""

    buffer: Bytes
    ends: Ints
    firsts: Ints
    widths: Ints
    lines: Ints
    leads: Bytes
    comments: int = 0  # lines skipped below the first row
    decimal: str | None = None  # the decimal mark, where the user gave it
    typed: bool = False  # whether its numbers came as numbers, from a sheet or a frame
    _sampled: dict[int, list[str]] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.firsts)

    def take(self, rows: slice | NDArray[np.bool_] | Ints) -> "Table":
        per_row = self.firsts[rows], self.widths[rows], self.lines[rows], self.leads[rows]
        return Table(self.buffer, self.ends, *per_row, self.comments, self.decimal, self.typed)

    def after(self, rows: int) -> "Table":
        return self.take(slice(rows, None))

    def without_columns(self, count: int) -> "Table":
        """Without its first columns."""
        return replace(self, firsts=self.firsts + count, widths=self.widths - count).take(self.widths > count)

    @cached_property
    def width(self) -> int:
        return int(self.widths.max(initial=0))

    @cached_property
    def _least_width(self) -> int:
        return int(self.widths.min(initial=self.width))

    @cached_property
    def usual_width(self) -> int:
        """The commonest width, the wider of two that tie."""
        if self._least_width == self.width:
            return self.width
        return self.width - int(np.bincount(self.widths, minlength=1)[::-1].argmax())

    @cached_property
    def sample(self) -> "Table":
        """Rows from all over the table."""
        return self.take(slice(None, None, 1 + len(self) // _SAMPLE_ROWS))

    def contents(self) -> set[str]:
        """What the cells of the first rows and of the sample hold: every cell, unless the table is large."""
        parts = self.take(slice(_SAMPLE_ROWS)), self.sample
        rows = max(1, _MOST_CONTENTS // max(1, self.width))
        return {text for part in parts for text in part.texts(part.take(slice(rows)).cells_from(0)[0])}

    def row(self, row: int) -> list[str]:
        return self.texts(np.arange(self.firsts[row], self.firsts[row] + self.widths[row]))

    def column(self, column: int) -> Ints:
        if column < self._least_width:
            return self.firsts + column
        return np.where(self.widths > column, self.firsts + column, 0)

    def sampled(self, column: int) -> list[str]:
        """The filled cells of a column, in rows from all over the table."""
        if column not in self._sampled:
            self._sampled[column] = list(filter(None, self.sample.texts(self.sample.column(column))))
        return self._sampled[column]

    def counts_rows(self, column: int) -> bool:
        """Whether a column numbers the rows from 0 or 1."""
        rows = range(0, len(self), 1 + len(self) // _SAMPLE_ROWS)
        return any(self.sampled(column) == [str(row + start) for row in rows] for start in (0, 1))

    def grid(self, columns: Sequence[int]) -> Ints:
        limits.require_at_most(len(self) * len(columns), limits.CELLS, "cells")
        if 0 < len(columns) <= 4:  # NumPy is slow along a short last axis.
            return np.stack([self.column(column) for column in columns], axis=1)
        offsets = np.array(columns, dtype=np.int32)
        return np.where(offsets < self.widths[:, None], self.firsts[:, None] + offsets, 0)

    def cells_from(self, column: int) -> tuple[Ints, Ints]:
        """The filled cells from a column on, and the row of each."""
        counts = np.maximum(self.widths - column, 0)
        rows = np.repeat(np.arange(len(self), dtype=np.int32), counts)
        cells = np.arange(len(rows), dtype=np.int32) + (self.firsts + column - (np.cumsum(counts) - counts))[rows]
        filled = self.filled(cells)
        return cells[filled], rows[filled]

    def filled(self, cells: Ints) -> NDArray[np.bool_]:
        if cells.size < _CELLS_A_CALL:
            return np.asarray(self.ends[1:].take(cells) > self.ends.take(cells))
        stop = int(cells.max()) + 1  # Comparing all the cells in order is faster than looking each up twice.
        return np.asarray((self.ends[1 : stop + 1] > self.ends[:stop])[cells])

    def texts(self, cells: Ints) -> list[str]:
        texts: list[str] = []
        for start in range(0, len(cells), _CELLS_A_CALL):
            part = np.ascontiguousarray(cells[start : start + _CELLS_A_CALL], dtype=np.int32)
            joined = np.zeros(int((self.ends[part + 1] - self.ends[part]).sum()) + len(part), dtype=np.uint8)
            join_cells(self.buffer, self.ends, part, joined)
            texts += str(joined.data, "utf-8").split("\0")[:-1]
        return texts

    def rows_with(self, column: int, text: str) -> Ints:
        cells, encoded = self.column(column), text.encode()
        starts = self.ends[cells]
        rows = np.flatnonzero(self.ends[cells + 1] - starts == len(encoded))
        for offset in reversed(range(len(encoded))):  # Names differ most at their ends.
            rows = rows[self.buffer[starts[rows] + offset] == encoded[offset]]
        return rows

    def codes(self, cells: Ints, *, nodes: bool = False) -> tuple[Ints, Ints]:
        """A number for each cell, the same for equal text, and a cell for each number."""
        flat = np.ascontiguousarray(cells, dtype=np.int32).ravel()
        codes, examples = np.empty_like(flat), np.empty_like(flat)
        slots, distinct, salt = np.zeros((1, 2), dtype=np.int64), 0, secrets.randbits(62)
        batch = np.empty(min(len(flat), _CELLS_A_CALL), dtype=np.int64)

        def add(part: Ints, known: int) -> int:
            return number_cells(self.buffer, self.ends, part, batch, slots, examples, known, salt)

        for start in range(0, len(flat), _CELLS_A_CALL):
            part = flat[start : start + _CELLS_A_CALL]
            if len(slots) < 2 * (distinct + len(part)):
                slots = np.zeros((2 << (distinct + len(part)).bit_length(), 2), dtype=np.int64)
                for known, stop in pairwise([*range(0, distinct, _CELLS_A_CALL), distinct]):
                    add(examples[known:stop], known)
            if (distinct := add(part, distinct)) < 0:
                return self.codes(cells, nodes=nodes)  # with another salt
            codes[start : start + len(part)] = batch[: len(part)]
            if nodes:
                limits.require_at_most(distinct, limits.NODES, "nodes")
        return codes.reshape(cells.shape), examples[:distinct].copy()

    def names(self, cells: Ints) -> tuple[Ints, list[str]]:
        codes, examples = self.codes(cells, nodes=True)
        return codes, self.texts(examples)

    def plain_numbers(self, cells: Ints) -> Floats:
        """The value of each cell that has only digits, a minus and a point; NaN for any other."""
        values = np.empty(len(cells))
        plain_numbers(self.buffer, self.ends, np.ascontiguousarray(cells, dtype=np.int32), values)
        return values

    def weights(self, cells: Ints) -> Floats:
        """The number in each cell, NaN if there is none, with one decimal mark for all of them."""
        values = self.plain_numbers(cells)
        others = np.flatnonzero(np.isnan(values))
        codes, examples = self.codes(cells[others])
        texts = self.texts(examples)
        mark = self.decimal_mark([*texts, *self.texts(_telling(cells, values))])
        if mark == ",":  # so that a point, which the kernel took for the decimal mark, groups thousands
            others = np.arange(len(cells))
            codes, examples = self.codes(cells)
            texts = self.texts(examples)
        values[others] = np.array([amount(text, mark) for text in texts])[codes]
        return values

    def decimal_mark(self, texts: list[str]) -> str | None:
        return self.decimal or decimal_mark(texts, typed=self.typed)


def _telling(cells: Ints, values: Floats) -> Ints:
    """A few of the cells, among them any that has a point though its neighbours have none."""
    step = 1 + len(cells) // _TELLING_CELLS
    if (values[::step] > np.floor(values[::step])).sum() > _TELLING_CELLS / 4:
        return cells[::step]
    return np.concatenate((cells[::step], cells[values > np.floor(values)][:_TELLING_CELLS]))


def from_rows(rows: Iterable[Sequence[str]]) -> Table:
    text, cells = io.StringIO(), 0
    writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
    for row in rows:
        cells += len(row)
        limits.require_at_most(cells, limits.CELLS, "cells")
        limits.require_size(text.tell(), limits.UPLOAD_BYTES, "The text of a sheet")
        writer.writerow(row)
    return replace(split(text.getvalue().replace("\0", "").encode(errors="replace"), ","), typed=True)


def split(data: bytes, separator: str) -> Table:
    data = data if data.endswith(b"\n") else data + b"\n"
    rows = data.count(b"\n")
    limits.require_at_most(rows - _SAMPLE_ROWS, limits.EDGES, "lines")  # with room for comments and a header
    cells = min(len(data) // 2 + 1, limits.CELLS) if separator == " " else data.count(separator.encode()) + rows
    limits.require_at_most(cells, limits.CELLS, "cells")
    # These are upper bounds; pages of memory that are never written cost nothing.
    per_row = [np.empty(rows, dtype=np.int32) for _ in range(3)]
    text, ends, leads = np.empty(len(data), np.uint8), np.zeros(cells + 3, np.int32), np.empty(rows, np.uint8)
    scan = Scan(text, ends, per_row[0], per_row[1], per_row[2], leads, np.array([0, 1, 1, 0, 0], dtype=np.int64))
    counts, source = scan.counts, np.frombuffer(data, dtype=np.uint8)
    while counts[scanning.POSITION] < len(data):
        until = min(len(data), int(counts[scanning.POSITION]) + _BYTES_A_CALL)
        status = scanning.split_rows(source, ord(separator), until, scan)
        if status == scanning.UNCLOSED:
            raise at_line(int(counts[scanning.LINE]), "a quotation mark opens here and is never closed")
        if status == scanning.FULL:
            raise limits.exceeded(limits.CELLS, "cells")
    table = Table(text, ends, scan.firsts, scan.widths, scan.lines, leads, int(counts[scanning.COMMENTS]))
    return table.take(slice(counts[scanning.ROWS]))
