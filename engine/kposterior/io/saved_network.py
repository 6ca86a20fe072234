"""The network of a saved run. Kernels do not check their indices, so all that comes from a file is checked here."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from kposterior.arrays import Array, Floats, read_only
from kposterior.io import limits
from kposterior.io.run_archive import Packed, arrays_in, opened, require, whole_numbers
from kposterior.network import MODE_NAMES, Network, from_edges


def saved_network(data: bytes) -> Network:
    with opened(data) as (document, archive):
        return unpack_network(document["network"], arrays_in(archive, "network"))


def _texts(values: Any) -> tuple[str, ...]:
    require(isinstance(values, list) and all(isinstance(value, str) for value in values), "a name is not text")
    return tuple(values)


def pack_network(network: Network) -> Packed:
    facts = {
        name: getattr(network, name) for name in ("name", "labels", "known_names", "notes", "mode_names", "doubts")
    }
    kept = ("edges", "arcs", "known", "weights", "modes", "arc_multiplicity", "positions")
    arrays = {name: getattr(network, name) for name in kept} | {"counts": network.pair_multiplicity}
    return facts | {"attributes": dict(network.attributes)}, {name: a for name, a in arrays.items() if a is not None}


def unpack_network(facts: Mapping[str, Any], arrays: Mapping[str, Array]) -> Network:
    labels, known_names = _texts(facts["labels"]), _texts(facts["known_names"])
    n, attributes = len(labels), {name: _texts(values) for name, values in facts["attributes"].items()}
    require(n <= limits.NODES and len(arrays["edges"]) <= limits.EDGES, "the network is over the size limit")
    require(all(len(values) == n for values in attributes.values()), "an attribute does not cover the nodes")
    edges = whole_numbers(arrays["edges"], (-1, 2), n, "the edge list")
    counts = whole_numbers(arrays["counts"], (len(edges),), 2**31, "the edge counts") if "counts" in arrays else None
    known = whole_numbers(arrays["known"], (n,), len(known_names), "the known groups") if "known" in arrays else None
    network = from_edges(labels, *edges.T, counts=counts)
    require(network.edge_count == len(edges) and (counts is None or counts.all()), "an edge is repeated or empty")
    notes, doubts, (name,) = _texts(facts["notes"]), _texts(facts.get("doubts", [])), _texts([facts["name"]])
    network = replace(
        network, known=known, known_names=known_names, attributes=attributes, notes=notes, doubts=doubts, name=name
    )
    if "arcs" in arrays:
        network = _with_arcs(network, arrays)
    if "weights" in arrays:
        rows = network.edges if network.arcs is None else network.arcs
        require(np.array_equal(rows, arrays["arcs" if network.directed else "edges"]), "the edges are out of order")
        network = replace(network, weights=_real_numbers(arrays["weights"], (len(rows),), "the weights"))
    if "positions" in arrays:
        network = replace(network, positions=_real_numbers(arrays["positions"], (n, 2), "the positions"))
    if "modes" in arrays:
        modes = whole_numbers(arrays["modes"], (n,), 2, "the modes")
        require((modes[edges[:, 0]] != modes[edges[:, 1]]).all(), "an edge lies inside a mode")
        first, second = _texts(facts.get("mode_names", list(MODE_NAMES)))
        network = replace(network, modes=modes, mode_names=(first, second))
    return network


def _with_arcs(network: Network, arrays: Mapping[str, Array]) -> Network:
    arcs, counts = whole_numbers(arrays["arcs"], (-1, 2), network.node_count, "the arcs"), None
    if "arc_multiplicity" in arrays:
        counts = whole_numbers(arrays["arc_multiplicity"], (len(arcs),), 2**31, "the arc counts")
        require(counts.all() and network.multiplicity is not None, "the arc counts do not fit the edges")
    directed = from_edges(network.labels, *arcs.T, directed=True, counts=counts)
    require(np.array_equal(directed.edges, network.edges), "the arcs do not fit the edges")
    require(directed.arcs is not None and len(directed.arcs) == len(arcs), "an arc is repeated")
    return replace(network, arcs=directed.arcs, arc_multiplicity=directed.arc_multiplicity)


def _real_numbers(array: Array, shape: tuple[int, ...], name: str) -> Floats:
    require(array.shape == shape, f"{name} have the wrong shape")
    require(np.isfinite(array).all(), f"{name} are not all finite")
    return read_only(array.astype(np.float64))
