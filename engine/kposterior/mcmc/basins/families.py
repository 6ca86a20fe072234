"""Which jumps a library offers, how long they anneal, and how often they are made."""

from collections.abc import Generator, Sequence
from itertools import combinations

import numpy as np

from kposterior.mcmc.annealing.library import Family, Patch, whole
from kposterior.mcmc.annealing.references import Reference, reach
from kposterior.mcmc.basins.evidence import step_cost
from kposterior.mcmc.basins.regions import differences, size_and_fit
from kposterior.mcmc.mix import SLICE_VOLUME, sweep_cost
from kposterior.models.model import Model
from kposterior.state.graph import volume

_TRIES = 3
# The work of each kind of jump, relative to that of the other moves.
_WHOLE_SHARE, _REGIONS_SHARE = 1.2, 0.5
_STEPS_A_NODE = 0.3
# Jumps of the whole graph are seldom accepted once a draw moves many more nodes than this.
_RESTLESS_NODES = 110
# A partition that fits a patch this many reaches worse than usual would be rejected after the work of annealing.
_LENIENCE = 2.5
_LEAST_GROUPS_FOR_REGIONS, _LARGEST_REGION, _MOST_PAIRS = 8, 0.6, 80


def families_of(model: Model, references: Sequence[Reference]) -> Generator[None, None, tuple[Family, ...]]:
    """The jumps to offer among some references, which must come in descending order of evidence."""
    if len(references) < 2:
        return ()
    best = references[0]
    work = sweep_cost(model, best.k)
    promise = min(1.0, (_RESTLESS_NODES / (len(best.example) * best.restlessness)) ** 3)
    families = [_of_the_whole(model, references, _WHOLE_SHARE * promise * work)] if promise > 0.1 else []
    if best.k >= _LEAST_GROUPS_FOR_REGIONS:
        families += yield from _of_regions(model, references, _REGIONS_SHARE * work)
    return tuple(families)


def _of_the_whole(model: Model, references: Sequence[Reference], work: float) -> Family:
    """The family that redraws the whole partition, made often enough to take about `work` in each sweep."""
    n, top = model.graph.n, references[0].log_normaliser
    patches = tuple(
        whole(index, r, r.usual_fit - _LENIENCE * reach(n), float(np.exp(0.6 * (r.log_normaliser - top))))
        for index, r in enumerate(references)
    )
    step = float(np.mean([step_cost(model, reference) for reference in references]))
    steps = int(np.clip(min(_STEPS_A_NODE * n, 2 * SLICE_VOLUME / step / (_TRIES + 1)), 4, None))
    cost = (_TRIES + 1) * (steps * step + 0.3 * volume(model.graph) + 0.1 * len(references) * n)
    return Family(patches, steps, _TRIES, work / cost)


def _of_regions(model: Model, references: Sequence[Reference], work: float) -> Generator[None, None, list[Family]]:
    """A family for each region in which two references differ. Small regions are cheap, and are tried more often."""
    n, found, cost = model.graph.n, [], 0.0
    pairs = sorted(
        combinations(range(len(references)), 2), key=lambda pair: -sum(references[i].log_normaliser for i in pair)
    )
    for pair in pairs[:_MOST_PAIRS]:
        step = step_cost(model, references[pair[0]])
        for sides in differences(*(references[index] for index in pair)):
            sizes, usual = zip(*map(size_and_fit, (references[index] for index in pair), sides), strict=True)
            share = max(sizes) / n
            if share <= _LARGEST_REGION:
                slack = _LENIENCE * reach(max(sizes))
                patches = tuple(
                    Patch(i, tuple(s.tolist()), u - slack) for i, s, u in zip(pair, sides, usual, strict=True)
                )
                steps = int(np.clip(min(_STEPS_A_NODE * max(sizes), SLICE_VOLUME / (step * share)), 10, None))
                found.append((patches, steps, 1 / share))
                cost += 0.3 * n / share + 0.4 * (2 * steps * step + volume(model.graph))
        yield
    return [Family(patches, steps, 1, often * work / cost) for patches, steps, often in found]
