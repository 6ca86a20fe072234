"""A partition ready to draw: each group has a number, which gives it its colour and its place in every view."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from kposterior.arrays import Ints
from kposterior.network import Network
from kposterior.partitions import by_size, edges_between, overlap
from kposterior.plots.data.palette import NEUTRAL, group_colours

# Some methods return thousands of groups. Beyond this many, the smallest are drawn as one.
MAX_GROUPS = 200

_by_degree: WeakKeyDictionary[Network, Ints] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Grouping:
    network: Network
    source: Ints  # (n,) the partition as it was given
    k: int  # of the partition, which is more than is drawn if groups were pooled
    groups: Ints  # (n,) index into the arrays below
    numbers: Ints  # ascending, perhaps with gaps
    sizes: Ints
    names: list[str]
    tags: list[str]  # short names, for the inside of a plot
    colours: list[str]

    @cached_property
    def between(self) -> Ints:
        return edges_between(self.network, self.groups)

    @cached_property
    def starts(self) -> Ints:
        """(groups + 1,) where each group begins in `order`."""
        return np.concatenate(([0], np.cumsum(self.sizes)))

    @cached_property
    def order(self) -> Ints:
        """The nodes by group, hubs first.

        The others keep the file's order, which is often telling. Sorting them too draws bands that pass for groups.
        """
        by_degree = _by_degree.get(self.network)
        if by_degree is None:
            degrees = self.network.degrees
            octaves = np.frexp(np.maximum(degrees / degrees.mean(), 1))[1]
            by_degree = _by_degree[self.network] = np.argsort(-octaves, kind="stable").astype(np.int32)
        return by_degree[np.argsort(self.groups[by_degree].astype(np.int16), kind="stable")]

    @cached_property
    def places(self) -> Ints:
        """(n,) each node's position in `order`."""
        places = np.empty(len(self.groups), dtype=np.int32)
        places[self.order] = np.arange(len(places))
        return places

    @cached_property
    def node_numbers(self) -> Ints:
        """(n,) from 1 as in the pictures, but with a number for each of the small groups that those pool."""
        numbers = self.numbers[self.groups] + 1
        pooled = numbers > MAX_GROUPS
        if pooled.any():
            numbers[pooled] += by_size(self.source[pooled])
        return numbers

    def members(self, group: int) -> Ints:
        return self.order[self.starts[group] : self.starts[group + 1]]


def arrange(
    network: Network, partition: Ints, like: Sequence[Grouping] = (), names: Sequence[str] = (), gaps: bool = True
) -> Grouping:
    """Number the groups to overlap those of `like` as much as possible; the first of them counts most.

    With `gaps`, a partition with fewer groups than that first one may skip numbers.
    """
    sizes = np.bincount(partition)
    k = int(np.count_nonzero(sizes))
    drawn = np.argsort(-sizes, kind="stable")[: min(k, MAX_GROUPS)]
    rank = np.full(len(sizes), len(drawn), dtype=np.int32)
    rank[drawn] = np.arange(len(drawn))
    ranked = rank[partition]
    numbers = _matching_numbers(ranked, sizes[drawn], like, gaps)
    by_number = np.argsort(numbers)
    groups = np.append(np.argsort(by_number), len(drawn)).astype(np.int32)[ranked]
    numbers = numbers[by_number]
    tags = [names[group] for group in drawn[by_number]] if names else [str(number + 1) for number in numbers.tolist()]
    full_names = list(tags) if names else [f"Group {tag}" for tag in tags]
    colours = group_colours(numbers.tolist())
    if k > MAX_GROUPS:
        numbers = np.append(numbers, MAX_GROUPS)
        full_names.append(f"The {k - MAX_GROUPS:,} smallest groups")
        tags.append("rest")
        colours.append(NEUTRAL)
    return Grouping(network, partition, k, groups, numbers, np.bincount(groups), full_names, tags, colours)


def _matching_numbers(groups: Ints, sizes: Ints, like: Sequence[Grouping], gaps: bool) -> Ints:
    """No number is higher than it has to be, so the first and most distinct colours are the ones in use."""
    from scipy.optimize import linear_sum_assignment

    count = len(sizes)
    # The small term settles ties: larger groups take lower numbers.
    score = -np.outer(sizes / sizes.sum(), np.arange(MAX_GROUPS + 1)) / (4 * MAX_GROUPS)
    for place, reference in enumerate(like):
        score[:, reference.numbers] += overlap(groups, reference.groups)[:count] / (place + 1)
    available = min(max(count, len(like[0].numbers) if like and gaps else 0), MAX_GROUPS)
    return np.asarray(linear_sum_assignment(score[:, :available], maximize=True)[1])
