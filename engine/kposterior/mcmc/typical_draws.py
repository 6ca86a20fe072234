"""What is asked of a few typical draws when models are compared. Answers are kept, since snapshots share draws."""

import hashlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from kposterior.arrays import Ints
from kposterior.mcmc.ordering import Ordering
from kposterior.memo import memo_of
from kposterior.models.degree_classes import sorts_by_degree
from kposterior.models.simple_graph import has_simple_gain, simple_gain

# A partition's gain takes a dozen passes over the edges, so a larger network has fewer partitions asked.
_EDGES_ASKED, _MOST_ASKED = 100_000, 32


def affordable_draws(ordering: Ordering) -> int:
    return int(np.clip(_EDGES_ASKED // ordering.given.edge_count, 1, _MOST_ASKED))


def mean_simple_gain(
    ordering: Ordering, model: str, uses: tuple[str, ...], typical: Sequence[tuple[Ints, float]]
) -> float:
    """What a Poisson model's evidence gains on a simple graph: the weighted mean of `simple_gain`."""
    return (
        _mean(ordering, typical, simple_gain, model, uses)
        if typical and has_simple_gain(ordering.given, model)
        else 0.0
    )


def mostly_degree_classes(ordering: Ordering, uses: tuple[str, ...], typical: Sequence[tuple[Ints, float]]) -> bool:
    """Whether the groups of most draws only sort the nodes by degree."""
    return bool(typical) and _mean(ordering, typical, sorts_by_degree, uses) >= 0.5


def _mean(
    ordering: Ordering, typical: Sequence[tuple[Ints, float]], measure: Callable[..., float], *arguments: Any
) -> float:
    """The weighted mean of `measure(network, *arguments, groups)`."""
    memo, values = memo_of(ordering), []
    for groups, _ in typical:
        key = measure, *arguments, hashlib.blake2b(groups.astype(np.int16).tobytes(), digest_size=16).digest()
        if key not in memo:
            memo[key] = measure(ordering.network, *arguments, groups)
        values.append(memo[key])
    return float(np.average(values, weights=[weight for _, weight in typical]))
