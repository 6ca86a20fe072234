"""Runs of the paper's moves that keep their direction until one is rejected (Ascolani and Zanella 2025).

A group's size changes by a random walk, and k only when it reaches zero. With momentum the walk covers more ground.
A run draws an ordered pair of groups, one of which may be the empty one, and turns it round at each rejection.
"""

import math

import numpy as np

from kposterior.jit import routine
from kposterior.mcmc.moves.amounts import Mix
from kposterior.mcmc.moves.paper import log_hastings
from kposterior.models.changes import accepts_move
from kposterior.models.model import Model
from kposterior.rng import below, uniform
from kposterior.state.edits import drop_empty, shift
from kposterior.state.state import LIFTED, State, member

RUN_LENGTH = 8
_WITH_EMPTY = 0.27
_BIRTH_ODDS = math.log(0.5 * _WITH_EMPTY / (1.0 - _WITH_EMPTY))


@routine
def lifted_moves(model: Model, state: State, mix: Mix, part: int) -> None:
    for _ in range(mix.lifted_runs):
        k = state.k
        source, target = below(state.rng, k), k
        if uniform(state.rng) >= _WITH_EMPTY:
            if k == 1:
                continue
            target = below(state.rng, k - 1)
            target += target >= source
        elif uniform(state.rng) < 0.5:
            source, target = target, source
        for _ in range(RUN_LENGTH):
            size = state.sizes[source]
            if size > 0 and (target < state.k or (size > 1 and state.k < state.most_groups)):
                node, log_odds = (
                    member(state, source, below(state.rng, size)),
                    log_hastings(state, source, target, _BIRTH_ODDS),
                )
                state.proposed[LIFTED] += 1
                if accepts_move(model, state, node, target, log_odds, 1.0) > -np.inf:
                    state.accepted[LIFTED] += 1
                    shift(state, node, target)
                    if size == 1:
                        drop_empty(state, source)
                        source, target = state.k, source if target == state.k else target
                    continue
            source, target = target, source
