"""A model of one network, as the kernels read it. Indices are unsigned, which spares numba its test for negative ones.

Kernels are written once and compiled for each of the two forms, the general one only when it is first used.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from kposterior.arrays import Array
from kposterior.jit import inlined, likely, subroutine

# A chain keeps several k × k arrays; at this size they take about half a gigabyte.
MAX_GROUPS = 4096
TABLE_LIMIT = 2**17

# Columns of `GeneralModel.carried`: the arcs from an edge's owner, then the sums of the values and of their squares on
# the arcs from it and to it. Without direction, each way carries half.
FORTH, SUM_FORTH, SQUARES_FORTH, SUM_BACK, SQUARES_BACK = range(5)
# Layers of the array in which a likelihood draws its rates. For each block they arrive holding its distinct pairs of
# nodes and its edges, and leave holding what each pair costs the log likelihood and what each edge adds to it.
COST, GAIN = range(2)


class PlainModel(NamedTuple):
    """The paper's model of an undirected graph, whose form allows short cuts."""

    indptr: Array
    indices: Array
    owners: Array  # beside `indices`: the node at the edge's other end
    weights: Array  # beside `indices`: parallel edges; empty for a simple graph
    degrees: Array  # parallel edges included
    density: float  # p = 2m / n²
    logs: Array  # ln x, and 0 at 0
    log_factorials: Array
    pair_logs: Array  # ln(1 + p x / 2)
    k_terms: Array  # ln k! + ln w(k)


class GeneralModel(NamedTuple):
    """Any likelihood, with direction, modes or weights. It begins as a plain model does, an arc counting as an edge."""

    indptr: Array
    indices: Array
    owners: Array
    weights: Array
    degrees: Array
    density: float
    logs: Array
    log_factorials: Array
    pair_logs: Array
    k_terms: Array  # zeros: the terms in k are part of each change, since they differ between the modes
    kind: int  # the likelihood's place in `terms.LIKELIHOODS`
    planted: bool  # whether it has terms for all the blocks between groups together, rather than for each
    loops: bool  # whether it expects edges from a node to itself
    directed: bool
    two_mode: bool
    weighted: bool
    edges: int
    pairs: int  # of distinct nodes that could be joined, ordered if it is directed
    constant: float  # the terms of ln P(A, g) that no partition changes
    out_degrees: Array
    modes: Array  # (n,) all 0 in a one-mode network
    mode_terms: Array  # (2, k) ln k! + ln w(k) of each mode's prior, normalised
    carried: Array  # (edge ends, 5), or empty with neither direction nor weights
    tables: Array  # the likelihood's own

    def is_general(self) -> None:
        """The mark by which `jit.either` knows it."""


Model: TypeAlias = PlainModel | GeneralModel


def modes_of(model: Model) -> Array:
    return model.modes if isinstance(model, GeneralModel) else np.zeros(len(model.degrees), np.int64)


@inlined
def edge_weight(model: Model, position: int) -> int:
    return int(model.weights[position]) if len(model.weights) else 1


@inlined
def log_factorial(model: Model, x: int) -> float:
    if likely(x < len(model.log_factorials)):
        return float(model.log_factorials[np.uint64(x)])
    return _stirling(x + 0.0)


@subroutine
def _stirling(x: float) -> float:
    """Beyond the table, this series for ln x! is exact to rounding."""
    return (x + 0.5) * math.log(x) - x + 0.9189385332046727 + 1.0 / (12.0 * x)


@inlined
def log_beta(tables: Array, edges: int, gaps: int) -> float:
    """ln B(edges + a, gaps + b) − ln B(a, b), with the `beta_tables` of a and b."""
    if likely(edges + gaps < tables.shape[1] - 1):
        return float(tables[0, np.uint64(edges)] + tables[1, np.uint64(gaps)] - tables[2, np.uint64(edges + gaps)])
    return _large_log_beta(edges + tables[0, -1], gaps + tables[1, -1]) - float(tables[2, -1])


@subroutine
def _large_log_beta(a: float, b: float) -> float:
    """Stirling's series for the two large terms together, whose difference would otherwise be lost in rounding."""
    few, many = min(a, b), max(a, b)
    rise = (many - 0.5) * math.log1p(few / many) + few * (math.log(many + few) - 1.0)
    return math.lgamma(few) - rise + few / (12.0 * many * (many + few))


def beta_tables(a: float, b: float, most: int) -> Array:
    """Rows of ln Γ(x + c) − ln Γ(c) for c = a, b and a + b. The last column holds a, b and ln B(a, b)."""
    from scipy.special import betaln, gammaln

    shapes = np.array([[a], [b], [a + b]])
    rows = gammaln(np.arange(min(most + 1, TABLE_LIMIT)) + shapes) - gammaln(shapes)
    return np.column_stack((rows, [a, b, betaln(a, b)]))
