"""Partitions for variational Bayes to start from. Random ones alone collapse into a single module."""

import math

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.comparison.numerics.adjacency import Adjacency
from kposterior.comparison.numerics.kmeans import kmeans
from kposterior.comparison.numerics.spectral import Embedding
from kposterior.comparison.steps import Steps, in_slices
from kposterior.jit import lean_kernel
from kposterior.partitions import by_size

_PROPAGATION_PASSES = 6
_MOST_CLUSTERS = 200


def spectral(embedding: Embedding, k: int, rng: np.random.Generator) -> Steps[Ints]:
    """A start from k-means on the embedding's directions, so that weakly attached nodes do not gather at the origin."""
    points = embedding.points(k)
    return (yield from kmeans(points / np.maximum(np.linalg.norm(points, axis=0), 1e-12), k, 2, rng))


def hubs(graph: Adjacency, k: int, rng: np.random.Generator) -> Steps[Ints]:
    """A start from bands of degree: the model has no degree correction, so a core and a periphery can fit it best."""
    degrees = graph.degrees.sum(axis=0).astype(np.float32)
    return (yield from kmeans(degrees[None], k, 1, rng))


def split_one(groups: Ints, embedding: Embedding, k: int, rng: np.random.Generator) -> Steps[Ints]:
    """A partition into k − 1 groups with one of them, drawn by size, cut in two."""
    members = np.flatnonzero(groups == rng.choice(groups))
    halves = yield from kmeans(embedding.points(k)[:, members], 2, 1, rng)
    divided = groups.copy()
    divided[members[halves == 1]] = k - 1
    return divided


def merge_two(graph: Adjacency, groups: Ints, k: int, rank: int) -> Steps[Ints]:
    """A partition into k + 1 groups with two of them joined: the pair that costs the `rank`-th least likelihood."""
    from scipy.special import betaln, gammaln

    between = np.zeros((k + 1, k + 1))
    yield from in_slices(_count_between, len(groups), 4 * len(graph.indices), graph, groups, between)
    sizes = np.bincount(groups, minlength=k + 1)
    first, second = np.triu_indices(k + 1, 1)
    edges = between.trace() / 2 + between[first, second]
    pairs = graph.sides * (sizes @ (sizes - 1) / 2 + sizes[first] * sizes[second])
    other_edges = len(graph.indices) / 2 - edges
    other_pairs = graph.sides * len(groups) * (len(groups) - 1) / 2 - pairs
    evidence = betaln(edges + 1, pairs - edges + 1) + betaln(other_edges + 1, other_pairs - other_edges + 1)
    evidence += gammaln(sizes[first] + sizes[second] + 1) - gammaln(sizes[first] + 1) - gammaln(sizes[second] + 1)
    pair = np.argsort(-evidence, kind="stable")[rank % len(evidence)]
    return by_size(np.where(groups == second[pair], first[pair], groups))


def propagated(graph: Adjacency, k: int, rng: np.random.Generator) -> Steps[Ints]:
    """Louvain's moves of single nodes at a random resolution, then the best mergers until k groups remain."""
    n, entries = graph.node_count, len(graph.indices)
    degrees = graph.degrees.sum(axis=0).astype(float)
    groups, order = np.arange(n, dtype=np.int32), rng.permutation(n)
    state = (groups, degrees.copy(), np.zeros(n))
    penalty = math.exp(rng.uniform(-1, 1.5)) / entries
    for _ in range(_PROPAGATION_PASSES):
        yield from in_slices(_propagate, n, 20 * entries, graph, order, degrees, penalty, *state)
    count = max(k, _MOST_CLUSTERS)
    groups = by_size(groups)
    surplus = groups >= count
    groups[surplus] = rng.integers(count, size=surplus.sum())
    count = int(groups.max()) + 1
    between = np.zeros((count, count))
    yield from in_slices(_count_between, n, 4 * entries, graph, groups, between)
    ends_in = np.arange(count)
    _merge(between, np.bincount(groups).astype(float), entries / n**2, k, ends_in)
    return by_size(ends_in[groups])


@lean_kernel
def _propagate(
    start: int,
    stop: int,
    graph: Adjacency,
    order: Ints,
    degrees: Floats,
    penalty: float,
    groups: Ints,
    degree_sums: Floats,
    links: Floats,
) -> None:
    """Move each node to the neighbouring group that raises modularity most. `links` is zero before and after."""
    for node in order[start:stop]:
        best = groups[node]
        degree_sums[best] -= degrees[node]
        for side in range(len(graph.indptr)):
            for entry in range(graph.indptr[side, node], graph.indptr[side, node + 1]):
                links[groups[graph.indices[entry]]] += 1
        best_gain = links[best] - penalty * degrees[node] * degree_sums[best]
        for side in range(len(graph.indptr)):
            for entry in range(graph.indptr[side, node], graph.indptr[side, node + 1]):
                group = groups[graph.indices[entry]]
                gain = links[group] - penalty * degrees[node] * degree_sums[group]
                links[group] = 0
                if gain > best_gain:
                    best, best_gain = group, gain
        groups[node] = best
        degree_sums[best] += degrees[node]


@lean_kernel
def _count_between(start: int, stop: int, graph: Adjacency, groups: Ints, between: Floats) -> None:
    for node in range(start, stop):
        for side in range(len(graph.indptr)):
            for entry in range(graph.indptr[side, node], graph.indptr[side, node + 1]):
                between[groups[node], groups[graph.indices[entry]]] += 1


@lean_kernel
def _merge(between: Floats, sizes: Floats, density: float, k: int, ends_in: Ints) -> None:
    """Join the pair of groups with the most edges above chance until k remain."""
    count = len(sizes)
    for _ in range(count - k):
        best_gain, keep, absorb = -np.inf, 0, 0
        for first in range(count):
            for second in range(first if sizes[first] else 0):
                gain = between[first, second] - density * sizes[first] * sizes[second]
                if sizes[second] and gain > best_gain:
                    best_gain, keep, absorb = gain, first, second
        for group in range(count):
            between[keep, group] = between[group, keep] = between[keep, group] + between[absorb, group]
            if ends_in[group] == absorb:
                ends_in[group] = keep
        sizes[keep] += sizes[absorb]
        sizes[absorb] = 0
