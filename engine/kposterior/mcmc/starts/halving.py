"""Cutting every group in two along the strongest pattern that the partition leaves unexplained."""

from collections.abc import Generator

import numpy as np
from scipy import sparse

from kposterior.arrays import Floats, Ints
from kposterior.state.graph import Graph, carried

_ITERATIONS = 10


def adjacency(graph: Graph) -> sparse.csr_array:
    edges = carried(graph, 0).astype(np.float32)
    return sparse.csr_array((edges, graph.indices, graph.indptr.astype(np.int32)), shape=(graph.n, graph.n))


def _standard_weights(graph: Graph, first: int) -> Floats:
    """The weights in one side of each end, as a number with mean 0 and variance 1 over the edges."""
    loads = graph.loads.reshape(-1, graph.channels)[:, first : first + graph.side]
    binned = graph.total_load[1:].sum() == graph.edges and loads[:, 1:].max() == 1
    values = (loads[:, 1:] @ np.arange(graph.side - 1) if binned else loads[:, 1]).astype(float)[graph.load_of]
    present = loads[graph.load_of, 0] > 0
    return np.where(present, (values - values[present].mean()) / (values[present].std() or 1), 0)


def _layers(graph: Graph) -> list[tuple[sparse.csr_array, sparse.csr_array]]:
    """What can tell nodes apart, each with its transpose: the edges, their direction and their weights."""
    links, signals = adjacency(graph), []
    if graph.directed:
        signals.append((2 * carried(graph, 1) - links.data, -1))
    if graph.side > 1 and graph.directed:
        sent, received = _standard_weights(graph, 1), _standard_weights(graph, 1 + graph.side)
        signals += [(sent + received, 1), (sent - received, -1)]
    elif graph.side > 1:
        signals.append((_standard_weights(graph, 0), 1))
    others = [
        (sparse.csr_array((v.astype(np.float32), links.indices, links.indptr), links.shape), s)
        for v, s in signals
        if v.any()
    ]
    return [(links, links), *((layer, sign * layer) for layer, sign in others)]


def halves(graph: Graph, groups: Ints, rng: np.random.Generator) -> Generator[None, None, Ints]:
    """0 or 1 for each node, by power iteration on walks of two steps, centred and scaled within each group.

    Two steps bring together nodes with the same neighbours, whether or not they are joined themselves, so this finds
    assortative, disassortative and mixed structure alike.
    """
    layers, groups = _layers(graph), groups.astype(np.intp)
    # Adding the mean degree keeps the pattern from settling on a few leaves or hubs.
    damping = (1 / (graph.degrees + graph.degrees.mean())).astype(np.float32)
    totals = np.bincount(groups, 1 / damping)
    pattern = rng.standard_normal(len(groups), dtype=np.float32)
    for _ in range(_ITERATIONS):
        halfway = [damping * (back @ pattern) for _, back in layers]
        yield
        flow = sum(forth @ walked for (forth, _), walked in zip(layers, halfway, strict=True))
        pattern = damping * flow - (np.bincount(groups, flow) / totals).astype(np.float32)[groups]
        pattern /= np.sqrt(np.bincount(groups, pattern * pattern) / totals + 1e-30).astype(np.float32)[groups]
        yield
    return (pattern > 0).astype(np.int32)
