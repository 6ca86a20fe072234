"""The ties and their weights as a model sees them: one for each arc if it uses direction, or else for each pair."""

from collections.abc import Collection

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.network import Network


def ties(network: Network, uses: Collection[str]) -> Ints:
    """(ties, 2) their ends."""
    return network.arcs if "direction" in uses and network.arcs is not None else network.edges


def values_of(network: Network, uses: Collection[str]) -> Floats:
    values = network.weights if "direction" in uses else network.pair_weights
    assert values is not None
    return values


def mid_ranks(values: Floats) -> tuple[Floats, int]:
    """Each value's rank, which equal values share, and how often the commonest occurs."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts / 2)[which], int(counts.max())
