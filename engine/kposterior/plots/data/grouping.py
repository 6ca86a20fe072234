"""A partition ready to draw: each group has a number, which gives it its colour and its place in every view."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kposterior.arrays import Ints
from kposterior.memo import memoised
from kposterior.network import Network
from kposterior.partitions import by_size, edges_between, match_groups, overlap
from kposterior.plots.data.palette import NEUTRAL, group_colours
from kposterior.results.attributes import KNOWN, as_a_name
from kposterior.results.connections import connections
from kposterior.results.groups import default_names
from kposterior.results.names import GroupNames, assign_names

# Some methods return thousands of groups. Beyond this many, the smallest are drawn as one.
MAX_GROUPS = 200
_ALIKE = 0.7  # the share of each that two groups must have in common to go by one name


@memoised
def _hubs_first(network: Network) -> Ints:
    """The nodes by descending octave of degree, those up to the mean counting as one."""
    octaves = np.frexp(np.maximum(network.degrees / network.degrees.mean(), 1))[1]
    return np.argsort(-octaves, kind="stable").astype(np.int32)


@dataclass(frozen=True, eq=False)
class Grouping:
    network: Network
    source: Ints  # (n,) the partition as it was given
    k: int  # of the partition, which is more than is drawn if groups were lumped
    groups: Ints  # (n,) index into the arrays below, which are in the order of the pictures
    numbers: Ints  # from 0, perhaps with gaps
    sizes: Ints
    names: list[str]
    colours: list[str]
    uses: tuple[str, ...] = ()  # what the run used of the network, by which members are ranked and groups described

    @cached_property
    def tags(self) -> list[str]:
        lumped = self.k > len(self.numbers)
        return ["rest" if lumped and number == MAX_GROUPS else str(number + 1) for number in self.numbers.tolist()]

    @cached_property
    def largest_first(self) -> list[int]:
        return [int(group) for group in np.lexsort((self.numbers, -self.sizes))]

    @cached_property
    def between(self) -> Ints:
        return edges_between(self.network, self.groups)

    @cached_property
    def starts(self) -> Ints:
        """(groups + 1,) where each group begins in `order`."""
        return np.concatenate(([0], np.cumsum(self.sizes)))

    @cached_property
    def order(self) -> Ints:
        """The nodes by group, those of well above the mean degree first.

        The others keep the file's order, which is often telling. Sorting them too draws bands that pass for groups.
        """
        by_degree = _hubs_first(self.network)
        return by_degree[np.argsort(self.groups[by_degree].astype(np.int16), kind="stable")]

    @cached_property
    def places(self) -> Ints:
        """(n,) each node's position in `order`."""
        places = np.empty(len(self.groups), dtype=np.int32)
        places[self.order] = np.arange(len(places))
        return places

    @cached_property
    def node_numbers(self) -> Ints:
        """(n,) each node's group number, from 1 as in the pictures, but with one for each group that they pool."""
        numbers = self.numbers[self.groups] + 1
        lumped = numbers > MAX_GROUPS
        if lumped.any():
            numbers[lumped] += by_size(self.source[lumped])
        return numbers

    def members(self, group: int) -> Ints:
        """A group's nodes, the best-connected first."""
        nodes = self.order[self.starts[group] : self.starts[group + 1]]
        return nodes[np.argsort(-connections(self.network, self.uses).prominence[nodes], kind="stable")]

    @cached_property
    def hubs(self) -> Ints:
        """The best-connected member of each group."""
        nodes = connections(self.network, self.uses).best_first
        return np.asarray(nodes[np.unique(self.groups[nodes], return_index=True)[1]])

    def listed(self, names: GroupNames) -> "Grouping":
        """The grouping as the tables have it: the small groups that the pictures pool are each there."""
        if self.k <= MAX_GROUPS:
            return self
        drawn = {
            number: name for number, name in zip(self.numbers.tolist(), self.names, strict=True) if number < MAX_GROUPS
        }
        return self._unlumped.renamed(names).with_names(drawn)

    @cached_property
    def _unlumped(self) -> "Grouping":
        colours = dict(zip(self.numbers.tolist(), self.colours, strict=True))
        every = unlumped(self.network, self.node_numbers - 1, self.uses)
        return replace(every, colours=[colours.get(number, NEUTRAL) for number in range(every.k)])

    def renamed(self, names: GroupNames) -> "Grouping":
        """The grouping with a user's names on the groups that they fit, and on no group that has only inherited one."""
        given = assign_names(names, self.groups) if names else {}
        if heirs := [group for group, own in enumerate(self.names) if own in names and group not in given]:
            defaults = default_names(self.network, self.groups, self.uses)
            plain = [defaults[group] if group in heirs else own for group, own in enumerate(self.names)]
            return replace(self, names=plain).with_names(given)
        return self.with_names(given) if given else self

    def with_names(self, given: Mapping[int, str]) -> "Grouping":
        """The grouping with these names for some groups. Another group that had one of them adds its number to it."""
        names, taken = [], set(given.values())
        for group, own in enumerate(self.names):
            while group not in given and own in taken:
                own = f"{own} ({self.tags[group]})"
            names.append(given.get(group, own))
            taken.add(names[-1])
        return replace(self, names=names)


def assemble(
    network: Network, partition: Ints, drawn: Ints, numbers: Ints, colours: list[str], uses: Sequence[str]
) -> Grouping:
    """Make the `Grouping` of a partition.

    `drawn` lists groups of the partition in the order of the pictures. Any others are lumped.
    """
    sizes = np.bincount(partition)
    k, places = int(np.count_nonzero(sizes)), np.full(len(sizes), len(drawn), dtype=np.int32)
    places[drawn] = np.arange(len(drawn))
    groups = places[partition]
    names = default_names(network, groups, uses)
    if k > len(drawn):
        numbers, colours = np.append(numbers, MAX_GROUPS), [*colours, NEUTRAL]
        names[-1] = f"The {k - MAX_GROUPS:,} smallest groups"
    return Grouping(network, partition, k, groups, numbers, np.bincount(groups), names, colours, tuple(uses))


def unlumped(network: Network, partition: Ints, uses: Sequence[str]) -> Grouping:
    """A grouping that pools no small groups, for a table, which has room for all.

    The partition's own numbers are kept, and must have no gaps.
    """
    every = np.arange(partition.max() + 1)
    return assemble(network, partition, every, every, group_colours(every.tolist()), uses)


def arrange(
    network: Network,
    partition: Ints,
    like: Sequence[Grouping] = (),
    names: Sequence[str] = (),
    gaps: bool = True,
    uses: Sequence[str] = (),
) -> Grouping:
    """Number the groups to overlap those of `like` as much as possible; the first of them counts most.

    A group takes its colour and its place from that first one, and its name too if it has much the same members.
    With `gaps`, a partition with fewer groups than that first one may skip numbers. `uses` is what the run used of
    the network; that first one knows it already.
    """
    sizes = np.bincount(partition)
    drawn = np.argsort(-sizes, kind="stable")[: min(np.count_nonzero(sizes), MAX_GROUPS)]
    rank = np.full(len(sizes), len(drawn), dtype=np.int32)
    rank[drawn] = np.arange(len(drawn))
    numbers = _matching_numbers(rank[partition], sizes[drawn], like, gaps)
    homes = {number: place for place, number in enumerate(like[0].numbers.tolist())} if like else {}
    order = np.argsort([homes.get(number, MAX_GROUPS + number) for number in numbers.tolist()])
    drawn, listed = drawn[order], numbers[order].tolist()
    colours = [like[0].colours[homes[number]] if number in homes else group_colours([number])[0] for number in listed]
    grouping = assemble(network, partition, drawn, numbers[order], colours, like[0].uses if like else uses)
    given = {place: as_a_name(KNOWN, names[g]) for place, g in enumerate(drawn)} if names else {}
    if like and not names:
        shared = overlap(grouping.groups, like[0].groups)
        alike = shared >= _ALIKE * np.maximum(grouping.sizes[:, None], like[0].sizes)
        for group, home in np.argwhere(alike[: len(drawn), :MAX_GROUPS]).tolist():
            hub, name = like[0].hubs[home], like[0].names[home]
            if grouping.groups[hub] == group or network.labels[hub] not in name:
                given[group] = name
    return grouping.with_names(given)


def arrange_row(
    shown: Grouping, reference: Grouping | None, partitions: Sequence[tuple[Ints, Sequence[str]]], names: GroupNames
) -> list[Grouping]:
    """Arrange a row of partitions around the one shown, each with its known names or else with the user's `names`.

    Where the shown one is too coarse to lend colours, the run's `reference` does. A group that neither has follows the
    next partition inwards, so that it keeps its colour along the row.
    """
    fixed = next(at for at, (groups, _) in enumerate(partitions) if groups is shown.groups or groups is shown.source)
    row = {fixed: shown}
    for at in (*range(fixed + 1, len(partitions)), *range(fixed - 1, -1, -1)):
        partition, known_names = partitions[at]
        finer = reference is not None and shown.k < min(reference.k, int(np.count_nonzero(np.bincount(partition))))
        like = [reference if reference and finer else shown, row[at - 1 if at > fixed else at + 1]]
        grouping = arrange(shown.network, partition, like, known_names)
        row[at] = grouping if known_names else grouping.renamed(names)
    return [row[at] for at in range(len(partitions))]


def one_move_on(before: Grouping, partition: Ints, moved: int | None = None) -> Grouping:
    """The grouping of a partition that differs from `before` by a node or so.

    Every group that goes on keeps all that marks it. Where it is open which does, the `moved` node takes nothing along.
    """
    nodes = np.arange(len(partition))
    stayers_twice = np.append(nodes, nodes[nodes != moved])
    homes = match_groups(partition[stayers_twice], before.groups[stayers_twice])
    if max(before.k, len(homes)) >= MAX_GROUPS:
        return arrange(before.network, partition, [before])
    goes_on = overlap(partition, before.groups)[np.arange(len(homes)), homes.clip(max=before.k - 1)] > 0
    homes = np.where(goes_on & (homes < before.k), homes, before.k)
    drawn = np.argsort(homes, kind="stable")
    kept = [home for home in homes[drawn].tolist() if home < before.k]
    fresh = np.setdiff1d(np.arange(MAX_GROUPS), before.numbers)[: len(drawn) - len(kept)]
    colours = [before.colours[home] for home in kept] + group_colours(fresh.tolist())
    grouping = assemble(before.network, partition, drawn, np.append(before.numbers[kept], fresh), colours, before.uses)
    return grouping.with_names({place: before.names[home] for place, home in enumerate(kept)})


def _matching_numbers(groups: Ints, sizes: Ints, like: Sequence[Grouping], gaps: bool) -> Ints:
    """Numbers for the groups that best match those of `like`.

    No number is higher than it has to be, so the first and most distinct colours are the ones in use.
    """
    from scipy.optimize import linear_sum_assignment

    count = len(sizes)
    # The small term settles ties: larger groups take lower numbers.
    score = -np.outer(sizes / sizes.sum(), np.arange(MAX_GROUPS + 1)) / (4 * MAX_GROUPS)
    for place, reference in enumerate(like):
        score[:, reference.numbers] += overlap(groups, reference.groups)[:count] / (place + 1)
    available = min(max(count, int(like[0].numbers.max()) + 1 if like and gaps else 0), MAX_GROUPS)
    return np.asarray(linear_sum_assignment(score[:, :available], maximize=True)[1])
