"""What speaks for and against two columns as the ends of edges.

Points are roughly log odds against the table's being no network. Those for avoiding self-loops and repeats are
computed as such; the others are set by hand, and the generated tables of the tests hold them in place.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from kposterior.io import vocabulary
from kposterior.io.tables.contents import Chance, Contents, Pair
from kposterior.io.tables.margins import WIDEST_HEADER
from kposterior.io.tables.table import Table
from kposterior.io.values import MISSING, is_whole, number
from kposterior.io.wording import quoted

_MOST_CANDIDATES = 12
_TELLING_ROWS = 12
_MOST_POINTS = 8.0
_TOP_OF_A_SCALE = 10
_MESSY = 0.15  # the share of edge lists that have self-loops, and of those that have repeats
_MOMENT = re.compile(r"\d{4}-\d\d(-\d\d.*)?|\d\d?[/.]\d\d?[/.]\d{4}.*|\d\d?:\d\d(:\d\d)?|\{.*\}")
_TIME = re.compile(rf"{_MOMENT.pattern}|(1[5-9]|20)\d\d|1\d{{9}}")

_Kind = Literal["text", "whole", "fractions"]
_Point = tuple[float, str]  # and its reason, which for an objection is shown to the user


@dataclass(frozen=True)
class Reading:
    """Two columns taken as the ends."""

    pair: Pair
    points: list[_Point]
    place: float = 0.0  # the points for standing where ends usually do
    is_usual: bool = False  # the first two columns, numbers that share values: never overruled without asking
    is_clean: bool = False  # numbers that make neither a self-loop nor a repeat
    is_weak: bool = False

    @property
    def merit(self) -> float:
        return sum(points for points, _ in self.points)

    @property
    def score(self) -> float:
        return self.merit + self.place

    @property
    def objection(self) -> str | None:
        points, reason = min(self.points, default=(0, ""))
        return reason if points <= -3 else None


class Evidence:
    """A table's headings and columns, looked at once for all its readings."""

    def __init__(self, header: list[str], body: Table) -> None:
        self.header, self._body = header[:WIDEST_HEADER], body
        self._width = min(max(body.width, len(header)), WIDEST_HEADER)
        self._kinds: dict[int, _Kind] = {}
        self.named = vocabulary.named_ends(self.header)
        if self.named and all(map(self._holds_times, self.named)) and sum(map(self._is_text, self._usable)) > 1:
            self.named = None  # a period: from 1990 to 1994

    def title(self, column: int) -> str:
        return "".join(self.header[column : column + 1])

    @property
    def candidates(self) -> list[int]:
        return self._contents.columns

    def refined(self, pair: Pair) -> Pair:
        """The pair to judge in place of this one: the players for their teams, and the source before the target."""
        if self._headed and set(pair) == set(self._headed):
            return self._headed
        return self._contents.finest(pair) if all(map(self._is_text, pair)) and self._contents.overlap(pair) else pair

    def reading(self, pair: Pair) -> Reading:
        points = [*self._from_headings(pair), *self._from_shape(pair)]
        contents, texts = self._contents, sum(map(self._is_text, pair))
        if texts and contents.overlap(pair) > 0 and (shared := 2 + 11 * math.sqrt(contents.overlap(pair))) > 4:
            return Reading(pair, [*points, (shared, "they share names")])
        if texts:
            return Reading(pair, [*points, *self._from_two_kinds(pair)], self._place_of_names(pair))
        leading = list(pair) == self.candidates[:2] and (pair == (0, 1) or not self._is_titled)
        clean = not contents.loops(pair).seen and not contents.repeats(pair).seen and contents.overlap(pair) > 0
        clean = clean and not self._numbers_rows(pair)
        place = (
            5 + 2.5 * (clean and not self._is_titled)
            if leading
            else 3
            if list(pair) == self._numbered[:2] and not self._has_early_names
            else 0
        )
        usual = leading and contents.overlap(pair) > 0 and not self._is_titled
        weak = contents.overlap(pair) < 0.15 and self._width > 2 and not self._is_titled and contents.is_whole
        return Reading(pair, [*points, *self._from_numbers(pair)], place, usual, clean, weak)

    @cached_property
    def is_weighted_list(self) -> bool:
        """Whether the table has the commonest form of all: two ends, a weight, and at most times besides."""
        if [at for at in range(2, self._width) if not self._holds_times(at)] != [2] or self.candidates[:3] != [0, 1, 2]:
            return False
        (least, most), last_node = self._contents.extent(2), self._contents.extent(0, 1)[1]
        if least == 0 or self._contents.steps(1):
            return False
        if most <= _TOP_OF_A_SCALE:
            return not self._contents.steps(0) or self._body.counts_rows(0)
        return abs(most - last_node) > 1 and not self._contents.steps(0)

    def _from_headings(self, pair: Pair) -> Iterator[_Point]:
        """The points that their headings give for or against two columns as the ends."""
        if self._width > 2 and not self._contents.overlap(pair) and self._has_lone_end:
            yield -10, "it names only one end"
        if pair == self._headed:
            yield 20 if self.named else 10, "their headings are those of ends"
        for column in pair:
            title, numeric = self.title(column), not self._is_text(column)
            if not self._is_titled:
                break
            if vocabulary.is_measure(title) or (numeric and vocabulary.is_quantity(title)):
                yield (
                    -8 if self._contents.rows > 5 or len(self.candidates) > 2 else -2,
                    f"{quoted(title)} is a measure, not a node",
                )
            elif vocabulary.is_property(title):
                yield -4, f"{quoted(title)} is a property, not a node"
            elif vocabulary.names_nodes(title):
                yield 2, "its heading names nodes"
            elif numeric and pair != self._headed:
                alone = any(map(self._is_text, pair)) or vocabulary.starts_series(title, self.header)
                yield -3 if alone else -1, f"{quoted(title)} does not name nodes"

    def _from_shape(self, pair: Pair) -> Iterator[_Point]:
        """The points that the pattern of their values gives for or against two columns as the ends.

        Whatever the nodes are called, they recur, and in many different pairs.
        """
        contents = self._contents
        rows, distinct, overlap = contents.rows, contents.distinct(*pair), contents.overlap(pair)
        if self._width == 2:
            yield 3, "there are no other columns"
        if rows >= _TELLING_ROWS and contents.is_whole and distinct > (1.8 if self._width == 2 else 1.5) * rows:
            yield -9, "hardly a value occurs twice"
        loops = contents.loops(pair).seen / rows
        if loops >= 0.3 and (self._width > 3 or loops > 0.9 or rows >= _TELLING_ROWS) and self._width > 2:
            yield -22 if loops > 0.9 else -14, "its columns often agree within a row"
        elif (
            loops > 0.08 * (distinct > 5)
            and distinct <= 11
            and rows >= _TELLING_ROWS
            and contents.repeats(pair).seen > rows / 8
        ):
            yield -12, "its columns look like answers on a scale"
        if distinct < 3 < self._width:
            yield -14, "its columns hold too few values"
        if any(map(self._holds_times, pair)) and (not overlap or (self._is_titled and pair != self._headed)):
            yield -5 if self._width > 2 or self._is_titled else 0, "it has a row for each time"
        if contents.counts_rows(pair[0]) and self._width > 2:
            yield -2, "each row has its own id"
        if overlap and self._numbers_rows(pair):
            yield -1.5, "a column only numbers the rows"
        titles = list(map(self.title, pair))
        sorts = vocabulary.names_two_kinds(*titles) or vocabulary.is_property(titles[1])
        apart = not overlap or loops == 1 or (sorts and 2 * contents.distinct(pair[1]) <= rows)
        if self.header and pair != self._headed and rows > 2 and apart and self._has_one_row_each(pair[0]):
            yield -20, "it has a row for each name, like a list of nodes and their properties"

    def _from_two_kinds(self, pair: Pair) -> Iterator[_Point]:
        """The points for columns that share no names: people and their clubs, or else records and their categories."""
        contents = self._contents
        if contents.rows >= _TELLING_ROWS and any(set(self._body.sampled(at)) - {""} == {"0", "1"} for at in pair):
            yield -12, "a column only says yes or no"
        if contents.rows < _TELLING_ROWS or self._width == 2:
            return
        if min(map(contents.distinct, pair)) <= 3 and contents.repeats(pair).seen:
            yield -2, "a column holds only a few categories"
        if contents.repeats(pair).is_chance and contents.repeats(pair).seen > contents.rows / 8:
            yield -2.5, "its pairs recur as if by chance"
        if contents.counts_rows(pair[0]):
            yield -3, "it has a row for each name, like a list of nodes and their properties"
        amounts = [at for at in range(self._width) if at not in pair and not self._is_text(at)]
        if self.header and len(amounts) > 2:
            yield -2.5, "most of its columns are measures"

    def _place_of_names(self, pair: Pair) -> float:
        """The points that two columns get for standing where a table's names usually do."""
        contents, texts = self._contents, [at for at in self.candidates if self._is_text(at) and not self._is_aside(at)]
        if list(pair) == texts:
            return 5
        rest = [at for at in self.candidates if not self._is_aside(at)]
        if list(pair) not in (rest[:2], self.candidates):
            return 0
        # Person, club and role: what follows the ends takes fewer values than either.
        fewer = all(contents.distinct(at) < min(map(contents.distinct, pair)) for at in texts if at not in pair)
        return 5 if fewer and (len(texts) < 2 or set(pair) <= set(texts)) else 0

    def _from_numbers(self, pair: Pair) -> Iterator[_Point]:
        """The points for or against two columns of numbers as the ends.

        Numbers share values by chance, so it counts for more that they keep the rules of a graph.
        """
        contents = self._contents
        overlap, loops = contents.overlap(pair), contents.loops(pair)
        like_ids = contents.rows < _TELLING_ROWS or not contents.is_whole or contents.look_like_ids(pair)
        if (self._is_titled or contents.rows <= 5) and pair[1] - pair[0] > 1 and pair != self._headed:
            yield -2, "they stand apart"
        if not like_ids:
            yield -7 if self._is_titled else -3, "its numbers look like measurements, not like the numbers of nodes"
        yield (
            8 * (math.sqrt(overlap) if like_ids else overlap) if overlap else -1.5 * (contents.rows > 3),
            "they share numbers",
        )
        yield _avoidance(loops) - min(3, 20 * loops.seen / contents.rows), "its columns agree as if by chance"
        repeats = contents.repeats(pair)
        independent = self._is_titled and repeats.is_chance and repeats.seen > 2
        yield _avoidance(repeats) - 2 * independent, "its pairs recur as if by chance"
        if like_ids and overlap:
            yield 1.0 * contents.is_numbering(pair), "they number the nodes without a gap"
            yield min(_MOST_POINTS, contents.ordering(pair)) * 0.75, "one end is always the smaller"

    @cached_property
    def _usable(self) -> list[int]:
        cells = [set(self._body.sampled(column)) for column in range(2)]
        if self._width == 2 and len(cells[0] & cells[1]) >= 0.3 * len(cells[0] | cells[1]):
            return [0, 1]  # names such as 1.10, or dates, which recur as measurements do not
        return list(filter(self._could_be_names, range(self._width)))

    @cached_property
    def _contents(self) -> Contents:
        """The contents of the columns that are likeliest to be ends."""
        usable = [column for column in self._usable if column != vocabulary.weight_column(self.header)]
        if (
            len(usable) > 2
            and self.header
            and (not self.header[0] or (self._body.counts_rows(0) and len(self._body) > 3))
        ):
            usable = [column for column in usable if column]  # which numbers the rows
        likeliest = sorted(usable, key=self._is_aside)[:_MOST_CANDIDATES]
        return Contents(self._body, sorted({*likeliest, *(self.named or ())}))

    @cached_property
    def _headed(self) -> Pair | None:
        """The pair that the headings point to. Test 1 and test 2 are no pair if there is a test 3."""
        contents = self._contents
        twins = [
            pair
            for pair in vocabulary.twin_columns(self.header)
            if set(pair) <= set(contents.columns) and (all(map(self._is_text, pair)) or self._may_number_nodes(pair))
        ]
        twins.sort(key=lambda pair: (contents.loops(pair).seen == contents.rows, not all(map(self._is_text, pair))))
        pair = self.named or next(iter(twins if self._is_titled else []), None)
        return pair and contents.finest(pair)

    def _may_number_nodes(self, pair: Pair) -> bool:
        """Whether two columns of numbers under twin headings could hold nodes."""
        title = self.title(pair[0])
        if vocabulary.names_nodes(title):
            return True
        odd = vocabulary.is_quantity(title) or vocabulary.starts_series(title, self.header)
        return (
            not odd
            and not all(map(self._holds_times, pair))
            and (self._contents.overlap(pair) > 0 or self._contents.rows < _TELLING_ROWS)
        )

    @cached_property
    def _is_titled(self) -> bool:
        """Whether the header says more than V1, V2, V3 does."""
        return not all(map(vocabulary.is_placeholder, self.header))

    @cached_property
    def _has_lone_end(self) -> bool:
        return not self.named and not {"source", "target"}.isdisjoint(name.lower() for name in self.header)

    @cached_property
    def _numbered(self) -> list[int]:
        return [at for at in self.candidates if not self._is_text(at) and not self._is_aside(at)]

    @cached_property
    def _has_early_names(self) -> bool:
        """Whether text before the second column of numbers could be nodes, and not a relation or a record's id."""
        contents = self._contents
        early = (at for at in self.candidates if self._is_text(at) and at < self._numbered[1])
        return any(3 < contents.distinct(at) < contents.rows for at in early)

    def _is_aside(self, column: int) -> bool:
        """Whether its heading shows a column to be about the row."""
        return vocabulary.is_measure(self.title(column))

    def _kind(self, column: int) -> _Kind:
        """Whether a column holds text, whole numbers or fractions.

        A stray word among many numbers does not make them names.
        """
        if column not in self._kinds:
            cells = set(self._body.sampled(column))
            values = [0.0 if is_whole(cell) else number(cell) for cell in cells if cell.lower() not in MISSING]
            finite = list(filter(math.isfinite, values))
            numeric: _Kind = "fractions" if any(value % 1 for value in finite) else "whole"
            self._kinds[column] = "text" if len(finite) < 0.9 * len(values) else numeric
        return self._kinds[column]

    def _is_text(self, column: int) -> bool:
        return self._kind(column) == "text"

    def _could_be_names(self, column: int) -> bool:
        cells = self._body.sampled(column)
        filled = 2 * len(cells) >= len(self._body.sample)
        return filled and self._kind(column) != "fractions" and not all(map(_MOMENT.fullmatch, cells))

    def _numbers_rows(self, pair: Pair) -> bool:
        return self._width > 2 and len(self._body) > 7 and any(map(self._body.counts_rows, pair))

    def _holds_times(self, column: int) -> bool:
        return all(map(_TIME.fullmatch, self._body.sampled(column)))

    def _has_one_row_each(self, column: int) -> bool:
        if self._contents.distinct(column) < self._contents.rows:
            return False
        return len(self._body.codes(self._body.column(column))[1]) == len(self._body)


def _avoidance(chance: Chance) -> float:
    """The log odds for a list that avoids some event, as most do, against columns that are independent."""
    seen, expected = chance
    if not seen:
        return math.log((1 - _MESSY) * math.exp(min(expected, _MOST_POINTS)) + _MESSY)
    rarer = expected - seen + seen * math.log(seen / expected) - 2 if 2 * seen < expected else 0
    return math.log(_MESSY) + min(max(rarer, 0), _MOST_POINTS)
