"""A network reduced to what a model sees of it, in a form that is cheap to change."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.network import Network, from_edges


@dataclass(frozen=True, eq=False)
class Ties:
    """A simple graph's edges, or its arcs if the model uses direction."""

    node_count: int
    ends: Ints  # (ties, 2)
    directed: bool = False
    modes: Ints | None = None  # (n,) if the model uses them
    values: Floats | Ints | None = None  # (ties,) the weights or counts, if the model uses them
    counted: bool = False  # whether the values are parallel edges

    @classmethod
    def of(cls, network: Network, uses: Collection[str]) -> "Ties":
        arcs = network.arcs if "direction" in uses else None
        counts = network.pair_multiplicity if arcs is None else network.arc_multiplicity
        weights = network.pair_weights if arcs is None else network.weights
        return cls(
            network.node_count,
            (network.edges if arcs is None else arcs).astype(np.int64),
            arcs is not None,
            network.modes if "modes" in uses else None,
            weights if "weights" in uses else counts,
            counts is not None,
        )

    @property
    def sides(self) -> Ints:
        """The partition with no groups in it: each node's mode, or 0."""
        return np.zeros(self.node_count, np.int32) if self.modes is None else self.modes

    def codes(self, tails: Ints, heads: Ints) -> Ints:
        """A number for each tie, the same for equal ties."""
        if not self.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        return tails * self.node_count + heads

    def with_codes(self, codes: Ints) -> "Ties":
        return replace(self, ends=np.column_stack(np.divmod(codes, self.node_count)))

    def shuffled(self, rng: np.random.Generator) -> "Ties":
        """The same ties, with their values dealt out at random."""
        return self if self.values is None else replace(self, values=rng.permutation(self.values))

    def network(self) -> Network:
        counts, weights = (self.values, None) if self.counted else (None, self.values)
        labels = ("",) * self.node_count
        tails, heads = self.ends.T
        return from_edges(
            labels, tails, heads, directed=self.directed, counts=counts, weights=weights, modes=self.modes
        )
