"""What the input says about its nodes, as categories that groups can be set against."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.io.tables.notation import AmbiguousNumbers, amount, decimal_mark
from kposterior.io.vocabulary import GROUP_WORDS, words
from kposterior.memo import memoised
from kposterior.network import Network

KNOWN, BLANK, OTHERS = "known group", "(blank)", "(others)"
_MOST_VALUES = 200
_FEW_VALUES = 10
_BANDS = 5
_SEPARATED = re.compile(r"-?[0-9][0-9.,]*")


@dataclass(frozen=True, eq=False)
class Attribute:
    name: str
    codes: Ints  # (n,) index into `values`
    values: tuple[str, ...]
    banded: bool = False  # the values are ranges of a quantity, ascending, and perhaps BLANK after them


def as_a_name(attribute: str, value: str) -> str:
    """An attribute's value as the name of its nodes. A bare number would pass for a group's own."""
    return f"{attribute} {value}" if value.lstrip("-").isdecimal() else value


@memoised
def attributes_of(network: Network) -> dict[str, Attribute]:
    """The known groups, the node attributes and the modes, by name."""
    found = [] if network.known is None else [Attribute(KNOWN, network.known, network.known_names)]
    found += [_categorised(name, texts) for name, texts in network.attributes.items()]
    found += [] if network.modes is None else [Attribute("mode", network.modes, network.mode_names)]
    by_name: dict[str, Attribute] = {}
    for attribute in found:
        by_name.setdefault(attribute.name, _bounded(attribute))
    return by_name


def _categorised(name: str, texts: Sequence[str]) -> Attribute:
    counts = Counter(texts)
    numbers = as_numbers(texts) if len(counts) > _FEW_VALUES else None
    if numbers is not None and not are_codes(name, numbers[~np.isnan(numbers)]):
        return _banded(name, numbers)
    places = {text: place for place, (text, _) in enumerate(counts.most_common())}
    codes = np.fromiter(map(places.__getitem__, texts), np.int32, len(texts))
    return Attribute(name, codes, tuple(text or BLANK for text in places))


def are_codes(name: str, numbers: Floats) -> bool:
    """Whether an attribute's whole numbers stand for categories: they are few, a run that many share, or called so."""
    values = np.unique(numbers)
    is_run = len(values) <= len(numbers) / 5 and values[0] in (0, 1) and values[-1] - values[0] < len(values)
    is_called_so = len(values) <= len(numbers) / 2 and not GROUP_WORDS.isdisjoint(words(name)[-1:])
    return not (values % 1).any() and bool(len(values) <= _FEW_VALUES or is_run or is_called_so)


def as_numbers(texts: Sequence[str]) -> Floats | None:
    try:
        numbers = np.array([text or "nan" for text in texts], dtype=float)
    except ValueError:
        return _with_commas(texts)
    return None if np.isinf(numbers).any() else numbers


def _with_commas(texts: Sequence[str]) -> Floats | None:
    """Numbers with a decimal comma or with thousands, if the column shows which."""
    distinct = set(texts) - {""}
    if not all(map(_SEPARATED.fullmatch, distinct)):
        return None
    try:
        mark = decimal_mark(distinct)
    except AmbiguousNumbers:
        return None
    numbers = {text: amount(text, mark) for text in distinct}
    return np.array([numbers.get(text, np.nan) for text in texts]) if np.isfinite([*numbers.values()]).all() else None


def _banded(name: str, numbers: Floats) -> Attribute:
    ends = np.unique(np.nanquantile(numbers, np.linspace(0, 1, _BANDS + 1)))
    values = [f"{low:,.5g} to {high:,.5g}" for low, high in pairwise(ends)] or [f"{ends[0]:,.5g}"]
    blank = np.isnan(numbers)
    codes = np.where(blank, len(values), np.searchsorted(ends[1:-1], numbers, "right"))
    return Attribute(name, codes.astype(np.int32), (*values, *[BLANK] * bool(blank.any())), banded=True)


def _bounded(attribute: Attribute) -> Attribute:
    if len(attribute.values) <= _MOST_VALUES:
        return attribute
    kept = np.argsort(-np.bincount(attribute.codes), kind="stable")[: _MOST_VALUES - 1]
    places = np.full(len(attribute.values), len(kept), np.int32)
    places[kept] = np.arange(len(kept))
    return Attribute(attribute.name, places[attribute.codes], (*(attribute.values[code] for code in kept), OTHERS))
