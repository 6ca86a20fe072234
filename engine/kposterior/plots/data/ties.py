"""The edges as the model sees them: with their direction and their weights, if it uses those."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.memo import memoised
from kposterior.models.choice import Use
from kposterior.models.edge_values import mid_ranks, ties, values_of
from kposterior.network import Network
from kposterior.plots.data.grouping import Grouping
from kposterior.plots.data.sides import sides


def weight_ranks(network: Network, uses: Collection[Use]) -> Floats:
    """Each tie's rank by weight, from 0 for the lightest to 1 for the heaviest.

    Ranks suit weights of any scale and sign.
    """
    return _scaled_ranks(network, ("direction",) * ("direction" in uses))


@memoised
def _scaled_ranks(network: Network, uses: tuple[str, ...]) -> Floats:
    ranks, _ = mid_ranks(values_of(network, uses))
    return np.asarray((ranks - ranks.min()) / (np.ptp(ranks) or 1), np.float32)


@dataclass(frozen=True, eq=False)
class Traffic:
    """(k, k) the edges and their weight from the row's group to the column's. Without direction both are symmetric."""

    edges: Ints
    weight: Floats | None  # the total
    directed: bool

    @property
    def amounts(self) -> Floats:
        return self.edges.astype(float) if self.weight is None else self.weight


def traffic(grouping: Grouping, uses: Collection[Use]) -> Traffic:
    network, k, directed = grouping.network, len(grouping.sizes), "direction" in uses

    def totals(values: Floats | Ints | None) -> Floats:
        sources, targets = grouping.groups[ties(network, uses)].T
        table = np.bincount(sources * k + targets, values, k * k).reshape(k, k).astype(float)
        return table if directed else table + table.T - np.diag(np.diag(table))

    edges = totals(network.arc_multiplicity).astype(np.int64) if directed else grouping.between
    return Traffic(edges, totals(values_of(network, uses)) if "weights" in uses else None, directed)


def densities(grouping: Grouping, uses: Collection[Use], found: Traffic) -> Floats:
    """(k, k) the expected edges from a node of one group to a node of another, shrunk towards the network's own.

    With two modes only pairs of different modes count, and a block with no such pair is NaN.
    """
    pairs, edges = np.outer(*(np.diff(side.starts).astype(float) for side in sides(grouping, uses))), found.edges
    if "modes" in uses:
        pairs = pairs + pairs.T
    density = (edges.sum() + edges.trace() * (not found.directed)) / pairs.sum()
    if not found.directed:
        pairs[np.diag_indices_from(pairs)] /= 2
    return np.where(pairs > 0, (edges + 1) / (pairs + 1 / density), np.nan)
