"""What the tree over the groups does for the pictures: their order, their colours, and its own drawing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.network import Network
from kposterior.plots.data.grouping import MAX_GROUPS, Grouping, arrange, assemble
from kposterior.plots.data.palette import FAMILIES, NEUTRAL
from kposterior.results.tree import branches, cut

TREE_CAVEAT = "It summarises the groups, and is not a posterior over hierarchies."


def in_tree_order(network: Network, groups: Ints, tree: Floats, uses: Sequence[str]) -> Grouping:
    """A grouping whose order and colours follow the tree of the groups.

    Groups keep their numbers, which go by size. Relatives are neighbours, and shades of one hue.
    """
    under = branches(tree)
    colours = {
        leaf: shades[place % len(shades)]
        for family, shades in zip(_families(tree, under), FAMILIES, strict=False)
        for place, leaf in enumerate(family)
    }
    drawn = np.array([leaf for leaf in under[-1] if leaf < MAX_GROUPS])
    return assemble(network, groups, drawn, drawn, [colours[leaf] for leaf in drawn], uses)


def _families(tree: Floats, under: list[list[int]]) -> list[list[int]]:
    """The groups that share each hue.

    The branch with the most groups is divided until each hue has one, since a hue has few shades to tell apart.
    """
    tops = [len(under) - 1]
    while len(tops) < min(len(FAMILIES), len(tree) + 1):
        widest = max(tops, key=lambda top: (len(under[top]), top))
        tops.remove(widest)
        tops += tree[widest - len(tree) - 1, :2].astype(int).tolist()
    return sorted(sorted(under[top]) for top in tops)


def coarsened(consensus: Grouping, tree: Floats, count: int) -> Grouping:
    return arrange(consensus.network, cut(tree, consensus.source, count), [consensus])


@dataclass(frozen=True, eq=False)
class Dendrogram:
    """The lines that draw a tree of groups.

    Leaves are at x = 0, one to a whole y counted downwards, and the root is at x = 1.
    """

    leaves: list[int]  # from the top, as indices into the consensus
    lines: list[tuple[float, float, float, float, str]]  # from x, y to x, y, and a colour
    cut_at: float | None


def dendrogram(consensus: Grouping, tree: Floats, coarse: Grouping | None = None) -> Dendrogram:
    """Lay out the tree of the consensus groups, with the cut that gives `coarse`.

    Merges are spaced half by their order and half by their height, or the first ones could not be told apart.
    """
    under, count = branches(tree), len(tree) + 1
    a_member = np.unique(consensus.source, return_index=True)[1]
    steps = (np.arange(1, count) / max(1, len(tree)) + np.sqrt(tree[:, 2] / tree[:, 2].max(initial=1e-9))) / 2
    x, y = [0.0] * count + steps.tolist(), np.argsort(under[-1]).astype(float).tolist()
    shown = coarse or consensus
    colours = [shown.colours[group] for group in shown.groups[a_member]]
    merged, lines = count - shown.k, []
    for row, pair in enumerate(tree[:, :2].astype(int).tolist()):
        y.append((y[pair[0]] + y[pair[1]]) / 2)
        colours.append(colours[pair[0]] if row < merged else NEUTRAL)
        lines += [(x[side], y[side], x[count + row], y[side], colours[side]) for side in pair]
        lines.append((x[count + row], y[pair[0]], x[count + row], y[pair[1]], colours[-1]))
    cut_at = (x[count + merged - 1] + [*x, 1.04][count + merged]) / 2 if merged else None
    return Dendrogram(consensus.groups[a_member[under[-1]]].tolist(), lines, cut_at)
