"""Annealing between a reference q and the posterior π, through q^(1 − β) π^β (Neal 2001).

A path's log importance weight w is the integral of ln π − ln q over β. Going up from a draw of q, the mean of exp(w) is
the sum of π over the reference's partitions, given the nodes outside the region. Going down retraces a way up.
"""

import math

import numpy as np

from kposterior.jit import Int16s, UInt64s, inlined, routine
from kposterior.mcmc.annealing.library import Library, anchor_of, first_entry, name_groups
from kposterior.models.changes import accepts_move
from kposterior.models.model import Model
from kposterior.rng import uniform
from kposterior.state.edits import shift
from kposterior.state.state import State


@routine
def enter(library: Library, patch: int, groups: Int16s) -> float:
    """List the region of an eligible partition, ready to anneal. Returns ln q."""
    name_groups(library, patch, groups)
    size, log_chance = 0, 0.0
    for node in range(library.n):
        label = library.label_of[groups[node]]
        if label >= 0:
            stay, total = 1.0, 0.0
            if anchor_of(library, patch, label) != node:
                stay, total = _weight(library, patch, node, label), _total(library, patch, node)
                log_chance += math.log(stay / total)
            library.region[size], library.stays[size], library.totals[size] = node, stay, total
            size += 1
    library.size = size
    return log_chance


@routine
def draw(library: Library, patch: int, rng: UInt64s) -> int:
    """Fill `drawn` with a draw of q for the region. Returns 0 if it lacks an anchor, or a node has nowhere to go."""
    first, stop = library.patch_starts[patch], library.patch_starts[patch + 1]
    for label in range(library.width):
        library.group_for[label] = -1
    for index in range(first, stop):
        library.group_for[library.patch_labels[index]] = 0
    for place in range(library.size):
        total = _total(library, patch, library.region[place])
        if total == 0.0:
            return 0
        library.drawn[place] = _pick(library, patch, library.region[place], -1, uniform(rng) * total)
    for index in range(first, stop):
        label = library.patch_labels[index]
        anchor, place, span = anchor_of(library, patch, label), 0, library.size
        while span > 1:  # the region ascends
            place += (span >> 1) * (library.region[place + (span >> 1)] <= anchor)
            span -= span >> 1
        if library.region[place] != anchor:
            return 0
        library.drawn[place] = label
    return 1


@routine
def anneal(
    model: Model, state: State, library: Library, patch: int, steps: int, first: int, stop: int, way: int
) -> float:
    """Make the offers `first` to `stop` of a path's (steps − 1) × size, up if `way` is 1 and down if it is −1.

    Returns what they add to w, which begins as ln π − ln q of the first partition.
    """
    size, stays, gained = library.size, library.stays, 0.0
    for step in range(first // size, (stop + size - 1) // size):
        beta = _schedule((step + 1 if way > 0 else steps - 1 - step) / steps)
        for offer in range(max(first - step * size, 0), min(stop - step * size, size)):
            place = offer if way > 0 else size - 1 - offer
            beyond = uniform(state.rng) * library.totals[place] - stays[place]
            if beyond < 0.0:
                continue
            node = library.region[place]
            label = _pick(library, patch, node, library.label_of[state.groups[node]], beyond)
            weight, target = _weight(library, patch, node, label), library.group_for[label]
            if target == state.groups[node]:
                continue
            excess = accepts_move(model, state, node, target, math.log(stays[place] / weight), beta)
            if excess > -np.inf:
                shift(state, node, target)
                stays[place] = weight
                gained += excess * (1.0 - beta if way > 0 else beta)
    return gained


@inlined
def _schedule(share: float) -> float:
    """β at some share of the way. Steps are shorter at both ends, where ln π − ln q varies most."""
    return share * (0.4 + 0.6 * share * (3.0 - 2.0 * share))


@inlined
def _weight(library: Library, patch: int, node: int, label: int) -> float:
    """The reference's unnormalised probability of one label for a node."""
    weight = library.smoothings[library.references[patch]]
    for entry in range(first_entry(library, patch, node), first_entry(library, patch, node + 1)):
        weight += library.entry_shares[entry] * (library.entry_labels[entry] == label)
    return float(weight)


@inlined
def _open_to(library: Library, patch: int, node: int) -> tuple[int, int]:
    """The span of `patch_labels` that lists the patch's labels of a node's own mode."""
    second = library.second_starts[patch]
    return (second, library.patch_starts[patch + 1]) if library.modes[node] else (library.patch_starts[patch], second)


@inlined
def _total(library: Library, patch: int, node: int) -> float:
    """The sum of `_weight` over the labels that are open to a node."""
    first, stop = _open_to(library, patch, node)
    total = library.smoothings[library.references[patch]] * (stop - first)
    for entry in range(first_entry(library, patch, node), first_entry(library, patch, node + 1)):
        total += library.entry_shares[entry] * (library.group_for[library.entry_labels[entry]] >= 0)
    return float(total)


@inlined
def _pick(library: Library, patch: int, node: int, skipped: int, position: float) -> int:
    """The label at `position`, if the weights of all the patch's labels but one are laid end to end."""
    for entry in range(first_entry(library, patch, node), first_entry(library, patch, node + 1)):
        label = library.entry_labels[entry]
        if label != skipped and library.group_for[label] >= 0:
            position -= library.entry_shares[entry]
            if position < 0.0:
                return int(label)
    first, stop = _open_to(library, patch, node)
    picked = library.patch_labels[min(first + int(position / library.smoothings[library.references[patch]]), stop - 1)]
    return int(library.patch_labels[stop - 1] if picked == skipped else picked)
