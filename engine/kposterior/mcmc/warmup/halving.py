"""Cutting every group in two along the strongest pattern that the partition leaves unexplained."""

from collections.abc import Generator

import numpy as np
from scipy import sparse

from kposterior.arrays import Ints
from kposterior.models.model import FORTH, SUM_BACK, SUM_FORTH, GeneralModel, Model

_ITERATIONS = 10


def adjacency(model: Model) -> sparse.csr_array:
    weights = model.weights.astype(np.float32) if len(model.weights) else np.ones(len(model.indices), np.float32)
    n = len(model.degrees)
    return sparse.csr_array((weights, model.indices.view(np.int32), model.indptr.astype(np.int32)), shape=(n, n))


def _layers(model: Model) -> list[tuple[sparse.csr_array, sparse.csr_array]]:
    """What can tell nodes apart, each with its transpose: the edges, their direction and their values."""
    links = adjacency(model)
    if not isinstance(model, GeneralModel) or not len(model.carried):
        return [(links, links)]
    forth, sent, received = model.carried[:, [FORTH, SUM_FORTH, SUM_BACK]].T
    signals = [(2 * forth - links.data, -1), (sent + received, 1), (sent - received, -1)]
    others = [
        (sparse.csr_array((v.astype(np.float32), links.indices, links.indptr), links.shape), s)
        for v, s in signals
        if v.any()
    ]
    return [(links, links), *((layer, sign * layer) for layer, sign in others)]


def halves(model: Model, groups: Ints, rng: np.random.Generator) -> Generator[None, None, Ints]:
    """0 or 1 for each node, by power iteration on walks of two steps, centred and scaled within each group.

    Two steps bring together nodes with the same neighbours, whether or not they are joined themselves, so this finds
    assortative, disassortative and mixed structure alike.
    """
    layers, groups = _layers(model), groups.astype(np.intp)
    # Adding the mean degree keeps the pattern from settling on a few leaves or hubs.
    damping = (1 / (model.degrees + model.degrees.mean())).astype(np.float32)
    mass = np.bincount(groups, 1 / damping)
    pattern = rng.standard_normal(len(groups), dtype=np.float32)
    for _ in range(_ITERATIONS):
        halfway = [damping * (back @ pattern) for _, back in layers]
        yield
        flow = sum(forth @ walked for (forth, _), walked in zip(layers, halfway, strict=True))
        pattern = damping * flow - (np.bincount(groups, flow) / mass).astype(np.float32)[groups]
        pattern /= np.sqrt(np.bincount(groups, pattern * pattern) / mass + 1e-30).astype(np.float32)[groups]
        yield
    return (pattern > 0).astype(np.int32)
