"""How much of each move a sweep holds. A mix is chosen before the first sweep and never changes."""

import math
from typing import NamedTuple

import numpy as np

from kposterior.arrays import Ints
from kposterior.models.model import Model

# Nodes and edge ends that a kernel can visit in a few hundredths of a second.
SLICE_VOLUME = 600_000


class Mix(NamedTuple):
    """A sweep is cut into parts so that calls stay short on any graph. Attempts are means for one part."""

    parts: int = 1
    paper_steps: int = 0  # in the whole sweep
    birth_chance: float = 0.1
    neighbour_passes: int = 0
    merge_splits: float = 0.0
    clusters_across: int = 0
    clusters_anywhere: int = 0
    lifted_runs: int = 0


def volume(model: Model) -> int:
    return len(model.degrees) + len(model.indices)


def sweep_cost(model: Model, k: int) -> float:
    """Roughly, of a sweep of the fast sampler, in units of a few tens of nanoseconds. Budgets never read the clock."""
    return 1000 + 4 * len(model.degrees) + 0.25 * len(model.indices) + 2 * k * k


def is_large(model: Model) -> bool:
    """So large that the search for a start has to be sparing."""
    return volume(model) > 300_000


def part_count(model: Model) -> int:
    return math.ceil(volume(model) / SLICE_VOLUME)


def paper_mix(model: Model, mu: float) -> Mix:
    """n steps. An accepted one costs O(k), and from a random start most are accepted, so the parts are small."""
    n = len(model.degrees)
    return Mix(parts=max(part_count(model), math.ceil(n / 4096)), paper_steps=n, birth_chance=mu / (n - 1))


def border_attempts(model: Model, crossing: float) -> int:
    """Edges to try for cluster moves, if that share of them joins two groups. In dense graphs pieces grow too big."""
    if len(model.indices) > 6 * len(model.degrees):
        return 0
    return int(min(len(model.indices) / 4, min(len(model.indices) / 100, 100) / max(crossing, 1e-9)))


def fast_mix(model: Model, start: Ints) -> Mix:
    """Moves of many nodes get a modest share of the time, and next to none if the start has only a few groups."""
    n, parts = len(start), part_count(model)
    typical_size = float(np.square(np.bincount(start)).sum() / n)
    further_groups = max(n / typical_size - 2.5, 0.0)
    many, crossing = further_groups > 1, float(np.mean(start[model.owners] != start[model.indices]))
    return Mix(
        parts=parts,
        paper_steps=min(4 * n, (200 if many else 20) + n // 50),
        birth_chance=0.2,
        neighbour_passes=1,
        merge_splits=(0.05 + min(0.8 * further_groups, 1.5 if typical_size < 64 else 0.4)) / parts,
        clusters_across=border_attempts(model, crossing) if many else 0,
        clusters_anywhere=int(min(10 * further_groups, 18 + n / 50, 50) / (4 if len(model.indices) > 8 * n else 1)),
        lifted_runs=min(n, 25 if many else 45),
    )
