"""The stochastic block model, fitted by variational EM from a spectral start (Dabbs and Junker, §2.4).

With T the training pairs and Q the soft memberships, E = Qᵀ(T∘Y)Q counts edges, N = Qᵀ(T∘θθᵀ)Q counts pairs, and
the rates are E/N. Nodes are updated one at a time, and E and N follow each change, so a pass reads each edge once.
"""

import math
from typing import NamedTuple

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.comparison.block_models.training import Training
from kposterior.comparison.numerics.kmeans import kmeans
from kposterior.comparison.numerics.rows import add_scaled, softmax
from kposterior.comparison.numerics.spectral import Embedding
from kposterior.comparison.steps import SLICE_OPERATIONS, Steps
from kposterior.jit import inlined, lean_kernel, subroutine

_SETTLED = 2e-3  # the membership that moves in a pass, for each node
_KMEANS_TRIES = 3
_PLACING, _UPDATING, _HARDENING, _DONE = range(4)


class BlockFit(NamedTuple):
    """A fitted block model, which predicts min(1, θ_i θ_j rates[groups[i], groups[j]]).

    An undirected pair is counted both ways.
    """

    groups: Ints  # (n,)
    rates: Floats  # (k, k)
    edges: Floats  # (k, k)
    pairs: Floats  # (k, k)


class _State(NamedTuple):
    """The arrays on which the EM fit works."""

    groups: Ints  # (n,) the start, and at the end the answer
    membership: Floats  # (n, k)
    sizes: Floats  # (k,)
    class_sums: Floats  # (sides, classes + 1, k): Σ θ_j Q_j over the far ends in each class; the last row over all
    changes: Floats  # (sides, k, 2, k): what the nodes have added to E and N through each of their sides
    counts: Floats  # (2, k, k): E and N
    rates: Floats  # (k, k)
    evidence: Floats  # (sides, 2, k, k): what an edge, and a pair, with group b add to the log-weight of group a
    log_sizes: Floats  # (k,)
    around: Floats  # (sides, 2, k): the present node's training edges, and training pairs, with each group
    wanted: Floats  # (k,) its next membership


def fit_blocks(
    training: Training, embedding: Embedding, k: int, passes: int, rng: np.random.Generator
) -> Steps[BlockFit]:
    points = embedding.points(k)
    if training.degree_corrected:
        points = points / np.maximum(np.linalg.norm(points, axis=0), 1e-12)
    start = yield from kmeans(points, k, _KMEANS_TRIES, rng)
    return (yield from refine(training, start, k, passes))


def refine(training: Training, start: Ints, k: int, passes: int) -> Steps[BlockFit]:
    """At most `passes` of EM from a partition; then each node takes its likeliest group, and the rates follow."""
    n, sides = len(start), training.edges.sides
    state = _State(
        groups=start.astype(np.int32),
        membership=np.zeros((n, k)),
        sizes=np.zeros(k),
        class_sums=np.zeros((sides, training.mask.classes.max() + 2, k)),
        changes=np.zeros((sides, k, 2, k)),
        counts=np.zeros((2, k, k)),
        rates=np.zeros((k, k)),
        evidence=np.zeros((sides, 2, k, k)),
        log_sizes=np.zeros(k),
        around=np.zeros((sides, 2, k)),
        wanted=np.zeros(k),
    )
    entries = len(training.edges.indices) + len(training.mask.listed.indices)
    visits = max(1, SLICE_OPERATIONS // (k * (entries // n + 2 * sides * k)))
    place = (_PLACING, 0, passes, 0.0)
    while place[0] != _DONE:
        place = _advance(training, state, visits, *place)
        yield
    return BlockFit(state.groups, state.rates, state.counts[0], state.counts[1])


@lean_kernel
def _advance(
    training: Training, state: _State, visits: int, phase: int, node: int, passes_left: int, moved: float
) -> tuple[int, int, int, float]:
    """Go on for `visits` nodes from where the last call stopped, and return where this one stops."""
    n = len(state.groups)
    while visits and phase != _DONE:
        stop = min(n, node + visits)
        moved += _visit(training, state, phase, node, stop)
        visits -= stop - node
        node = stop
        if node == n:
            _maximise(training, state)
            if phase == _HARDENING or len(state.sizes) == 1:
                phase = _DONE
            else:
                phase = _UPDATING if passes_left and moved > _SETTLED * n else _HARDENING
            node, passes_left, moved = 0, passes_left - 1, 0.0
    return phase, node, passes_left, moved


@inlined
def _visit(training: Training, state: _State, phase: int, start: int, stop: int) -> float:
    """Give new memberships to a run of nodes; returns how much membership moved."""
    membership, groups, wanted = state.membership, state.groups, state.wanted
    moved = 0.0
    for node in range(start, stop):
        _look_around(training, state, node)
        if phase == _UPDATING:
            _expect(state)
        else:
            for group in range(len(wanted)):
                if membership[node, group] > membership[node, groups[node]]:
                    groups[node] = group
                wanted[group] = 0.0
            wanted[groups[node]] = 1.0
        moved += _move(training, state, node)
    return moved


@inlined
def _look_around(training: Training, state: _State, node: int) -> None:
    """Fill `around` with a node's expected edges and training pairs to each group."""
    edges, (classes, listed, share), propensity, _ = training
    membership, class_sums, around = state.membership, state.class_sums, state.around
    sides, _, k = around.shape
    for side in range(sides):
        own, far = classes[side, node], 1 - side
        itself = 0.0 if own == classes[far, node] else propensity[far, node]
        for group in range(k):
            around[side, 0, group] = 0.0
            held = class_sums[side, own, group] + itself * membership[node, group]
            around[side, 1, group] = class_sums[side, -1, group] - held
        for entry in range(edges.indptr[side, node], edges.indptr[side, node + 1]):
            add_scaled(around[side, 0], membership[np.uint32(edges.indices[entry])], 1.0)
        for entry in range(listed.indptr[side, node], listed.indptr[side, node + 1]):
            other = np.uint32(listed.indices[entry])
            add_scaled(around[side, 1], membership[other], -propensity[far, other])
        for group in range(k):
            around[side, 1, group] *= share * propensity[side, node]


@inlined
def _expect(state: _State) -> None:
    """The E-step for one node: fill `wanted` with its memberships, given `around`."""
    evidence, around, wanted = state.evidence, state.around, state.wanted
    sides, _, k = around.shape
    for group in range(k):
        wanted[group] = state.log_sizes[group]
    for side in range(sides):
        for other in range(k):
            add_scaled(wanted, evidence[side, 0, other], around[side, 0, other])
            add_scaled(wanted, evidence[side, 1, other], around[side, 1, other])
    softmax(wanted)


@inlined
def _move(training: Training, state: _State, node: int) -> float:
    """Give a node its `wanted` memberships, update the sums, and return how much membership moved."""
    membership, class_sums, around, wanted = state.membership, state.class_sums, state.around, state.wanted
    sides, _, k = around.shape
    moved = 0.0
    for group in range(k):
        change = wanted[group] - membership[node, group]
        if change == 0.0:
            continue
        moved += abs(change) / 2
        membership[node, group] = wanted[group]
        state.sizes[group] += change
        for side in range(sides):
            weighted = change * training.propensity[1 - side, node]
            class_sums[side, training.mask.classes[1 - side, node], group] += weighted
            class_sums[side, -1, group] += weighted
            for row in range(around.shape[1]):
                add_scaled(state.changes[side, group, row], around[side, row], change)
    return moved


@subroutine
def _maximise(training: Training, state: _State) -> None:
    """The M-step: set the rates from the expected counts.

    The plain model is Bernoulli and the degree-corrected one Poisson.
    """
    counts, k = state.counts, len(state.sizes)
    for kind, source, target in np.ndindex(2, k, k):
        outward, inward = state.changes[0, source, kind, target], state.changes[-1, target, kind, source]
        counts[kind, source, target] = max(outward + inward, 0.0)
    density = counts[0].sum() / max(counts[1].sum(), 1e-6)
    floor = min(1e-6, max(density / 1000, 1e-15))
    for source, target in np.ndindex(k, k):
        pairs = counts[1, source, target]
        rate = max(counts[0, source, target] / pairs if pairs > 1e-6 else density, floor)
        if training.degree_corrected:
            for_edge, for_pair = math.log(rate), -rate
        else:
            rate = min(rate, 1 - 1e-6)
            for_edge, for_pair = math.log(rate / (1 - rate)), math.log1p(-rate)
        state.rates[source, target] = rate
        for kind, weight in enumerate((for_edge, for_pair)):
            state.evidence[0, kind, target, source] = state.evidence[-1, kind, source, target] = weight
    for group in range(k):
        state.log_sizes[group] = math.log(max(state.sizes[group], 1e-12))
