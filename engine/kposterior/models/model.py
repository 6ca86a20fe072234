"""A model of one network, as the moves see it."""

from collections.abc import Callable

from kposterior.jit import Float64s, Int64s, Struct
from kposterior.state.graph import Graph
from kposterior.state.state import State, Totals


class Model(Struct):
    """`building.build` makes it from a `Likelihood`, whose fields of the same names say what the routines do."""

    graph: Graph
    constant: float  # the terms of log_posterior that no partition changes
    k_terms: Float64s  # (2, k_stride) ln k! + ln w(k) of each mode's prior
    k_stride: int
    planted: bool
    counts_edges: bool
    charges_empty_blocks: bool
    numbers: Float64s  # the likelihood's own, see `Preparation`
    table: Float64s
    table_length: int

    grid_count: int  # the parameters that are sampled: the likelihood's, and then any of the weights' factor
    grid_starts: Int64s  # (grid_count + 1,) each parameter's span of `grid`
    grid: Float64s
    search_choices: Int64s  # the grid points at which a search holds them, until it has found some groups

    group_term: Callable[["Model", State, int, int, int, int], float]
    inside_term: Callable[["Model", State, int, int], float]
    between_term: Callable[["Model", State, int, int], float]
    has_between_change: bool
    between_change: Callable[["Model", State, int, int, int], float]
    overall_term: Callable[["Model", State, Totals], float]
    elastic: bool  # whether it has the next
    elasticity: Callable[["Model", State], float]
    draws_rates: bool
    draw_rates: Callable[["Model", State], None]
    learns: bool
    score_grids: Callable[["Model", State], None]
    move_change: Callable[["Model", State, int, int, float], float]

    # The factor for the weights, see `weights.Factor`.
    weighted: bool
    weight_shares: Float64s
    side_change: Callable[["Model", State], float]
    weights_change: Callable[["Model", State, int, int], float]
    weights_score: Callable[["Model", State], float]
    weights_learn: bool
    score_weight_grid: Callable[["Model", State], None]

    # How log_posterior is found, with the parameters summed out if there are any.
    sum_out: Callable[["Model", State], float]
    draw_parameters: Callable[["Model", State], None]
