"""How much each chain counts while the chains do not agree, and the total mass that they have found."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from kposterior.arrays import Floats
from kposterior.mcmc.chain import Progress
from kposterior.mcmc.sweeps import CELL_LOG_POSTERIOR

# Between chains that plainly disagree, a difference in mass is put down to the estimates' error only up to this.
_MOST_ALLOWANCE = 1.5


@dataclass(frozen=True)
class Masses:
    """Of exp(log_posterior), over what each chain visits."""

    logs: Floats
    errors: Floats
    company: Floats  # the number of chains that visit the same partitions, itself included
    weighed: bool  # if not, each is only that of the chain's best partition

    @property
    def total(self) -> float:
        """Chains that visit the same partitions estimate the same mass, so they are averaged and the others added."""
        return float(logsumexp(self.logs - np.log(self.company)))

    def shares(self, disagree: bool) -> Floats:
        allowance = np.hypot(self.errors, self.errors[self.logs.argmax()])
        if disagree and self.weighed:
            allowance = allowance.clip(max=_MOST_ALLOWANCE)
        shares = np.exp(np.minimum(self.logs - self.logs.max() + allowance, 0)) / self.company
        return np.asarray(shares / shares.sum())


def masses_of_partitions(log_posteriors: Sequence[float], nodes: int) -> Masses:
    """Before any sweep is counted. Draws from one basin differ in log_posterior by up to about the root of n."""
    count = len(log_posteriors)
    return Masses(np.array(log_posteriors), np.full(count, 2 + math.sqrt(nodes)), np.ones(count), weighed=False)


def masses_of_chains(chains: Sequence[Progress], posteriors: Floats) -> Masses:
    """`posteriors` has a row for each chain."""
    lately = [chain.history.cells[len(chain.history.cells) // 2 :, CELL_LOG_POSTERIOR] for chain in chains]
    levels, highest = np.array([cells.mean() for cells in lately]), np.array([cells.max() for cells in lately])
    spread = float(np.median([cells.std() for cells in lately])) + 0.1
    same_k = np.minimum(posteriors[:, None], posteriors).sum(axis=2) > 0.4
    company = (same_k & (np.abs(levels[:, None] - levels) < 2 * spread)).sum(axis=1).astype(float)
    weighings = [chain.basins.estimate for chain in chains if chain.basins.estimate]
    if len(weighings) < len(chains):
        return Masses(highest, np.full(len(chains), 2 + 2 * spread), company, weighed=False)
    # A chain that has climbed far since it was weighed is heavier by about as much.
    climbed = (levels - [weighing.level for weighing in weighings] - 3 * spread).clip(0)
    logs = np.maximum([weighing.log_mass for weighing in weighings] + climbed, highest)
    return Masses(logs, np.array([weighing.error for weighing in weighings]), company, weighed=True)
