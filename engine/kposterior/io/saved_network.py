"""The network of a saved run. Kernels do not check their indices, so all that comes from a file is checked here."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from kposterior.arrays import Array
from kposterior.io import limits
from kposterior.io.run_archive import Packed, arrays_in, opened, require, whole_numbers
from kposterior.network import Network, from_edges


def saved_network(data: bytes) -> Network:
    with opened(data) as (document, archive):
        return unpack_network(document["network"], arrays_in(archive, "network"))


def _texts(values: Any) -> tuple[str, ...]:
    require(isinstance(values, list) and all(isinstance(value, str) for value in values), "a name is not text")
    return tuple(values)


def pack_network(network: Network) -> Packed:
    facts = {name: getattr(network, name) for name in ("name", "labels", "known_names", "notes")}
    arrays = {"edges": network.edges, "arcs": network.arcs, "known": network.known}
    if network.multiplicity is not None:
        arrays["counts"] = network.multiplicity[
            np.repeat(np.arange(network.node_count), network.degrees) < network.indices
        ]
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
    arcs = (
        from_edges(n, *whole_numbers(arrays["arcs"], (-1, 2), n, "the arcs").T, directed=True).arcs
        if "arcs" in arrays
        else None
    )
    notes, (name,) = _texts(facts["notes"]), _texts([facts["name"]])
    return replace(
        network, arcs=arcs, known=known, known_names=known_names, attributes=attributes, notes=notes, name=name
    )
