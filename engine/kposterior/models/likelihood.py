"""What a model's file provides, and the parts that several models share.

To add a model, write a file that defines a `Likelihood`, and name it in `MODELS` in `__init__.py`. `sbm.py` is a
short example with a term for each block, `pp.py` one without, and `dcsbm.py` one that counts edges. The terms are
routines: see `kposterior.jit.routine` for what those may do.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from kposterior.arrays import Floats
from kposterior.jit import UInt64s, inlined, routine
from kposterior.models.fractional import FractionalScore, Layout
from kposterior.models.model import Model
from kposterior.rng import gamma
from kposterior.state.graph import Graph, carried, log_factorial
from kposterior.state.state import State, Totals, block_at


class Grid(NamedTuple):
    """The values of a parameter that the chain samples, each with the same prior probability."""

    values: Floats
    search_choice: int  # the index of the value at which a search holds it


class Preparation(NamedTuple):
    """What a likelihood works out once for a network."""

    constant: float = 0.0  # the terms of ln P(A | g) that no partition changes
    numbers: Sequence[float] = ()  # the terms read these as `model.numbers`
    table: Floats = np.zeros((1, 0))  # and this as `model.table`, row after row, each `model.table_length` long
    grids: Sequence[Grid] = ()  # and the present values of these as `state.parameters`


@routine
def _no_group_term(model: Model, state: State, mode: int, size: int, out_sum: int, degree_sum: int) -> float:
    return 0.0


@routine
def _no_block_term(model: Model, state: State, edges: int, extent: int) -> float:
    return 0.0


@routine
def _no_overall_term(model: Model, state: State, totals: Totals) -> float:
    return 0.0


class Likelihood(NamedTuple):
    """ln P(A | g), as a constant plus terms for the groups, for the blocks, and for the partition as a whole.

    A block is a pair of groups, ordered if the network is directed. Each term takes (model, state) and then the counts
    named below. It must read the partition through those counts alone, since they may be those after a move that is
    only proposed. The prior over partitions and the factor for weights are added elsewhere.
    """

    title: str
    assumes: str  # a sentence for the page
    counts_edges: bool  # whether a pair can have parallel edges, and a node an edge to itself, as in a Poisson model
    prepare: Callable[[Graph], Preparation] = lambda graph: Preparation()

    # (mode, size, out-degrees, all degrees) of a group that is not empty
    group_term: Callable[[Model, State, int, int, int, int], float] = _no_group_term
    # (edges inside, size) of a group that is not empty; it is left out with two modes. With loops, as in a model that
    # counts edges, a group has size² / 2 pairs, or size² with direction.
    inside_term: Callable[[Model, State, int, int], float] = _no_block_term
    # (edges, pairs of nodes) of a block between two groups; a model without it is a planted one
    between_term: Callable[[Model, State, int, int], float] = _no_block_term
    overall_term: Callable[[Model, State, Totals], float] = _no_overall_term

    # The rest is optional.
    cited_as: str = ""  # in a methods section, with any key of `describing.REFERENCES` in brackets
    # False if `between_term` is 0 without edges. Empty blocks are then passed over, which suits thousands of groups.
    charges_empty_blocks: bool = True
    # (edges, further edges, pairs): what `between_term` gains, where that is quicker than taking it twice.
    between_change: Callable[[Model, State, int, int, int], float] | None = None
    # The most that `between_term` can gain, for each edge, as ln(pairs) rises by 1; it must never lose. With this
    # bound most moves are rejected without reading the two groups' rows.
    elasticity: Callable[[Model, State], float] | None = None
    # Draws each block's rate from its posterior, for a faster neighbour move: see `set_rate`.
    draw_rates: Callable[[Model, State], None] | None = None
    # For a model with grids: adds to `state.grid_scores`, at each point, the terms that depend on that parameter.
    score_grids: Callable[[Model, State], None] | None = None
    # For a model that counts edges: its formula in NumPy, for counts that need not be whole. Without it `auto` ranks
    # the model too low on a simple graph.
    fractional_score: Callable[[Layout], FractionalScore] | None = None
    # What it has learned, in words, from a state whose parameters have their most probable values.
    describe: Callable[[State], str] | None = None
    # A faster `changes.move_change`, for undirected graphs of one mode without weights.
    move_change: Callable[[Model, State, int, int, float], float] | None = None

    @property
    def planted(self) -> bool:
        """Whether it treats all the blocks between groups as one."""
        return self.between_term is _no_block_term

    @property
    def degree_corrected(self) -> bool:
        """Whether it has a term for each group's degrees. The check of fit then keeps the degrees."""
        return self.group_term is not _no_group_term


@inlined
def pairs_inside(graph: Graph, size: int) -> int:
    return size * (size - 1) >> (0 if graph.directed else 1)


@inlined
def group_count(totals: Totals) -> int:
    return totals.first_groups + totals.second_groups


@inlined
def degree_term(graph: Graph, size: int, out_sum: int, degree_sum: int) -> float:
    """The log probability of a group's degrees given their total: once, or for the out- and in-degrees apart."""
    ways = log_factorial(graph, size - 1)
    total = ways - log_factorial(graph, size + degree_sum - out_sum - 1)
    return total + ways - log_factorial(graph, size + out_sum - 1) if graph.directed else total


def log_parallel_orders(graph: Graph) -> float:
    """Σ ln A_ij!, the orders of the edges that only swap parallel ones."""
    if graph.directed:
        return float(gammaln(carried(graph, 1) + 1.0).sum())
    return float(gammaln(graph.multiplicity + 1.0).sum() / 2)


def degree_constant(graph: Graph) -> float:
    """The log of the ways to order each node's edge ends, less those that only swap parallel edges."""
    degrees = np.r_[graph.out_degrees, graph.degrees - graph.out_degrees]
    return float(gammaln(degrees + 1.0).sum()) - log_parallel_orders(graph)


@inlined
def blocks_in_row(state: State, r: int) -> int:
    """The blocks from r whose rates are drawn: without direction, only those up to the diagonal."""
    return state.k if state.graph.directed else r + 1


@inlined
def edges_of_block(state: State, r: int, s: int) -> int:
    """The edges between two groups or inside one; with direction, the arcs from r to s."""
    at = block_at(state, r, s)
    return int(state.cells[at + 1] if state.graph.directed else state.cells[at] >> int(r == s))


@inlined
def set_rate(state: State, r: int, s: int, cost: float, log_rate: float) -> None:
    """Record a block's drawn rate: what each pair of nodes costs the log likelihood, and what each edge adds to it."""
    state.costs[r * state.rate_stride + s], state.log_rates[r * state.rate_stride + s] = cost, log_rate


@inlined
def draw_odds(rng: UInt64s, successes: float, failures: float) -> float:
    """p / (1 − p) for a p from the beta distribution."""
    return gamma(rng, successes) / gamma(rng, failures)


@inlined
def set_odds(state: State, r: int, s: int, odds: float) -> None:
    """`set_rate` for a block in which each pair is joined with these odds."""
    set_rate(state, r, s, math.log1p(odds), math.log(odds))
