"""A short run of every model that applies, for the Models panel."""

import threading
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from kposterior.mcmc.run import TIME_CAP, Run
from kposterior.mcmc.settings import Settings
from kposterior.network import Network
from kposterior.pool import Job, shared_pool
from kposterior.results.models import Score, scores

SWEEPS = 256
_FOUR_CHAINS_UP_TO = 5_000  # edges
_LOOK_GAP = 0.2  # seconds


def trial_settings(network: Network, given: Settings) -> Settings:
    """The settings for a trial of all models.

    Only what bears on the evidence is taken over, so that one trial serves while the visitor tries each model.
    """
    chains = 4 if network.edge_count <= _FOUR_CHAINS_UP_TO else 2
    used: dict[str, Any] = {"use": given.uses(network), "weights_as": given.factor(network)}
    return Settings(chains=chains, seed=given.seed, prior=given.prior, mu=given.mu, model="auto", **used)


@dataclass(frozen=True)
class TrialProgress:
    share: float = 0.0
    scores: Mapping[str, Score] = field(default_factory=dict)  # once it has finished
    error: Exception | None = None


class ModelTrial:
    """A background run of auto, which ranks the models.

    Any thread may read `progress`, which is replaced and never changed.
    """

    def __init__(self, network: Network, settings: Settings) -> None:
        self.progress = TrialProgress()
        self.ended = threading.Event()
        # Given up when it starts, since a finished trial is kept for as long as anything else keeps the network.
        self._to_run = [(network, settings)]

    def start(self, owner: Hashable) -> None:
        shared_pool().submit(self._work(owner), owner)

    def cancel(self) -> None:
        self.ended.set()

    def _work(self, owner: Hashable) -> Job:
        network, settings = self._to_run.pop()
        if self.ended.is_set():
            return
        try:
            run = Run(network, settings, sweeps=SWEEPS, seconds=TIME_CAP, owner=owner)
            run.start()
            while not run.wait(0):
                if self.ended.is_set():
                    run.stop()
                    return
                self.progress = TrialProgress(min(chain.sweeps for chain in run.chains) / SWEEPS)
                yield _LOOK_GAP
            if run.error is not None:
                raise run.error
            self.progress = TrialProgress(1.0, scores(run.snapshot()))
        except Exception as error:
            self.progress = replace(self.progress, error=error)
        self.ended.set()
