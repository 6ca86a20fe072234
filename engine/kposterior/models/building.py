"""From a network and a model's name to the `Model` that the moves read."""

from collections.abc import Collection
from typing import Any

import numpy as np
from scipy.special import gammaln

from kposterior.arrays import Floats
from kposterior.models import changes, parameters
from kposterior.models.choice import Use
from kposterior.models.edge_values import values_of
from kposterior.models.model import Model
from kposterior.models.priors import Prior, log_prior_constant, log_weight
from kposterior.models.registry import LIKELIHOODS
from kposterior.models.weights import factor
from kposterior.models.weights.choosing import FACTORS, WeightsAs, factor_for
from kposterior.network import Network
from kposterior.state.graph import graph_of
from kposterior.state.state import MAX_GROUPS


def build(
    network: Network,
    name: str,
    uses: Collection[Use] = (),
    prior: Prior = "queue",
    mu: float = 1.0,
    weights_as: WeightsAs | None = None,
) -> tuple[Model, float]:
    """The model, and what its log_posterior leaves out of ln P(A, g).

    Only the paper's own model of an undirected graph leaves anything out, so that its figures are the paper's.
    """
    likelihood, chosen = LIKELIHOODS[name], factor_for(network, uses, weights_as)
    weights = FACTORS[chosen] if chosen else None
    loads = weights.loads(values_of(network, uses)) if weights else None
    graph = graph_of(network, "direction" in uses, "modes" in uses, loads)
    own, sizes = likelihood.prepare(graph), np.bincount(graph.modes, minlength=2).tolist()
    constant = own.constant + sum(log_prior_constant(size, prior, mu) for size in sizes if size)
    left_out = constant if name == "dcsbm" and not uses else 0.0
    grids = [*own.grids, *([weights.grid] if weights and weights.grid else [])]
    # A routine that is left out is never compiled.
    optional: dict[str, Any] = {
        "between_change": likelihood.between_change,
        "elasticity": likelihood.elasticity,
        "draw_rates": likelihood.draw_rates,
        "score_grids": likelihood.score_grids,
        "side_change": weights and weights.side_change,
        "weights_change": weights and factor.weights_change,
        "weights_score": weights and factor.weights_score,
        "score_weight_grid": weights and weights.score_grid,
        "sum_out": parameters.sum_out if grids else None,
        "draw_parameters": parameters.draw_parameters if grids else None,
    }
    model = Model(
        graph=graph,
        constant=constant - left_out,
        k_terms=np.concatenate([_k_terms(size, graph.n, prior, mu) for size in sizes]),
        k_stride=min(graph.n, MAX_GROUPS) + 2,
        planted=likelihood.planted,
        counts_edges=likelihood.counts_edges,
        charges_empty_blocks=likelihood.charges_empty_blocks and not likelihood.planted,
        numbers=np.array(own.numbers, float),
        table=np.ascontiguousarray(own.table, float).ravel(),
        table_length=own.table.shape[-1],
        grid_count=len(grids),
        grid_starts=np.cumsum([0, *(len(grid.values) for grid in grids)], dtype=np.int64),
        grid=np.concatenate([np.zeros(0), *(grid.values for grid in grids)]),
        search_choices=np.array([grid.search_choice for grid in grids], np.int64),
        group_term=likelihood.group_term,
        inside_term=likelihood.inside_term,
        between_term=likelihood.between_term,
        overall_term=likelihood.overall_term,
        has_between_change=likelihood.between_change is not None,
        elastic=likelihood.elasticity is not None,
        draws_rates=likelihood.draw_rates is not None,
        learns=likelihood.score_grids is not None,
        move_change=likelihood.move_change if likelihood.move_change and not uses else changes.move_change,
        weighted=weights is not None,
        weight_shares=graph.total_load / graph.edges,
        weights_learn=bool(weights and weights.grid),
        **optional,
    )
    return model, left_out


def _k_terms(size: int, n: int, prior: Prior, mu: float) -> Floats:
    ks = np.arange(min(n, MAX_GROUPS) + 2).clip(1, size)
    return np.asarray(gammaln(ks + 1) + log_weight(size, prior, mu, ks)) if size else np.zeros(len(ks))
