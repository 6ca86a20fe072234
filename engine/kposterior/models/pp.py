"""The planted partition of Hofman and Wiggins (2008): one chance of an edge inside groups, and one between them."""

import math

from kposterior.arrays import Array
from kposterior.jit import inlined, subroutine
from kposterior.models.likelihood import Likelihood, blocks_in_row, draw_odds, set_odds
from kposterior.models.model import COST, GAIN, GeneralModel, beta_tables, log_beta


def _prepare(model: GeneralModel) -> GeneralModel:
    return model._replace(tables=beta_tables(2, 1, model.pairs))


@inlined
def _overall_term(model: GeneralModel, k: int, edges: int, pairs: int) -> float:
    """The prior is Beta(2, 1) inside and its mirror image between."""
    across = model.edges - edges
    return log_beta(model.tables, edges, pairs - edges) + log_beta(model.tables, model.pairs - pairs - across, across)


@subroutine
def _draw_rates(model: GeneralModel, rng: Array, k: int, sizes: Array, rates: Array) -> None:
    edges = pairs = 0.0
    for r in range(k):
        edges, pairs = edges + rates[GAIN, r, r], pairs + rates[COST, r, r]
    inside = draw_odds(rng, edges + 2.0, pairs - edges + 1.0)
    between = draw_odds(rng, model.edges - edges + 1.0, model.pairs - pairs - (model.edges - edges) + 2.0)
    cost, gain = math.log1p(between), math.log(between)
    for r in range(k):
        for s in range(blocks_in_row(model, k, r)):
            rates[COST, r, s], rates[GAIN, r, s] = cost, gain
        set_odds(rates, r, r, inside)


LIKELIHOOD = Likelihood(
    title="Plain communities",
    assumes="Groups that keep to themselves, all equally dense, whose members have about the same degree.",
    planted=True,
    counts_edges=False,
    prepare=_prepare,
    draw_rates=_draw_rates,
    overall_term=_overall_term,
)
