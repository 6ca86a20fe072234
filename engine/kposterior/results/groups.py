"""Who is in each group, what kind of group it is, and what to call it. Groups are numbered from 0 without gaps."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.memo import memoised
from kposterior.network import Network
from kposterior.partitions import overlap
from kposterior.results.attributes import BLANK, OTHERS, Attribute, attributes_of

LISTED_HUBS = 5
_DOMINANT = 0.6  # the share of a group that a value needs to give it its name


@dataclass(frozen=True)
class Profile:
    size: int
    hubs: tuple[str, ...]  # the best-connected members
    inside: float  # the share of its members' edge ends that stay in the group; NaN if they have none
    mean_degree: float
    probability: float  # that a member is in the group, on average; NaN if unknown
    kind: str


@memoised
def best_connected_first(network: Network) -> Ints:
    return np.argsort(-network.degrees, kind="stable")


def _hubs(network: Network, groups: Ints, most: int) -> list[tuple[str, ...]]:
    nodes, sizes = best_connected_first(network), np.bincount(groups)
    nodes = nodes[np.argsort(groups[nodes].astype(np.min_scalar_type(len(sizes))), kind="stable")]
    spans = zip((np.cumsum(sizes) - sizes).tolist(), sizes.clip(max=most).tolist(), strict=True)
    return [tuple(network.labels[node] for node in nodes[start : start + count]) for start, count in spans]


def profiles(network: Network, groups: Ints, probability: Floats | None = None) -> list[Profile]:
    """`probability` is each node's, of being in its group."""
    sizes, ends = np.bincount(groups), np.bincount(groups, network.degrees)
    first, second = groups[network.edges.T]
    kept = 2 * np.bincount(first[first == second], minlength=len(sizes))
    inside = np.divide(kept, ends, out=np.full(len(sizes), np.nan), where=ends > 0)
    sure = np.full(len(sizes), np.nan) if probability is None else np.bincount(groups, probability) / sizes
    degrees = ends / sizes
    kinds = map(_kind, inside, ends / ends.sum(), degrees / network.degrees.mean())
    columns = sizes.tolist(), _hubs(network, groups, LISTED_HUBS), inside.tolist(), degrees.tolist(), sure.tolist()
    return list(map(Profile, *columns, kinds))


def _kind(inside: float, by_chance: float, relative_degree: float) -> str:
    """`by_chance` is the share that would stay inside if edges ignored the groups."""
    if by_chance in (0, 1):
        return "all the edges" if by_chance else "no edges"
    if inside >= (1 + by_chance) / 2:
        return "tightly knit"
    if relative_degree >= 2:
        return "hubs"
    if relative_degree <= 0.5:
        return "periphery"
    return "loosely knit" if inside > by_chance else "links outward"


def make_up(groups: Ints, attribute: Attribute, most: int = 3) -> list[list[tuple[str, float]]]:
    """For each group, its commonest values and their shares."""
    counts = overlap(groups, attribute.codes)
    return [
        [
            (attribute.values[code], row[code] / row.sum())
            for code in np.argsort(-row, kind="stable")[:most]
            if row[code]
        ]
        for row in counts
    ]


def in_words(parts: list[tuple[str, float]]) -> str:
    return ", ".join(f"{value} ({share:.0%})" for value, share in parts)


def default_names(network: Network, groups: Ints) -> list[str]:
    """After the value that dominates a group, if the input has a telling attribute, or else after its hub."""
    sizes = np.bincount(groups).tolist()
    hubs = ["Node " * hub.isdecimal() + hub for (hub,) in _hubs(network, groups, 1)]
    candidates = [_dominant(groups, each) for each in attributes_of(network).values() if not each.banded]
    values = max(candidates, key=lambda named: np.dot(sizes, list(map(bool, named))), default=[""] * len(sizes))
    uses = Counter(values)
    return [
        hub + " & co." * (size > 1) if not value else value if uses[value] == 1 else f"{value} ({hub})"
        for value, hub, size in zip(values, hubs, sizes, strict=True)
    ]


def _dominant(groups: Ints, attribute: Attribute) -> list[str]:
    """Empty for a group in which no value is both usual and more usual than elsewhere."""
    counts = overlap(groups, attribute.codes)
    codes, most = counts.argmax(axis=1), counts.max(axis=1)
    overall = counts.sum(axis=0)[codes] / len(groups)
    telling = (most > 1) & (most / counts.sum(axis=1) >= np.maximum(_DOMINANT, overall + 0.1))
    values = [attribute.values[code] if tells else "" for code, tells in zip(codes, telling, strict=True)]
    values = ["" if value in (BLANK, OTHERS) else value for value in values]
    return [f"{attribute.name} {value}" if value.lstrip("-").isdecimal() else value for value in values]
