"""Informed moves of single nodes, at fixed k.

The block rates, which the likelihood integrates out, are drawn from their posterior, the nodes move given them, and
they are forgotten again. That leaves the posterior of the partition unchanged.
"""

import math

import numpy as np

from kposterior.jit import inlined, lean_kernel
from kposterior.mcmc.changes import refresh
from kposterior.mcmc.changes.rates import CUMULATIVE, draw_rates, edge_change, node_change
from kposterior.mcmc.state import FIELD, State, group_count, group_of, shift, size_of
from kposterior.models.model import COST, Model
from kposterior.rng import accepts, below, uniform

_ANY_GROUP = 0.1


@lean_kernel
def neighbour_moves(model: Model, state: State, first: int, stop: int, passes: int) -> None:
    """Offer each node in a range a group that is densely joined to the group of one of its neighbours."""
    if group_count(state) == 1:
        return
    rate, field = state.rates[COST], state.sums[FIELD]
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
    k, rates, affinity = group_count(state), state.rates, state.rates[draw_rates(model, state)]
    for r in range(k):
        total = field = 0.0
        for s in range(k):
            total += affinity[r, s]
            field += rates[COST, r, s] * size_of(state, s)
        state.sums[FIELD, r] = field
        scale, floor = (1.0 - _ANY_GROUP) / total, _ANY_GROUP / k
        for s in range(k):
            rates[CUMULATIVE, r, s + 1] = rates[CUMULATIVE, r, s] + scale * affinity[r, s] + floor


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
    change = rates[COST, r, s] - rates[COST, r, r] + state.sums[FIELD, r] - state.sums[FIELD, s]
    change += node_change(model, state, node, source, target)
    forward = backward = 0.0
    for position in range(model.indptr[node], model.indptr[node + 1]):
        t = state.groups[model.indices[position]]
        change += edge_change(model, rates, position, r, s, t)
        forward += rates[CUMULATIVE, t, target + 1] - rates[CUMULATIVE, t, s]
        backward += rates[CUMULATIVE, t, source + 1] - rates[CUMULATIVE, t, r]
    return float(change + math.log(backward / forward) if forward > 0.0 else change)
