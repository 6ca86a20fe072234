"""Which mix of moves a sweep holds. A mix is chosen before the first sweep and never changes."""

import math
from typing import Any

import numpy as np

from kposterior.arrays import Ints
from kposterior.mcmc.moves.amounts import Mix
from kposterior.mcmc.moves.cluster import cluster_moves
from kposterior.mcmc.moves.lifted import lifted_moves
from kposterior.mcmc.moves.merge_split import merges_and_splits
from kposterior.mcmc.moves.neighbour import neighbour_moves
from kposterior.mcmc.moves.paper import paper_moves
from kposterior.models.model import Model
from kposterior.state.edits import most_rates
from kposterior.state.graph import Graph, volume

# Nodes and edge ends that compiled code can visit in a few hundredths of a second.
SLICE_VOLUME = 600_000
MOVE_ROUTINES: dict[str, Any] = {
    "neighbour": neighbour_moves,
    "lifted": lifted_moves,
    "paper": paper_moves,
    "merge_split": merges_and_splits,
    "cluster": cluster_moves,
}


def mix_of(**amounts: Any) -> Mix:
    """A mix with these amounts of the usual moves."""
    return Mix(**MOVE_ROUTINES | amounts)


def sweep_cost(model: Model, k: int) -> float:
    """The rough cost of a sweep of the fast sampler, in a few tens of nanoseconds. Budgets never read the clock."""
    graph = model.graph
    return 1000 + 4 * graph.n + 0.25 * graph.ends + 2 * min(k, most_rates(graph)) ** 2


def is_large(graph: Graph) -> bool:
    """Whether the search for a start has to be sparing."""
    return volume(graph) > 300_000


def part_count(graph: Graph) -> int:
    return math.ceil(volume(graph) / SLICE_VOLUME)


def paper_mix(graph: Graph, mu: float) -> Mix:
    """n steps. An accepted one costs O(k), and from a random start most are accepted, so the parts are small."""
    n = graph.n
    return mix_of(parts=max(part_count(graph), math.ceil(n / 4096)), paper_steps=n, birth_chance=mu / (n - 1))


def border_attempts(graph: Graph, crossing: float) -> int:
    """Edges to try for cluster moves, if that share of them joins two groups. In dense graphs pieces grow too big."""
    if graph.ends > 6 * graph.n:
        return 0
    return int(min(graph.ends / 4, min(graph.ends / 100, 100) / max(crossing, 1e-9)))


def fast_mix(model: Model, start: Ints) -> Mix:
    """Moves of many nodes get a modest share of the time, and next to none if the start has only a few groups."""
    graph, n, parts = model.graph, model.graph.n, part_count(model.graph)
    typical_size = float(np.square(np.bincount(start)).sum() / n)
    further_groups = max(n / typical_size - 2.5, 0.0)
    many, crossing = further_groups > 1, float(np.mean(start[graph.owners] != start[graph.indices]))
    # Learned priors hold groups more firmly, so under them k changes by merges and splits rather than node by node.
    learning, firm = model.grid_count > 0, 3 if many and model.learns else 1
    always = max(0.05, min(4, 40 / n) * learning)
    for_groups = min(0.8 * further_groups, 0.5 + firm if typical_size < 64 else 0.4)
    return mix_of(
        parts=parts,
        paper_steps=min(4 * n, (200 // firm if many else 20) + n // 50),
        birth_chance=0.2,
        neighbour_passes=1,
        merge_splits=(always + max(for_groups, further_groups / 200)) / parts,
        clusters_across=border_attempts(graph, crossing) if many else 0,
        clusters_anywhere=int(min(10 * further_groups, 18 + n / 50, 50) / (4 if graph.ends > 8 * n else 1)),
        lifted_runs=min(n, 25 // firm if many else 25 if learning else 45),
    )
