"""The degree-corrected planted partition of Zhang and Peixoto (2020): a rate inside each group, and one between."""

import math

from kposterior.arrays import Array
from kposterior.jit import inlined, subroutine
from kposterior.models.likelihood import Likelihood, blocks_in_row, degree_constant, degree_term, draw_odds
from kposterior.models.model import COST, GAIN, GeneralModel, log_factorial
from kposterior.rng import gamma


def _prepare(model: GeneralModel) -> GeneralModel:
    """The number of edges has a geometric prior. An undirected edge can be laid down either way round."""
    m = model.edges
    edge_count, ways = m * math.log(m) - (m + 1) * math.log(m + 1), 0.0 if model.directed else m * math.log(2)
    return model._replace(constant=model.constant + degree_constant(model) + edge_count + ways)


@inlined
def _inside_term(model: GeneralModel, edges: int, size: int) -> float:
    return log_factorial(model, edges)


@inlined
def _overall_term(model: GeneralModel, k: int, edges: int, pairs: int) -> float:
    if k == 1:
        return 0.0
    shares = log_factorial(model, edges) + log_factorial(model, k - 1) - log_factorial(model, k + edges - 1)
    across = model.edges - edges
    spread = log_factorial(model, across) - across * (model.logs[k] + model.logs[k - 1])
    return float(shares + spread - math.log(model.edges + 1.0))


@subroutine
def _draw_rates(model: GeneralModel, rng: Array, k: int, sizes: Array, rates: Array) -> None:
    """An edge lies inside with a chance that has a uniform prior, and then in each group by Dirichlet shares."""
    edges = total = 0.0
    for r in range(k):
        edges += rates[GAIN, r, r]
        rates[COST, r, r] = gamma(rng, rates[GAIN, r, r] + 1.0)
        total += rates[COST, r, r]
    odds, between = draw_odds(rng, edges + 1.0, model.edges - edges + 1.0), -math.log(k * (k - 1.0))
    for r in range(k):
        inside = math.log(odds * rates[COST, r, r] / total)
        for s in range(blocks_in_row(model, k, r)):
            rates[COST, r, s], rates[GAIN, r, s] = 0.0, inside if r == s else between


LIKELIHOOD = Likelihood(
    title="Communities with hubs",
    assumes="Groups that keep to themselves, with members of any degree.",
    planted=True,
    counts_edges=True,
    prepare=_prepare,
    draw_rates=_draw_rates,
    group_term=degree_term,
    inside_term=_inside_term,
    overall_term=_overall_term,
)
