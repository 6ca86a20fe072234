"""Variational Bayes over a range of K, each from several unlike starts; the lowest free energy wins."""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from functools import partial
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from kposterior.arrays import Ints
from kposterior.comparison.numerics.adjacency import Adjacency, adjacency_of
from kposterior.comparison.numerics.spectral import Embedding, dimensions_for, embed
from kposterior.comparison.options import Options
from kposterior.comparison.plan import Plan, Request, Stage
from kposterior.comparison.scan import Scan
from kposterior.comparison.steps import Steps, finish
from kposterior.comparison.variational import vb_starts
from kposterior.comparison.variational.vb_model import VbFit, descend
from kposterior.network import Network
from kposterior.partitions import by_size

_FRESH = ("spectral", "propagated", "hubs", "propagated", "random", "spectral", "propagated")
_CONTINUED = ("spectral", "previous", "propagated", "split", "hubs", "propagated", "split", "spectral", "random")
_MERGES = 3
_TRIALS = 3


class _Outcome(NamedTuple):
    """A fit without its (n, K) memberships, which only the winner needs."""

    free_energy: float
    groups: Ints


@dataclass(frozen=True)
class _Restart:
    """One fit at one K, from a start of some kind."""

    graph: Adjacency
    embedding: Embedding
    options: Options
    k: int
    previous: Ints | None  # the partition to keep, split or merge
    number: int
    kind: str
    to_beat: float = math.inf  # a free energy

    def fit(self) -> Steps[VbFit]:
        start = yield from self._start(self.options.generator("vb", self.k, self.number))
        return (yield from descend(self.graph, start, self.k, self.options.prior, self.to_beat))

    def outcome(self) -> Steps[_Outcome]:
        fit = yield from self.fit()
        return _Outcome(fit.free_energy, fit.groups)

    def _start(self, rng: np.random.Generator) -> Steps[Ints]:
        match self.kind:
            case "spectral":
                return (yield from vb_starts.spectral(self.embedding, self.k, rng))
            case "propagated":
                return (yield from vb_starts.propagated(self.graph, self.k, rng))
            case "hubs":
                return (yield from vb_starts.hubs(self.graph, self.k, rng))
            case "previous" if self.previous is not None:
                return self.previous
            case "split" if self.previous is not None:
                return (yield from vb_starts.split_one(self.previous, self.embedding, self.k, rng))
            case "merged" if self.previous is not None:
                return (yield from vb_starts.merge_two(self.graph, self.previous, self.k, self.number))
        return rng.integers(self.k, size=self.graph.node_count)


def _restarts(
    graph: Adjacency, embedding: Embedding, options: Options, k: int, previous: Ints | None
) -> list[_Restart]:
    kinds = islice(cycle(_FRESH if previous is None else _CONTINUED), 1 if k == 1 else options.restarts)
    return [_Restart(graph, embedding, options, k, previous, number, kind) for number, kind in enumerate(kinds)]


def _embed(graph: Adjacency, dimensions: int, options: Options) -> Steps[Embedding]:
    return embed(graph, dimensions, "regularised", options.generator("vb embedding", dimensions))


def _trial(graph: Adjacency, limit: int, options: Options, number: int) -> Steps[_Outcome]:
    """A fit that chooses its own K. The free energy can have a false minimum: a ring of cliques has one at pairs."""
    start = yield from vb_starts.propagated(graph, limit, options.generator("vb scout", number))
    fit = yield from descend(graph, start, int(start.max()) + 1, options.prior)
    return _Outcome(fit.free_energy, by_size(fit.groups))


def _beats(trial: _Outcome, scan: Scan) -> bool:
    return bool(trial.groups.max() + 1 >= scan.next_k and trial.free_energy < scan.scores[scan.best])


def _largest_first(fit: VbFit) -> VbFit:
    """Number the modules as `by_size` numbers the partition, so that columns and groups correspond."""
    groups, k = fit.groups, len(fit.sizes)
    first = np.full(k, len(groups))
    np.minimum.at(first, groups, np.arange(len(groups)))
    order = np.lexsort((first, -np.bincount(groups, minlength=k)))
    return replace(fit, membership=fit.membership[:, order], sizes=fit.sizes[order], potentials=fit.potentials[order])


def unit_seconds(request: Request, largest_k: int) -> float:
    return 2e-6 * request.options.restarts * math.pow(largest_k / 10, 1.4)


def plan(request: Request) -> Plan:
    """Plan fits up through K, where each may split the one before; then down, where each may merge the one after."""
    graph, options = adjacency_of(request.network), request.options
    scan = Scan(graph.node_count, options.max_k)
    best: dict[int, tuple[_Restart, Ints]] = {}

    def improve(k: int, restarts: list[_Restart]) -> Generator[Stage, list[_Outcome], None]:
        if k > 1:
            # The fit before, with an empty module added, is there to be had.
            to_beat = scan.scores.get(k, scan.scores[k - 1] + math.log1p(graph.node_count / (k - 1)))
            restarts = [
                restart if restart.kind == "previous" else replace(restart, to_beat=to_beat) for restart in restarts
            ]
        outcomes = yield Stage([restart.outcome for restart in restarts], {"vb": scan.curve()})
        for restart, (free_energy, groups) in zip(restarts, outcomes, strict=True):
            if free_energy < scan.scores.get(k, math.inf):
                scan.scores[k], best[k] = free_energy, (restart, groups)

    trials: list[_Outcome] = []
    if options.max_k is None:
        trials = yield Stage([partial(_trial, graph, scan.limit, options, number) for number in range(_TRIALS)])
    dimensions = 0
    while not scan.complete or any(_beats(trial, scan) for trial in trials):
        k = scan.next_k
        if dimensions != dimensions_for(k, graph.node_count):
            dimensions = dimensions_for(k, graph.node_count)
            (embedding,) = yield Stage([partial(_embed, graph, dimensions, options)], {"vb": scan.curve()})
        restarts = _restarts(graph, embedding, options, k, best[k - 1][1] if k > 1 else None)
        found = [trial.groups for trial in trials if trial.groups.max() + 1 == k]
        yield from improve(k, restarts + [replace(restarts[0], previous=groups, kind="previous") for groups in found])
    for k in range(len(best) - 1, 1, -1):
        above = best[k + 1][1]
        yield from improve(
            k, [_Restart(graph, embedding, options, k, above, rank, "merged") for rank in range(_MERGES)]
        )
    (fit,) = yield Stage([best[scan.best][0].fit], {"vb": scan.curve()})
    return {"vb": scan.result(fit.groups, details=_largest_first(fit))}


def fit_vb(network: Network, k: int, options: Options) -> VbFit:
    """The best of the restarts at one K, made on the calling thread."""
    graph = adjacency_of(network)
    restarts = _restarts(graph, finish(_embed(graph, k, options)), options, k, None)
    return _largest_first(min((finish(restart.fit()) for restart in restarts), key=lambda fit: fit.free_energy))
