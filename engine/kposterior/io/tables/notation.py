"""Which mark a column of numbers has before its decimals, and so which one groups its thousands."""

import re
from collections.abc import Iterable

from kposterior.io.choices import AmbiguousOption
from kposterior.io.values import weight_in, without_currency
from kposterior.io.wording import quoted

OTHER_MARK = {".": ",", ",": "."}

_NUMBER = re.compile(r"[-+−(]?([\d.,'’ \xa0\u202f]*\d)(?:[eE][-+]?\d+)?[-)]?")
_GROUPS = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:[{mark}]\d{{2,3}})*[{mark}]\d{{3}}") for mark in ".,"}
_LARGE = 100


class AmbiguousNumbers(AmbiguousOption):
    """Raised when the numbers of a column may be grouped in thousands or have three decimals."""


def decimal_mark(texts: Iterable[str], *, typed: bool = False) -> str | None:
    """The decimal mark that fits every number; None if each number is to speak for itself.

    One number such as 0,375 or 1.250,5 settles it. Failing that, 1,250 has thousands if it stands among whole
    numbers in the hundreds. Where numbers were `typed` as such, in a sheet or a frame, a point is never a guess.
    """
    proven: set[str] = set()
    unclear: dict[str, list[str]] = {}
    whole = [0.0]
    for text in (match[1] for match in map(_NUMBER.fullmatch, map(without_currency, texts)) if match):
        mark = next((letter for letter in reversed(text) if letter in OTHER_MARK), None)
        if mark is None:
            whole.append(weight_in(text))
        elif not _GROUPS[mark].fullmatch(text):
            proven.add(mark)
        elif text.count(mark) > 1:
            proven.add(OTHER_MARK[mark])
        else:
            unclear.setdefault(mark, []).append(text)
    if proven or len(unclear) != 1:
        return proven.pop() if len(proven) == 1 else None
    ((mark, examples),) = unclear.items()
    largest = max(whole)
    if largest >= 1000 or (mark == "." and (typed or largest < _LARGE)):
        return mark
    # A program that writes 580 without decimals would not pad 45,14 with a zero.
    padded = any(text.endswith("0") for text in examples)
    if largest >= _LARGE and (padded or mark == "," or len(examples) > 4):
        return OTHER_MARK[mark]
    if largest > 1 and mark == "," and padded and len(whole) > len(examples):
        return "."
    text = examples[0]
    raise AmbiguousNumbers(
        f"The number {quoted(text)} may be {amount(text, OTHER_MARK[mark]):g} or {amount(text, mark):g}, and no other "
        "shows which. Give the decimal mark (decimal= or --decimal), or save the numbers without thousands separators.",
        "decimal",
        {each: f"{text} is {amount(text, each):g}" for each in OTHER_MARK},
    )


def amount(text: str, mark: str | None) -> float:
    """A cell's number, given its column's decimal mark."""
    text = without_currency(text)
    if mark and (other := OTHER_MARK[mark]) in text and (match := _NUMBER.fullmatch(text)):
        grouped = _GROUPS[other].fullmatch(match[1].partition(mark)[0])
        text = text.replace(other, "") if grouped else text
    return weight_in(text)
