"""Whether a saved run's settings are those that made its chains."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from kposterior.io.run_archive import require
from kposterior.mcmc.chain import Checkpoint, Progress
from kposterior.mcmc.convergence import next_check
from kposterior.mcmc.settings import Settings
from kposterior.models.model import Model
from kposterior.models.parameters import log_posterior, state_for

_CONTRADICTION = "its settings contradict its chains"


def require_unedited(settings: Settings, document: Mapping[str, Any], facts: Mapping[str, Any]) -> None:
    """Refuse a saved run whose settings are not those that its chains were made with.

    Nothing in a chain shows its seed or its sampler, so the sampler's `facts` keep the settings too.
    """
    made_with = asdict(Settings(**facts["made_with"])) if "made_with" in facts else {}
    for name, value in made_with.items():
        require(getattr(settings, name) == value, f"{_CONTRADICTION}, which were made with {name} = {value!r}")
    require(settings.model in ("auto", facts["leader"]), f"{_CONTRADICTION}, which are of the model {facts['leader']}")
    require(f"chain{settings.chains + 1}" not in document, f"{_CONTRADICTION}, of which it holds more")


def require_made_by(model: Model, chains: Sequence[Checkpoint | Progress]) -> None:
    """Refuse saved chains if some are missing, or if this model does not give the first its saved score."""
    if not isinstance(first := chains[0], Checkpoint):
        return
    # Chains wait for each other at the first check, and the first is saved first.
    complete = first.history.sweeps <= next_check(0) or all(isinstance(chain, Checkpoint) for chain in chains)
    require(complete, f"{_CONTRADICTION}, of which it holds fewer")
    score = log_posterior(model, state_for(model, first.live.groups, np.zeros(1, np.uint64)))
    agrees = math.isclose(score, first.live.log_posterior, rel_tol=1e-7, abs_tol=1e-3)
    require(agrees, f"{_CONTRADICTION}, which were made with another model, prior or network")
