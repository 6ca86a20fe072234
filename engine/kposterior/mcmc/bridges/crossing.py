"""Annealing between a reference q and the posterior π, through q^(1 − β) π^β (Neal 2001).

A bridge's weight w is the integral of ln π − ln q over β. Going up from a draw of q, the mean of exp(w) is the mass of
the reference's partitions, given the nodes outside the region. Going down retraces a bridge up, in reverse order.
"""

import math

import numpy as np

from kposterior.arrays import Array
from kposterior.jit import inlined, lean_kernel
from kposterior.mcmc.bridges.library import (
    DRAWN,
    FIRST_MODE_COUNT,
    GROUP_COUNT,
    INCLUDED,
    LABEL,
    NODE,
    SOURCE,
    STAY,
    TARGET,
    TOTAL,
    Library,
    name_groups,
    smoothing_of,
)
from kposterior.mcmc.changes import lone_move_change
from kposterior.mcmc.state import State, shift
from kposterior.models.model import Model
from kposterior.rng import accepts, uniform


@lean_kernel
def enter(library: Library, patch: int, groups: Array) -> tuple[int, float]:
    """List the region of an eligible partition, ready to cross. Returns its size, and ln q."""
    name_groups(library, patch, groups)
    names, reference = library.names, library.patches[patch, SOURCE]
    size, log_chance = 0, 0.0
    for node in range(len(groups)):
        label = names[LABEL, groups[node]]
        if label >= 0:
            stay, total = 1.0, 0.0
            if library.anchors[reference, label] != node:
                stay, total = _weight(library, reference, node, label), _total(library, patch, node)
                log_chance += math.log(stay / total)
            library.region[NODE, size], library.weights[STAY, size], library.weights[TOTAL, size] = node, stay, total
            size += 1
    return size, log_chance


@lean_kernel
def draw(library: Library, patch: int, size: int, rng: Array) -> bool:
    """Fill DRAWN with a draw of q for the listed nodes. False if they lack an anchor, or one has no group to go to."""
    row, names, anchored = library.patches[patch], library.names, 0
    for label in range(names.shape[1]):
        names[TARGET, label] = -1
    for index in range(row[GROUP_COUNT]):
        names[TARGET, row[INCLUDED + index]] = 0
    for place in range(size):
        node = library.region[NODE, place] + 0
        total = _total(library, patch, node)
        if total == 0.0:
            return False
        library.region[DRAWN, place] = _pick(library, patch, node, -1, uniform(rng) * total)
    for index in range(row[GROUP_COUNT]):
        label = row[INCLUDED + index]
        for place in range(size):
            if library.region[NODE, place] == library.anchors[row[SOURCE], label]:
                library.region[DRAWN, place], anchored = label, anchored + 1
                break
    return bool(anchored == row[GROUP_COUNT])


@lean_kernel
def cross(
    model: Model, state: State, library: Library, patch: int, size: int, steps: int, first: int, stop: int, way: int
) -> float:
    """Offers `first` to `stop` of the (steps − 1) × size on a bridge, up if `way` is 1 and down if it is −1.

    Returns what they add to w, which begins as ln π − ln q of the first partition. It leaves the sums stale.
    """
    names, reference, gained = library.names, library.patches[patch, SOURCE], 0.0
    stays, totals = library.weights[STAY], library.weights[TOTAL]
    for step in range(first // size, (stop + size - 1) // size):
        beta = _schedule((step + 1 if way > 0 else steps - 1 - step) / steps)
        for offer in range(max(first - step * size, 0), min(stop - step * size, size)):
            place = np.uint64(offer if way > 0 else size - 1 - offer)
            beyond = uniform(state.rng) * totals[place] - stays[place]
            if beyond < 0.0:
                continue
            node = library.region[NODE, place] + 0
            label = _pick(library, patch, node, names[LABEL, state.groups[node]], beyond)
            weight, target = _weight(library, reference, node, label), names[TARGET, label]
            if target == state.groups[node]:
                continue
            excess = lone_move_change(model, state, node, target) - math.log(weight / stays[place])
            if accepts(state.rng, beta * excess):
                shift(model, state, node, target)
                stays[place] = weight
                gained += excess * (1.0 - beta if way > 0 else beta)
    return gained


@inlined
def _schedule(share: float) -> float:
    """Shorter steps at both ends, where ln π − ln q varies most."""
    return share * (0.4 + 0.6 * share * (3.0 - 2.0 * share))


@inlined
def _weight(library: Library, reference: int, node: int, label: int) -> float:
    weight = smoothing_of(library, reference)
    for entry in range(library.starts[reference, node], library.starts[reference, node + 1]):
        weight += library.shares[entry] * (library.groups[entry] == label)
    return weight


@inlined
def _open_to(library: Library, patch: int, node: int) -> tuple[int, int]:
    """The span of a patch's row that lists the groups of a node's own mode."""
    second = INCLUDED + int(library.patches[patch, FIRST_MODE_COUNT])
    return (second, INCLUDED + int(library.patches[patch, GROUP_COUNT])) if library.modes[node] else (INCLUDED, second)


@inlined
def _total(library: Library, patch: int, node: int) -> float:
    reference, (first, stop) = library.patches[patch, SOURCE], _open_to(library, patch, node)
    total = smoothing_of(library, reference) * (stop - first)
    for entry in range(library.starts[reference, node], library.starts[reference, node + 1]):
        total += library.shares[entry] * (library.names[TARGET, library.groups[entry]] >= 0)
    return total


@inlined
def _pick(library: Library, patch: int, node: int, skipped: int, position: float) -> int:
    """The label at `position`, if the weights of all the patch's labels but one are laid end to end."""
    row = library.patches[patch]
    for entry in range(library.starts[row[SOURCE], node], library.starts[row[SOURCE], node + 1]):
        label = int(library.groups[entry] + 0)
        if label != skipped and library.names[TARGET, label] >= 0:
            position -= library.shares[entry]
            if position < 0.0:
                return label
    first, stop = _open_to(library, patch, node)
    label = int(row[min(first + int(position / smoothing_of(library, row[SOURCE])), stop - 1)])
    return int(row[stop - 1]) if label == skipped else label
