"""The degree-corrected planted partition of Zhang and Peixoto (2020): a rate inside each group, and one between."""

import math

import numpy as np
from scipy.special import digamma, gammaln

from kposterior.jit import routine
from kposterior.models.fractional import Counts, FractionalScore, Layout, degree_score
from kposterior.models.likelihood import (
    Likelihood,
    Preparation,
    blocks_in_row,
    degree_constant,
    degree_term,
    draw_odds,
    edges_of_block,
    group_count,
    set_rate,
)
from kposterior.models.model import Model
from kposterior.rng import gamma
from kposterior.state.graph import Graph, log_factorial
from kposterior.state.state import State, Totals


def _prepare(graph: Graph) -> Preparation:
    """The number of edges has a geometric prior. An undirected edge can be laid down either way round."""
    m = graph.edges
    edge_count, ways = m * math.log(m) - (m + 1) * math.log(m + 1), 0.0 if graph.directed else m * math.log(2)
    return Preparation(degree_constant(graph) + edge_count + ways, [math.log(m + 1)])


@routine
def _group_term(model: Model, state: State, mode: int, size: int, out_sum: int, degree_sum: int) -> float:
    return degree_term(model.graph, size, out_sum, degree_sum)


@routine
def _inside_term(model: Model, state: State, edges: int, size: int) -> float:
    return log_factorial(model.graph, edges)


@routine
def _overall_term(model: Model, state: State, totals: Totals) -> float:
    graph, k, inside = model.graph, group_count(totals), totals.inside
    if k == 1:
        return 0.0
    shares = log_factorial(graph, inside) + log_factorial(graph, k - 1) - log_factorial(graph, k + inside - 1)
    across = graph.edges - inside
    spread = log_factorial(graph, across) - across * (graph.logs[k] + graph.logs[k - 1])
    return float(shares + spread - model.numbers[0])


@routine
def _draw_rates(model: Model, state: State) -> None:
    """An edge lies inside with a chance that has a uniform prior, and then in each group by Dirichlet shares."""
    k, inside, shares, total = state.k, state.totals.inside, state.gains, 0.0
    for r in range(k):
        shares[r] = gamma(state.rng, edges_of_block(state, r, r) + 1.0)
        total += shares[r]
    odds, between = draw_odds(state.rng, inside + 1.0, model.graph.edges - inside + 1.0), -math.log(k * (k - 1.0))
    for r in range(k):
        for s in range(blocks_in_row(state, r)):
            set_rate(state, r, s, 0.0, between)
        set_rate(state, r, r, 0.0, math.log(odds * shares[r] / total))


def _fractional_score(layout: Layout) -> FractionalScore:
    k, own = len(layout.sizes), layout.rows == layout.columns
    each_edge = math.log(layout.edges / (layout.edges + 1) * (1 if layout.directed else 2))

    def score(counts: Counts) -> tuple[float, Counts]:
        value, by_degree = degree_score(layout, counts.degrees)
        inside, across = counts.blocks[own].sum(), counts.blocks[~own].sum()
        value += gammaln(counts.blocks[own] + 1).sum() + (inside + across) * each_edge
        by_block = each_edge + own * digamma(counts.blocks + 1)
        if k > 1:
            spread = math.log(k * (k - 1))
            value += gammaln(inside + 1) - gammaln(inside + k) + gammaln(across + 1) - across * spread
            value, by_block = value - math.log(inside + across + 1), by_block - 1 / (inside + across + 1)
            by_block += np.where(own, digamma(inside + 1) - digamma(inside + k), digamma(across + 1) - spread)
        return value, Counts(by_degree, by_block)

    return score


LIKELIHOOD = Likelihood(
    title="Communities with hubs",
    assumes="Groups that keep to themselves, with members of any degree.",
    cited_as="the degree-corrected planted partition model (Zhang and Peixoto 2020)",
    counts_edges=True,
    prepare=_prepare,
    fractional_score=_fractional_score,
    draw_rates=_draw_rates,
    group_term=_group_term,
    inside_term=_inside_term,
    overall_term=_overall_term,
)
