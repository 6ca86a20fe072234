"""Single proposals of the paper's sampler, on a copy of a partition, to be watched one by one."""

import math

import numpy as np

from kposterior.mcmc.chain import current_partition
from kposterior.mcmc.moves.paper import log_hastings
from kposterior.mcmc.ordering import Ordering
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.snapshot import Partition, Proposal
from kposterior.mcmc.starts.finding import prior_draw
from kposterior.mcmc.starts.refining import Refiner
from kposterior.mcmc.summary import for_caller
from kposterior.models.changes import NO_FLOOR
from kposterior.models.model import Model
from kposterior.state.edits import drop_empty, shift
from kposterior.state.state import State, member


class SlowMotion:
    def __init__(self, model: Model, ordering: Ordering, settings: Settings, origin: Partition | None) -> None:
        """Without an origin it begins as the paper does, with a draw from the prior."""
        n, self._rng = model.graph.n, np.random.default_rng(int(settings.seed))
        self.origin, self._model, self._ordering, self._refiner = origin, model, ordering, Refiner(model, self._rng)
        self._now = origin or self._partition(self._refiner.state_of(prior_draw(n, self._rng)))
        self._birth_chance = settings.mu / (n - 1)

    def propose(self) -> Proposal:
        before, model = self._now, self._model
        state = self._refiner.state_of(self._ordering.to_sampler(before.groups))
        source, target = self._draw_groups(state)
        node = member(state, source, int(self._rng.integers(state.sizes[source])))
        log_odds = log_hastings(state, source, target, math.log(self._birth_chance / (1 - self._birth_chance)))
        probability = math.exp(min(model.move_change(model, state, node, target, NO_FLOOR) + log_odds, 0.0))
        if accepted := bool(self._rng.random() < probability):
            shift(state, node, target)
            if not state.sizes[source]:
                drop_empty(state, source)
            self._now = self._partition(state)
        return Proposal(int(self._ordering.nodes[node]), source, target, probability, accepted, before, self._now)

    def _draw_groups(self, state: State) -> tuple[int, int]:
        """The source and the target. Steps that propose nothing, such as a lone node's new group, are passed over."""
        k = state.k
        while True:
            source = int(self._rng.integers(k))
            if k > 1 and (k == state.graph.n or self._rng.random() >= self._birth_chance):
                return source, (source + int(self._rng.integers(1, k))) % k
            if state.sizes[source] > 1:
                return source, k

    def _partition(self, state: State) -> Partition:
        return for_caller(self._ordering, current_partition(self._model, state))
