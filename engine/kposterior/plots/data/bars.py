"""The bars of the posterior over k, and over the effective number of groups."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kposterior.arrays import Floats
from kposterior.mcmc.snapshot import Snapshot
from kposterior.plots.data.chains import leading_chain
from kposterior.plots.data.palette import ACCENT, NEUTRAL, group_colours
from kposterior.plots.data.words import percent
from kposterior.results.grading import assess

K_LABEL = "number of communities, k"
K_EFF_LABEL = "effective number of communities"
BAR_WIDTH = 0.84
NEAR_MARK = 4  # the axis grows by this much, or by its own length, to reach another method's k
MOST_BINS = 60


@dataclass(frozen=True)
class Bar:
    k: int
    probability: float
    what: str
    colour: str
    alpha: float = 1.0
    error: float = 0.0  # none is known yet, or there is none
    offset: float = 0.0
    width: float = BAR_WIDTH

    @property
    def high(self) -> float:
        return min(1.0, self.probability + self.error)

    @property
    def label(self) -> str:
        """The bar's percentage, which stops at ">99%" since samples cannot show a certainty."""
        return ">99%" if self.probability >= 0.99 else percent(self.probability)

    def told(self, converged: bool) -> str:
        share = f": {self.probability:.1%}" + f" ± {self.error:.1%}" * (self.error > 0)
        return self.what + share * converged

    @property
    def whisker(self) -> tuple[list[float], list[float]]:
        """x and y of the error bar, as one stroke: the lower cap, the stem, the upper cap."""
        left, right, low = self.k - self.width / 6, self.k + self.width / 6, max(0.0, self.probability - self.error)
        return [left, right, self.k, self.k, left, right], [low] * 3 + [self.high] * 3


def height_label(snapshot: Snapshot) -> str:
    return "probability" if snapshot.converged else "support so far"


def shaded_range(snapshot: Snapshot) -> tuple[int, int] | None:
    """The range of an answer that has not converged, to shade behind the bars."""
    return assess(snapshot).k_range if snapshot.samples and not snapshot.converged else None


def posterior_bars(snapshot: Snapshot) -> list[Bar]:
    shares = snapshot.posterior.items()
    if snapshot.status == "warming up":
        return [Bar(k, share, "Warm-up, not counted", NEUTRAL, 0.6) for k, share in shares]
    if not snapshot.converged:
        return [Bar(k, share, "Support so far", ACCENT, 1.0 if k == snapshot.k else 0.6) for k, share in shares]
    errors = {k: error for k, error in snapshot.errors.items() if math.isfinite(error)}
    return [
        Bar(k, share, "Probability", ACCENT, 1.0 if k in snapshot.credible_set else 0.45, errors.get(k, 0.0))
        for k, share in shares
    ]


class ChainMark(NamedTuple):
    k: int  # that the chain favours
    level: int  # in the stack of those that favour it
    leading: bool
    told: str


def chain_marks(snapshot: Snapshot) -> list[ChainMark]:
    """A mark at the k that each chain favours, if the chains disagree.

    A stuck one adds nothing to the bars, and would otherwise not be seen.
    """
    marks: list[ChainMark] = []
    leading = leading_chain(snapshot)
    for index, chain in enumerate(snapshot.chains if leading is not None else ()):
        k = max(chain.posterior, key=chain.posterior.__getitem__)
        told = f"Chain {index + 1}{', of the highest evidence,' * (index == leading)} favours {k}"
        marks.append(ChainMark(k, sum(mark.k == k for mark in marks), index == leading, told))
    return marks


def always_in_view(snapshot: Snapshot) -> list[int]:
    return [*(shaded_range(snapshot) or ()), *(mark.k for mark in chain_marks(snapshot))]


def side_by_side(series: list[tuple[str, str, Mapping[int, float]]]) -> list[Bar]:
    """The bars of several series side by side; each series is a name, a colour and a distribution."""
    width = BAR_WIDTH / len(series)
    return [
        Bar(k, share, name, colour, offset=(place + 0.5) * width - BAR_WIDTH / 2, width=width)
        for place, (name, colour, posterior) in enumerate(series)
        for k, share in posterior.items()
    ]


def chain_series(snapshot: Snapshot) -> list[tuple[str, str, Mapping[int, float]]]:
    colours = group_colours(range(len(snapshot.chains)))
    return [(f"Chain {index + 1}", colours[index], chain.posterior) for index, chain in enumerate(snapshot.chains)]


def k_limits(bars: list[Bar], others: list[int], node_count: int, kept: Sequence[int] = ()) -> tuple[int, int]:
    """The first and last k on the axis: the visible bars, an empty place each side to click, and nearby marks."""
    tallest = max(bar.probability for bar in bars)
    seen = [bar.k for bar in bars if bar.probability >= tallest / 400] + list(kept)
    reach = max(NEAR_MARK, (max(seen) - min(seen)) // 2)
    seen += [k for k in others if min(seen) - reach <= k <= max(seen) + reach]
    margin = max(1, (7 - max(seen) + min(seen)) // 2)
    low = max(1, min(seen) - margin)
    return low, min(node_count, max(max(seen) + margin, low + 6))


class Bins(NamedTuple):
    left: Floats
    right: Floats
    mass: Floats
    colour: str
    limits: tuple[float, float]  # of the axis


def k_eff_bins(snapshot: Snapshot, k_axis: tuple[int, int] | None = None) -> Bins:
    """The bins of the histogram of k_eff.

    With the first and last k of the histogram beside it, the axis is as long as that one, so that widths compare.
    """
    edges, mass = snapshot.k_eff_edges, snapshot.k_eff_mass
    seen = np.flatnonzero(mass >= mass.max() / 400)
    start = math.floor(edges[seen[0] + 1] - 1e-9)
    end = math.ceil(edges[seen[-1]] + 1e-9)
    if start >= end:
        start, end = max(1, start - 1), start + 1
    if k_axis is not None and end - start <= (span := k_axis[1] - k_axis[0]):
        start = min(max(k_axis[0], end - span), start)
        end = start + span
    # The axis runs between whole numbers, on which very fine bins would be too thin to see.
    merged = max(1, int((end - start) / MOST_BINS / (edges[1] - edges[0])))
    firsts = np.arange(0, len(mass), merged)
    left = edges[firsts]
    right = np.append(edges[firsts[1:]], left[-1] + merged * (edges[-1] - edges[-2]))
    margin = 0.5 if k_axis else max((end - start) / 25, edges[1] - edges[0])
    colour = NEUTRAL if snapshot.status == "warming up" else ACCENT
    return Bins(left, right, np.add.reduceat(mass, firsts), colour, (start - margin, end + margin))
