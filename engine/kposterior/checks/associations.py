"""What the groups correspond to: how well each node attribute agrees with the sampled partitions."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from kposterior.arrays import Array, Floats, Ints
from kposterior.comparison.agreement import agreement
from kposterior.io.assembly.groups import UNGROUPED
from kposterior.mcmc.snapshot import Snapshot
from kposterior.memo import memoised
from kposterior.partitions import by_first_node
from kposterior.results.attributes import KNOWN, are_codes, as_numbers

LOG_DEGREE = "log degree"
SHUFFLES = 999
HEADINGS = "Attribute", "Kind", "Strength", "95% interval", "p"
_MOST_DRAWS, _TESTED_DRAWS, _TESTED_NODES = 100, 4, 4000
_IDENTIFIER = re.compile(r"(?i)(.*[ _.])?(id|index|key)")


@dataclass(frozen=True)
class Association:
    attribute: str
    kind: Literal["category", "number"]
    strength: float  # adjusted mutual information, or the adjusted share of variance: 0 by chance, and at most 1
    low: float  # the 95% interval over the draws
    high: float
    p: float  # by shuffling, corrected for the number of attributes

    def row(self) -> tuple[str, str, str, str, str]:
        """The association as a row of text under HEADINGS."""
        p = f"{self.p:.3f}" if self.p >= 0.001 else "< 0.001"
        return self.attribute, self.kind, f"{self.strength:z.2f}", f"{self.low:z.2f} to {self.high:z.2f}", p


@dataclass(frozen=True, eq=False)
class _Column:
    """One attribute's values, ready to be tested."""

    name: str
    nodes: Ints  # those that have a value, in the sampler's order
    values: Array  # numbers as floats, and categories as codes

    @property
    def is_number(self) -> bool:
        return bool(self.values.dtype.kind == "f")


@memoised
def associations(snapshot: Snapshot) -> list[Association]:
    """How well each attribute agrees with the groups, the strongest first.

    The logarithm of the degree is always among them, so that classes of degree show as such.
    """
    draws = snapshot.draws.sampled or [snapshot.ordering.to_sampler(snapshot.best[snapshot.k].groups)]
    columns, found = list(_columns(snapshot)), []
    for column in columns:
        strengths = [_strength(column, groups[column.nodes]) for groups in _spaced(draws, _MOST_DRAWS)]
        mean, (low, high) = float(np.mean(strengths)), np.quantile(strengths, (0.025, 0.975)).tolist()
        low, high = min(low, mean), max(high, mean)  # One odd draw moves the mean, and neither quantile.
        rng = np.random.default_rng([int(snapshot.settings.seed), *column.name.encode(errors="replace")])
        p = _shuffled_p(column, _spaced(draws, _TESTED_DRAWS), len(columns), rng)
        kind: Literal["category", "number"] = "number" if column.is_number else "category"
        found.append(Association(column.name, kind, mean, low, high, p))
    corrected = (replace(each, p=p) for each, p in zip(found, holm([each.p for each in found]), strict=True))
    return sorted(corrected, key=lambda each: -each.strength)


def holm(ps: Sequence[float]) -> list[float]:
    """The p-values corrected for their number (Holm, 1979)."""
    order, corrected = np.argsort(ps), np.zeros(len(ps))
    corrected[order] = np.maximum.accumulate(np.take(ps, order) * np.arange(len(ps), 0, -1))
    return [min(1.0, float(p)) for p in corrected]


def _spaced(draws: Sequence[Ints], most: int) -> list[Ints]:
    count = min(len(draws), most)
    return [draws[(2 * number + 1) * len(draws) // (2 * count)] for number in range(count)]


def _columns(snapshot: Snapshot) -> Iterator[_Column]:
    network, order = snapshot.network, snapshot.ordering.nodes.tolist()
    given = [_column(name, [texts[node] for node in order]) for name, texts in network.attributes.items()]
    columns = [column for column in given if column is not None]
    others = []
    if network.known is not None:
        names = [network.known_names[group] for group in network.known[order].tolist()]
        others.append(_column(KNOWN, [name * (name != UNGROUPED) for name in names], categories=True))
    if network.modes is not None and "modes" not in snapshot.uses:
        others.append(_Column("mode", np.arange(len(order)), by_first_node(network.modes[order])))
    # Known groups are often one of the columns.
    columns += [other for other in others if other and not any(_same(other, column) for column in columns)]
    degrees = network.degrees[order]
    columns.append(_Column(LOG_DEGREE, np.flatnonzero(degrees), np.log(degrees[degrees > 0])))
    taken: set[str] = set()
    for column in columns:
        name = column.name
        while name in taken:
            name += " (of the network)"
        taken.add(name)
        yield replace(column, name=name)


def _same(first: _Column, second: _Column) -> bool:
    return np.array_equal(first.nodes, second.nodes) and np.array_equal(first.values, second.values)


def _column(name: str, texts: list[str], categories: bool = False) -> _Column | None:
    """An attribute as numbers or as categories; None for a column of identifiers, or one with a single value."""
    nodes, present = np.flatnonzero([bool(text) for text in texts]), [text for text in texts if text]
    codes = {text: code for code, text in enumerate(dict.fromkeys(present))}
    if len(codes) < 2:
        return None
    numbers = None if categories else as_numbers(present)
    if numbers is not None and not np.isnan(numbers).any():
        whole, span = not (numbers % 1).any(), numbers.max() / 2 - numbers.min() / 2
        if whole and len(codes) == len(nodes) and (2 * span < 1.1 * len(nodes) or _IDENTIFIER.fullmatch(name)):
            return None
        if not are_codes(name, numbers):
            return _Column(name, nodes, numbers / np.abs(numbers).max()) if span else None
    if len(codes) > 0.9 * len(nodes):
        return None
    return _Column(name, nodes, np.array([codes[text] for text in present], np.int32))


def _strength(column: _Column, groups: Ints) -> float:
    """Adjusted mutual information with the groups or, for numbers, the adjusted share of variance that they explain."""
    groups = groups.astype(np.int64)
    if not column.is_number:
        return agreement(groups, column.values)
    sizes, centred = np.bincount(groups), column.values - column.values.mean()
    n, k = len(groups), np.count_nonzero(sizes)
    if k in (1, n) or not np.ptp(column.values):
        return 0.0
    explained = (np.bincount(groups, centred) ** 2 / np.maximum(sizes, 1)).sum() / (centred @ centred)
    return float(1 - (1 - explained) * (n - 1) / (n - k))


def _shuffled_p(column: _Column, draws: Sequence[Ints], columns: int, rng: np.random.Generator) -> float:
    """The p-value of an attribute's agreement with the groups, by a permutation test.

    On a large network the test takes a sample of the nodes, which leaves it valid. With so many columns that the
    correction would hide everything, it shuffles on while the p is still small.
    """
    chosen = rng.permutation(len(column.nodes))[:_TESTED_NODES]
    values = column.values[chosen]
    partitions = [np.unique(groups[column.nodes[chosen]], return_inverse=True)[1] for groups in draws]
    score = _between_squares if column.is_number else _information
    own = sum(score(values[None], groups) for groups in partitions)
    needed, rows, shuffles, as_high = max(SHUFFLES, min(40 * columns, 10 * SHUFFLES)), 111, 0, 0
    while shuffles < SHUFFLES or (shuffles < needed and as_high < 5):
        copies = rng.permuted(np.broadcast_to(values, (rows, len(values))), axis=1)
        as_high += int(np.sum(sum(score(copies, groups) for groups in partitions) >= own - 1e-9 * np.abs(own)))
        shuffles += rows
    return (1 + as_high) / (1 + shuffles)


def _between_squares(rows: Array, groups: Ints) -> Floats:
    """For each row of numbers, a score that rises with the share of its variance that lies between the groups."""
    sizes = np.bincount(groups)
    centred = rows[:, np.argsort(groups, kind="stable")] - rows[0].mean()
    return np.asarray((np.add.reduceat(centred, np.cumsum(sizes) - sizes, axis=1) ** 2 / sizes).sum(axis=1) + 1e-12)


def _information(rows: Array, groups: Ints) -> Floats:
    """For each row of codes, a score that rises with its mutual information with the groups.

    No table of the two is made.
    """
    cells = np.sort((rows * (groups.max() + 1) + groups).astype(np.int32), axis=1)
    starts = np.flatnonzero(np.diff(cells, axis=1, prepend=-1))
    counts = np.diff(starts, append=cells.size)
    return np.bincount(starts // len(groups), counts * np.log(counts), len(rows)).astype(float)
