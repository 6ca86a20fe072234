"""The checks as strips: on each, the network's value beside those of its copies."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

_NULLS = {"degrees": "rewired copies", "weights": "shuffled weights"}
_STATISTICS = {"assortativity": "Degree assortativity", "distance": "Mean distance"}


@dataclass(frozen=True)
class Strip:
    title: str
    own: float
    copies: tuple[float, ...]
    failed: bool
    least_width: float  # of the axis, so that a miss too small to matter looks small

    @property
    def low(self) -> float:
        return min(self.copies)

    @property
    def high(self) -> float:
        return max(self.copies)

    @property
    def limits(self) -> tuple[float, float]:
        low, high = min(self.low, self.own), max(self.high, self.own)
        half = 0.56 * max(high - low, self.least_width)
        return (low + high) / 2 - half, (low + high) / 2 + half


def statistic_name(name: str, uses: Collection[str]) -> str:
    if name == "transitivity" and "modes" in uses:
        return "Closure of four-cycles"
    return _STATISTICS.get(name, name.capitalize())


def strips(checks: Mapping[str, Any], uses: Collection[str]) -> list[Strip]:
    """A strip to draw for each test and statistic in the checks' JSON record."""
    found = [
        Strip(
            f"Log evidence against {copies} (p = {test['p']:.2f})",
            test["gain"],
            test["null_gains"],
            not test["passed"],
            5,
        )
        for key, copies in _NULLS.items()
        if (test := checks[key])
    ]
    for name, each in checks["fit"].items():
        if each:
            title = f"{statistic_name(name, uses)} against simulations{' (large miss)' * each['large_miss']}"
            width = 0.4 * each["observed"] if name == "distance" else 0.3
            found.append(Strip(title, each["observed"], (each["low"], each["high"]), each["large_miss"], width))
    return found
