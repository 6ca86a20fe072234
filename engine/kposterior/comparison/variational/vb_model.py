"""Hofman and Wiggins's variational Bayes from one start.

Nodes are joined with chance θ_c inside a module and θ_d between modules. They are updated one at a time, which never
raises the free energy; updating them all at once can.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.comparison.numerics.adjacency import Adjacency
from kposterior.comparison.numerics.rows import add_neighbours, softmax
from kposterior.comparison.steps import Steps, in_slices
from kposterior.jit import lean_kernel

MAX_SWEEPS = 100
_SWEEPS_TO_CATCH_UP = 10  # at the present pace, which nearly always slows


@dataclass(frozen=True, eq=False)
class VbFit:
    """The variational posterior at one K.

    The prior on the modules' shares is Dirichlet(1, …, 1), so their posterior is Dirichlet(sizes + 1).
    """

    free_energy: float  # an upper bound on −ln P(network | K)
    membership: Floats = field(repr=False)  # (n, K), Q
    sizes: Floats  # (K,) expected
    inside: tuple[float, float]  # θ_c ~ Beta(*inside)
    between: tuple[float, float]  # θ_d ~ Beta(*between)
    local_coupling: float  # J_L
    global_coupling: float  # J_G
    potentials: Floats  # (K,) h
    trace: tuple[float, ...] = field(repr=False)  # the free energy at the start and after each sweep

    @property
    def groups(self) -> Ints:
        return np.asarray(self.membership.argmax(axis=1), dtype=np.int32)


def descend(
    graph: Adjacency, start: Ints, k: int, prior: tuple[float, float, float, float], to_beat: float = math.inf
) -> Steps[VbFit]:
    """Lower the free energy from a partition with at most k groups until it settles, or cannot reach `to_beat`."""
    from scipy.special import betaln, digamma, gammaln

    n, sides = graph.node_count, graph.sides
    membership, sizes = np.zeros((n, k)), np.zeros(k)
    totals = np.zeros(3)  # edges inside modules, Σ Q², Σ Q ln Q
    pairs, edges = sides * n * (n - 1) / 2, len(graph.indices) / 2
    prior_term = betaln(*prior[:2]) + betaln(*prior[2:]) - gammaln(k) + gammaln(n + k)
    placing, local, repulsion, potentials = start.astype(np.int32), 0.0, 0.0, np.zeros(k)
    trace: list[float] = []
    while not _settled(trace, n, to_beat):
        totals[1:] = 0
        fields = (local, sides * repulsion, potentials)
        operations = 2 * (len(graph.indices) + 10 * n) * max(k, 4)
        yield from in_slices(
            _sweep, n, operations, graph, placing, *fields, membership, sizes, totals, np.empty((2, k))
        )
        placing = placing[:0]
        # Eqs. 12 to 15, 16, and 7 to 9.
        inside_pairs = sides * (sizes @ sizes - totals[1]) / 2
        counts = (totals[0], inside_pairs - totals[0], edges - totals[0], pairs - edges - inside_pairs + totals[0])
        a, b, c, d = (max(float(count), 0.0) + pseudocount for count, pseudocount in zip(counts, prior, strict=True))
        trace.append(float(totals[2] - betaln(a, b) - betaln(c, d) - gammaln(sizes + 1).sum() + prior_term))
        local = float(digamma(a) - digamma(b) - digamma(c) + digamma(d))
        repulsion = float(digamma(d) - digamma(c + d) - digamma(b) + digamma(a + b))
        potentials = digamma(n + k) - digamma(sizes + 1)
    return VbFit(
        trace[-1], membership, np.maximum(sizes, 0), (a, b), (c, d), local, repulsion, potentials, tuple(trace)
    )


def _settled(trace: list[float], node_count: int, to_beat: float) -> bool:
    if len(trace) < 2:
        return False
    fall = trace[-2] - trace[-1]
    hopeless = len(trace) > 3 and trace[-1] - _SWEEPS_TO_CATCH_UP * fall > to_beat
    return hopeless or fall < 1e-5 * node_count or len(trace) > MAX_SWEEPS


@lean_kernel
def _sweep(
    start: int,
    stop: int,
    graph: Adjacency,
    placing: Ints,
    local: float,
    repulsion: float,
    potentials: Floats,
    membership: Floats,
    sizes: Floats,
    totals: Floats,
    scratch: Floats,
) -> None:
    """Update a run of nodes by Eq. 10, keeping the counts current; or, given a `placing`, put them where it says."""
    k = len(sizes)
    neighbours, wanted = scratch[0], scratch[1]
    inside = squares = negentropy = 0.0
    for node in range(start, stop):
        for module in range(k):
            neighbours[module] = wanted[module] = 0.0
        for side in range(len(graph.indptr)):
            first, end = graph.indptr[side, node], graph.indptr[side, node + 1]
            add_neighbours(neighbours, membership, graph.indices, first, end, 1.0)
        if len(placing):
            wanted[placing[node]] = 1
        else:
            for module in range(k):
                others = sizes[module] - membership[node, module]
                wanted[module] = local * neighbours[module] - repulsion * others - potentials[module]
            negentropy += softmax(wanted)
        for module in range(k):
            share = wanted[module]
            change = share - membership[node, module]
            membership[node, module] = share
            sizes[module] += change
            inside += change * neighbours[module]
            squares += share * share
    totals[0] += inside
    totals[1] += squares
    totals[2] += negentropy
