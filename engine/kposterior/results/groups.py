"""Who is in each group, what kind of group it is, and what to call it. Groups are numbered from 0 without gaps."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from kposterior.arrays import Floats, Ints
from kposterior.io.assembly.groups import UNGROUPED
from kposterior.network import MODE_NAMES, Network
from kposterior.partitions import overlap
from kposterior.results.attributes import BLANK, OTHERS, Attribute, as_a_name, attributes_of
from kposterior.results.connections import Connections, connections, totals_by

LISTED_HUBS = 5
_DOMINANT = 0.6  # the share of a group that a value needs to give it its name
_TYPICAL = 0.75  # and the share below which that name says "mostly"
_ONE_WAY = 0.8  # the share of a group's arcs that must run in one direction
_DENSE = 2 / 3  # the share of a group's pairs that must be joined
_CONTRAST = 0.2  # between the mean ranks of the weights inside a group and of those that leave it


@dataclass(frozen=True)
class Profile:
    size: int
    hubs: tuple[str, ...]  # the best-connected members
    inside: float  # the share of its members' edge ends that stay in the group; NaN if they have none
    mean_degree: float
    probability: float  # that a member is in the group, on average; NaN if unknown
    kind: str
    used: dict[str, float | str]  # by column, what there is to say of the direction, weights and modes that were used

    @property
    def separator(self) -> str:
        """What to put between the hubs, whose names may have commas of their own."""
        return "; " if any("," in hub for hub in self.hubs) else ", "


def _hubs(network: Network, seen: Connections, groups: Ints, most: int) -> list[tuple[str, ...]]:
    nodes, sizes = seen.best_first, np.bincount(groups)
    nodes = nodes[np.argsort(groups[nodes].astype(np.min_scalar_type(len(sizes))), kind="stable")]
    spans = zip((np.cumsum(sizes) - sizes).tolist(), sizes.clip(max=most).tolist(), strict=True)
    return [tuple(network.labels[node] for node in nodes[start : start + count]) for start, count in spans]


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.asarray(np.divide(part, whole, out=np.full(len(part), np.nan), where=whole > 0))


class _Totals:
    """Sums over the ties of each group."""

    def __init__(self, seen: Connections, groups: Ints) -> None:
        self.sizes = np.bincount(groups)
        self.sources, self.targets = groups[seen.ends.T]
        self._within = self.sources == self.targets
        self.leaving, self.arriving = self._by_end(seen.counts)
        self.ends = self.leaving + self.arriving
        self.inside = _ratio(self._split(seen.counts)[0], self.ends)

    def _by_end(self, values: Floats | Ints | None) -> tuple[Floats, Floats]:
        return totals_by(self.sources, values, len(self.sizes)), totals_by(self.targets, values, len(self.sizes))

    def _split(self, values: Floats | Ints | None) -> tuple[Floats, Floats]:
        values = np.ones(len(self._within)) if values is None else values
        return np.add(*self._by_end(values * self._within)), np.add(*self._by_end(values * ~self._within))

    def density(self, directed: bool) -> Floats:
        """The share of each group's pairs that are joined."""
        return _ratio(self._split(None)[0], self.sizes * (self.sizes - 1.0) * (1 + directed))

    def means(self, values: Floats) -> tuple[Floats, Floats]:
        """The mean value of the ties inside each group, and of those that join it to others."""
        inside, outside = map(_ratio, self._split(values), self._split(None))
        return inside, outside


def _mode_of_groups(seen: Connections, groups: Ints) -> Ints:
    """Each group's mode, or −1 if it has nodes of both or modes were not used."""
    sizes = np.bincount(groups)
    seconds = np.full(len(sizes), -1) if seen.modes is None else np.bincount(groups, seen.modes)
    return np.select([seconds == 0, seconds == sizes], [0, 1], -1)


def profiles(
    network: Network, groups: Ints, probability: Floats | None = None, uses: Collection[str] = ()
) -> list[Profile]:
    """A profile of each group.

    `probability` is each node's, of being in its group, and `uses` is what the run used of the network.
    """
    seen = connections(network, uses)
    totals = _Totals(seen, groups)
    sizes, modes = totals.sizes, _mode_of_groups(seen, groups)
    sure = np.full(len(sizes), np.nan) if probability is None else np.bincount(groups, probability) / sizes
    used: dict[str, list[Any]] = {}
    if seen.modes is not None:
        used["mode"] = [(*network.mode_names, "both")[mode] for mode in modes]
    used |= {f"mean_{name}": (np.bincount(groups, each) / sizes).tolist() for name, each in seen.node_measures.items()}
    if seen.weights is not None:
        used["weight_inside"], used["weight_outside"] = (means.tolist() for means in totals.means(seen.weights))
    rows = [{name: values[group] for name, values in used.items()} for group in range(len(sizes))]
    degrees, hubs = np.bincount(groups, network.degrees) / sizes, _hubs(network, seen, groups, LISTED_HUBS)
    columns = sizes.tolist(), hubs, totals.inside.tolist(), degrees.tolist(), sure.tolist()
    return list(map(Profile, *columns, _kinds(seen, groups, totals, modes), rows))


def _kinds(seen: Connections, groups: Ints, totals: _Totals, modes: Ints) -> list[str]:
    """The first kind that fits each group. One that lies within a mode is set against that mode alone."""
    sides = np.zeros(len(groups), int) if seen.modes is None else seen.modes
    usual = np.append(
        np.bincount(sides, seen.prominence, 2) / np.bincount(sides, None, 2).clip(1), seen.prominence.mean()
    )
    prominence = np.bincount(groups, seen.prominence) / totals.sizes / usual[modes]
    by_chance = totals.ends / totals.ends.sum()  # the share that would stay inside if edges ignored the groups
    tests = {
        "no edges": totals.ends == 0,
        "all the edges": by_chance == 1,
        "the whole mode": (modes >= 0) & (np.bincount(modes + 1)[modes + 1] == 1) & (modes >= 0).all(),
        "tightly knit": totals.inside >= (1 + by_chance) / 2,
    }
    if seen.modes is not None:
        tests["tied to one group"] = (modes >= 0) & _has_one_partner(seen, totals)
    if seen.weights is not None and seen.ranks is not None:
        (inside, outside), contrast = totals.means(seen.weights), np.subtract(*totals.means(seen.ranks))
        tests["positive inside"] = (inside > 0) & (outside < 0)
        tests["negative inside"] = (inside < 0) & (outside > 0)
        tests |= {"heavier inside": contrast >= _CONTRAST, "lighter inside": contrast <= -_CONTRAST}
    if seen.directed:
        # Between two modes, a direction may do no more than tell them apart.
        sent = _ratio(totals.leaving, totals.ends)
        usual = np.append(
            _ratio(totals_by(sides[seen.ends[:, 0]], None, 2), totals_by(sides[seen.ends.ravel()], None, 2)), 0.5
        )
        tests["senders"] = (sent >= _ONE_WAY) & (usual[modes] < _ONE_WAY)
        tests["receivers"] = (1 - sent >= _ONE_WAY) & (1 - usual[modes] < _ONE_WAY)
    tests |= {"hubs": prominence >= 2, "periphery": prominence <= 0.5, "links widely": modes >= 0}
    tests["dense inside"] = (totals.inside > by_chance) & (totals.density(seen.directed) >= _DENSE)
    tests["loosely knit"] = totals.inside > by_chance
    return list(map(str, np.select(list(tests.values()), list(tests), "links outward")))


def _has_one_partner(seen: Connections, totals: _Totals) -> Ints:
    """Whether one group of the other mode takes a share of each group's edges that is halfway from chance to all."""
    k, counts = len(totals.sizes), np.ones(len(seen.ends)) if seen.counts is None else seen.counts
    one_way = sparse.coo_array((counts, (totals.sources, totals.targets)), (k, k))
    blocks = (one_way + one_way.T).tocoo()
    by_chance = totals.ends[blocks.col] / counts.sum()
    favoured = (by_chance < 0.8) & (blocks.data / totals.ends[blocks.row] >= (1 + by_chance) / 2)
    return np.asarray(np.bincount(blocks.row, favoured, k) > 0)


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
    """Values with their shares, which are never rounded to all or to none."""
    said = (">99%" if 0.99 < share < 1 else "<1%" if share < 0.01 else f"{share:.0%}" for _, share in parts)
    return ", ".join(f"{value} ({share})" for (value, _), share in zip(parts, said, strict=True))


def default_names(network: Network, groups: Ints, uses: Collection[str] = ()) -> list[str]:
    """A name for each group: the attribute's value that dominates it, if one is telling, or else its mode or hub."""
    seen, sizes = connections(network, uses), np.bincount(groups).tolist()
    hubs = ["Node " * hub.isdecimal() + hub for (hub,) in _hubs(network, seen, groups, 1)]
    of_modes = None if seen.modes is None else "mode"
    attributes = (each for each in attributes_of(network).values() if not each.banded and each.name != of_modes)
    words_first = sorted(attributes, key=lambda each: all(map(str.isdecimal, each.values)))
    candidates = [_dominant(groups, each) for each in words_first]
    values = max(candidates, key=lambda named: np.dot(sizes, list(map(bool, named))), default=[""] * len(sizes))
    modes = _mode_of_groups(seen, groups).tolist()
    in_mode = Counter(modes)
    for group, mode in enumerate(modes):
        # "first mode (Ann)" would say no more than "Ann & co."
        if mode >= 0 and not values[group] and (network.mode_names != MODE_NAMES or in_mode[mode] == 1):
            values[group] = network.mode_names[mode]
    taken = Counter(values)
    return [
        hub + " & co." * (size > 1) if not value else value if taken[value] == 1 else f"{value} ({hub})"
        for value, hub, size in zip(values, hubs, sizes, strict=True)
    ]


def _dominant(groups: Ints, attribute: Attribute) -> list[str]:
    """The value that dominates each group; empty where none is both usual and more usual than elsewhere."""
    counts = overlap(groups, attribute.codes)
    codes, most = counts.argmax(axis=1), counts.max(axis=1)
    overall = counts.sum(axis=0)[codes] / len(groups)
    shares = most / counts.sum(axis=1)
    telling = (most > 1) & (shares >= np.maximum(_DOMINANT, overall + 0.1))
    values = [attribute.values[code] if tells else "" for code, tells in zip(codes, telling, strict=True)]
    values = ["" if value in (BLANK, OTHERS, UNGROUPED) else value for value in values]
    names = [as_a_name(attribute.name, value) for value in values]
    return [name and "mostly " * bool(share < _TYPICAL) + name for name, share in zip(names, shares, strict=True)]
