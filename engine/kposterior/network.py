"""The immutable network that every method takes."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kposterior import markup
from kposterior.arrays import Floats, Ints, read_only
from kposterior.errors import InputError
from kposterior.plain_text import for_printing

MODE_NAMES = ("first mode", "second mode")


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """An undirected graph without self-loops in CSR form, with its names and, if it is directed, its arcs.

    Get one from `kposterior.read` or `kposterior.generators`. Nodes are numbered 0 to n − 1.

    Attributes:
        name: The file's name or the sample's title.
        labels: Each node's name, as text.
        edges: Node numbers, with a row for each distinct pair. `arcs` has the same for a directed network's arcs.
        weights: The input's own value for each row of `arcs` if it is directed and of `edges` otherwise, or None.
        modes: Each node's mode, 0 or 1, or None.
        known: Each node's known group as an index into `known_names`, or None.
        attributes: From the name of a node attribute to its value for each node, as text.
        notes: What was read and what was changed, a sentence each.

    Example:
        >>> import kposterior as kp
        >>> network = kp.read("karate")
        >>> network.node_count, network.edge_count, network.known_names[0]
        (34, 78, 'Mr. Hi')
    """

    labels: tuple[str, ...]
    indptr: Ints  # (n + 1,) int64
    indices: Ints  # (2m,) int32, ascending within each node
    arcs: Ints | None = None  # (a, 2) int32, distinct and sorted; None if undirected
    multiplicity: Ints | None = None  # (2m,) int32 beside `indices`: parallel edges that the posterior counts
    known: Ints | None = None  # (n,) int32 index into `known_names`
    known_names: tuple[str, ...] = ()
    attributes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()  # what was read and what was changed, a sentence each
    name: str = "Network"
    keys: tuple[Hashable, ...] | None = None  # the caller's own node objects, where they are not the labels
    weights: Floats | None = None  # the input's own values, for each row of `arcs` if directed, else of `edges`
    modes: Ints | None = None  # (n,) int32, 0 or 1; every edge joins the two
    mode_names: tuple[str, str] = MODE_NAMES
    arc_multiplicity: Ints | None = None  # (a,) int32 beside `arcs`: their parallel edges; format 1 runs lack it
    positions: Floats | None = None  # (n, 2): the input's own layout or coordinates, y upwards
    doubts: tuple[str, ...] = ()  # the notes that `estimate` and `compare` repeat as warnings

    @property
    def node_count(self) -> int:
        return len(self.labels)

    @property
    def edge_count(self) -> int:
        """Distinct undirected pairs."""
        return len(self.indices) // 2

    @property
    def directed(self) -> bool:
        return self.arcs is not None

    @cached_property
    def degrees(self) -> Ints:
        return read_only(np.diff(self.indptr))

    @cached_property
    def edges(self) -> Ints:
        """(m, 2) int32: each pair once, the smaller node first."""
        sources = np.repeat(np.arange(self.node_count, dtype=np.int32), self.degrees)
        upper = sources < self.indices
        return read_only(np.column_stack((sources[upper], self.indices[upper])))

    @cached_property
    def pair_weights(self) -> Floats | None:
        """The weight of each row of `edges`. The two arcs between a pair add up."""
        if self.weights is None or self.arcs is None:
            return self.weights
        return pair_totals(self.arcs[:, 0], self.arcs[:, 1], self.weights)

    @property
    def pair_multiplicity(self) -> Ints | None:
        """The parallel edges of each row of `edges`."""
        if self.multiplicity is None:
            return None
        return self.multiplicity[np.repeat(np.arange(self.node_count), self.degrees) < self.indices]

    def __repr__(self) -> str:
        return for_printing(f"<Network {self.name!r}: {self.node_count:,} nodes, {edges_in_words(self)}>")

    def _repr_html_(self) -> str:
        attributes, weights = list(self.attributes), self.weights
        facts = {
            "Nodes": f"{self.node_count:,}",
            "Linked pairs" if self.directed else "Edges": f"{self.edge_count:,}",
            "Arcs": "" if self.arcs is None else f"{len(self.arcs):,}",
            "Weights": f"{weights.min():g} to {weights.max():g}" if weights is not None and len(weights) else "",
            "Modes": "" if self.modes is None else " and ".join(self.mode_names),
            "Known groups": "" if self.known is None else f"{len(self.known_names):,}",
            "Attributes": ", ".join(attributes[:12]) + ", …" * (len(attributes) > 12),
        }
        rows = [*(row for row in facts.items() if row[1]), *(("Note", note) for note in self.notes)]
        return markup.block(markup.paragraph(self.name, strong=True), markup.table(rows))


def from_edges(
    labels: Sequence[str] | int,
    sources: ArrayLike,
    targets: ArrayLike,
    *,
    directed: bool = False,
    counts: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    **details: Any,
) -> Network:
    """Build a network from node numbers, dropping self-loops and merging repeats.

    `labels` may be a node count. With `counts`, each row stands for that many parallel edges. The `counts` and the
    `weights` of repeats add up.
    """
    names = tuple(map(str, range(labels))) if isinstance(labels, int) else tuple(labels)
    tails, heads = np.asarray(sources, dtype=np.int64), np.asarray(targets, dtype=np.int64)
    proper = slice(None) if (tails != heads).all() else tails != heads
    tails, heads = tails[proper], heads[proper]
    pairs = _distinct(np.concatenate((tails << 32 | heads, heads << 32 | tails)))
    indptr = np.searchsorted(pairs, np.arange(len(names) + 1, dtype=np.int64) << 32).astype(np.int64)
    if directed:
        details["arcs"] = distinct_arcs(tails, heads)
    if counts is not None:
        counts = np.asarray(counts)[proper]
        both_ways = arc_totals(np.r_[tails, heads], np.r_[heads, tails], np.tile(counts, 2))
        details["multiplicity"] = read_only(both_ways.astype(np.int32))
        if directed:
            details["arc_multiplicity"] = read_only(arc_totals(tails, heads, counts).astype(np.int32))
    if weights is not None:
        details["weights"] = (arc_totals if directed else pair_totals)(tails, heads, np.asarray(weights)[proper])
    return Network(names, read_only(indptr), read_only(pairs.astype(np.int32)), **details)


def distinct_arcs(tails: Ints, heads: Ints) -> Ints:
    codes = _distinct(tails.astype(np.int64) << 32 | heads)
    return read_only(np.stack((codes >> 32, codes), axis=1, dtype=np.int32))


def arc_totals(tails: Ints, heads: Ints, values: Ints | Floats) -> Floats:
    """The sum of the values for each row of `distinct_arcs`."""
    node_bits, row_bits = int(heads.max(initial=0)).bit_length(), len(values).bit_length()
    codes = tails.astype(np.int64) << node_bits | heads
    if int(codes.max(initial=0)).bit_length() + row_bits < 64:  # Sorting is several times faster than `argsort`.
        codes <<= row_bits
        codes |= np.arange(len(values))
        codes.sort()
        order = codes & ((1 << row_bits) - 1)
        codes >>= row_bits
    else:
        order = codes.argsort(kind="stable")
        codes = codes[order]
    first, ordered = _is_first(codes), values.take(order).astype(np.float64, copy=False)
    totals, repeats = ordered[first], np.flatnonzero(~first)
    np.add.at(totals, repeats - np.arange(1, len(repeats) + 1), ordered[repeats])
    return read_only(totals)


def pair_totals(tails: Ints, heads: Ints, values: Ints | Floats) -> Floats:
    """The sum of the values for each row of `Network.edges`."""
    return arc_totals(np.minimum(tails, heads), np.maximum(tails, heads), values)


def _distinct(codes: Ints) -> Ints:
    """Sorts in place; `np.unique` hashes first, which is several times slower on millions of edges."""
    codes.sort()
    return codes[_is_first(codes)]


def _is_first(codes: Ints) -> NDArray[np.bool_]:
    first = np.ones(len(codes), dtype=bool)
    first[1:] = codes[1:] != codes[:-1]
    return first


def edges_in_words(network: Network) -> str:
    """How many edges there are; of a directed network, how many arcs and how many pairs they join."""
    if network.arcs is None:
        return f"{network.edge_count:,} edges"
    return f"{len(network.arcs):,} arcs between {network.edge_count:,} pairs"


def without_direction(network: Network) -> Network:
    return replace(network, arcs=None, arc_multiplicity=None, weights=network.pair_weights)


def with_known_groups(network: Network, group_names: Sequence[str]) -> Network:
    """The network with a known group for each node; groups are numbered as they first appear."""
    numbers = {name: number for number, name in enumerate(dict.fromkeys(group_names))}
    known = np.fromiter((numbers[name] for name in group_names), dtype=np.int32, count=network.node_count)
    return replace(network, known=read_only(known), known_names=tuple(numbers))


def require_analysable(network: Network) -> None:
    if network.edge_count == 0:
        raise InputError("The network has no edges, so there are no communities to find.")
    if network.node_count < 3:
        raise InputError(f"The network has only {network.node_count} nodes; at least three are needed.")


def same_graph(first: Network, second: Network) -> bool:
    """Whether a run on one is a run on the other."""
    arrays = ("indptr", "indices", "arcs", "multiplicity", "arc_multiplicity", "weights", "modes")
    return first is second or (
        first.labels == second.labels and all(np.array_equal(getattr(first, a), getattr(second, a)) for a in arrays)
    )
