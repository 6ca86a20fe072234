"""Drawing the parameters that a likelihood integrates out, and the change from moving a node given them.

Given the rates, an accepted move needs no logarithm. A draw leaves COST as what a pair of nodes in two groups costs the
log likelihood, both ways together, and returns the layer by which groups are to be proposed.
"""

import math

import numpy as np

from kposterior.arrays import Array
from kposterior.jit import either, inlined, subroutine
from kposterior.mcmc.changes.general import bundle, size_term
from kposterior.mcmc.state import OUT_SUM, SIZE, GeneralState, PlainState, degree_sum_of, group_count, mode_of, size_of
from kposterior.models import terms
from kposterior.models.dcsbm import group_term
from kposterior.models.likelihood import blocks_in_row, pairs_inside
from kposterior.models.model import COST, GAIN, GeneralModel, PlainModel, edge_weight
from kposterior.models.weights import draw_normal
from kposterior.rng import gamma

# The further layers of `State.rates`. CUMULATIVE[t, s] is the chance of proposing a group below s through a neighbour
# in t. A general model also has the groups' affinities, and the coefficients of an edge's value and of its square.
CUMULATIVE, AFFINITY, LINEAR, QUADRATIC = range(2, 6)


@inlined
def _draw_plain(model: PlainModel, state: PlainState) -> int:
    k, rates = group_count(state), state.rates
    for r in range(k):
        for s in range(r + 1):
            half = 0.5 if r == s else 1.0
            pairs = half * size_of(state, r) * size_of(state, s)
            rate = gamma(state.rng, half * state.between[r, s] + 1.0) / (pairs + 1.0 / model.density)
            rates[COST, r, s] = rates[COST, s, r] = rate
            rates[GAIN, r, s] = rates[GAIN, s, r] = math.log(rate)
    return COST


@subroutine
def _draw_blocks(model: GeneralModel, state: GeneralState) -> None:
    k, rates = group_count(state), state.rates
    for r in range(k):
        for s in range(blocks_in_row(model, k, r)):
            rates[GAIN, r, s] = _block(model, state, r, s)[0]
            rates[COST, r, s] = (
                pairs_inside(model, size_of(state, r)) if r == s else size_of(state, r) * size_of(state, s)
            )
    terms.draw_rates(model, state.rng, k, state.counts[SIZE], rates)
    for r in range(k):
        for s in range(r + 1):
            cost, affinity = rates[COST, r, s], math.exp(rates[GAIN, r, s])
            if model.directed:
                cost, affinity = cost + rates[COST, s, r], affinity + math.exp(rates[GAIN, s, r])
            else:
                rates[GAIN, s, r] = rates[GAIN, r, s]
            if model.two_mode and mode_of(state, r) == mode_of(state, s):
                cost = affinity = 0.0
            rates[COST, r, s] = rates[COST, s, r] = cost
            rates[AFFINITY, r, s] = rates[AFFINITY, s, r] = affinity
    if model.weighted:
        _draw_values(model, state)


@inlined
def _block(model: GeneralModel, state: GeneralState, r: int, s: int) -> tuple[float, float, float]:
    """Its edges, and the sums of their values and of the squares."""
    edges = bundle(state, r, s)
    if model.directed:
        return edges[1], edges[2], edges[3]
    half = 0.5 if r == s else 1.0
    return half * edges[0], half * (edges[2] + edges[4]), half * (edges[3] + edges[5])


@inlined
def _draw_values(model: GeneralModel, state: GeneralState) -> None:
    k, rates, count, total, squares = group_count(state), state.rates, 0.0, 0.0, 0.0
    for r in range(k):
        own = _block(model, state, r, r)
        count, total, squares = count + own[0], total + own[1], squares + own[2]
    inside = draw_normal(state.rng, count, total, squares)
    between = draw_normal(state.rng, model.edges - count, -total, model.edges - squares)
    for r in range(k):
        for s in range(blocks_in_row(model, k, r)):
            drawn = inside if r == s else between
            if not model.planted:
                drawn = draw_normal(state.rng, *_block(model, state, r, s))
            rates[GAIN, r, s] += drawn[0]
            rates[LINEAR, r, s], rates[QUADRATIC, r, s] = drawn[1], drawn[2]
            for layer in range(0 if model.directed else len(rates)):
                rates[layer, s, r] = rates[layer, r, s]


@inlined
def _draw_general(model: GeneralModel, state: GeneralState) -> int:
    _draw_blocks(model, state)
    return AFFINITY


@inlined
def _plain_edge(model: PlainModel, rates: Array, position: int, r: int, s: int, t: int) -> float:
    return float(edge_weight(model, position) * (rates[GAIN, s, t] - rates[GAIN, r, t]))


@inlined
def _general_edge(model: GeneralModel, rates: Array, position: int, r: int, s: int, t: int) -> float:
    if not len(model.carried):
        return float(edge_weight(model, position) * (rates[GAIN, s, t] - rates[GAIN, r, t]))
    load = model.carried[position]
    change = load[0] * (rates[GAIN, s, t] - rates[GAIN, r, t])
    change += (edge_weight(model, position) - load[0]) * (rates[GAIN, t, s] - rates[GAIN, t, r])
    for power in range(2 if model.weighted else 0):
        layer = rates[LINEAR + power]
        change += load[1 + power] * (layer[s, t] - layer[r, t]) + load[3 + power] * (layer[t, s] - layer[t, r])
    return float(change)


@inlined
def _plain_node(model: PlainModel, state: PlainState, node: int, source: int, target: int) -> float:
    r, s = np.uint64(source), np.uint64(target)
    change = 0.5 * (state.rates[COST, r, r] - state.rates[COST, s, s])
    for group, step in ((source, -1), (target, 1)):
        size, degree_sum = size_of(state, group), degree_sum_of(state, group)
        change += group_term(model, size + step, degree_sum + step * model.degrees[node])
        change -= group_term(model, size, degree_sum)
    return float(change)


@inlined
def _general_node(model: GeneralModel, state: GeneralState, node: int, source: int, target: int) -> float:
    if mode_of(state, source) != mode_of(state, target):
        return -np.inf
    r, s = np.uint64(source), np.uint64(target)
    change = 0.5 * (state.rates[COST, r, r] - state.rates[COST, s, s]) if model.loops else 0.0
    for group, step in ((source, -1), (target, 1)):
        size, outs, degrees = size_of(state, group), state.extras[OUT_SUM, group], degree_sum_of(state, group)
        change += size_term(
            model, size + step, outs + step * model.out_degrees[node], degrees + step * model.degrees[node]
        )
        change -= size_term(model, size, outs, degrees)
    return float(change)


draw_rates = either(_draw_plain, _draw_general)
# What one of a node's edges, to group t, adds if the node moves from r to s.
edge_change = either(_plain_edge, _general_edge)
# What the move adds through the node itself: its groups' sizes and degrees, and its pair with itself if that counts.
node_change = either(_plain_node, _general_node)
