"""The mean over the posterior of what a Poisson model's evidence gains on a simple graph."""

import hashlib
from collections.abc import Sequence

import numpy as np

from kposterior.arrays import Ints
from kposterior.mcmc.ordering import Ordering
from kposterior.memo import memo_of
from kposterior.models.simple_graph import has_simple_gain, simple_gain

# A partition's gain takes a dozen passes over the edges, so a larger network has fewer partitions asked.
_EDGES_ASKED, _MOST_ASKED = 100_000, 32


def affordable_draws(ordering: Ordering) -> int:
    return int(np.clip(_EDGES_ASKED // ordering.given.edge_count, 1, _MOST_ASKED))


def mean_simple_gain(
    ordering: Ordering, model: str, uses: tuple[str, ...], typical: Sequence[tuple[Ints, float]]
) -> float:
    """The weighted mean of `simple_gain`. Gains are kept, since a run's snapshots ask about the same partitions."""
    if not typical or not has_simple_gain(ordering.given, model):
        return 0.0
    memo, gains = memo_of(ordering), []
    for groups, _ in typical:
        key = simple_gain, model, uses, hashlib.blake2b(groups.astype(np.int16).tobytes(), digest_size=16).digest()
        if key not in memo:
            memo[key] = simple_gain(ordering.network, model, uses, groups)
        gains.append(memo[key])
    return float(np.average(gains, weights=[weight for _, weight in typical]))
