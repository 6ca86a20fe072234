"""Log-likelihood, AIC, BIC and ICL, from one block-model fit to the whole network for each K."""

import math
from collections.abc import Generator
from functools import partial
from typing import Any

import numpy as np

from kposterior.arrays import Ints
from kposterior.comparison.block_models.block_model import BlockFit, fit_blocks
from kposterior.comparison.block_models.training import Training, everything
from kposterior.comparison.numerics.adjacency import adjacency_of
from kposterior.comparison.numerics.spectral import Embedding, dimensions_for, embed
from kposterior.comparison.options import Options
from kposterior.comparison.plan import Plan, Request, Stage, Task, carry_out
from kposterior.comparison.result import MethodResult
from kposterior.comparison.scan import Scan
from kposterior.network import Network

STARTS = 4
EM_PASSES = 20


def criteria_of(fit: BlockFit, directed: bool) -> dict[str, float]:
    """A fit's deviance, AIC, BIC and ICL.

    All on the scale of −2 ln L, with L the likelihood given the groups (Dabbs and Junker, Eqs. 4, 5 and 10).
    """
    n, k = len(fit.groups), len(fit.rates)
    repeats = 1 if directed else 2
    deviance = round(-2 * _bernoulli_likelihood(fit) / repeats, 9)  # rounding error must not break a tie
    parameters = (k * k if directed else k * (k + 1) // 2) + k - 1
    bic = deviance + parameters * math.log(n * (n - 1) / repeats)
    icl = bic - 2 * _likelihood_of_groups(fit.groups)
    return {"log_likelihood": deviance, "aic": deviance + 2 * parameters, "bic": bic, "icl": icl}


def _bernoulli_likelihood(fit: BlockFit) -> float:
    return float(np.sum(fit.edges * np.log(fit.rates) + (fit.pairs - fit.edges) * np.log1p(-fit.rates)))


def _likelihood_of_groups(groups: Ints) -> float:
    sizes = np.bincount(groups)
    return float(np.sum(sizes * np.log(np.maximum(sizes, 1) / len(groups))))


class WholeFit:
    """The tasks that fit the whole network at one K, and the choice among their results."""

    def __init__(self, training: Training, options: Options) -> None:
        self._training, self._options = training, options
        self._embedding: Embedding | None = None
        self._dimensions = 0

    def at(self, k: int, known: Stage) -> Generator[Stage, list[Any], BlockFit]:
        """Plan the fits at k, and return the likeliest; `known` is what the plan has to show meanwhile."""
        if self._dimensions != (dimensions := dimensions_for(k, self._training.edges.node_count)):
            self._dimensions = dimensions
            rng = self._options.generator("whole", self._dimensions)
            task: Task = partial(embed, self._training.edges, self._dimensions, self._options.spectral, rng)
            (self._embedding,) = yield Stage([task], known.curves, known.finished)
        assert self._embedding is not None
        # The paper fits once; further starts are part of what the regularised start improves.
        starts = 1 if k == 1 or self._options.spectral == "paper" else STARTS
        generators = (self._options.generator("blocks", k, start) for start in range(starts))
        tasks = [partial(fit_blocks, self._training, self._embedding, k, EM_PASSES, rng) for rng in generators]
        fits: list[BlockFit] = yield Stage(tasks, known.curves, known.finished)
        return max(fits, key=self._likelihood)

    def _likelihood(self, fit: BlockFit) -> float:
        if self._training.degree_corrected:
            return float(np.sum(fit.edges * np.log(fit.rates) - fit.pairs * fit.rates))
        return _bernoulli_likelihood(fit)


def unit_seconds(request: Request, largest_k: int) -> float:
    return 1e-5 * (largest_k / 10) ** 2


def plan(request: Request) -> Plan:
    network, options = request.network, request.options
    whole = WholeFit(everything(adjacency_of(network)), options)
    scans = {key: Scan(network.node_count, options.max_k) for key in request.keys}
    partitions: dict[str, Ints] = {}
    finished: dict[str, MethodResult] = {}
    k = 0
    while scans:
        k += 1
        fit = yield from whole.at(k, Stage((), {key: scan.curve() for key, scan in scans.items()}, dict(finished)))
        scores = criteria_of(fit, network.directed)
        for key, scan in list(scans.items()):
            scan.add(scores[key])
            if scan.best == k:
                partitions[key] = fit.groups
            if scan.complete:
                finished[key] = scans.pop(key).result(partitions[key])
    return finished


def block_partition(network: Network, k: int, options: Options) -> Ints:
    """(n,) the groups of the block model with k groups, fitted to the whole network on the calling thread."""
    whole = WholeFit(everything(adjacency_of(network), options.degree_corrected), options)
    return carry_out(whole.at(k, Stage(()))).groups
