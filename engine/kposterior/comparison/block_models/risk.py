"""The squared error of a block model on held-out pairs, without visiting the pairs one by one."""

from typing import NamedTuple

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.comparison.block_models.block_model import BlockFit
from kposterior.comparison.block_models.training import HeldOut, Training
from kposterior.comparison.numerics.adjacency import Adjacency
from kposterior.comparison.steps import Steps, in_slices
from kposterior.jit import lean_kernel


class Loss(NamedTuple):
    """The squared error over the ordered pairs of one fold, and how many pairs and edges it has."""

    squared_error: float
    pairs: float
    edges: float


def held_out_loss(training: Training, held: HeldOut, fit: BlockFit) -> Steps[Loss]:
    """A fit's loss on the held-out pairs, by Σ (Y − p)² = Σ_edges (1 − p)² + Σ_pairs p² − Σ_edges p²."""
    classes, listed, share = training.mask
    missed, on_held_edges = yield from _sums_over(held.edges, training, fit)
    if share == 1:
        _, on_listed = yield from _sums_over(listed, training, fit)
        on_others = on_listed + _squares_by_class(classes, training, fit) - on_held_edges
    else:
        _, on_training_edges = yield from _sums_over(training.edges, training, fit)
        on_all = _squares_by_class(np.zeros_like(classes), training, fit)
        on_others = (1 - share) * (on_all - on_training_edges - on_held_edges)
    return Loss(float(missed + on_others), held.pairs, held.edges.arc_count)


def _sums_over(pairs: Adjacency, training: Training, fit: BlockFit) -> Steps[Floats]:
    """Σ (1 − p)² and Σ p² over the given pairs."""
    sums = np.zeros(2)
    if pairs.arc_count:
        yield from in_slices(_add_sums, len(fit.groups), 4 * pairs.arc_count, pairs, training.propensity, fit, sums)
    return sums


def _squares_by_class(classes: Ints, training: Training, fit: BlockFit) -> float:
    """Σ p² over the pairs of different nodes with classes[0, i] == classes[1, j]."""
    squares = _unclipped_squares(classes, training.propensity, fit, np.zeros((2, classes.max() + 1, len(fit.rates))))
    if not training.degree_corrected:
        return squares
    targets = np.lexsort((-training.propensity[1], fit.groups))
    first = np.searchsorted(fit.groups[targets], np.arange(len(fit.rates) + 1))
    return squares - _clipped_off(classes, training.propensity, fit, targets, first)


@lean_kernel
def _add_sums(start: int, stop: int, pairs: Adjacency, propensity: Floats, fit: BlockFit, sums: Floats) -> None:
    """Add Σ (1 − p)² and Σ p² over the pairs of a run of sources to `sums`."""
    missed = squares = 0.0
    for source in range(start, stop):
        for entry in range(pairs.indptr[0, source], pairs.indptr[0, source + 1]):
            target = pairs.indices[entry]
            rate = fit.rates[fit.groups[source], fit.groups[target]]
            chance = min(1.0, propensity[0, source] * propensity[1, target] * rate)
            missed += (1 - chance) * (1 - chance)
            squares += chance * chance
    sums[0] += missed
    sums[1] += squares


@lean_kernel
def _unclipped_squares(classes: Ints, propensity: Floats, fit: BlockFit, sums: Floats) -> float:
    """`_squares_by_class` with p not clipped at 1. `sums` comes as zeros, and gathers θ² by side, class and group."""
    total = 0.0
    for node, group in enumerate(fit.groups):
        for side in range(2):
            sums[side, classes[side, node], group] += propensity[side, node] ** 2
        if classes[0, node] == classes[1, node]:
            total -= (propensity[0, node] * propensity[1, node] * fit.rates[group, group]) ** 2
    for shared, source, target in np.ndindex(sums.shape[1], len(fit.rates), len(fit.rates)):
        total += sums[0, shared, source] * sums[1, shared, target] * fit.rates[source, target] ** 2
    return total


@lean_kernel
def _clipped_off(classes: Ints, propensity: Floats, fit: BlockFit, targets: Ints, first: Ints) -> float:
    """Σ (p² − 1) where p > 1. Each group's `targets` begin at `first` and fall in θ, so only those pairs are met."""
    total = 0.0
    for source, own in enumerate(fit.groups):
        for group in range(len(fit.rates)):
            for position in range(first[group], first[group + 1]):
                target = targets[position]
                chance = propensity[0, source] * propensity[1, target] * fit.rates[own, group]
                if chance <= 1:
                    break
                if source != target and classes[0, source] == classes[1, target]:
                    total += chance * chance - 1
    return total
