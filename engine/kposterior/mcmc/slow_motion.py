"""Single proposals of the paper's sampler, on a copy of a partition, to be watched one by one."""

import math

import numpy as np

from kposterior.mcmc.chain import current_partition
from kposterior.mcmc.changes import refresh
from kposterior.mcmc.moves.paper import paper_steps
from kposterior.mcmc.ordering import Ordering
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.snapshot import Partition, Proposal
from kposterior.mcmc.state import new_state
from kposterior.mcmc.summary import for_caller
from kposterior.mcmc.warmup.refining import Refiner
from kposterior.mcmc.warmup.starts import prior_draw
from kposterior.models.model import Model


class SlowMotion:
    def __init__(self, model: Model, ordering: Ordering, settings: Settings, origin: Partition | None) -> None:
        """Without an origin it begins as the paper does, with a draw from the prior."""
        n, rng = len(model.degrees), np.random.default_rng(int(settings.seed))
        self.origin, self._model, self._ordering = origin, model, ordering
        self._now = origin or for_caller(ordering, current_partition(Refiner(model, rng).state_of(prior_draw(n, rng))))
        self._birth_chance = settings.mu / (n - 1)
        self._rng = rng.integers(2**63, size=1, dtype=np.uint64)

    def propose(self) -> Proposal:
        """Steps that propose nothing, such as a move between groups when there is only one, are passed over."""
        before = self._now
        state = new_state(self._model, self._ordering.to_sampler(before.groups), self._rng)
        refresh(self._model, state)
        node, target, log_ratio, accepted = paper_steps(self._model, state, 1, self._birth_chance, True)
        node = int(self._ordering.nodes[node])
        self._now = for_caller(self._ordering, current_partition(state)) if accepted else before
        probability = math.exp(min(log_ratio, 0.0))
        return Proposal(node, int(before.groups[node]), target, probability, accepted, before, self._now)
