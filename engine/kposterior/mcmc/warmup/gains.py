"""Kernels that tell a search what its options are worth. They need fresh sums."""

import math

from kposterior.arrays import Array
from kposterior.jit import lean_kernel, subroutine
from kposterior.mcmc.changes import apply_move, merge_change, move_change, refresh_group
from kposterior.mcmc.state import State, group_count, group_of, member, size_of
from kposterior.models.model import Model

SAMPLED_MEMBERS = 400


@subroutine
def _move_change(model: Model, state: State, node: int, target: int) -> float:
    return move_change(model, state, node, target)


@lean_kernel
def merge_gains(model: Model, state: State, pairs: Array, gains: Array, count_entropy: bool) -> None:
    """What merging each pair adds to log_posterior.

    Two groups between which nodes pass freely stand for many partitions, which all merge into one. `count_entropy`
    charges for that, so that a weak but real division survives.
    """
    for row in range(len(pairs)):
        r, s = pairs[row, 0], pairs[row, 1]
        gain = merge_change(model, state, r, s)
        for group in (r, s):
            size = size_of(state, group)
            asked = min(size, SAMPLED_MEMBERS) if count_entropy and gain > 0.0 else 0
            for index in range(asked):
                change = _move_change(model, state, member(state, group, index * size // asked), r + s - group)
                gain -= (max(change, 0.0) + math.log1p(math.exp(-abs(change)))) * size / asked
        gains[row] = gain


@lean_kernel
def move_gains(model: Model, state: State, nodes: Array, gains: Array) -> None:
    """(nodes, k + 1): what moving each node to each group adds, the last being a new one, less the terms in k alone."""
    refresh_group(model, state, group_count(state))
    for row in range(len(nodes)):
        for target in range(group_count(state) + 1):
            stays = target == group_of(state, nodes[row])
            gains[row, target] = 0.0 if stays else _move_change(model, state, nodes[row], target)


@lean_kernel
def climb(model: Model, state: State, nodes: Array) -> None:
    """Move each node to the group that suits it best, without emptying any."""
    for node in nodes:
        best, best_gain = -1, 1e-9
        for target in range(group_count(state) if size_of(state, group_of(state, node)) > 1 else 0):
            gain = 0.0 if target == group_of(state, node) else _move_change(model, state, node, target)
            if gain > best_gain:
                best, best_gain = target, gain
        if best >= 0:
            apply_move(model, state, node, best, best_gain)
