"""The two moves of Riolo et al., section IV. They pick groups, not nodes, uniformly, so tiny groups get attention."""

import math

import numpy as np

from kposterior.jit import inlined, lean_kernel
from kposterior.mcmc.changes import apply_move, move_change, refresh_group
from kposterior.mcmc.state import State, group_count, has_room, member, size_of
from kposterior.models.model import Model
from kposterior.rng import accepts, below, uniform


@inlined
def proposal_ratio(model: Model, state: State, source: int, target: int, birth_odds: float) -> tuple[int, float]:
    """For moving a random member of one group to another, or to the empty one: k after it, and the log Hastings ratio.

    `birth_odds` are the log odds of proposing the empty group rather than another.
    """
    k, size = group_count(state), size_of(state, source)
    k_after = k + (target == k) - (size == 1)
    births = (k_after - k) * (model.logs[max(k, k_after)] + birth_odds)
    return k_after, float(model.logs[size] - model.logs[size_of(state, target) + 1] - births)


@lean_kernel
def paper_steps(
    model: Model, state: State, steps: int, birth_chance: float, skip_idle: bool | np.bool_
) -> tuple[int, int, float, bool]:
    """Returns the last step's node, target, log acceptance ratio and outcome.

    `skip_idle` leaves out the steps that propose nothing. It is for showing proposals, and would bias samples.
    With a chance of μ / (n − 1) for a new group, under the queue prior, the ratio is that of the likelihoods alone.
    """
    birth_odds = math.log(birth_chance / (1.0 - birth_chance))
    node, target, log_ratio, accepted = -1, 0, 0.0, False
    while steps > 0 or (skip_idle and node < 0):
        steps, k = steps - 1, group_count(state)
        source = below(state.rng, k)
        n_source = size_of(state, source)
        founding = uniform(state.rng) < birth_chance
        if skip_idle and (k == 1 or k == len(state.groups)):
            founding = k == 1
        if founding and n_source > 1 and has_room(state):
            target = k
            refresh_group(model, state, target)
        elif not founding and k > 1:
            target = below(state.rng, k - 1)
            target += target >= source
        else:
            continue
        k_after, ratio = proposal_ratio(model, state, source, target, birth_odds)
        node = member(state, source, below(state.rng, n_source))
        change = move_change(model, state, node, target) + model.k_terms[k_after] - model.k_terms[k]
        log_ratio = change + ratio
        accepted = accepts(state.rng, log_ratio)
        if accepted:
            apply_move(model, state, node, target, change)
    return node, target, log_ratio, accepted
