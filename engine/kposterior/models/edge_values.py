"""The ties and their weights as a model sees them: one for each arc if it uses direction, or else for each pair."""

from collections.abc import Collection

import numpy as np

from kposterior.arrays import Floats, Ints, read_only
from kposterior.memo import memoised
from kposterior.network import Network

_ROUNDING = 1e-12  # relative


def ties(network: Network, uses: Collection[str]) -> Ints:
    """(ties, 2) their ends."""
    return network.arcs if "direction" in uses and network.arcs is not None else network.edges


def values_of(network: Network, uses: Collection[str]) -> Floats:
    """The weights of the ties. Those that differ only by rounding, such as 3.3 and 1.1 * 3, are made equal."""
    return _tied_values(network, "direction" in uses)


@memoised
def _tied_values(network: Network, directed: bool) -> Floats:
    values = network.weights if directed else network.pair_weights
    assert values is not None
    if values.min() < 0:  # a difference that should be zero can come out a little to either side of it
        values = np.where(np.abs(values) < 1e-15 * np.abs(values).max(), 0.0, values)
    distinct, which = np.unique(values, return_inverse=True)
    apart = np.r_[True, np.diff(distinct) > _ROUNDING * np.abs(distinct[1:])]
    return read_only(distinct[apart][np.cumsum(apart) - 1][which])


def mid_ranks(values: Floats) -> tuple[Floats, int]:
    """Each value's rank, which equal values share, and how often the commonest occurs."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts / 2)[which], int(counts.max())
