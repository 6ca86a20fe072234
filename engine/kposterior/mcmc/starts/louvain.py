"""A start from modularity (Blondel et al. 2008). It is written here because igraph's holds the GIL until it is done."""

from collections.abc import Generator

import numpy as np
from scipy import sparse

from kposterior.arrays import Ints
from kposterior.jit import Float64s, Int32s, Int64s, routine
from kposterior.mcmc.mix import SLICE_VOLUME
from kposterior.mcmc.starts.halving import adjacency
from kposterior.models.model import Model
from kposterior.state.state import GROUP_LIMIT

_LEAST_INSIDE = 0.1


def louvain(model: Model, rng: np.random.Generator) -> Generator[None, None, Ints]:
    """At a random resolution that errs towards too many groups, since merging is the easier repair."""
    graph = model.graph
    links, groups, ends = adjacency(graph), np.arange(graph.n), 2 * graph.edges
    # Modularity cannot see groups of fewer than √m edges, and a model without a price on empty blocks can.
    fine = not model.charges_empty_blocks and not model.planted
    penalty = rng.uniform(1, 2.5) * (max(1, np.sqrt(ends) / 30) if fine else 1) / ends
    while True:
        labels = yield from _gather(links, penalty, rng)
        count = int(labels.max()) + 1
        if count == len(labels):
            # In a dense graph or a star a high resolution gathers next to nothing, and merging from there is slow.
            if links.trace() > _LEAST_INSIDE * links.sum():
                break
            penalty *= 0.7
        groups = labels[groups]
        membership = sparse.csr_array((np.ones(len(labels), np.float32), labels, np.arange(len(labels) + 1)))
        links = yield from _product(links, membership)
        links = yield from _product(membership.T.tocsr(), links)
    # Every component has a group of its own by now. Lone nodes share one, with groups beyond what a model tells apart.
    sizes = np.bincount(groups)
    most = GROUP_LIMIT // (1 + graph.two_mode) - 1 if fine else min(2 * np.sqrt(ends), 1000)
    kept = int(min(most, (sizes > 1).sum()))
    return np.minimum(np.argsort(np.argsort(-sizes, kind="stable")), kept)[groups]


def _product(left: sparse.csr_array, right: sparse.csr_array) -> Generator[None, None, sparse.csr_array]:
    bands, pieces = 1 + 4 * (left.nnz + right.nnz) // SLICE_VOLUME, []
    for band in range(bands):
        pieces.append(left[left.shape[0] * band // bands : left.shape[0] * (band + 1) // bands] @ right)
        yield
    return sparse.vstack(pieces, format="csr")


def _gather(links: sparse.csr_array, penalty: float, rng: np.random.Generator) -> Generator[None, None, Ints]:
    count = links.shape[0]
    graph = (links.indptr.astype(np.int64, copy=False), links.indices.astype(np.int32), links.data.astype(float))
    strengths = np.asarray(links.sum(axis=1), dtype=float)
    labels, totals, scratch = np.arange(count, dtype=np.int32), strengths.copy(), np.zeros(count)
    slices = np.array_split(rng.permutation(count).astype(np.int64), 1 + 4 * (count + links.nnz) // SLICE_VOLUME)
    if len(slices) > 1:
        slices = [np.sort(nodes) for nodes in slices]  # to read memory in order
    for _ in range(12):
        moved = 0
        for nodes in slices:
            moved += move_greedily(*graph, strengths, labels, totals, scratch, nodes, len(nodes), penalty)
            yield
        if moved <= count // 100:
            break
    return (np.cumsum(np.bincount(labels, minlength=count) > 0) - 1)[labels]


@routine
def move_greedily(
    indptr: Int64s,
    indices: Int32s,
    weights: Float64s,
    strengths: Float64s,
    labels: Int32s,
    totals: Float64s,
    ties: Float64s,
    nodes: Int64s,
    count: int,
    penalty: float,
) -> int:
    """Give each of some nodes the label that raises modularity most. Returns how many changed."""
    moved = 0
    for index in range(count):
        node = nodes[index]
        for position in range(indptr[node], indptr[node + 1]):
            if indices[position] != node:
                ties[labels[indices[position]]] += weights[position]
        best = labels[node]
        totals[best] -= strengths[node]
        best_gain = ties[best] - penalty * strengths[node] * totals[best]
        for position in range(indptr[node], indptr[node + 1]):
            label = labels[indices[position]]
            gain = ties[label] - penalty * strengths[node] * totals[label]
            ties[label] = 0.0
            if gain > best_gain:
                best, best_gain = label, gain
        moved += best != labels[node]
        labels[node] = best
        totals[best] += strengths[node]
    return moved
