"""A jump between basins: down a bridge to one reference, across to another, and up its bridge.

It keeps the posterior exactly, however poor the references are. The way down gives the present partition a weight,
as if it had come up that bridge, and each try is then an independence sampler's step between two such weights.
"""

import math

import numpy as np

from kposterior.jit import inlined, subroutine
from kposterior.mcmc.bridges.crossing import cross, draw, enter
from kposterior.mcmc.bridges.library import (
    BRIDGE_STEPS,
    CHOICE,
    DRAWN,
    FIRST_PATCH,
    GROUP_COUNT,
    HELD,
    NODE,
    RENAMED,
    SELECTION,
    SPARE,
    STOP_PATCH,
    TRIES,
    Library,
    fit,
)
from kposterior.mcmc.changes import refresh
from kposterior.mcmc.state import K, State, drop_empty, group_count, group_of, shift, size_of
from kposterior.models.model import Model
from kposterior.rng import accepts, uniform

# A patch is selected in proportion to this power of the probability that it gives to the partition.
_SELECTION_POWER = 0.15


@subroutine
def jumps(model: Model, state: State, library: Library, share: float) -> None:
    """Makes `share` of a sweep's jumps."""
    for _ in range(int(share * library.rates[-1] + uniform(state.rng)) if len(library.families) else 0):
        family, position = 0, uniform(state.rng) * library.rates[-1]
        while library.rates[family + 1] < position:
            family += 1
        _jump(model, state, library, family)


@inlined
def _jump(model: Model, state: State, library: Library, family: int) -> None:
    row = library.families[family]
    first, stop, steps = row[FIRST_PATCH], row[STOP_PATCH], row[BRIDGE_STEPS]
    if not _select(library, first, stop, state):
        return
    held, _ = _choose(library, SELECTION, first, stop, -1, uniform(state.rng))
    size, log_chance = enter(library, held, state.groups)
    _hold(state, library, size)
    outside = group_count(state) - library.patches[held, GROUP_COUNT]
    held_weight = state.log_posterior[0] - log_chance + math.log(library.odds[held, SELECTION])
    held_weight += cross(model, state, library, held, size, steps, 0 * size, (steps - 1) * size, -np.sign(size))
    for _ in range(row[TRIES]):
        patch, forth = _choose(library, CHOICE, first, stop, held, uniform(state.rng))
        back = library.odds[held, CHOICE] / _choose(library, CHOICE, first, stop, patch, 0.0)[1]
        if outside + library.patches[patch, GROUP_COUNT] >= len(state.between):
            continue
        if not draw(library, patch, size, state.rng):
            continue
        _deal(model, state, library, DRAWN, size)
        weight = state.log_posterior[0] - enter(library, patch, state.groups)[1]
        weight += cross(model, state, library, patch, size, steps, 0 * size, (steps - 1) * size, np.sign(size))
        if _select(library, first, stop, state) and library.odds[patch, SELECTION] > 0.0:
            weight += math.log(library.odds[patch, SELECTION])
            if accepts(state.rng, weight - held_weight + math.log(back * forth / library.odds[patch, CHOICE])):
                _hold(state, library, size)
                held, held_weight = patch, weight
    _deal(model, state, library, HELD, size)


@subroutine
def _select(library: Library, first: int, stop: int, state: State) -> bool:
    """Fill SELECTION with the chance of going down each patch's bridge. False if none is eligible."""
    odds, best, total = library.odds, -np.inf, 0.0
    for patch in range(first, stop):
        odds[patch, SELECTION] = fit(library, patch, state.groups)
        best = max(best, odds[patch, SELECTION])
    if best == -np.inf:
        return False
    for patch in range(first, stop):
        odds[patch, SELECTION] = math.exp(_SELECTION_POWER * (odds[patch, SELECTION] - best))
        total += odds[patch, SELECTION]
    for patch in range(first, stop):
        odds[patch, SELECTION] /= total
    return True


@inlined
def _choose(library: Library, column: int, first: int, stop: int, skipped: int, share: float) -> tuple[int, float]:
    """The patch at that share of a column's total, and the total."""
    total, chosen = 0.0, first
    for patch in range(first, stop):
        total += library.odds[patch, column] * (patch != skipped)
    position = share * total
    for patch in range(first, stop):
        if patch != skipped and library.odds[patch, column] > 0.0 and position >= 0.0:
            chosen, position = patch, position - library.odds[patch, column]
    return chosen, total


@inlined
def _hold(state: State, library: Library, size: int) -> None:
    for place in range(size):
        library.region[HELD, place] = state.groups[library.region[NODE, place]]


@inlined
def _deal(model: Model, state: State, library: Library, row: int, size: int) -> None:
    _regroup(model, state, library, row + 0 * size, size)
    refresh(model, state)


@subroutine
def _regroup(model: Model, state: State, library: Library, row: int, size: int) -> None:
    """Divide the region as a row says, using its present groups' numbers, lowest first, and then new ones."""
    spare, renamed, nodes, k = library.names[SPARE], library.names[RENAMED], library.region[NODE], group_count(state)
    for group in range(len(spare)):
        spare[group], renamed[group] = group >= k, -1
    for place in range(size):
        spare[state.groups[nodes[place]]] = 1
    unused = 0
    for place in range(size):
        label, node = library.region[row, place], nodes[place] + 0
        if renamed[label] < 0:
            while not spare[unused]:
                unused += 1
            renamed[label], unused = unused, unused + 1
        if renamed[label] != group_of(state, node):
            shift(model, state, node, renamed[label])
    state.scalars[K] = max(k, unused)
    for group in range(k - 1, -1, -1):
        if size_of(state, group) == 0:
            drop_empty(state, group)
