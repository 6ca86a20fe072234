"""The best partition with a chosen number of groups, whether or not the chains went there."""

from collections.abc import Generator
from dataclasses import dataclass, replace
from numbers import Integral
from typing import TypeVar

import numpy as np

from kposterior.arrays import Ints, read_only
from kposterior.errors import InputError
from kposterior.mcmc.chain import current_partition
from kposterior.mcmc.snapshot import Partition, Snapshot
from kposterior.mcmc.starts.gains import climb, founding_gains
from kposterior.mcmc.starts.halving import halves
from kposterior.mcmc.starts.refining import Refiner, compact, merge_best
from kposterior.memo import memo_of
from kposterior.models.building import build
from kposterior.partitions import by_size
from kposterior.state.graph import volume
from kposterior.state.state import GROUP_LIMIT, State

_Result = TypeVar("_Result")
# Nodes and edge ends that polishing may visit: some seconds' work, which only the largest graphs use up.
_POLISHING_WORK = 4 * 10**8


@dataclass(frozen=True, eq=False)
class Found:
    partition: Partition
    sampled: bool
    log_odds: float  # its log_posterior less that of the best partition at the most probable k


def best_at(snapshot: Snapshot, k: int) -> Found:
    """The best partition with k groups: sampled, or for a k that was seldom visited, found by a search of seconds.

    Either is polished, so that no single node would gain by moving. Groups are numbered from the largest.
    """
    least, most = 1 + ("modes" in snapshot.uses), min(snapshot.network.node_count, GROUP_LIMIT)
    if not snapshot.best:
        raise InputError("The run has no partition yet. Let it run for longer.")
    whole = isinstance(k, Integral) and not isinstance(k, bool)
    sampled = whole and k in snapshot.posterior and k in snapshot.best
    if not sampled and not (whole and least <= k <= most):
        raise InputError(f"k must be a whole number from {least} to {most:,}, not {k!r}.")
    partition = polished_best(snapshot, k) if snapshot.well_sampled(k) else _search(snapshot, k)
    return Found(partition, sampled, partition.log_posterior - polished_best(snapshot, snapshot.k).log_posterior)


def refiner_for(snapshot: Snapshot) -> Refiner:
    network, settings = snapshot.ordering.network, snapshot.settings
    model, _ = build(network, snapshot.model, snapshot.uses, settings.prior, settings.mu, snapshot.weights_as)
    return Refiner(model, np.random.default_rng(int(snapshot.settings.seed)))


def _numbered(snapshot: Snapshot, partition: Partition) -> Partition:
    """A partition with its groups numbered by size, in the caller's order of nodes.

    They are numbered in the sampler's order, so that ties between sizes break the same way whatever the caller's.
    """
    return replace(partition, groups=snapshot.ordering.to_caller(read_only(by_size(partition.groups))))


def polished_best(snapshot: Snapshot, k: int) -> Partition:
    """The best sampled partition at k, improved node by node. It is kept on that partition, which snapshots share."""
    drawn = snapshot.best[k]
    if polished_best not in (memo := memo_of(drawn)):
        refiner = refiner_for(snapshot)
        state = refiner.state_of(by_size(snapshot.ordering.to_sampler(drawn.groups)))
        memo[polished_best] = _numbered(snapshot, _polish(refiner, state))
    polished: Partition = memo[polished_best]
    return polished


def _search(snapshot: Snapshot, k: int) -> Partition:
    refiner = refiner_for(snapshot)
    origins = sorted(
        (other for other in snapshot.best if snapshot.well_sampled(other)), key=lambda other: abs(other - k)
    )
    found = [polished_best(snapshot, k)] if k in snapshot.best else []
    for attempt in range(int(np.clip(2 * 10**7 // (volume(refiner.graph) * k * 10), 2, 64))):
        origin = snapshot.best[origins[attempt // 4 % len(origins)]]
        state = refiner.state_of(snapshot.ordering.to_sampler(origin.groups))
        while state.k != k:
            resize = _merge if state.k > k else _peel if attempt % 2 else _halve
            state = refiner.state_of(resize(refiner, state, abs(state.k - k)))
            if attempt >= 2 or resize is _halve:
                list(refiner.settle(state, 10))
        found.append(_numbered(snapshot, _polish(refiner, state)))
    return max(found, key=lambda partition: partition.log_posterior)


def _finish(work: Generator[None, None, _Result]) -> _Result:
    try:
        while True:
            next(work)
    except StopIteration as end:
        result: _Result = end.value
        return result


def _merge(refiner: Refiner, state: State, count: int) -> Ints:
    pairs, gains = refiner.merges(state)
    return merge_best(state.groups, pairs[gains > -np.inf], gains[gains > -np.inf], max(1, min(count, state.k) // 4))


def _halve(refiner: Refiner, state: State, count: int) -> Ints:
    """Cut in two the groups that lose least by it."""
    groups = state.groups.astype(np.int32)
    sides = _finish(halves(refiner.graph, groups, refiner.rng))
    divided = np.flatnonzero(np.bincount(2 * groups + sides, minlength=2 * state.k).reshape(-1, 2).all(axis=1))
    if not len(divided):
        return _peel(refiner, state, count)
    firsts = divided + np.arange(len(divided))
    gains = refiner.merge_gains(refiner.state_of(2 * groups + sides), np.column_stack((firsts, firsts + 1)))
    chosen = divided[np.argsort(gains)[: max(1, count // 2)]]
    return compact(2 * groups + sides * np.isin(groups, chosen))


def _peel(refiner: Refiner, state: State, count: int) -> Ints:
    """Give groups of their own to the nodes that lose least by it."""
    groups, k = state.groups.astype(np.int32), state.k
    spare = np.setdiff1d(np.arange(len(groups)), _anchors(groups, refiner.rng))
    nodes = refiner.rng.permutation(spare)[: max(count, 10**6 // k)].astype(np.int64)
    gains = np.empty(len(nodes))
    founding_gains(refiner.model, state, nodes, len(nodes), gains)
    chosen = nodes[np.argsort(-gains)[:count]]
    groups[chosen] = k + np.arange(len(chosen))
    return groups


def _anchors(groups: Ints, rng: np.random.Generator) -> Ints:
    """A random member of each group, which stays so that no group is emptied."""
    shuffled = rng.permutation(len(groups))
    return shuffled[np.unique(groups[shuffled], return_index=True)[1]]


def _polish(refiner: Refiner, state: State) -> Partition:
    """Move nodes one at a time until none gains by it. Between full passes, only the neighbours of movers are asked."""
    model, graph = refiner.model, refiner.graph
    asked, work, given = np.arange(graph.n), 0.0, current_partition(model, state)
    while work < _POLISHING_WORK:
        before = state.groups.copy()
        for nodes in refiner.batches(asked, state.k):
            climb(model, state, nodes, len(nodes))
            work += len(nodes) * refiner.options(state.k) * volume(graph) / graph.n
            if work > _POLISHING_WORK:
                break
        moved = before != state.groups
        if not moved.any() and len(asked) == graph.n:
            break
        asked = np.unique(graph.indices[moved[graph.owners]])
        asked = asked if len(asked) else np.arange(graph.n)
    # Nodes climb given the model's parameters, which now and then loses a little once those are summed out.
    return max(current_partition(model, state), given, key=lambda partition: partition.log_posterior)
