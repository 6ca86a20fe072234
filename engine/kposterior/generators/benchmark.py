"""The benchmark of Lancichinetti, Fortunato and Radicchi. Every loop is bounded, so no setting can make it hang."""

import math

import numpy as np

from kposterior.arrays import Ints
from kposterior.errors import InputError
from kposterior.generators.blocks import power_law_quantiles
from kposterior.generators.checks import require_between, require_size, require_whole, seeded
from kposterior.generators.planted import shuffled_network
from kposterior.generators.wiring import wire
from kposterior.network import Network

_TOLERATED_LOSS = 0.1  # of the edges inside groups, and of those between them


def lfr(
    nodes: int = 1000,
    *,
    mean_degree: float = 20,
    max_degree: int = 50,
    mixing: float = 0.2,
    min_size: int = 20,
    max_size: int = 100,
    degree_exponent: float = 2,
    size_exponent: float = 1,
    seed: int | None = None,
) -> Network:
    """An LFR benchmark network.

    Degrees and group sizes follow power laws, and a share `mixing` of each node's edges leaves its group. The few edges
    that cannot be placed without a repeat are left out; if they exceed a tenth, the settings are refused.

    Args:
        nodes: How many.
        mean_degree, max_degree, degree_exponent: Of the degrees' power law.
        mixing: The share of a node's edges that leave its group.
        min_size, max_size, size_exponent: Of the power law of the groups' sizes.
        seed: The same seed gives the same network.

    Returns:
        A `Network` with the planted groups as its known ones.

    Example:
        >>> import kposterior as kp
        >>> kp.generators.lfr(500, mixing=0.3, seed=1).node_count
        500
    """
    require_size(nodes, mean_degree)
    require_whole("largest degree", max_degree, math.ceil(mean_degree), nodes - 1)
    require_between("mixing", mixing, 0, 1)
    require_whole("smallest group size", min_size, 2, nodes)
    require_whole("largest group size", max_size, min_size, nodes)
    require_between("degree exponent", degree_exponent, 0, 10)
    require_between("size exponent", size_exponent, 0, 10)
    if (1 - mixing) * max_degree > max_size:
        raise InputError(
            f"A node of degree {max_degree} needs {(1 - mixing) * max_degree:.0f} neighbours in its group, but groups "
            f"have at most {max_size} nodes. Raise the largest group size or the mixing, or lower the largest degree."
        )
    rng = seeded(seed)
    degrees = _degrees(nodes, mean_degree, max_degree, degree_exponent, rng)
    sizes = _sizes(nodes, min_size, max_size, size_exponent, rng)
    inside = np.floor((1 - mixing) * degrees + rng.random(nodes)).astype(np.int64)
    groups = _seat(inside, sizes, rng)
    within = wire(np.minimum(inside, sizes[groups] - 1), groups, rng, inside=True)
    _require_placed(within, inside, len(sizes), "inside", "Raise the group sizes or the mixing, or lower the degrees.")
    across = wire(degrees - inside, groups, rng, inside=False)
    _require_placed(across, degrees - inside, 1, "between", "Lower the largest group size or the mixing.")
    notes = (f"Generated as an LFR benchmark with {len(sizes)} groups and mixing {mixing:g}.",)
    return shuffled_network(groups, np.concatenate((within, across), axis=1), rng, "LFR benchmark", notes)


def _degrees(nodes: int, mean: float, most: int, exponent: float, rng: np.random.Generator) -> Ints:
    """The nodes' degrees from a power law, in descending order. The smallest degree is whichever gives the mean."""
    from scipy.optimize import brentq

    levels = (np.arange(nodes, 0, -1) - rng.random(nodes)) / nodes

    def excess(least: float) -> float:
        return float(power_law_quantiles(levels, exponent, least, most).mean() - mean)

    if excess(1) > 0:
        raise InputError(
            f"With degrees up to {most} and exponent {exponent:g}, the mean degree cannot be as low as {mean:g}. "
            "Raise it, or lower the largest degree."
        )
    least = brentq(excess, 1, most) if excess(most) > 0 else most
    return np.floor(power_law_quantiles(levels, exponent, least, most) + rng.random(nodes)).astype(np.int64)


def _sizes(nodes: int, least: int, most: int, exponent: float, rng: np.random.Generator) -> Ints:
    """The groups' sizes from a power law: descending, within their bounds, and summing to `nodes`."""
    fewest, greatest = -(-nodes // most), nodes // least
    if fewest > greatest:
        raise InputError(f"{nodes:,} nodes cannot be divided into groups of {least} to {most}. Widen that range.")
    drawn = power_law_quantiles(rng.random(greatest), exponent, least, most).round().astype(np.int64)
    sizes = drawn[: max(fewest, int(np.abs(np.cumsum(drawn) - nodes).argmin()) + 1)]
    missing = nodes - int(sizes.sum())
    slack = most - sizes if missing > 0 else sizes - least
    return np.sort(sizes + np.sign(missing) * rng.multivariate_hypergeometric(slack, abs(missing)))[::-1]


def _seat(inside: Ints, sizes: Ints, rng: np.random.Generator) -> Ints:
    """Each node's group, given its degree inside it.

    Neediest first, each node takes a random free seat in a group large enough for it, or else the largest left.
    """
    seats = np.repeat(np.arange(len(sizes)), sizes)
    order = np.argsort(-inside, kind="stable")
    taken = np.arange(len(order))
    suitable = np.searchsorted(-sizes[seats], -inside[order])
    picks = taken + (rng.random(len(order)) * np.maximum(suitable - taken, 0)).astype(np.int64)
    seating = seats.tolist()
    for turn, pick in enumerate(picks.tolist()):
        seating[turn], seating[pick] = seating[pick], seating[turn]
    seats[order] = seating
    return seats


def _require_placed(ends: Ints, wanted: Ints, odd_ends: int, where: str, advice: str) -> None:
    if ends.size + odd_ends < (1 - _TOLERATED_LOSS) * wanted.sum():
        raise InputError(f"Only {ends.size / wanted.sum():.0%} of the edges {where} groups can be placed. {advice}")
