"""References packed for the kernels, and how well a partition fits them.

A patch is a reference, or some of its groups. Its region in a partition is the groups that hold its anchors. A family
is a set of patches that are alternatives for one region.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kposterior.arrays import Array, Floats, Ints
from kposterior.jit import inlined, lean_kernel, subroutine
from kposterior.mcmc.bridges.references import SMOOTHING, Reference

# Columns of `Library.patches`, of `Library.odds` and of `Library.families`.
SOURCE, GROUP_COUNT, FIRST_MODE_COUNT, INCLUDED = range(4)
LEAST_FIT, CHOICE, SELECTION = range(3)
FIRST_PATCH, STOP_PATCH, BRIDGE_STEPS, TRIES = range(4)
# Rows of `Library.names`: the reference's group for each of the partition's, the reverse, and scratch.
LABEL, TARGET, SPARE, RENAMED = range(4)
# Rows of `Library.region` and `Library.weights`, with a column for each node of the region.
NODE, DRAWN, HELD = range(3)
STAY, TOTAL = range(2)


@dataclass(frozen=True)
class Patch:
    reference: int
    groups: tuple[int, ...]
    least_fit: float = -math.inf  # a partition that fits worse than this is not eligible
    choice: float = 1.0  # how often it is jumped to, relative to the rest of its family


@dataclass(frozen=True)
class Family:
    patches: tuple[Patch, ...]
    steps: int  # of a bridge
    tries: int = 1  # bridges up for each one down
    rate: float = 1.0  # jumps a sweep


class Library(NamedTuple):
    starts: Array  # (references, n + 1) each node's span of `groups` and `shares`
    groups: Array
    shares: Array  # smoothing adds `SMOOTHING / k` to these, and to the groups that are not listed
    anchors: Array  # (references, most groups + 1) the last column holds k
    patches: Array  # (patches, 3 + most groups) the reference, two counts, and the groups, the first mode's first
    odds: Array  # (patches, 3); SELECTION is scratch
    families: Array  # (families, 4)
    rates: Array  # (families + 1,) cumulative
    modes: Array  # (n,)
    names: Array
    region: Array
    weights: Array


def whole(index: int, reference: Reference, least_fit: float = -math.inf, choice: float = 1.0) -> Patch:
    return Patch(index, tuple(range(reference.k)), least_fit, choice)


def pack(modes: Ints, references: Sequence[Reference], families: Sequence[Family], capacity: int) -> Library:
    """For partitions of fewer than `capacity` groups."""
    n = len(references[0].example) if references else 0
    most = max((reference.k for reference in references), default=0)
    listed = [patch for family in families for patch in family.patches]
    starts, anchors = np.zeros((len(references), n + 1), np.int64), np.zeros((len(references), most + 1), np.int64)
    entries = 0
    for index, reference in enumerate(references):
        starts[index], entries = reference.starts + np.int64(entries), entries + len(reference.groups)
        anchors[index, : reference.k], anchors[index, -1] = reference.anchors, reference.k
    patches = np.zeros((len(listed), INCLUDED + most), np.int64)
    for row, patch in zip(patches, listed, strict=True):
        own = modes[references[patch.reference].anchors[list(patch.groups)]]
        by_mode = np.array(patch.groups)[np.argsort(own, kind="stable")]
        row[: INCLUDED + len(own)] = patch.reference, len(own), len(own) - own.sum(), *by_mode
    stops = np.cumsum([len(family.patches) for family in families])
    spans = [(stop - len(f.patches), stop, f.steps, f.tries) for f, stop in zip(families, stops, strict=True)]
    return Library(
        starts=starts,
        groups=np.concatenate([np.zeros(0, np.int16), *(r.groups for r in references)]).astype(np.uint16),
        shares=(1 - SMOOTHING) * np.concatenate([np.zeros(0), *(r.shares for r in references)]),
        anchors=anchors,
        patches=patches,
        odds=np.array([(patch.least_fit, patch.choice, 0.0) for patch in listed], float).reshape(-1, 3),
        families=np.array(spans, np.int64).reshape(-1, 4),
        rates=np.cumsum([0.0, *(family.rate for family in families)]),
        modes=modes[:n].astype(np.uint8),
        names=np.zeros((4, max(capacity, most + 1)), np.int64),
        region=np.zeros((3, n), np.uint32),
        weights=np.zeros((2, n)),
    )


def fits(references: Sequence[Reference], draws: Sequence[Ints], patches: Sequence[Patch] | None = None) -> Floats:
    """(draws, patches): `fit`. The patches are by default the whole references."""
    patches = [whole(*pair) for pair in enumerate(references)] if patches is None else patches
    found = np.zeros((len(draws), len(patches)))
    if found.size:
        stacked = np.array(draws, np.uint16)
        _fit_all(
            pack(np.zeros(stacked.shape[1], int), references, [Family(tuple(patches), 1)], int(stacked.max()) + 2),
            stacked,
            found,
        )
    return found


@lean_kernel
def _fit_all(library: Library, draws: Array, found: Array) -> None:
    for row in range(len(draws)):
        for patch in range(len(library.patches)):
            found[row, patch] = fit(library, patch, draws[row])


@inlined
def smoothing_of(library: Library, reference: int) -> float:
    return float(SMOOTHING / library.anchors[reference, -1])


@subroutine
def name_groups(library: Library, patch: int, groups: Array) -> bool:
    """Fill in LABEL and TARGET, with −1 outside the region. False if two anchors share a group."""
    names, row = library.names, library.patches[patch]
    for index in range(names.shape[1]):
        names[LABEL, index] = names[TARGET, index] = -1
    for index in range(row[GROUP_COUNT]):
        label = row[INCLUDED + index]
        group = groups[library.anchors[row[SOURCE], label]]
        if names[LABEL, group] >= 0:
            return False
        names[LABEL, group], names[TARGET, label] = label, group
    return True


@subroutine
def fit(library: Library, patch: int, groups: Array) -> float:
    """The log probability of each node's place, all groups outside the region counting as one; −inf if not eligible."""
    if not name_groups(library, patch, groups):
        return -np.inf
    names, reference = library.names, library.patches[patch, SOURCE]
    starts, smoothing = library.starts[reference], smoothing_of(library, reference)
    total, product = 0.0, 1.0
    for node in range(len(groups)):
        label, chance = names[LABEL, groups[node]], smoothing
        for entry in range(starts[node], starts[node + 1]):
            listed = library.groups[entry]
            if listed == label or (label < 0 and names[TARGET, listed] < 0):
                chance += library.shares[entry]
        product *= chance
        if product < 1e-40:
            total, product = total + math.log(product), 1.0
            if total < library.odds[patch, LEAST_FIT]:
                return -np.inf
    total += math.log(product)
    return total if total >= library.odds[patch, LEAST_FIT] else -np.inf
