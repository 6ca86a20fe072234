"""The evidence: a reference's normalising constant by annealing, and from those the constant of what a chain visits.

A normalising constant here is the sum of exp(log_posterior) over some partitions. Over all of them it is the evidence.
"""

import math
from collections import Counter
from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kposterior.arrays import Array, Ints, log_sum_exp
from kposterior.mcmc.annealing.library import Family, Library, fits, pack, whole
from kposterior.mcmc.annealing.paths import anneal, draw, enter
from kposterior.mcmc.annealing.references import Reference, describe, reach
from kposterior.mcmc.history import History
from kposterior.mcmc.mix import SLICE_VOLUME, sweep_cost
from kposterior.mcmc.moves.amounts import Mix
from kposterior.mcmc.starts.refining import Refiner
from kposterior.mcmc.sweeper import Sweeper
from kposterior.mcmc.sweeps import CELL_LOG_POSTERIOR
from kposterior.models.changes import score
from kposterior.models.model import Model
from kposterior.models.parameters import grid_scores

FIRST_ESTIMATE = 32
_MOST_DRAWS = 64
_PATHS, _MOST_SCORED = 12, 24
# Where the references cover fewer draws than this, a walk of so many sweeps adds more, if sweeps are cheap.
_FEW_HITS, _FURTHER_SWEEPS = 12, 250
# References are used again if their error is below the first, and no more are made if they cover this share of draws.
_GOOD_ENOUGH, _LEAST_COVERED = 0.2, 0.35
# Of a chain's work so far, and the least, in the units of `sweep_cost`.
_SHARE, _LEAST_WORK = 0.1, 200_000
# On fewer nodes the least work outweighs the sweeps, so a chain whose level holds skips every other estimate.
_FEW_NODES = 150


@dataclass(frozen=True, eq=False)
class EvidenceEstimate:
    """The normalising constant of what a chain visited in the second half of its first `sweep` sweeps."""

    sweep: int
    log_normaliser: float  # more often too low than too high
    error: float
    level: float  # the mean log_posterior of those sweeps
    references: tuple[Reference, ...] = ()  # made for it, and tried again at the next


def next_estimate(sweeps: int) -> int:
    """The sweep at which a chain next stops to estimate its evidence: each power of two."""
    return max(FIRST_ESTIMATE, 1 << sweeps.bit_length())


def step_cost(model: Model, reference: Reference) -> float:
    """The cost of one step of annealing, in the units of `sweep_cost`."""
    n = len(reference.example)
    row = reference.k if model.charges_empty_blocks else min(reference.k, 50)
    return n * (0.15 + reference.restlessness * (4 + 0.2 * row + 0.15 * model.graph.ends / n))


def coverage(references: Sequence[Reference], draws: Sequence[Ints]) -> Array:
    """(draws, references): whether the draw is eligible, and near enough for annealing to reach it."""
    same_k = np.array([draw.max() + 1 for draw in draws], int)[:, None] == [reference.k for reference in references]
    return np.asarray(same_k & (fits(references, draws) > [r.usual_fit - reach(len(r.example)) for r in references]))


def uncovered(references: Sequence[Reference], draws: Sequence[Ints]) -> list[Ints]:
    """The draws that no reference covers."""
    return [groups for groups, row in zip(draws, coverage(references, draws), strict=True) if not row.any()]


def estimate_evidence(
    refiner: Refiner, mix: Mix, history: History, library: Sequence[Reference], last: EvidenceEstimate | None
) -> Generator[None, None, EvidenceEstimate]:
    """Estimate the normalising constant of what a chain has lately visited, making references for it if need be.

    References overlap, so the sum of their constants is divided by the mean number of them that cover a draw.
    """
    draws = [groups for sweep, groups in history.draws.items() if 2 * sweep > history.sweeps]
    later = slice(len(history.cells) // 2, None)
    chances = np.r_[np.zeros(history.least_k), history.visits[later].sum(axis=0) / history.visits[later].sum()]
    levels = history.cells[later, CELL_LOG_POSTERIOR]
    resting = refiner.graph.n < _FEW_NODES and history.sweeps.bit_length() % 2 and not library
    if resting and last and abs(levels.mean() - last.level) < levels.std():
        return replace(last, sweep=history.sweeps)
    references = [*library, *(r for r in (last.references if last else ()) if r.error < _GOOD_ENOUGH)]
    cost, builders = sweep_cost(refiner.model, int(chances.argmax())), list[Ints]()
    work = max(_SHARE * history.sweeps * cost, _LEAST_WORK)
    yield
    if len(uncovered(references, draws)) > (1 - _LEAST_COVERED) * len(draws):
        # A reference covers the draws that it was made from better than others, so those are not asked.
        builders, draws = draws[::2], draws[1::2] or draws
        for _ in range(2):
            if 2 * len(missed := uncovered(references, builders)) > len(builders):
                top = Counter(groups.max() for groups in missed).most_common(1)[0][0]
                references.append(
                    (yield from reference_with_evidence(refiner, [g for g in missed if g.max() == top], work))
                )
    covered = coverage(references, draws)
    if covered.any(axis=1).sum() < _FEW_HITS and work > _FURTHER_SWEEPS / 2 * cost:
        sweeper = Sweeper(refiner.model, mix, draws[-1], int(refiner.rng.integers(2**63)))
        yield from sweeper.sweep(_FURTHER_SWEEPS)
        draws += [groups for groups in sweeper.recorder.history().draws.values() if groups.max() + 1 < len(chances)]
        covered = coverage(references, draws)
    visited = covered.sum(axis=0) + coverage(references, builders).sum(axis=0)
    used = [reference for reference, covers in zip(references, visited, strict=True) if covers]
    ks = np.array([groups.max() + 1 for groups in draws])
    # How often the chain had each k is known from all its sweeps, and so far better than from the draws.
    if not (mean_covers := (chances[ks] / np.bincount(ks)[ks]) @ covered.sum(axis=1)):
        # It is moving on too fast for its draws to resemble each other. A part has to stand for the whole.
        parts = [(r.log_normaliser, r.error) for r in references[len(library) :]]
        log_normaliser, error = max([*parts, (float(levels.max()), float(np.ptp(levels)))])
        return EvidenceEstimate(history.sweeps, log_normaliser, 2 + error, float(levels.mean()))
    constants = np.array([reference.log_normaliser for reference in used])
    total, hits = log_sum_exp(constants), int(covered.any(axis=1).sum())
    log_normaliser = total - math.log(mean_covers)
    error = float(np.exp(constants - total) @ [reference.error for reference in used]) + 1 / math.sqrt(hits)
    if last and abs(log_normaliser - last.log_normaliser) < 2 * error < 2:
        log_normaliser += 0.4 * (last.log_normaliser - log_normaliser)
    return EvidenceEstimate(
        history.sweeps, log_normaliser, error, float(levels.mean()), tuple(r for r in used if r not in library)
    )


def reference_with_evidence(refiner: Refiner, draws: Sequence[Ints], work: float) -> Generator[None, None, Reference]:
    """The reference for draws with equally many groups, with its normalising constant, at a cost of about `work`.

    Paths up tend to err low and paths down high, so the estimate is that of the first and its error half the gap.
    """
    draws = draws[:: -math.ceil(len(draws) / _MOST_DRAWS)][::-1]
    reference = yield from describe(draws, refiner.graph)
    steps = work / step_cost(refiner.model, reference)
    count = int(np.clip(steps // 40, 3, _PATHS))
    steps = int(np.clip(steps / count, 2, 2000))
    covered = [draws[index] for index in np.flatnonzero(coverage([reference], draws)).tolist()] or [reference.example]
    downs = [covered[index] for index in refiner.rng.integers(len(covered), size=count // 3)]
    refiner.choices, summing_out = yield from _probable_parameters(refiner, covered)
    up, down = yield from importance_weights(refiner, reference, steps, count - len(downs), downs)
    refiner.choices = None
    low, high = log_sum_exp(up) - math.log(len(up)), math.log(len(down)) - log_sum_exp(np.negative(down))
    noise = float(np.std(up) / math.sqrt(len(up)))
    return replace(reference, log_normaliser=low + summing_out, error=max((high - low) / 2, noise))


def _probable_parameters(refiner: Refiner, draws: Sequence[Ints]) -> Generator[None, None, tuple[Ints | None, float]]:
    """The grid points h at which to anneal, and what summing them out adds: ln P(h) − ln mean P(h | A, g)."""
    if not refiner.model.grid_count:
        return None, 0.0
    tables = []
    for groups in draws[:: math.ceil(len(draws) / _MOST_SCORED)]:
        scores = grid_scores(refiner.model, refiner.state_of(groups))
        tables.append([own - log_sum_exp(own) + math.log(len(own)) for own in scores])
        yield
    by_parameter = [np.array(table) for table in zip(*tables, strict=True)]
    choices = np.array([table.sum(axis=0).argmax() for table in by_parameter])
    over_prior = sum(table[:, choice] for table, choice in zip(by_parameter, choices, strict=True))
    return choices, math.log(len(tables)) - log_sum_exp(over_prior)


def importance_weights(
    refiner: Refiner, reference: Reference, steps: int, ups: int, downs: Sequence[Ints]
) -> Generator[None, None, tuple[list[float], list[float]]]:
    """The log weights of `ups` paths up, and of one path down from each of some eligible partitions."""
    n, upward, downward = len(reference.example), [], []
    library = pack(refiner.graph.modes, [reference], [Family((whole(0, reference),), steps)], reference.k + 2)
    offers = int(SLICE_VOLUME * n / step_cost(refiner.model, reference))
    library.region[:], library.size = np.arange(n), n
    for _ in range(ups):
        draw(library, 0, refiner.kernel_rng)
        yield
        upward.append((yield from _path_weight(refiner, library, library.drawn, steps, offers, 1)))
    for groups in downs:
        downward.append((yield from _path_weight(refiner, library, groups, steps, offers, -1)))
    return upward, downward


def _path_weight(
    refiner: Refiner, library: Library, groups: Ints, steps: int, offers: int, way: int
) -> Generator[None, None, float]:
    """Anneal from one partition, `offers` at a time."""
    state = refiner.state_of(groups)
    yield
    weight, last = score(refiner.model, state) - enter(library, 0, state.groups), (steps - 1) * len(groups)
    for first in range(0, last, offers):
        weight += anneal(refiner.model, state, library, 0, steps, first, min(first + offers, last), way)
        yield
    return weight
