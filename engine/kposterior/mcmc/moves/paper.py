"""The two moves of Riolo et al., section IV. They pick groups, not nodes, uniformly, so tiny groups get attention."""

import math

import numpy as np

from kposterior.jit import inlined, routine
from kposterior.mcmc.moves.amounts import Mix
from kposterior.models.changes import accepts_move
from kposterior.models.model import Model
from kposterior.rng import below, uniform
from kposterior.state.edits import drop_empty, shift
from kposterior.state.state import PAPER, State, member


@inlined
def log_hastings(state: State, source: int, target: int, birth_odds: float) -> float:
    """The log Hastings ratio for moving a random member of one group to another, or to the empty one.

    `birth_odds` are the log odds of proposing the empty group rather than another.
    """
    logs, k, size = state.graph.logs, state.k, state.sizes[source]
    born = int(target == k) - int(size == 1)
    return float(logs[size] - logs[state.sizes[target] + 1] - born * (logs[k + (born > 0)] + birth_odds))


@routine
def paper_moves(model: Model, state: State, mix: Mix, part: int) -> None:
    """With a chance of μ / (n − 1) for a new group, under the queue prior, the ratio is that of the likelihoods."""
    birth_odds = math.log(mix.birth_chance / (1.0 - mix.birth_chance))
    for _ in range(mix.paper_steps * part // mix.parts, mix.paper_steps * (part + 1) // mix.parts):
        k = state.k
        source = below(state.rng, k)
        size, founding = state.sizes[source], uniform(state.rng) < mix.birth_chance
        if founding and size > 1 and k < state.most_groups:
            target = k
        elif not founding and k > 1:
            target = below(state.rng, k - 1)
            target += target >= source
        else:
            continue
        node = member(state, source, below(state.rng, size))
        state.proposed[PAPER] += 1
        if accepts_move(model, state, node, target, log_hastings(state, source, target, birth_odds), 1.0) > -np.inf:
            state.accepted[PAPER] += 1
            shift(state, node, target)
            if size == 1:
                drop_empty(state, source)
