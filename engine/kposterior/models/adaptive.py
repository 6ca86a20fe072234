"""The adaptive model: degree-corrected and Poisson, with priors whose concentrations are learned from the network.

Edges fall into the groups, into the blocks between groups, and onto a group's members by three kinds of Dirichlet
shares. A cell without edges has no term of its own, so thousands of small groups cost little. docs/models.md gives the
formula.
"""

import math

import numpy as np
from scipy.special import digamma, gammaln

from kposterior.arrays import Floats, Ints
from kposterior.jit import inlined, routine
from kposterior.models.fractional import Counts, FractionalScore, GridAverage, Layout
from kposterior.models.likelihood import Grid, Likelihood, Preparation, group_count, log_parallel_orders
from kposterior.models.model import Model
from kposterior.models.special import add_risings, flush_risings, log_rising
from kposterior.state.graph import ROOT_UNIT, Graph, log_factorial
from kposterior.state.state import State, Totals, block_at, row_entry, row_length

CONCENTRATIONS, WIDE_CONCENTRATIONS = 2.0 ** (np.arange(-20, 21) / 2), 2.0 ** (np.arange(-60, 21) / 2)
POINTS, WIDE_POINTS = len(CONCENTRATIONS), len(WIDE_CONCENTRATIONS)
# The parameters. The first is b together with γ, the power of its pairs by which a block's share goes: its grid is
# that of b three times over, for γ = 0, ½ and 1. Then comes a, and then an α for each mode and each way of the arcs.
BETWEEN, INSIDE, DEGREES = range(3)
_LOG_M, _LOG_M_PLUS_1, _LOG_WAYS = range(3)  # in `Model.numbers`


def degrees_by_parameter(graph: Graph) -> list[Floats]:
    """The degrees that each α governs."""
    ways = (graph.degrees - graph.out_degrees, graph.out_degrees)[: 1 + graph.directed]
    return [degrees[graph.modes == mode] for mode in range(1 + graph.two_mode) for degrees in ways]


def _prepare(graph: Graph) -> Preparation:
    """The table holds Σ ln Γ(α + d) − ln Γ(α) over the nodes, with a row for each α."""
    table = []
    for degrees in degrees_by_parameter(graph):
        distinct, counts = np.unique(degrees, return_counts=True)
        table.append((counts[:, None] * (gammaln(distinct[:, None] + CONCENTRATIONS) - gammaln(CONCENTRATIONS))).sum(0))
    one = Grid(CONCENTRATIONS, int(np.searchsorted(CONCENTRATIONS, 1)))
    between = Grid(np.tile(WIDE_CONCENTRATIONS, 3), int(np.searchsorted(WIDE_CONCENTRATIONS, 1)))
    numbers = math.log(graph.edges), math.log(graph.edges + 1), 0.0 if graph.directed else math.log(2)
    return Preparation(-log_parallel_orders(graph), numbers, np.array(table), [between, one, *[one] * len(table)])


@inlined
def _half_powers(state: State) -> int:
    """2γ"""
    return int(state.choices[BETWEEN] >= WIDE_POINTS) + int(state.choices[BETWEEN] >= 2 * WIDE_POINTS)


@inlined
def _block_weight(half_powers: int, pairs: int) -> float:
    return 1.0 if half_powers == 0 else math.sqrt(pairs) if half_powers == 1 else float(pairs)


@inlined
def _weight_between(graph: Graph, totals: Totals, half_powers: int) -> float:
    """The sum of the weights of all blocks between groups, empty ones too."""
    if half_powers == 2:
        return float(graph.pairs if graph.two_mode else (graph.n * graph.n - totals.squares) >> (1 - graph.directed))
    first, second, own = float(totals.first_groups), float(totals.second_groups), float(totals.first_groups)
    if half_powers == 1:
        first, second, own = totals.first_roots / ROOT_UNIT, totals.second_roots / ROOT_UNIT, float(graph.n)
    return (first * second if graph.two_mode else 0.5 * (first * first - own)) * (1 + graph.directed)


@inlined
def _total_term(model: Model, edges: int) -> float:
    """A Poisson total whose rate is exponential with mean m, times the orders of its edges."""
    return float(
        log_factorial(model.graph, edges) + edges * model.numbers[_LOG_M] - (edges + 1) * model.numbers[_LOG_M_PLUS_1]
    )


@routine
def _group_term(model: Model, state: State, mode: int, size: int, out_sum: int, degree_sum: int) -> float:
    parameter = DEGREES + mode * (1 + model.graph.directed)
    total = -log_rising(state.parameters[parameter] * size, degree_sum - out_sum)
    return total - log_rising(state.parameters[parameter + 1] * size, out_sum) if model.graph.directed else total


@routine
def _inside_term(model: Model, state: State, edges: int, size: int) -> float:
    return log_rising(state.parameters[INSIDE] * size, edges)


@routine
def _between_term(model: Model, state: State, edges: int, pairs: int) -> float:
    return log_rising(state.parameters[BETWEEN] * _block_weight(_half_powers(state), pairs), edges)


@routine
def _between_change(model: Model, state: State, edges: int, more: int, pairs: int) -> float:
    shape = state.parameters[BETWEEN] * _block_weight(_half_powers(state), pairs)
    return log_rising(shape + edges, more) if more > 0 else -log_rising(shape + (edges + more), -more)


@routine
def _overall_term(model: Model, state: State, totals: Totals) -> float:
    graph, inside, total = model.graph, totals.inside, 0.0
    for row in range((1 + graph.two_mode) * (1 + graph.directed)):
        total += model.table[row * POINTS + state.choices[DEGREES + row]]
    if not graph.two_mode:
        total += _total_term(model, inside) + inside * model.numbers[_LOG_WAYS]
        total -= log_rising(state.parameters[INSIDE] * graph.n, inside)
    if group_count(totals) > 1:
        weight = _weight_between(graph, totals, _half_powers(state))
        total += _total_term(model, graph.edges - inside)
        total -= log_rising(state.parameters[BETWEEN] * weight, graph.edges - inside)
    return float(total)


@routine
def _elasticity(model: Model, state: State) -> float:
    return 0.5 * _half_powers(state)


@routine
def _score_grids(model: Model, state: State) -> None:
    graph, ways = model.graph, 1 + model.graph.directed
    for row in range((1 + graph.two_mode) * ways):
        first = model.grid_starts[DEGREES + row]
        for point in range(POINTS):
            state.grid_scores[first + point] += model.table[row * POINTS + point]
        for r in range(state.k):
            if state.modes[r] == row // ways:
                ends = state.out_sums[r] if row % ways else state.degree_sums[r] - state.out_sums[r]
                add_risings(model, state, first, POINTS, state.sizes[r], -ends)
        flush_risings(state, first, POINTS)
    first = model.grid_starts[INSIDE]
    for r in range(state.k):
        add_risings(model, state, first, POINTS, state.sizes[r], state.cells[block_at(state, r, r)] >> 1)
    add_risings(model, state, first, POINTS, graph.n, -state.totals.inside)
    flush_risings(state, first, POINTS)
    for half_powers in range(3 if state.k > 1 else 0):
        _score_between(model, state, half_powers)


@routine
def _score_between(model: Model, state: State, half_powers: int) -> None:
    """A block of one edge gives the factor b × weight, so all such blocks together need one pass over the grid."""
    graph, first = model.graph, half_powers * WIDE_POINTS
    lone_edges, log_pairs = 0, 0.0
    for r in range(state.k):
        for index in range(row_length(state, r)):
            s, at = row_entry(state, r, index)
            edges = state.cells[at + graph.directed]
            if edges == 1 and (s < r or (s > r and graph.directed)):
                lone_edges += 1
                log_pairs += graph.logs[state.sizes[r]] + graph.logs[state.sizes[s]]
            elif edges and (s < r or (s > r and graph.directed)):
                weight = _block_weight(half_powers, state.sizes[r] * state.sizes[s])
                add_risings(model, state, first, WIDE_POINTS, weight, edges)
    whole = _weight_between(graph, state.totals, half_powers)
    add_risings(model, state, first, WIDE_POINTS, whole, state.totals.inside - graph.edges)
    flush_risings(state, first, WIDE_POINTS)
    for point in range(WIDE_POINTS):
        log_b = (point - 60) * 0.5 * math.log(2.0)
        state.grid_scores[first + point] += lone_edges * log_b + 0.5 * half_powers * log_pairs


def _average(cells: Floats, totals: Floats) -> GridAverage:
    """Over the grid of α or a, for cells and totals with these weights."""
    return GridAverage(
        lambda points: (np.outer(CONCENTRATIONS[points], cells), np.outer(CONCENTRATIONS[points], totals)),
        POINTS,
        len(cells),
    )


def _average_between(layout: Layout, group_modes: Ints) -> GridAverage:
    across, powers = layout.rows != layout.columns, np.array([[0], [0.5], [1]])
    weights = (layout.sizes[layout.rows[across]] * layout.sizes[layout.columns[across]]) ** powers
    own = layout.sizes**powers
    first, second = own[:, group_modes == 0].sum(1), own[:, group_modes == 1].sum(1)
    whole = (first * second if layout.two_mode else (first**2 - (own**2).sum(1)) / 2) * (1 + layout.directed)

    def shapes(points: Ints) -> tuple[Floats, Floats]:
        power, b = points // WIDE_POINTS, WIDE_CONCENTRATIONS[points % WIDE_POINTS, None]
        return b * weights[power], b * whole[power, None]

    return GridAverage(shapes, 3 * WIDE_POINTS, int(across.sum()))


def _fractional_score(layout: Layout) -> FractionalScore:
    own, group_modes = layout.rows == layout.columns, np.zeros(len(layout.sizes), int)
    group_modes[layout.groups] = layout.modes
    by_degrees = [
        (way, nodes := layout.modes == mode, _average(np.ones(nodes.sum()), layout.sizes.astype(float)))
        for mode in range(1 + layout.two_mode)
        for way in range(1 + layout.directed)
    ]
    each_edge = math.log(layout.edges / (layout.edges + 1))
    by_blocks = [(~own, _average_between(layout, group_modes), each_edge)] if not own.all() else []
    if not layout.two_mode:
        inside = _average(layout.sizes.astype(float), np.array([float(len(layout.groups))]))
        by_blocks.append((own, inside, each_edge + (0 if layout.directed else math.log(2))))

    def score(counts: Counts) -> tuple[float, Counts]:
        value, slopes = 0.0, Counts(np.zeros_like(counts.degrees), np.zeros_like(counts.blocks))
        for way, nodes, average in by_degrees:
            degrees, groups = counts.degrees[way, nodes], layout.groups[nodes]
            part, by_node, by_group = average(degrees, np.bincount(groups, degrees, len(layout.sizes)).astype(float))
            value, slopes.degrees[way, nodes] = value + part, by_node + by_group[groups]
        for blocks, average, per_edge in by_blocks:
            total = counts.blocks[blocks].sum(keepdims=True)
            part, by_block, by_total = average(counts.blocks[blocks], total)
            value += part + float(gammaln(total[0] + 1) + total[0] * per_edge)
            slopes.blocks[blocks] = by_block + by_total + digamma(total + 1) + per_edge
        return value, slopes

    return score


def _describe(state: State) -> str:
    """Under α, the expected degrees of a group's members have a coefficient of variation of about 1 / √α."""
    graph = state.graph
    alpha = float(state.parameters[DEGREES : DEGREES + len(degrees_by_parameter(graph))].min())
    spread = "very uneven" if alpha < 1.5 else "uneven" if alpha < 8 else "fairly even" if alpha < 64 else "even"
    found = [f"degrees are {spread}{' within groups' * (state.k > 1 + graph.two_mode)}"]
    if state.k > 1 and not graph.two_mode:
        found.append(
            f"{state.totals.inside / graph.edges:.0%} of {'arcs' if graph.directed else 'edges'} stay inside groups"
        )
    if state.k > 2:
        first, second = state.totals.first_groups, state.totals.second_groups
        blocks = (first * second if graph.two_mode else first * (first - 1) / 2) * (1 + graph.directed)
        shape = state.parameters[BETWEEN] * _weight_between(graph, state.totals, _half_powers(state)) / blocks
        how = "join a few pairs of groups" if shape < 0.5 else "favour some pairs" if shape < 8 else "are spread evenly"
        found.append(f"{'edges' if graph.two_mode else 'those between groups'} {how}")
    return "; ".join(found)


LIKELIHOOD = Likelihood(
    title="Adaptive blocks",
    assumes="Any pattern of connection between any number of groups. It learns how uneven the degrees and blocks are.",
    cited_as="a degree-corrected stochastic block model (Karrer and Newman 2011) whose priors on the degrees and "
    "on the blocks' edge counts are learned from the network",
    counts_edges=True,
    prepare=_prepare,
    group_term=_group_term,
    inside_term=_inside_term,
    between_term=_between_term,
    overall_term=_overall_term,
    charges_empty_blocks=False,
    between_change=_between_change,
    elasticity=_elasticity,
    score_grids=_score_grids,
    fractional_score=_fractional_score,
    describe=_describe,
)
