"""The lines and arrows between the discs of the network of groups."""

from dataclasses import dataclass

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.plots.data.discs import Discs
from kposterior.plots.data.palette import NEUTRAL
from kposterior.plots.data.ties import Traffic

MOST_LINKS = 160
NEGATIVE = "#d55e00"


@dataclass(frozen=True, eq=False)
class Links:
    """The lines between the groups' discs.

    The weakest come first, so that they are drawn underneath. Lengths are in pixels.
    """

    first: Ints
    second: Ints
    ends: Floats  # (4, links) x and y of the starts, then of the ends
    widths: Floats
    colours: list[str]
    heads: Floats  # (links, 2, 3) x and y of each arrow's corners; no rows without direction


def linked_pairs(traffic: Traffic) -> tuple[Ints, Ints]:
    joined = np.triu(traffic.edges, 1) + np.tril(traffic.edges, -1) * traffic.directed
    first, second = np.nonzero(joined)
    return first, second


def strongest_links(traffic: Traffic, discs: Discs, chosen: int | None = None) -> Links:
    first, second = linked_pairs(traffic)
    amounts = np.abs(traffic.amounts)
    kept = np.lexsort((amounts[first, second], (first == chosen) | (second == chosen)))[-MOST_LINKS:]
    first, second = first[kept], second[kept]
    # Against the largest amount, inside or between, so that a few stray edges never look a strong tie.
    strength = amounts[first, second] / (max(amounts[first, second].max(initial=0), amounts.max() / 2) or 1)
    widths = np.maximum(0.7, strength * min(16, 0.7 * discs.radii.max()) * (0.6 if traffic.directed else 1))
    colours = [NEGATIVE if amount < 0 else NEUTRAL for amount in traffic.amounts[first, second]]
    centres = discs.x + 1j * discs.y
    along = np.exp(1j * np.angle(centres[second] - centres[first]))
    # The two arrows of a pair each keep to their right.
    aside = (widths / 2 + 2.5) * traffic.directed
    # A line that went on beneath a disc would add its tooltip to the disc's.
    start, end = (
        centres[own] + along * (sign * np.sqrt(np.maximum(discs.radii[own] ** 2 - (aside + widths / 2) ** 2, 0)))
        for own, sign in ((first, 1), (second, -1))
    )
    start, end = start - 1j * along * aside, end - 1j * along * aside
    corners = np.zeros((0, 3), complex)
    if traffic.directed:
        tip = end - along * widths / 2
        end = tip - along * np.minimum(6 + 1.3 * widths, np.abs(tip - start) / 2)
        barb = 1j * along * (2.5 + 0.8 * widths)
        corners = np.column_stack((tip, end + barb, end - barb))
    ends = np.array([start.real, start.imag, end.real, end.imag])
    return Links(first, second, ends, widths, colours, np.stack((corners.real, corners.imag), axis=1))
