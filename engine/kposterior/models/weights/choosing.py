"""Which factor suits a network's weights, and whether a factor would make groups of them that are not there."""

from collections.abc import Collection
from typing import Literal, TypeAlias

import numpy as np

from kposterior.arrays import Floats
from kposterior.memo import memoised
from kposterior.models.edge_values import mid_ranks, values_of
from kposterior.models.weights import normal, ranks
from kposterior.network import Network

WeightsAs: TypeAlias = Literal["normal", "ranks"]
FACTORS = {"normal": normal.FACTOR, "ranks": ranks.FACTOR}

# Where one value is on more of the edges than this, the normal factor makes groups that only gather it.
MOST_TIES = 0.1
_NORMAL_UP_TO = 14.0  # of Jarque and Bera's statistic, which normal values pass 999 times in 1,000
# Counts are too uneven for a Poisson model once their variance is this many times what it allows.
_MOST_DISPERSION = 2.0


def factor_for(network: Network, uses: Collection[str], asked: WeightsAs | None = None) -> WeightsAs | None:
    """The factor that was asked for; otherwise the normal one if nothing speaks against it. None without weights."""
    if "weights" not in uses:
        return None
    return asked or ("ranks" if why_not_normal(network, uses) else "normal")


def why_not_normal(network: Network, uses: Collection[str]) -> str:
    """Why the normal factor would misread the weights, as a clause; empty if it would not."""
    return _why_not_normal(network, ("direction",) * ("direction" in uses))


@memoised
def _why_not_normal(network: Network, uses: tuple[str, ...]) -> str:
    values = values_of(network, uses)
    if (commonest := mid_ranks(values)[1]) > 1 and commonest > MOST_TIES * len(values):
        return f"{commonest / len(values):.0%} of the edges have the same weight"
    return "" if _looks_normal(normal.standardised(values)) else f"{taken_as_normal(network, uses)} are far from normal"


def taken_as_normal(network: Network, uses: Collection[str]) -> str:
    """What the normal factor takes to be normal, in words."""
    return "the weights' logarithms" if normal.takes_logarithms(values_of(network, uses)) else "the weights"


@memoised
def counts_too_uneven(network: Network) -> bool:
    """Whether parallel edges vary so much more than Poisson counts do that groups would form to explain them."""
    counts = network.pair_multiplicity
    if counts is None:
        return False
    # Counts that are known to be at least 1 have at most the variance of a Poisson count with their mean.
    return bool(counts.var() > _MOST_DISPERSION * (counts.mean() - 1) and counts.var() > 0.5)


def _looks_normal(values: Floats) -> bool:
    skew, excess = np.mean(values**3), np.mean(values**4) - 3
    return bool(len(values) / 6 * (skew**2 + excess**2 / 4) <= _NORMAL_UP_TO)
