"""The plain block model: each pair of nodes is joined with the chance of its block, which has a beta prior."""

import numpy as np

from kposterior.arrays import Array
from kposterior.jit import inlined, subroutine
from kposterior.models.likelihood import Likelihood, blocks_in_row, draw_odds, pairs_inside, set_odds
from kposterior.models.model import COST, GAIN, GeneralModel, beta_tables, log_beta

# Rows of `GeneralModel.tables`: three for blocks between groups, and three for those inside one.
_INSIDE = 3


def _prepare(model: GeneralModel) -> GeneralModel:
    """Between groups the prior expects the density of the whole graph. Inside one it is uniform."""
    odds = (model.edges + 1) / (model.pairs - model.edges + 1)
    between, inside = beta_tables(max(1, odds), max(1, 1 / odds), model.pairs), beta_tables(1, 1, model.pairs)
    return model._replace(tables=np.vstack((between, inside)))


@inlined
def _inside_term(model: GeneralModel, edges: int, size: int) -> float:
    return log_beta(model.tables[_INSIDE:], edges, pairs_inside(model, size) - edges)


@inlined
def _between_term(model: GeneralModel, edges: int, pairs: int) -> float:
    return log_beta(model.tables, edges, pairs - edges)


@subroutine
def _draw_rates(model: GeneralModel, rng: Array, k: int, sizes: Array, rates: Array) -> None:
    for r in range(k):
        for s in range(blocks_in_row(model, k, r)):
            edges, row = rates[GAIN, r, s], _INSIDE * (r == s)
            gaps = rates[COST, r, s] - edges
            set_odds(rates, r, s, draw_odds(rng, edges + model.tables[row, -1], gaps + model.tables[row + 1, -1]))


LIKELIHOOD = Likelihood(
    title="Plain blocks",
    assumes="Any pattern of connection between groups, whose members all have about the same degree.",
    planted=False,
    counts_edges=False,
    prepare=_prepare,
    draw_rates=_draw_rates,
    inside_term=_inside_term,
    between_term=_between_term,
)
