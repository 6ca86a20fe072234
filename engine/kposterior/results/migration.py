"""Settings of runs that were saved in formats 1 and 2, which left some choices to rules that have since changed."""

from dataclasses import replace

import numpy as np

from kposterior.mcmc.ordering import Ordering
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.snapshot import Partition
from kposterior.models.building import build
from kposterior.models.choice import Use, obstacle
from kposterior.models.parameters import log_posterior, state_for


def migrated_settings(settings: Settings, ordering: Ordering, model: str, partition: Partition | None) -> Settings:
    """The settings of a run saved before format 3, as they must now read to give the same model.

    Weights keep the normal factor. Whether auto used them is told from the log_posterior of a saved partition.
    """
    network, uses = ordering.given, settings.uses(ordering.given)
    if settings.model == "auto" and settings.use is None and partition and not obstacle(network, "weights"):
        without: tuple[Use, ...] = tuple(use for use in uses if use != "weights")
        unweighted, _ = build(ordering.network, model, without, settings.prior, settings.mu)
        level = log_posterior(unweighted, state_for(unweighted, partition.groups, np.zeros(1, np.uint64)))
        used: tuple[Use, ...] = without if abs(level - partition.log_posterior) < 0.01 else (*without, "weights")
        settings, uses = settings if used == uses else replace(settings, use=used), used
    return replace(settings, weights_as="normal") if "weights" in uses else settings
