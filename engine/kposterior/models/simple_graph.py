"""What a Poisson model's evidence gains when an edge is read as "one or more", and loops as unseen.

A Poisson model spends probability on graphs with parallel edges, so on a simple graph it would lose to a Bernoulli one
for no reason. Its probability of all the multigraphs that look like the simple graph is bounded from below by Jensen's
inequality, with a Poisson rate for each edge and loop. docs/models.md gives the formula.
"""

import math
from collections.abc import Collection

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.models.edge_values import ties
from kposterior.models.fractional import Counts, Layout
from kposterior.models.registry import LIKELIHOODS
from kposterior.network import Network

_MOST_ROUNDS = 40


def has_simple_gain(network: Network, model: str) -> bool:
    return LIKELIHOODS[model].fractional_score is not None and network.multiplicity is None


def simple_gain(network: Network, model: str, uses: Collection[str], groups: Ints, tolerance: float = 0.02) -> float:
    """The bound for one partition, less ln P(A | g). The rates are improved until a round gains under `tolerance`."""
    n, directed, two_mode = network.node_count, "direction" in uses, "modes" in uses
    modes = network.modes if two_mode and network.modes is not None else np.zeros(n, int)
    observed, loops = ties(network, uses), np.arange(0 if two_mode else n)
    m, (tails, heads) = len(observed), np.vstack((observed, np.column_stack((loops, loops)))).T
    groups, k, second = groups.astype(np.int64), int(groups.max()) + 1, int(modes.sum())
    r, s = groups[tails], groups[heads]
    codes, block = np.unique(r * k + s if directed else np.minimum(r, s) * k + np.maximum(r, s), return_inverse=True)
    pairs = (second * (n - second) or n * (n - 1) // 2) * (1 + directed)
    make_score = LIKELIHOODS[model].fractional_score
    assert make_score is not None
    score = make_score(Layout(m, pairs, directed, two_mode, groups, modes, np.bincount(groups), *np.divmod(codes, k)))
    one_way_round = np.r_[np.zeros(m), np.full(len(loops), 0.0 if directed else math.log(2))]

    def at(means: Floats) -> tuple[float, Floats]:
        """The score at these mean multiplicities, and its derivative by each."""
        arriving, leaving = np.bincount(heads, means, n), np.bincount(tails, means, n)
        degrees = np.array([arriving, leaving] if directed else [arriving + leaving])
        value, slopes = score(Counts(degrees, np.bincount(block, means).astype(float)))
        by_pair = slopes.degrees[0][heads] + slopes.degrees[-1][tails] + slopes.blocks[block] - one_way_round
        return value - float(means @ one_way_round), by_pair

    plain, log_rates = at(np.r_[np.ones(m), np.zeros(len(loops))])
    gain = 0.0
    for _ in range(_MOST_ROUNDS):
        rates = np.exp(log_rates := log_rates.clip(-600, 6))
        present = -np.expm1(-rates[:m])
        means = np.r_[rates[:m] / present, rates[m:]]
        entropy = rates.sum() + np.log(present).sum() - means @ log_rates
        value, log_rates = at(means)
        before, gain = gain, max(gain, value + float(entropy) - plain)
        if gain > 0 and gain - before < tolerance * max(1, gain / 200):
            break
    return gain
