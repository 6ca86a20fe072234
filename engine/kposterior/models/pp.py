"""The planted partition of Hofman and Wiggins (2008): one chance of an edge inside groups, and one between them."""

import math

from kposterior.jit import inlined, routine
from kposterior.models.likelihood import Likelihood, Preparation, blocks_in_row, draw_odds, set_odds, set_rate
from kposterior.models.model import Model
from kposterior.models.special import beta_table, log_beta
from kposterior.state.graph import Graph
from kposterior.state.state import State, Totals


def _prepare(graph: Graph) -> Preparation:
    return Preparation(table=beta_table(2, 1, graph.pairs))


@inlined
def _pairs_inside(graph: Graph, totals: Totals) -> int:
    return (totals.squares - graph.n) >> (0 if graph.directed else 1)


@routine
def _overall_term(model: Model, state: State, totals: Totals) -> float:
    """The prior is Beta(2, 1) inside and its mirror image between."""
    graph, inside = model.graph, totals.inside
    pairs, across = _pairs_inside(graph, totals), graph.edges - inside
    return log_beta(model, 0, inside, pairs - inside) + log_beta(model, 0, graph.pairs - pairs - across, across)


@routine
def _draw_rates(model: Model, state: State) -> None:
    graph, inside = model.graph, state.totals.inside
    pairs, across = _pairs_inside(graph, state.totals), graph.edges - inside
    odds_inside = draw_odds(state.rng, inside + 2.0, pairs - inside + 1.0)
    odds_between = draw_odds(state.rng, across + 1.0, graph.pairs - pairs - across + 2.0)
    cost, log_rate = math.log1p(odds_between), math.log(odds_between)
    for r in range(state.k):
        for s in range(blocks_in_row(state, r)):
            set_rate(state, r, s, cost, log_rate)
        set_odds(state, r, r, odds_inside)


LIKELIHOOD = Likelihood(
    title="Plain communities",
    assumes="Groups that keep to themselves, all equally dense, whose members have about the same degree.",
    cited_as="the planted partition model (Hofman and Wiggins 2008)",
    counts_edges=False,
    prepare=_prepare,
    draw_rates=_draw_rates,
    overall_term=_overall_term,
)
