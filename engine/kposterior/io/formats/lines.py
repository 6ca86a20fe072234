"""What Pajek and UCINET files have in common: lines of words, and matrices that run on over lines."""

import io
import math
import re
from collections.abc import Iterable, Iterator

import numpy as np

from kposterior.arrays import Floats
from kposterior.errors import InputError
from kposterior.io.values import MISSING, weight_in
from kposterior.io.wording import at_line, quoted

Line = tuple[int, str]


def numbered_lines(data: bytes) -> Iterator[Line]:
    for line, raw in enumerate(io.BytesIO(data), 1):
        if text := raw.decode().strip():
            yield line, text


def words(text: str, pattern: re.Pattern[str]) -> list[str]:
    """The words of a text; `pattern` has a group for each way to write one, quoted or bare."""
    return [match[match.lastindex or 0] for match in pattern.finditer(text)]


def entry(word: str, line: int) -> float:
    value = weight_in(word)
    if math.isnan(value) and word.lower() not in MISSING:
        raise at_line(line, f"expected a number in the matrix, but found {quoted(word)}")
    return 0.0 if math.isinf(value) else value


def entries(values: Iterable[float], expected: int, subject: str) -> Floats:
    found = np.fromiter(values, dtype=np.float64)
    if len(found) != expected:
        raise InputError(
            f"{subject} should have {expected:,} entries but has {len(found):,}; it is damaged or cut off."
        )
    return found
