"""What a likelihood's file provides, and the parts that several of them share."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from kposterior.arrays import Array
from kposterior.jit import inlined
from kposterior.models.model import COST, GAIN, GeneralModel, log_factorial
from kposterior.rng import gamma


@inlined
def no_term(model: GeneralModel, first: int, second: int) -> float:
    return 0.0


@inlined
def no_term_of_three(model: GeneralModel, first: int, second: int, third: int) -> float:
    return 0.0


class Likelihood(NamedTuple):
    """ln P(A | g) is a constant plus these terms. A block is a pair of groups, ordered if the network is directed."""

    title: str
    assumes: str
    planted: bool  # one rate between all groups
    counts_edges: bool  # Poisson, and so able to take parallel edges
    prepare: Callable[[GeneralModel], GeneralModel]  # adds its constant, and its density or tables
    # (model, rng, k, sizes, rates): draws the integrated parameters from their posterior; see `model.COST`
    draw_rates: Callable[[GeneralModel, Array, int, Array, Array], None]
    group_term: Callable[[GeneralModel, int, int, int], float] = no_term_of_three  # size, out-degrees, all degrees
    inside_term: Callable[[GeneralModel, int, int], float] = no_term  # a group's own edges, and its size
    between_term: Callable[[GeneralModel, int, int], float] = no_term  # a block's edges, and its pairs
    overall_term: Callable[[GeneralModel, int, int, int], float] = no_term_of_three  # k, all edges and pairs inside


@inlined
def pairs_inside(model: GeneralModel, size: int) -> int:
    return size * (size - 1) >> (0 if model.directed else 1)


@inlined
def blocks_in_row(model: GeneralModel, k: int, r: int) -> int:
    return k if model.directed else r + 1


@inlined
def degree_term(model: GeneralModel, size: int, out_sum: int, degree_sum: int) -> float:
    """The chance of a group's degrees given their total: once, or for the out- and in-degrees apart."""
    ways = log_factorial(model, size - 1)
    if model.directed:
        return (
            2.0 * ways
            - log_factorial(model, size + out_sum - 1)
            - log_factorial(model, size + degree_sum - out_sum - 1)
        )
    return ways - log_factorial(model, size + degree_sum - 1)


def degree_constant(model: GeneralModel) -> float:
    """The ways to order each node's edge ends, less those that only swap parallel edges."""
    if model.directed:
        degrees, repeats = np.r_[model.out_degrees, model.degrees - model.out_degrees], gammaln(model.carried[:, 0] + 1)
    else:
        degrees, repeats = model.degrees, gammaln(model.weights + 1.0) / 2
    return float(gammaln(degrees + 1.0).sum() - repeats.sum())


@inlined
def draw_odds(rng: Array, successes: float, failures: float) -> float:
    """p / (1 − p) for a p from the beta distribution."""
    return gamma(rng, successes) / gamma(rng, failures)


@inlined
def set_odds(rates: Array, r: int, s: int, odds: float) -> None:
    rates[COST, r, s], rates[GAIN, r, s] = math.log1p(odds), math.log(odds)
