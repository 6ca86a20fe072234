"""Looking for basins: short trial chains start from the chain's own draws, changed basins and fresh searches.

This is warm-up, so any heuristic will do. It draws on no other chain, or their agreement would mean nothing.
"""

from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence

import numpy as np
from scipy.special import softmax

from kposterior.arrays import Ints
from kposterior.mcmc.annealing.references import Reference
from kposterior.mcmc.basins.evidence import reference_with_evidence, uncovered
from kposterior.mcmc.mix import sweep_cost
from kposterior.mcmc.moves.amounts import Mix
from kposterior.mcmc.starts.finding import search_from
from kposterior.mcmc.starts.halving import halves
from kposterior.mcmc.starts.refining import Refiner
from kposterior.mcmc.sweeper import Sweeper
from kposterior.mcmc.sweeps import CELL_LOG_POSTERIOR

_MOST_REFERENCES = 48
# A basin this many nats below the best is not worth a place.
_DEPTH = 6.0
_PATIENCE = 8
# The share of trials that start from a fresh search, and of the chain's draws that may stay without a reference.
_FRESH, _UNSEEN = 0.2, 0.15
_TRIAL_SWEEPS, _SETTLING_SWEEPS = 32, 12
# What a fresh search and a change to a basin cost, in sweeps.
_SEARCH_SWEEPS, _CHANGE_SWEEPS = 200, 25


class Exploration:
    """One search for further basins. Its budget is counted in sweeps, so that the outcome depends on the seed alone."""

    def __init__(self, refiner: Refiner, mix: Mix, references: Sequence[Reference], length: int) -> None:
        self.refiner, self.mix, self.references, self.length = refiner, mix, list(references), length
        self.spent = 0.0
        self._lowest_level = -np.inf

    def explore(self, draws: Sequence[Ints], levels: Sequence[float], budget: int) -> Generator[None, None, bool]:
        """Add references, given a chain's latest draws and log_posteriors. Returns whether new ones ceased."""
        self._lowest_level = float(np.mean(levels) - 2 * np.std(levels) - _DEPTH)
        rng, unseen, idle, turn = self.refiner.rng, list(draws), 0, 0
        while self.spent < budget and idle < _PATIENCE + len(self.references):
            if own := turn % 3 == 0:
                unseen = uncovered(self.references, unseen)
            if own and len(unseen) > _UNSEEN * len(draws):
                found = yield from self._describe(unseen.pop(rng.integers(len(unseen)) if turn else -1))
            elif rng.random() < _FRESH or not self.references:
                found = yield from self._try((yield from self._fresh_start()))
            else:
                found = yield from self._try((yield from self._changed()))
            idle, turn = 0 if found else idle + 1, turn + 1
        return self.spent < budget

    def _sweeper(self, groups: Ints) -> Sweeper:
        return Sweeper(self.refiner.model, self.mix, groups, int(self.refiner.rng.integers(2**63)))

    def _sweep(self, sweeper: Sweeper, sweeps: int) -> Iterator[None]:
        self.spent += sweeps
        return sweeper.sweep(sweeps)

    def _fresh_start(self) -> Generator[None, None, Ints]:
        self.spent += _SEARCH_SWEEPS
        for state in search_from(self.refiner, int(self.refiner.rng.integers(4)), thorough=False):
            if state is not None:
                groups = state.groups
            yield
        return groups

    def _changed(self) -> Generator[None, None, Ints]:
        """A known basin with some groups halved and some merged, and the nodes given time to adapt."""
        self.spent += _CHANGE_SWEEPS
        refiner, rng = self.refiner, self.refiner.rng
        chances = softmax([0.5 * reference.log_normaliser for reference in self.references])
        groups = self.references[rng.choice(len(chances), p=chances)].example.astype(np.int32)
        splits, merges = ((1, 0), (1, 0), (0, 1), (1, 1), (2, 1), (2, 2), (2, 0))[rng.integers(7)]
        if splits:
            sides, k = (yield from halves(refiner.graph, groups, rng)), int(groups.max()) + 1
            sizes = np.bincount(groups)
            groups = groups + k * sides * np.isin(groups, rng.choice(k, splits, p=sizes / sizes.sum()))
        for merge in range(merges + 1):
            state = refiner.state_of(groups)
            if splits or merge:
                yield from refiner.settle(state, _SETTLING_SWEEPS)
            groups = state.groups.astype(np.int32)
            if merge < merges and state.k > 1:
                pairs, gains = refiner.merges(state)
                r, s = pairs[np.argsort(-gains)[min(rng.geometric(0.2), len(pairs)) - 1]]
                groups[groups == s] = r
        return groups

    def _try(self, groups: Ints) -> Generator[None, None, bool]:
        """Run a short trial, and return whether it found a new basin. Most fall back into a known one, or stay low."""
        sweeper = self._sweeper(groups)
        for _ in range(3):
            yield from self._sweep(sweeper, _TRIAL_SWEEPS)
            history = sweeper.recorder.history()
            lately = list(history.draws.values())[-8::2]
            if 2 * len(uncovered(self.references, lately)) <= len(lately):
                return False
            levels = history.cells[-_TRIAL_SWEEPS // 2 :, CELL_LOG_POSTERIOR]
            if levels.mean() > self._lowest_level:
                return (yield from self._describe(sweeper.state.groups))
        return False

    def _describe(self, start: Ints) -> Generator[None, None, bool]:
        """Add a reference for each k at which the trial lingers outside known basins. Returns whether one matters."""
        sweeper = self._sweeper(start)
        yield from self._sweep(sweeper, self.length)
        draws = list(sweeper.recorder.history().draws.values())
        by_k, added = defaultdict[int, list[Ints]](list), []
        for groups in uncovered(self.references, draws):
            by_k[int(groups.max())].append(groups)
        for alike in by_k.values():
            if len(alike) >= max(len(draws) / 5, 4):
                work = self.length * 0.4
                cost = sweep_cost(self.refiner.model, int(alike[0].max()) + 1)
                added.append((yield from reference_with_evidence(self.refiner, alike, work * cost)))
                self.spent += work
        ranked = sorted([*self.references, *added], key=lambda reference: -reference.log_normaliser)[:_MOST_REFERENCES]
        self.references = [
            r for r in ranked if r.log_normaliser + min(2 * r.error, _DEPTH) > ranked[0].log_normaliser - _DEPTH
        ]
        return any(reference in self.references for reference in added)
