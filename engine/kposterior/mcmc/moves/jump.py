"""A jump between basins: annealing down to one reference, across to another, and up from that to the posterior.

It keeps the posterior exactly, however poor the references are. The way down gives the present partition an importance
weight, as if it had come up that way, and each try is then an independence sampler's step between two such weights.
"""

import math

import numpy as np

from kposterior.jit import Float64s, Int32s, inlined, routine
from kposterior.mcmc.annealing.library import Library, fit
from kposterior.mcmc.annealing.paths import anneal, draw, enter
from kposterior.models.changes import score
from kposterior.models.model import Model
from kposterior.rng import accepts, uniform
from kposterior.state.edits import drop_empty, shift
from kposterior.state.state import JUMP, State, group_of

# A patch is selected in proportion to this power of the probability that it gives to the partition.
_SELECTION_POWER = 0.15


@routine
def jumps(model: Model, state: State, library: Library, share: float) -> None:
    """Make `share` of a sweep's jumps."""
    rate = library.family_rates[library.family_count]
    for _ in range(int(share * rate + uniform(state.rng))):
        family, position = 0, uniform(state.rng) * rate
        while library.family_rates[family + 1] < position:
            family += 1
        _jump(model, state, library, family)


@routine
def _jump(model: Model, state: State, library: Library, family: int) -> None:
    first, stop, steps = library.family_starts[family], library.family_starts[family + 1], library.steps[family]
    if not _select(library, first, stop, state):
        return
    held, _ = _choose(library.selections, first, stop, -1, uniform(state.rng))
    held_weight = score(model, state) - enter(library, held, state.groups) + math.log(library.selections[held])
    _hold(state, library)
    outside, offers = state.k - _groups_in(library, held), (steps - 1) * library.size
    held_weight += anneal(model, state, library, held, steps, 0, offers, -1)
    for _ in range(library.tries[family]):
        patch, forth = _choose(library.choices, first, stop, held, uniform(state.rng))
        back = library.choices[held] / _choose(library.choices, first, stop, patch, 0.0)[1]
        if outside + _groups_in(library, patch) > state.most_groups or not draw(library, patch, state.rng):
            continue
        state.proposed[JUMP] += 1
        _regroup(state, library, library.drawn)
        weight = score(model, state) - enter(library, patch, state.groups)
        weight += anneal(model, state, library, patch, steps, 0, offers, 1)
        if _select(library, first, stop, state) and library.selections[patch] > 0.0:
            weight += math.log(library.selections[patch])
            if accepts(state.rng, weight - held_weight + math.log(back * forth / library.choices[patch])):
                state.accepted[JUMP] += 1
                _hold(state, library)
                held, held_weight = patch, weight
    _regroup(state, library, library.held)


@inlined
def _groups_in(library: Library, patch: int) -> int:
    return int(library.patch_starts[patch + 1] - library.patch_starts[patch])


@routine
def _select(library: Library, first: int, stop: int, state: State) -> int:
    """Fill in the chance of annealing down to each of some patches. Returns 0 if none is eligible."""
    selections, best, total = library.selections, -np.inf, 0.0
    for patch in range(first, stop):
        selections[patch] = fit(library, patch, state.groups)
        best = max(best, selections[patch])
    if best == -np.inf:
        return 0
    for patch in range(first, stop):
        selections[patch] = math.exp(_SELECTION_POWER * (selections[patch] - best))
        total += selections[patch]
    for patch in range(first, stop):
        selections[patch] /= total
    return 1


@inlined
def _choose(weights: Float64s, first: int, stop: int, skipped: int, share: float) -> tuple[int, float]:
    """The patch at some share of the weights' total, and that total."""
    total, chosen = 0.0, first
    for patch in range(first, stop):
        total += weights[patch] * (patch != skipped)
    position = share * total
    for patch in range(first, stop):
        if patch != skipped and weights[patch] > 0.0 and position >= 0.0:
            chosen, position = patch, position - weights[patch]
    return chosen, total


@inlined
def _hold(state: State, library: Library) -> None:
    """Note the region's present groups, to return to if no later try is accepted."""
    for place in range(library.size):
        library.held[place] = state.groups[library.region[place]]


@routine
def _regroup(state: State, library: Library, labels: Int32s) -> None:
    """Divide the region by some labels, using its present groups' numbers, lowest first, and then new ones."""
    spare, renamed, k = library.spare, library.renamed, state.k
    for group in range(library.width):
        spare[group], renamed[group] = group >= k, -1
    for place in range(library.size):
        spare[state.groups[library.region[place]]] = 1
    unused = 0
    for place in range(library.size):
        label, node = labels[place], library.region[place]
        if renamed[label] < 0:
            while not spare[unused]:
                unused += 1
            renamed[label], unused = unused, unused + 1
        if renamed[label] != group_of(state, node):
            shift(state, node, renamed[label])
    for group in range(k - 1, -1, -1):
        if state.sizes[group] == 0:
            drop_empty(state, group)
