"""The plain block model: each pair of nodes is joined with the chance of its block, which has a beta prior."""

import numpy as np

from kposterior.jit import routine
from kposterior.models.likelihood import (
    Likelihood,
    Preparation,
    blocks_in_row,
    draw_odds,
    edges_of_block,
    pairs_inside,
    set_odds,
)
from kposterior.models.model import Model
from kposterior.models.special import beta_table, log_beta
from kposterior.state.graph import Graph
from kposterior.state.state import State

# Where the three rows for each kind of block begin in `Model.table`.
_BETWEEN, _INSIDE = 0, 3


def _prepare(graph: Graph) -> Preparation:
    """Between groups the prior expects the density of the whole graph. Inside one it is uniform."""
    odds = (graph.edges + 1) / (graph.pairs - graph.edges + 1)
    a, b = max(1, odds), max(1, 1 / odds)
    return Preparation(numbers=[a, b], table=np.vstack((beta_table(a, b, graph.pairs), beta_table(1, 1, graph.pairs))))


@routine
def _inside_term(model: Model, state: State, edges: int, size: int) -> float:
    return log_beta(model, _INSIDE, edges, pairs_inside(model.graph, size) - edges)


@routine
def _between_term(model: Model, state: State, edges: int, pairs: int) -> float:
    return log_beta(model, _BETWEEN, edges, pairs - edges)


@routine
def _draw_rates(model: Model, state: State) -> None:
    for r in range(state.k):
        for s in range(blocks_in_row(state, r)):
            edges, pairs = edges_of_block(state, r, s), state.sizes[r] * state.sizes[s]
            a, b = model.numbers[0], model.numbers[1]
            if r == s:
                pairs, a, b = pairs_inside(model.graph, state.sizes[r]), 1.0, 1.0
            set_odds(state, r, s, draw_odds(state.rng, edges + a, pairs - edges + b))


LIKELIHOOD = Likelihood(
    title="Plain blocks",
    assumes="Any pattern of connection between groups, whose members all have about the same degree.",
    cited_as="the stochastic block model with Bernoulli edges (Holland et al. 1983)",
    counts_edges=False,
    prepare=_prepare,
    draw_rates=_draw_rates,
    inside_term=_inside_term,
    between_term=_between_term,
)
