"""The sampler numbers the nodes by name, so that a result does not depend on the order in which they came."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kposterior.arrays import Ints, read_only
from kposterior.network import Network, from_edges
from kposterior.partitions import by_first_node


@dataclass(frozen=True, eq=False)
class Ordering:
    given: Network
    nodes: Ints  # the caller's number for each of the sampler's nodes

    @cached_property
    def unchanged(self) -> bool:
        return bool((np.diff(self.nodes) > 0).all())

    @cached_property
    def ranks(self) -> Ints:
        """The sampler's number for each of the caller's nodes."""
        return np.argsort(self.nodes)

    @cached_property
    def network(self) -> Network:
        """In the sampler's order, with only what the sampler reads."""
        given = self.given
        counts = given.arc_multiplicity if given.directed else given.pair_multiplicity
        # A directed network from a format 1 run has counts for its pairs alone.
        directed = given.directed and (counts is None) == (given.multiplicity is None)
        rows = given.arcs if directed and given.arcs is not None else given.edges
        known = None if given.known is None else by_first_node(self.to_sampler(given.known))
        modes = None if given.modes is None else self.to_sampler(given.modes)
        details: dict[str, Any] = {"known": known, "modes": modes, "mode_names": given.mode_names}
        return from_edges(
            ("",) * given.node_count,
            *self.ranks[rows].T,
            directed=directed,
            counts=counts if directed else given.pair_multiplicity,
            weights=given.weights if directed else given.pair_weights,
            **details,
        )

    def to_sampler(self, values: Ints) -> Ints:
        return values if self.unchanged else read_only(values[self.nodes])

    def to_caller(self, values: Ints) -> Ints:
        return values if self.unchanged else read_only(values[self.ranks])


def by_name(network: Network) -> Ordering:
    """Shorter names come first, which leaves nodes that are numbered in order where they are."""
    labels = network.labels
    alphabetical = np.array(sorted(range(len(labels)), key=labels.__getitem__), np.int32)
    lengths = np.fromiter(map(len, labels), np.int64, len(labels))
    return Ordering(network, read_only(alphabetical[np.argsort(lengths[alphabetical], kind="stable")]))


@dataclass(frozen=True, eq=False)
class Draws(Sequence[Ints]):
    """Partitions in the caller's order. They are reordered when read, since most snapshots' draws never are."""

    ordering: Ordering
    sampled: tuple[Ints, ...] = ()  # in the sampler's order

    def __len__(self) -> int:
        return len(self.sampled)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return Draws(self.ordering, self.sampled[index])
        return self.ordering.to_caller(self.sampled[index])
