"""Finding divisions so near the detectability threshold that no single partition shows them.

Their probability is spread over a vast number of partitions, each far less probable than the undivided group. What
gives them away is the Kesten–Stigum ratio (Decelle et al. 2011), which exceeds 1 only where a division is real.
"""

from collections.abc import Generator

import numpy as np
from scipy import sparse

from kposterior.arrays import Floats, Ints
from kposterior.mcmc.state import SIZE, State
from kposterior.mcmc.warmup.halving import adjacency
from kposterior.models.model import Model

# In smaller groups the sampler finds a faint division by itself.
LEAST_SIZE = 200
_ITERATIONS, _TIMED = 60, 20


def evidence(ratios: Floats, sizes: Ints) -> Floats:
    """Roughly the log Bayes factor of a division with this Kesten–Stigum ratio, before its parameters are paid for."""
    excess = np.maximum(ratios - 1, 0)
    return np.asarray(sizes * excess**3 / (12 * (1 + excess) ** 2))


def faint_halves(model: Model, groups: Ints, rng: np.random.Generator) -> Generator[None, None, Ints]:
    """1 for a half of each group that seems to hide a division, and 0 for all other nodes.

    This is power iteration on the non-backtracking walks inside each group (Krzakala et al. 2013). The square of their
    rate of growth, over that of noise, is the Kesten–Stigum ratio.
    """
    links, groups, sizes = adjacency(model), groups.astype(np.intp), np.bincount(groups)
    inside = groups[model.owners] == groups[model.indices]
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


def division_evidence(model: Model, state: State, pairs: Ints) -> Floats:
    """That each pair of groups is rightly apart, less the price of a group's parameters. The nodes must be settled."""
    (r, s), between, degrees = pairs.T, state.between.astype(float), model.degrees
    sizes = state.counts[SIZE][pairs].sum(axis=1)
    ends_r, ends_s = (between[r, r] + between[r, s]).clip(1), (between[s, s] + between[r, s]).clip(1)
    contrast = between[r, r] / ends_r + between[s, s] / ends_s - 1
    ends = np.bincount(state.groups, degrees)[pairs].sum(axis=1).clip(1)
    branching = np.bincount(state.groups, degrees * (degrees - 1))[pairs].sum(axis=1) / ends
    ratios = contrast**2 * branching * (ends_r + ends_s) / ends
    return np.where(sizes >= LEAST_SIZE, evidence(ratios, sizes) - 2.0 * state.groups.max(), -np.inf)
