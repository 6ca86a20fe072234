"""Cutting every group in two along the strongest pattern that the partition leaves unexplained."""

from collections.abc import Generator

import numpy as np
from scipy import sparse

from kposterior.arrays import Ints
from kposterior.models.dcsbm import Model

_ITERATIONS = 10


def adjacency(model: Model) -> sparse.csr_array:
    weights = model.weights.astype(np.float32) if len(model.weights) else np.ones(len(model.indices), np.float32)
    n = len(model.degrees)
    return sparse.csr_array((weights, model.indices.view(np.int32), model.indptr.astype(np.int32)), shape=(n, n))


def halves(model: Model, groups: Ints, rng: np.random.Generator) -> Generator[None, None, Ints]:
    """0 or 1 for each node, by power iteration on walks of two steps, centred and scaled within each group.

    Two steps bring together nodes with the same neighbours, whether or not they are joined themselves, so this finds
    assortative, disassortative and mixed structure alike.
    """
    links, groups = adjacency(model), groups.astype(np.intp)
    # Adding the mean degree keeps the pattern from settling on a few leaves or hubs.
    damping = (1 / (model.degrees + model.degrees.mean())).astype(np.float32)
    mass = np.bincount(groups, 1 / damping)
    pattern = rng.standard_normal(len(groups), dtype=np.float32)
    for _ in range(_ITERATIONS):
        halfway = damping * (links @ pattern)
        yield
        flow = links @ halfway
        pattern = damping * flow - (np.bincount(groups, flow) / mass).astype(np.float32)[groups]
        pattern /= np.sqrt(np.bincount(groups, pattern * pattern) / mass + 1e-30).astype(np.float32)[groups]
        yield
    return (pattern > 0).astype(np.int32)
