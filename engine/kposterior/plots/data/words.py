"""Numbers and names as the pictures say them."""

import math
from collections.abc import Collection, Sequence
from itertools import pairwise

from kposterior.io.writers.text import printable

MOST_NAMES = 40  # that a picture has room for


def percent(probability: float) -> str:
    """A probability as a percentage, which never rounds a possibility to 0% or a doubt to 100%."""
    if 0 < probability < 0.001:
        return "<0.1%"
    if 0.999 < probability < 1 - 1e-6:
        return ">99.9%"
    return f"{probability:.1%}" if 0 < probability < 0.0095 or 0.9945 < probability < 1 - 1e-6 else f"{probability:.0%}"


def figure(value: float) -> str:
    """A measure for a table: to three significant digits, or whole; a dash if there is none."""
    return "–" if math.isnan(value) else f"{value:,.0f}" if 100 <= abs(value) < 1e12 else f"{value:z.3g}"


def leading(converged: bool) -> str:
    """What the k of the verdict may be called."""
    return "most probable" if converged else "best-supported"


def counted_things(uses: Collection[str]) -> str:
    """What k counts. Two modes are two groups by definition, and those are no communities."""
    return "groups in both modes" if "modes" in uses else "communities"


def for_modes(text: str, uses: Collection[str]) -> str:
    """A title or a caption about the number of communities, reworded where k counts the groups of two modes."""
    return text.replace("communities", counted_things(uses)).replace("community", "group") if "modes" in uses else text


def odds(log_odds: float) -> str:
    """Log odds in words that complete "it is ... the other", even far beyond the range of a float."""
    exponent = abs(log_odds) / math.log(10)
    if exponent < 0.04:
        return "about as probable as"
    if exponent < 1:
        factor = f"{10**exponent:.2g}"
    elif exponent < 6:
        factor = f"{round(10**exponent, 1 - int(exponent)):,.0f}"
    else:
        factor = "10" + str(round(exponent)).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{factor} times {'more' if log_odds > 0 else 'less'} probable than"


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def label(name: str, length: int = 18) -> str:
    """A user's name for a still picture, where there is no hover to show the rest."""
    return shortened(printable(name), length)


def labels(names: Sequence[str], length: int = 18) -> list[str]:
    """`label` for names that stand together. Those that begin alike lose their middle, and keep where they differ."""
    names = list(map(printable, names))
    ordered = sorted(set(names))
    alike = dict.fromkeys(ordered, 0)  # the letters that a name begins with in common with another
    for first, second in pairwise(ordered):
        shared = next((at for at, (a, b) in enumerate(zip(first, second, strict=False)) if a != b), len(first))
        alike[first], alike[second] = max(alike[first], shared), shared
    return [_cut_round(name, alike[name], length) for name in names]


def _cut_round(name: str, place: int, length: int) -> str:
    head = length // 3
    room = length - head - 1
    if len(name) <= length or place < length - 3:
        return shortened(name, length)
    start = min(max(name.rfind(" ", 0, place) + 1, place - room // 2), len(name) - room)
    return f"{name[:head]}…{shortened(name[start:], room)}"
