"""A network's connected components: a note of them, or only the largest."""

from dataclasses import replace

import numpy as np

from kposterior.arrays import Array, Ints, read_only
from kposterior.io.assembly.groups import with_noted_groups
from kposterior.io.wording import counted, noted, quoted
from kposterior.jit import inlined, lean_kernel
from kposterior.network import Network

_KEPT_LARGEST = "Kept the largest of"
_ON_COMPONENTS = r"There are \S+ components|Kept \S+ isolated"


@lean_kernel
def _find_roots(indptr: Array, indices: Array, root: Array) -> None:
    """Fill `root` with the first node of each node's component, by union–find.

    Unlike scipy's search, it lets other threads run.
    """
    for node in range(len(root)):
        own = node
        for neighbour in indices[indptr[node] : indptr[node + 1]]:
            if neighbour > node:
                break
            other = _root_of(root, neighbour)
            root[max(own, other)] = min(own, other)
            own = min(own, other)
    for node in range(len(root)):
        root[node] = root[root[node]]


@inlined
def _root_of(root: Array, node: int) -> int:
    while root[node] != node:
        root[node] = root[root[node]]
        node = root[node]
    return node


def with_components(network: Network, *, largest_only: bool) -> Network:
    """The network with a note on its isolated nodes and components, or with only the largest component."""
    component = np.arange(network.node_count, dtype=np.int32)
    _find_roots(network.indptr, network.indices, component)
    sizes = np.bincount(component)
    count = np.count_nonzero(sizes)
    if count == 1:
        return network
    kept = component == sizes.argmax()
    if largest_only:
        note = f"{_KEPT_LARGEST} {count:,} components, leaving out {counted(int((~kept).sum()), 'node')}."
        if (tied := np.count_nonzero(sizes == sizes.max())) > 1:
            note += f" Of {tied:,} that are equally large, it is the one with {quoted(network.labels[sizes.argmax()])}."
        return _restricted(noted(network, note, instead_of=_ON_COMPONENTS), np.flatnonzero(kept))
    notes = [f"There are {count:,} components; the largest has {counted(int(kept.sum()), 'node')}."]
    if isolated := int((network.degrees == 0).sum()):
        notes.insert(0, f"Kept {counted(isolated, 'isolated node')}.")
    notes = [note for note in notes if note not in network.notes]
    doubts = notes[:1] if 2 * isolated > network.node_count else []
    return replace(network, notes=(*network.notes, *notes), doubts=(*network.doubts, *doubts))


def is_largest_component(network: Network) -> bool:
    """Whether a network's other components were left out when it was read."""
    return any(note.startswith(_KEPT_LARGEST) for note in network.notes)


def _part(values: Array | None, kept: Array) -> Array | None:
    return None if values is None else read_only(values[kept])


def _restricted(network: Network, nodes: Ints) -> Network:
    """The network on only these nodes, which must be ascending and make up whole components."""
    new = np.full(network.node_count, -1, dtype=np.int32)
    new[nodes] = np.arange(len(nodes))
    inside = new[network.indices] >= 0
    order = nodes.tolist()
    weighed = network.edges if network.arcs is None else network.arcs
    rows = new[weighed[:, 0]] >= 0
    smaller = replace(
        network,
        labels=tuple(network.labels[node] for node in order),
        indptr=read_only(np.r_[0, np.cumsum(network.degrees[nodes])]),
        indices=read_only(new[network.indices[inside]]),
        arcs=None if network.arcs is None else read_only(new[network.arcs[rows]]),
        multiplicity=_part(network.multiplicity, inside),
        arc_multiplicity=_part(network.arc_multiplicity, rows),
        weights=_part(network.weights, rows),
        modes=_part(network.modes, nodes),
        positions=_part(network.positions, nodes),
        attributes={key: tuple(values[node] for node in order) for key, values in network.attributes.items()},
        keys=None if network.keys is None else tuple(network.keys[node] for node in order),
    )
    if network.known is None:
        return smaller
    return with_noted_groups(smaller, [network.known_names[group] for group in network.known[nodes]])
