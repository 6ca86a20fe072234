"""Independent edges around planted groups, drawn in time linear in their number."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Literal, TypeAlias

import numpy as np

from kposterior.arrays import Floats, Ints, read_only
from kposterior.generators.checks import seeded
from kposterior.network import Network, from_edges

Sizes: TypeAlias = Literal["equal", "power-law"]


def group_sizes(nodes: int, groups: int, sizes: Sizes) -> Ints:
    """The sizes of the groups, largest first.

    The power law is Dabbs and Junker's: the expected order statistics of a Pareto(1.5) sample.
    """
    shares = np.ones(groups)
    if sizes == "power-law":
        shares = np.exp([math.lgamma(rank - 2 / 3) - math.lgamma(rank) for rank in range(1, groups + 1)])
    exact = nodes * shares / shares.sum()
    whole: Ints = np.floor(exact).astype(np.int64)
    whole[np.argsort(whole - exact, kind="stable")[: nodes - whole.sum()]] += 1
    return whole


def planted_partition(
    sizes: Sequence[int] | Ints,
    inside: float | Floats,
    between: float,
    *,
    partners: Ints | None = None,
    propensity: Floats | None = None,
    directed: bool = False,
    seed: int | None = None,
    name: str = "Planted partition",
    notes: tuple[str, ...] = (),
) -> Network:
    """Join i and j with probability min(1, θ_i θ_j p), where θ is `propensity`, (n,) in the order of the groups.

    p is `inside[r]` from group r to `partners[r]`, which by default is r itself, and `between` everywhere else.
    """
    rng = seeded(seed)
    groups = np.repeat(np.arange(len(sizes)), sizes)
    partners = np.arange(len(sizes)) if partners is None else partners
    theta = np.ones(len(groups)) if propensity is None else propensity
    everyone = np.arange(len(groups))
    members = np.split(everyone, np.cumsum(sizes)[:-1])
    background = _draw_pairs(everyone, everyone, between, theta, rng)
    found = [pairs[:, partners[groups[pairs[0]]] != groups[pairs[1]]] for pairs in background]
    for group, probability in enumerate(np.broadcast_to(inside, len(sizes))):
        found.extend(_draw_pairs(members[group], members[partners[group]], probability, theta, rng))
    ends = np.concatenate(found, axis=1)
    return shuffled_network(groups, ends if directed else ends[:, ends[0] < ends[1]], rng, name, notes, directed)


def shuffled_network(
    groups: Ints, ends: Ints, rng: np.random.Generator, name: str, notes: tuple[str, ...], directed: bool = False
) -> Network:
    """The network of the (2, m) `ends`, renumbered so that no method can read the groups off the order of the nodes."""
    number = rng.permutation(len(groups))
    known = np.empty(len(groups), dtype=np.int32)
    known[number] = groups
    return from_edges(
        len(groups),
        number[ends[0]],
        number[ends[1]],
        directed=directed,
        known=read_only(known),
        known_names=tuple(str(group + 1) for group in range(known.max() + 1)),
        name=name,
        notes=notes,
    )


def _draw_pairs(rows: Ints, columns: Ints, p: float, theta: Floats, rng: np.random.Generator) -> Iterator[Ints]:
    """Draw ordered pairs, each with probability p θ_i θ_j, and yield them as (2, ·) arrays.

    Within bands of like θ, at least a quarter of the candidates are kept.
    """
    for senders, receivers in product(_bands(rows, theta), _bands(columns, theta)):
        ceiling = min(1.0, p * theta[senders].max() * theta[receivers].max())
        row, column = np.divmod(_successes(len(senders) * len(receivers), ceiling, rng), len(receivers))
        pairs = np.stack((senders[row], receivers[column]))
        yield pairs[:, rng.random(len(row)) * ceiling < p * theta[pairs[0]] * theta[pairs[1]]]


def _bands(nodes: Ints, theta: Floats) -> list[Ints]:
    octave = np.floor(np.log2(theta[nodes]))
    return [nodes[octave == value] for value in np.unique(octave)]


def _successes(trials: int, p: float, rng: np.random.Generator) -> Ints:
    """Which of many Bernoulli trials succeed, found by jumping over the geometric gaps between them."""
    found = [np.array([-1])]
    while p > 0 and found[-1][-1] < trials:
        gaps = rng.geometric(p, int(1.02 * trials * p) + 16)
        found.append(found[-1][-1] + np.cumsum(np.minimum(gaps, trials + 1)))
    positions = np.concatenate(found)[1:]
    return positions[positions < trials]
