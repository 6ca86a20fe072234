"""The neighbour move given the blocks' rates, for models that can draw them and partitions of few enough groups.

The rates, which the likelihood integrates out, are drawn from their posterior, the nodes move given them, and they are
forgotten again. That leaves the posterior of the partition unchanged, and an edge then costs no logarithm.
"""

import math

from kposterior.jit import inlined, routine
from kposterior.models.model import Model
from kposterior.rng import accepts, below, uniform
from kposterior.state.edits import shift
from kposterior.state.graph import edges_at
from kposterior.state.state import NEIGHBOUR, State, clear_ties, group_of, tally_node

ANY_GROUP = 0.1


@routine
def pass_given_rates(model: Model, state: State, first: int, stop: int) -> None:
    """Offer each node in a range a group that is densely joined to the group of one of its neighbours."""
    model.draw_rates(model, state)
    _tabulate(state)
    costs, pair_costs, stride = state.costs, state.gains, state.rate_stride
    for node in range(first, stop):
        source = group_of(state, node)
        target = _propose(state, node, source)
        if target == source or state.sizes[source] == 1 or state.modes[target] != state.modes[source]:
            continue
        state.proposed[NEIGHBOUR] += 1
        if accepts(state.rng, _log_ratio(model, state, node, source, target)):
            state.accepted[NEIGHBOUR] += 1
            shift(state, node, target)
            for group in range(state.k):
                pair_costs[group] += costs[target * stride + group] - costs[source * stride + group]


@routine
def _tabulate(state: State) -> None:
    """Complete the tables from the rates that the model has drawn.

    `costs[r, s]` becomes what a pair of nodes costs both ways together, and `gains[r]` what a new member of r would
    cost with all nodes. `cumulative[t, s]` is the chance of proposing a group below s through a neighbour in t.
    """
    graph, k, stride = state.graph, state.k, state.rate_stride
    costs, log_rates, cumulative = state.costs, state.log_rates, state.cumulative
    for r in range(k):
        for s in range(r + 1):
            forth, back = r * stride + s, s * stride + r
            cost, rate = costs[forth], math.exp(log_rates[forth])
            if graph.directed:
                cost, rate = cost + costs[back], rate + math.exp(log_rates[back])
            else:
                log_rates[back] = log_rates[forth]
            if graph.two_mode and state.modes[r] == state.modes[s]:
                cost = rate = 0.0
            costs[forth] = costs[back] = cost
            cumulative[forth + 1] = cumulative[back + 1] = rate
    for r in range(k):
        total = cost = 0.0
        for s in range(k):
            total += cumulative[r * stride + s + 1]
            cost += costs[r * stride + s] * state.sizes[s]
        state.gains[r] = cost
        scale, floor = (1.0 - ANY_GROUP) / total, ANY_GROUP / k
        for at in range(r * stride, r * stride + k):
            cumulative[at + 1] = cumulative[at] + scale * cumulative[at + 1] + floor


@inlined
def _propose(state: State, node: int, source: int) -> int:
    graph, cumulative = state.graph, state.cumulative
    first, neighbours = graph.indptr[node], graph.indptr[node + 1] - graph.indptr[node]
    if neighbours == 0:
        return below(state.rng, state.k)
    row = group_of(state, graph.indices[first + below(state.rng, neighbours)]) * state.rate_stride
    draw = uniform(state.rng)
    if cumulative[row + source] <= draw < cumulative[row + source + 1]:
        return source
    low, span = 0, state.k
    while span > 1:
        half = span >> 1
        low += half * (cumulative[row + low + half] <= draw)
        span -= half
    return low


@inlined
def _log_ratio(model: Model, state: State, node: int, r: int, s: int) -> float:
    graph, stride, costs, log_rates = state.graph, state.rate_stride, state.costs, state.log_rates
    change = costs[r * stride + s] - costs[r * stride + r] + state.gains[r] - state.gains[s]
    if model.counts_edges:  # the node's pair with itself
        change += 0.5 * (costs[r * stride + r] - costs[s * stride + s])
    change += graph.logs[state.sizes[s] + 1] - graph.logs[state.sizes[r]]
    for turn in range(2):
        group, step = (s, 1) if turn else (r, -1)
        mode, size, outs, degrees = state.modes[r], state.sizes[group], state.out_sums[group], state.degree_sums[group]
        change -= model.group_term(model, state, mode, size, outs, degrees)
        outs, degrees = outs + step * graph.out_degrees[node], degrees + step * graph.degrees[node]
        change += model.group_term(model, state, mode, size + step, outs, degrees)
    forward = backward = 0.0
    for position in range(graph.indptr[node], graph.indptr[node + 1]):
        t, leaving = group_of(state, graph.indices[position]), edges_at(graph, position)
        if graph.directed:
            arriving = leaving - graph.loads[graph.load_of[position] * graph.channels + 1]
            change += arriving * (log_rates[t * stride + s] - log_rates[t * stride + r])
            leaving -= arriving
        change += leaving * (log_rates[s * stride + t] - log_rates[r * stride + t])
        forward += state.cumulative[t * stride + s + 1] - state.cumulative[t * stride + s]
        backward += state.cumulative[t * stride + r + 1] - state.cumulative[t * stride + r]
    if model.weighted:  # their own parameters stay integrated out
        tally_node(state, node)
        change += model.weights_change(model, state, r, s)
        clear_ties(state)
    return float(change + math.log(backward / forward) if forward > 0.0 else change)
