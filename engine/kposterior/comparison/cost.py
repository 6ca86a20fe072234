"""Roughly how long a method will take, for deciding whether to start it unasked.

The constants here and in each method's `unit_seconds` were fitted to planted and sample networks on one core.
"""

from kposterior.comparison.methods import METHODS
from kposterior.comparison.plan import Request
from kposterior.comparison.scan import K_CAP

_EDGES_A_NODE_COSTS = 15
_DIRECTION_COSTS = 1.5
_EARLY_END = 10


def expected_seconds(request: Request) -> tuple[float, float]:
    """The CPU seconds that a request will take: if the range of K ends early, and if it runs to its cap."""
    network, max_k = request.network, request.options.max_k
    methods = [METHODS[key] for key in request.keys]
    units = (network.edge_count + _EDGES_A_NODE_COSTS * network.node_count) * _DIRECTION_COSTS**network.directed
    early = K_CAP if any(method.overfits for method in methods) else _EARLY_END
    low, high = (methods[0].code.unit_seconds(request, min(max_k or k, network.node_count)) for k in (early, K_CAP))
    return units * low, units * high
