"""Each node's connections as a run saw them: arcs if it used direction, and any weights or counts that it used."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kposterior.arrays import Array, Floats, Ints
from kposterior.memo import memoised
from kposterior.models.edge_values import mid_ranks, ties, values_of
from kposterior.network import Network


def totals_by(labels: Ints, values: Floats | Ints | None, count: int) -> Array:
    """The sum of the values under each of `count` labels; without values, how often each label occurs."""
    return np.bincount(labels, values, count)


@dataclass(frozen=True, eq=False)
class Connections:
    node_count: int
    ends: Ints  # (ties, 2)
    directed: bool
    counts: Ints | None  # (ties,) parallel edges
    weights: Floats | None  # (ties,)
    modes: Ints | None  # (n,)

    def by_node(self, values: Floats | Ints | None = None) -> tuple[Floats, Floats]:
        """The totals over the ties that leave each node, and that reach it. Undirected, only their sum counts."""
        leaving, arriving = (totals_by(end, values, self.node_count) for end in self.ends.T)
        return leaving, arriving

    @cached_property
    def signed(self) -> bool:
        return self.weights is not None and bool(self.weights.min() < 0)

    @cached_property
    def prominence(self) -> Floats:
        """(n,) each node's standing: its total weight, or without weights or with signed ones its ties."""
        return np.asarray(np.add(*self.by_node(self.counts if self.weights is None or self.signed else self.weights)))

    @cached_property
    def best_first(self) -> Ints:
        return np.argsort(-self.prominence, kind="stable")

    @cached_property
    def ranks(self) -> Floats | None:
        """(ties,) the share of the ties that are lighter than each."""
        return None if self.weights is None else mid_ranks(self.weights)[0] / len(self.weights)

    @cached_property
    def node_measures(self) -> dict[str, Floats]:
        """What the tables give beside the degree, by column."""
        found = dict(zip(("out_degree", "in_degree"), self.by_node(), strict=True)) if self.directed else {}
        if (values := self.counts if self.weights is None else self.weights) is not None:
            strength = np.add(*self.by_node(values))
            found["strength"] = strength.astype(np.int64) if self.weights is None else strength
        return found


def connections(network: Network, uses: Collection[str] = ()) -> Connections:
    return _connections(network, tuple(sorted(uses)))


@memoised
def _connections(network: Network, uses: tuple[str, ...]) -> Connections:
    directed = "direction" in uses and network.directed
    counts = network.arc_multiplicity if directed else network.pair_multiplicity
    weights = values_of(network, uses) if "weights" in uses else None
    modes = network.modes if "modes" in uses else None
    return Connections(network.node_count, ties(network, uses), directed, counts, weights, modes)


def used_columns(network: Network, uses: Collection[str]) -> dict[str, list[Any]]:
    """For a table of the nodes: those of `out_degree`, `in_degree`, `strength` and `mode` that a run has used."""
    seen = connections(network, uses)
    columns: dict[str, list[Any]] = {name: values.tolist() for name, values in seen.node_measures.items()}
    return columns if seen.modes is None else columns | {"mode": [network.mode_names[mode] for mode in seen.modes]}
