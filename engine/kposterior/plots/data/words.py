"""Numbers and names as the pictures say them."""

import math

from kposterior.io.writers.text import printable

MOST_NAMES = 40  # that a picture has room for


def percent(probability: float) -> str:
    """Never rounds a possibility to 0% or a doubt to 100%."""
    if 0 < probability < 0.001:
        return "<0.1%"
    if 0.999 < probability < 1 - 1e-6:
        return ">99.9%"
    return f"{probability:.1%}" if 0 < probability < 0.0095 or 0.9945 < probability < 1 - 1e-6 else f"{probability:.0%}"


def leading(converged: bool) -> str:
    """What the k of the verdict may be called."""
    return "most probable" if converged else "best-supported"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def odds(log_odds: float) -> str:
    """Completes "it is ... the other", for odds far beyond the range of a float too."""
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
