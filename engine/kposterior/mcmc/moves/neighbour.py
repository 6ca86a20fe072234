"""Informed moves of single nodes, at fixed k.

The block rates ω, which the likelihood integrates out, are drawn from their posterior, the nodes move given them, and
they are forgotten again. That leaves the posterior of the partition unchanged, and an accepted move needs no logarithm.
"""

import math

import numpy as np

from kposterior.jit import inlined, lean_kernel
from kposterior.mcmc.changes import refresh
from kposterior.mcmc.rng import accepts, below, gamma, uniform
from kposterior.mcmc.state import FIELD, State, degree_sum_of, group_count, group_of, shift, size_of
from kposterior.models.dcsbm import Model, edge_weight, group_term

# Layers of `State.rates`. CUMULATIVE[t, s] is the chance of proposing a group below s through a neighbour in t.
RATE, LOG_RATE, CUMULATIVE = range(3)
_ANY_GROUP = 0.1


@lean_kernel
def neighbour_moves(model: Model, state: State, first: int, stop: int, passes: int) -> None:
    """Offer each node in a range a group that is densely joined to the group of one of its neighbours."""
    if group_count(state) == 1:
        return
    rate, field = state.rates[RATE], state.sums[FIELD]
    for _ in range(passes):
        _draw_rates(model, state)
        for node in range(first, stop):
            source = group_of(state, node)
            target = _propose(model, state, node, source)
            if target == source or size_of(state, source) == 1:
                continue
            if accepts(state.rng, _log_ratio(model, state, node, source, target)):
                shift(model, state, node, target)
                for group in range(group_count(state)):
                    field[group] += rate[target, group] - rate[source, group]
    refresh(model, state)


@inlined
def _draw_rates(model: Model, state: State) -> None:
    k, rates = group_count(state), state.rates
    for r in range(k):
        for s in range(r + 1):
            half = 0.5 if r == s else 1.0
            pairs = half * size_of(state, r) * size_of(state, s)
            rate = gamma(state.rng, half * state.between[r, s] + 1.0) / (pairs + 1.0 / model.density)
            rates[RATE, r, s] = rates[RATE, s, r] = rate
            rates[LOG_RATE, r, s] = rates[LOG_RATE, s, r] = math.log(rate)
    for r in range(k):
        total = field = 0.0
        for s in range(k):
            total += rates[RATE, r, s]
            field += rates[RATE, r, s] * size_of(state, s)
        state.sums[FIELD, r] = field
        scale, floor = (1.0 - _ANY_GROUP) / total, _ANY_GROUP / k
        for s in range(k):
            rates[CUMULATIVE, r, s + 1] = rates[CUMULATIVE, r, s] + scale * rates[RATE, r, s] + floor


@inlined
def _propose(model: Model, state: State, node: int, source: int) -> int:
    first = np.int64(model.indptr[node])
    neighbours = int(np.int64(model.indptr[node + 1]) - first)
    if neighbours == 0:
        return below(state.rng, group_count(state))
    cumulative = state.rates[CUMULATIVE, state.groups[model.indices[first + below(state.rng, neighbours)]]]
    draw = uniform(state.rng)
    if cumulative[source] <= draw < cumulative[source + 1]:
        return source
    low, span = 0, group_count(state)
    while span > 1:
        half = span >> 1
        low += half * (cumulative[low + half] <= draw)
        span -= half
    return low


@inlined
def _log_ratio(model: Model, state: State, node: int, source: int, target: int) -> float:
    rates, r, s = state.rates, np.uint64(source), np.uint64(target)
    change = rates[RATE, r, s] - 0.5 * (rates[RATE, r, r] + rates[RATE, s, s])
    change += state.sums[FIELD, r] - state.sums[FIELD, s]
    forward = backward = 0.0
    for position in range(model.indptr[node], model.indptr[node + 1]):
        t = state.groups[model.indices[position]]
        change += edge_weight(model, position) * (rates[LOG_RATE, s, t] - rates[LOG_RATE, r, t])
        forward += rates[CUMULATIVE, t, target + 1] - rates[CUMULATIVE, t, s]
        backward += rates[CUMULATIVE, t, source + 1] - rates[CUMULATIVE, t, r]
    for group, step in ((source, -1), (target, 1)):
        size, degree_sum = size_of(state, group), degree_sum_of(state, group)
        change += group_term(model, size + step, degree_sum + step * model.degrees[node])
        change -= group_term(model, size, degree_sum)
    return float(change + math.log(backward / forward) if forward > 0.0 else change)
