"""Finding divisions so near the detectability threshold that no single partition shows them.

Their probability is spread over a vast number of partitions, each far less probable than the undivided group. What
gives them away is the Kesten–Stigum ratio (Decelle et al. 2011), which exceeds 1 only where a division is real.
"""

from collections.abc import Generator

import numpy as np
from scipy import sparse

from kposterior.arrays import Floats, Ints
from kposterior.mcmc.starts.halving import adjacency
from kposterior.state.graph import Graph
from kposterior.state.state import State, block_edges

# In smaller groups the sampler finds a faint division by itself.
LEAST_SIZE = 200
_ITERATIONS, _TIMED = 60, 20


def evidence(ratios: Floats, sizes: Ints) -> Floats:
    """Roughly the log Bayes factor of a division with this Kesten–Stigum ratio, before its parameters are paid for."""
    excess = np.maximum(ratios - 1, 0)
    return np.asarray(sizes * excess**3 / (12 * (1 + excess) ** 2))


def faint_halves(graph: Graph, groups: Ints, rng: np.random.Generator) -> Generator[None, None, Ints]:
    """1 for a half of each group that seems to hide a division, and 0 for all other nodes.

    This is power iteration on the non-backtracking walks inside each group (Krzakala et al. 2013). The square of their
    rate of growth, over that of noise, is the Kesten–Stigum ratio.
    """
    links, groups, sizes = adjacency(graph), groups.astype(np.intp), np.bincount(groups)
    inside = groups[graph.owners] == groups[graph.indices]
    yield
    links = sparse.csr_array((inside.astype(np.float32), links.indices, links.indptr), shape=links.shape)
    degrees = links @ np.ones(len(groups), np.float32)
    ends = np.bincount(groups, degrees).clip(1)
    branching = (np.bincount(groups, degrees * (degrees - 1)) / ends).clip(1)
    before, pattern = np.zeros_like(degrees), rng.standard_normal(len(groups), dtype=np.float32)
    log_growth = np.zeros(len(sizes))
    for iteration in range(_ITERATIONS):
        flow = links @ pattern
        flow -= degrees * (np.bincount(groups, flow) / ends).astype(np.float32)[groups] + (degrees - 1) * before
        norm = np.sqrt(np.bincount(groups, flow * flow) + 1e-12)
        scale = (1 / norm).astype(np.float32)[groups]
        before, pattern = pattern * scale, flow * scale
        log_growth += np.log(norm) * (iteration >= _ITERATIONS - _TIMED)
        yield
    divisible = (sizes >= LEAST_SIZE) & (evidence(np.exp(2 * log_growth / _TIMED) / branching, sizes) > 1)
    return ((pattern > 0) & divisible[groups]).astype(np.int32)


def division_evidence(state: State, pairs: Ints) -> Floats:
    """The evidence that each pair of groups is rightly apart, less a group's price. The nodes must be settled."""
    if not len(pairs):
        return np.zeros(0)
    (r, s), edges, degrees = pairs.T, block_edges(state), state.graph.degrees
    sizes, inside = state.sizes[pairs].sum(axis=1), edges.diagonal().astype(float)
    ends_r, ends_s = (inside[r] + edges[r, s]).clip(1), (inside[s] + edges[r, s]).clip(1)
    contrast = inside[r] / ends_r + inside[s] / ends_s - 1
    ends = np.bincount(state.groups, degrees)[pairs].sum(axis=1).clip(1)
    branching = np.bincount(state.groups, degrees * (degrees - 1))[pairs].sum(axis=1) / ends
    ratios = contrast**2 * branching * (ends_r + ends_s) / ends
    return np.where(sizes >= LEAST_SIZE, evidence(ratios, sizes) - 2.0 * (state.k - 1), -np.inf)
