"""References packed for compiled code, and how well a partition fits them.

A patch is a reference, or some of its groups. Its region in a partition is the groups that hold its anchors. A family
is a set of patches that are alternatives for one region.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.jit import Float64s, Int16s, Int32s, Int64s, MutableInt, Struct, inlined, routine
from kposterior.mcmc.annealing.references import SMOOTHING, Reference
from kposterior.models.model import Model
from kposterior.state.state import State


@dataclass(frozen=True)
class Patch:
    reference: int
    groups: tuple[int, ...]
    least_fit: float = -math.inf  # a partition that fits worse than this is not eligible
    choice: float = 1.0  # how often it is jumped to, relative to the rest of its family


@dataclass(frozen=True)
class Family:
    patches: tuple[Patch, ...]
    steps: int  # of the annealing
    tries: int = 1  # annealings up for each one down
    rate: float = 1.0  # jumps a sweep


class Library(Struct):
    """A reference's own groups are called labels here, to tell them from the groups of the partition."""

    n: int
    modes: Int64s
    # By reference. Smoothing is added to each share, and stands alone for the labels that a node does not list.
    starts: Int64s  # (references, n + 1) each node's span of `entry_labels` and `entry_shares`
    entry_labels: Int16s
    entry_shares: Float64s
    smoothings: Float64s
    anchors: Int64s  # (references, most_labels)
    most_labels: int
    # By patch.
    references: Int64s
    patch_starts: Int64s  # (patches + 1,) its span of `patch_labels`
    second_starts: Int64s  # where the labels of the second mode begin in that span
    patch_labels: Int64s
    least_fits: Float64s
    choices: Float64s
    selections: Float64s  # scratch
    # By family.
    family_count: int
    family_starts: Int64s  # (families + 1,) its span of the patches
    steps: Int64s
    tries: Int64s
    family_rates: Float64s  # (families + 1,) cumulative
    jumps: Callable[[Model, State, "Library", float], None]  # left out, and so never compiled, if none are made
    # Scratch by group or by label, each `width` long.
    width: int
    label_of: Int64s
    group_for: Int64s
    spare: Int64s
    renamed: Int64s
    # Scratch for each node of the region that was last entered.
    size: MutableInt = 0
    region: Int32s
    drawn: Int32s
    held: Int32s
    stays: Float64s  # the weight of the node's present label
    totals: Float64s  # and that of all the labels open to it


def whole(index: int, reference: Reference, least_fit: float = -math.inf, choice: float = 1.0) -> Patch:
    """The patch that has all of a reference's groups."""
    return Patch(index, tuple(range(reference.k)), least_fit, choice)


def pack(
    modes: Ints,
    references: Sequence[Reference],
    families: Sequence[Family],
    capacity: int,
    jumps: Callable[[Model, State, Library, float], None] | None = None,
) -> Library:
    """A library for partitions of fewer than `capacity` groups."""
    n, most = len(modes) if references else 0, max((reference.k for reference in references), default=0)
    starts, anchors = np.zeros((len(references), n + 1), np.int64), np.zeros((len(references), most), np.int64)
    entries = 0
    for index, reference in enumerate(references):
        starts[index], entries = reference.starts + np.int64(entries), entries + len(reference.groups)
        anchors[index, : reference.k] = reference.anchors
    patches = [patch for family in families for patch in family.patches]
    own_modes = [modes[anchors[patch.reference, list(patch.groups)]] for patch in patches]
    labels = [np.array(p.groups)[np.argsort(own, kind="stable")] for p, own in zip(patches, own_modes, strict=True)]
    patch_starts, width = np.cumsum([0, *map(len, labels)], dtype=np.int64), max(capacity, most + 1)
    label_of, group_for, spare, renamed = np.zeros((4, width), np.int64)
    (region, drawn, held), (stays, totals) = np.zeros((3, n), np.int32), np.zeros((2, n))
    return Library(
        n=n,
        modes=np.asarray(modes, np.int64),
        starts=starts.ravel(),
        entry_labels=np.concatenate([np.zeros(0, np.int16), *(r.groups for r in references)]).astype(np.int16),
        entry_shares=(1 - SMOOTHING) * np.concatenate([np.zeros(0), *(r.shares for r in references)]),
        smoothings=np.array([SMOOTHING / reference.k for reference in references], float),
        anchors=anchors.ravel(),
        most_labels=most,
        references=np.array([patch.reference for patch in patches], np.int64),
        patch_starts=patch_starts,
        second_starts=patch_starts[1:] - np.array([own.sum() for own in own_modes], np.int64),
        patch_labels=np.concatenate([np.zeros(0, np.int64), *labels]),
        least_fits=np.array([patch.least_fit for patch in patches], float),
        choices=np.array([patch.choice for patch in patches], float),
        selections=np.zeros(len(patches)),
        family_count=len(families),
        family_starts=np.cumsum([0, *(len(family.patches) for family in families)], dtype=np.int64),
        steps=np.array([family.steps for family in families], np.int64),
        tries=np.array([family.tries for family in families], np.int64),
        family_rates=np.cumsum([0.0, *(family.rate for family in families)]),
        jumps=jumps,  # type: ignore[arg-type]
        width=width,
        label_of=label_of,
        group_for=group_for,
        spare=spare,
        renamed=renamed,
        region=region,
        drawn=drawn,
        held=held,
        stays=stays,
        totals=totals,
    )


def fits(references: Sequence[Reference], draws: Sequence[Ints], patches: Sequence[Patch] | None = None) -> Floats:
    """(draws, patches): the `fit` of each draw to each patch, by default to each whole reference."""
    patches = [whole(*pair) for pair in enumerate(references)] if patches is None else patches
    found = np.zeros((len(draws), len(patches)))
    if found.size:
        stacked = np.array(draws, np.int16)
        modes, capacity = np.zeros(stacked.shape[1], int), int(stacked.max()) + 2
        library = pack(modes, references, [Family(tuple(patches), 1)], capacity)
        for groups, row in zip(stacked, found, strict=True):
            fit_all(library, groups, row)
    return found


@routine
def fit_all(library: Library, groups: Int16s, found: Float64s) -> None:
    for patch in range(library.family_starts[library.family_count]):
        found[patch] = fit(library, patch, groups)


@inlined
def anchor_of(library: Library, patch: int, label: int) -> int:
    return int(library.anchors[library.references[patch] * library.most_labels + label])


@inlined
def first_entry(library: Library, patch: int, node: int) -> int:
    """Where a node's entries begin, which is where those of the node before it end."""
    return int(library.starts[library.references[patch] * (library.n + 1) + node])


@routine
def name_groups(library: Library, patch: int, groups: Int16s) -> int:
    """Fill in `label_of` and `group_for`, with −1 outside the region. Returns 0 if two anchors share a group."""
    for index in range(library.width):
        library.label_of[index] = library.group_for[index] = -1
    for index in range(library.patch_starts[patch], library.patch_starts[patch + 1]):
        label = library.patch_labels[index]
        group = groups[anchor_of(library, patch, label)]
        if library.label_of[group] >= 0:
            return 0
        library.label_of[group], library.group_for[label] = label, group
    return 1


@routine
def fit(library: Library, patch: int, groups: Int16s) -> float:
    """The log probability of each node's place, all groups outside the region counting as one; −inf if not eligible."""
    if not name_groups(library, patch, groups):
        return -np.inf
    total, product = 0.0, 1.0
    for node in range(library.n):
        label, chance = library.label_of[groups[node]], library.smoothings[library.references[patch]]
        for entry in range(first_entry(library, patch, node), first_entry(library, patch, node + 1)):
            listed = library.entry_labels[entry]
            if listed == label or (label < 0 and library.group_for[listed] < 0):
                chance += library.entry_shares[entry]
        product *= chance
        if product < 1e-40:
            total, product = total + math.log(product), 1.0
            if total < library.least_fits[patch]:
                return -np.inf
    total += math.log(product)
    return total if total >= library.least_fits[patch] else -np.inf
