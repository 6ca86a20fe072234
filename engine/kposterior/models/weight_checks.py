"""Whether weights are so far from normal that the model would make groups of them that are not there."""

from collections.abc import Collection

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.memo import memoised
from kposterior.models.edge_values import mid_ranks, ties, values_of
from kposterior.models.weights import standardised
from kposterior.network import Network

# Where one value is on more of the edges than this, groups appear that only gather it.
MOST_TIES = 0.1
_NORMAL_UP_TO = 14.0  # of Jarque and Bera's statistic, which normal values pass 999 times in 1,000
_SHUFFLES, _DEVIATIONS = 12, 5.0


def fault_of_weights(network: Network, uses: Collection[str]) -> str:
    """Why the normal factor would misread the weights, as a clause; empty if it would not."""
    return _fault(network, ("direction",) * ("direction" in uses))


@memoised
def _fault(network: Network, uses: tuple[str, ...]) -> str:
    rows, values, directed = ties(network, uses), values_of(network, uses), bool(uses)
    ranks, commonest = mid_ranks(values)
    if commonest > 1 and (share := commonest / len(values)) > MOST_TIES:
        return f"{share:.0%} of the edges have the same weight, and such ties can make groups appear that are not there"
    if _looks_normal(standardised(values)[0]) or _has_pattern(network, rows, ranks / len(values) - 0.5, directed):
        return ""
    return (
        "the weights show no more pattern than when they are shuffled, and their uneven spread can make groups appear "
        "that are not there"
    )


def _looks_normal(values: Floats) -> bool:
    skew, excess = np.mean(values**3), np.mean(values**4) - 3
    return bool(len(values) / 6 * (skew**2 + excess**2 / 4) <= _NORMAL_UP_TO)


def _has_pattern(network: Network, rows: Ints, ranks: Floats, directed: bool) -> bool:
    """Whether the largest singular value of the centred ranks stands out from those of shuffled ones."""
    from scipy import sparse

    # By name, so that the shuffles do not depend on the order of the nodes.
    places, rng = np.argsort(np.argsort(network.labels, kind="stable")), np.random.default_rng(0)
    ends = places[rows] if directed else np.sort(places[rows], axis=1)
    matrix = sparse.csr_array((ranks, tuple(ends.T)), shape=(network.node_count,) * 2)
    norms = []
    for _ in range(1 + _SHUFFLES):
        whole, pattern = matrix if directed else matrix + matrix.T, rng.standard_normal(network.node_count)
        for _ in range(40):
            pattern = whole.T @ (whole @ (pattern / np.linalg.norm(pattern)))
        norms.append(np.linalg.norm(pattern))
        rng.shuffle(matrix.data)
    return bool(norms[0] > np.mean(norms[1:]) + _DEVIATIONS * np.std(norms[1:], ddof=1))
