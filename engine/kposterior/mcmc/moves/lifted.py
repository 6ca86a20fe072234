"""Runs of the paper's moves that keep their direction until one is rejected (Ascolani and Zanella 2025).

A group's size changes by a random walk, and k only when it reaches zero. With momentum the walk covers more ground.
A run draws an ordered pair of groups, one of which may be the empty one, and turns it round at each rejection.
"""

import math

from kposterior.jit import subroutine
from kposterior.mcmc.changes import move_change, refresh, refresh_group
from kposterior.mcmc.moves.paper import proposal_ratio
from kposterior.mcmc.state import K, State, drop_empty, group_count, has_room, member, shift, size_of
from kposterior.models.model import Model
from kposterior.rng import accepts, below, uniform

RUN_LENGTH = 8
_WITH_EMPTY = 0.27


@subroutine
def lifted_moves(model: Model, state: State, runs: int) -> None:
    birth_odds = math.log(0.5 * _WITH_EMPTY / (1.0 - _WITH_EMPTY))
    for _ in range(runs):
        k = group_count(state)
        source, target = below(state.rng, k), k
        if uniform(state.rng) >= _WITH_EMPTY:
            if k == 1:
                continue
            target = below(state.rng, k - 1)
            target += target >= source
        elif uniform(state.rng) < 0.5:
            source, target = target, source
        moved = True
        for _ in range(RUN_LENGTH):
            if moved:
                for group in (source, target):
                    refresh_group(model, state, group)
            k, size, moved = group_count(state), size_of(state, source), False
            if size > 0 and (target < k or (size > 1 and has_room(state))):
                k_after, log_ratio = proposal_ratio(model, state, source, target, birth_odds)
                log_ratio += model.k_terms[k_after] - model.k_terms[k]
                node = member(state, source, below(state.rng, size))
                moved = accepts(state.rng, log_ratio + move_change(model, state, node, target))
            if not moved:
                source, target = target, source
                continue
            shift(model, state, node, target)
            state.scalars[K] = max(k, k_after)
            if k_after < k:
                drop_empty(state, source)
                source, target = k_after, source if target == k_after else target
    if runs:
        refresh(model, state)
