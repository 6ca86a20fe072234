"""Numbers as people and programs write them."""

import math
import re
import unicodedata

import numpy as np
from numpy.typing import NDArray

from kposterior.arrays import Floats
from kposterior.io.wording import at_line, quoted

# As programs write a gap. MISSING, in lower case, adds what people type where a number belongs.
GAPS = frozenset({"NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null"})
MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", "."})
WEIGHT_NAMES: tuple[str, ...] = ("weight", "weights", "value", "count", "freq", "frequency", "strength", "w", "n")
WEIGHT_NAMES += ("gewicht", "poids", "peso")
CORRELATION_NAMES = ("cor", "corr", "correlation", "r", "rho", "pearson", "spearman", "pcor", "tau")
SIGNS = dict.fromkeys(("+", "pos", "positive"), 1.0) | dict.fromkeys(("-", "−", "–", "neg", "negative"), -1.0)
TRUTHS = dict.fromkeys(("true", "yes", "wahr", "vrai"), 1.0) | dict.fromkeys(("false", "no", "falsch", "faux"), 0.0)

_DICTIONARY_WEIGHT = re.compile(r"""\{.*?["']weight["']: *(?:np\.\w+\()?([^,})]+)""")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([. '’\xa0\u202f]\d{3})+(,\d+)?|[-+]?[1-9]\d{0,2}([ '’\xa0\u202f]\d{3})+\.\d+")
_DEBIT = re.compile(r"\((\d[^()]*)\)|(\d[^-]*)-")  # how accounts write a negative number
_CURRENCY = re.compile(r"\s?[$£¥€₩₹]\s?")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d+)?")


def with_empty_gaps(cells: list[str]) -> list[str]:
    """The cells, with marks such as NA emptied. Among two-letter codes NA is one, for North America or Namibia."""
    if GAPS.isdisjoint(cells):
        return cells
    others = set(cells) - GAPS - {""}
    codes = bool(others) and all(re.fullmatch("[A-Z]{2}", cell) for cell in others)
    return ["" if cell in GAPS and not (codes and cell == "NA") else cell for cell in cells]


def number(text: str) -> float:
    """The number in a text, or NaN if it is anything else. A lone comma is a decimal mark."""
    text = text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-").replace("∞", "inf")
    if "," in text:
        grouped = _THOUSANDS.fullmatch(text) and ("." in text or text.count(",") > 1)
        text = text.replace(",", "" if grouped else ".")
    try:
        return math.nan if "_" in text else float(text)
    except ValueError:
        return math.nan


def weight_in(text: str) -> float:
    """The weight in a text: a number, TRUE or FALSE, or the weight in a dictionary as networkx prints it."""
    entry = _DICTIONARY_WEIGHT.match(text)
    text = entry[1] if entry else without_currency(text)
    if not math.isnan(value := TRUTHS.get(text.strip().lower(), number(text))):
        return value
    if debit := _DEBIT.fullmatch(text):
        return -weight_in(debit[1] or debit[2])
    if grouped := _GROUPED.fullmatch(text):
        return number(text.replace((grouped[1] or grouped[3])[0], ""))
    return math.nan


def without_currency(text: str) -> str:
    return _CURRENCY.sub("", text, count=1)


def sign_in(text: str) -> float:
    """The signed value in a text: a number, or 1 and −1 for a sign in words or on its own."""
    return SIGNS.get(text.strip().lower(), weight_in(text))


def marks_no_edge(weights: Floats) -> NDArray[np.bool_]:
    """Which weights stand for no edge: zero does among strengths, and infinity among costs."""
    return np.asarray((weights == 0) | np.isinf(weights))


def rounding_error(written: Floats, values: Floats) -> Floats:
    """How far two writings of each value may differ: by single precision, or by 1 in the last of several decimals."""
    some = written[:: 1 + len(written) // 10_000]
    places = next((places for places in range(8) if np.allclose(some, some.round(places), rtol=1e-14, atol=0)), 8)
    if not places:
        return np.zeros(len(values))
    usual, last_digit = float(np.median(np.abs(some))), 10.0**-places
    fine = places > 1 and usual >= 10 * last_digit
    return np.asarray(1e-6 * (np.abs(values) + usual) + 1.01 * last_digit * fine)


def is_number(text: str) -> bool:
    return is_whole(text) or math.isfinite(number(text))


def is_amount(text: str) -> bool:
    """Whether a text is a number or infinity."""
    return not math.isnan(number(text))


def is_whole(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 19


def whole(text: str, line: int, meaning: str) -> int:
    if not is_whole(text):
        raise at_line(line, f"expected {meaning}, but found {quoted(text)}")
    return int(text)


def cell_text(value: object) -> str:
    """A typed value as its owner sees it: 101, not 101.0."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


def canonical(name: str) -> str:
    """A name with composed accents, plain spaces for no-break ones, and no spaces at its ends."""
    return (name if name.isascii() else unicodedata.normalize("NFC", name).replace("\xa0", " ")).strip(" \u200b")
