"""How much each chain counts while the chains do not agree, and the evidence that they have found in all."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kposterior.arrays import Floats, log_sum_exp
from kposterior.mcmc.chain import Progress
from kposterior.mcmc.sweeps import CELL_LOG_POSTERIOR

# Between chains that plainly disagree, a difference in evidence is put down to the estimates' error only up to this.
_MOST_ALLOWANCE = 1.5


@dataclass(frozen=True)
class ChainEvidence:
    """For each chain, ln Σ exp(log_posterior) over the partitions that it visits."""

    logs: Floats
    errors: Floats
    company: Floats  # the number of chains that visit the same partitions, itself included
    annealed: bool  # if not, each is only that of the chain's best partition

    @property
    def total(self) -> float:
        """Chains that visit the same partitions estimate the same sum, so they are averaged and the others added."""
        return log_sum_exp(self.logs - np.log(self.company))

    def shares(self, disagree: bool) -> Floats:
        """Each chain's weight in the answer. A gap that is within the estimates' errors counts for nothing."""
        allowance = np.hypot(self.errors, self.errors[self.logs.argmax()])
        if disagree and self.annealed:
            allowance = allowance.clip(max=_MOST_ALLOWANCE)
        shares = np.exp(np.minimum(self.logs - self.logs.max() + allowance, 0)) / self.company
        return np.asarray(shares / shares.sum())


def evidence_of_partitions(log_posteriors: Sequence[float], nodes: int) -> ChainEvidence:
    """A stand-in until sweeps are counted. Draws from one basin differ in log_posterior by up to about √n."""
    count = len(log_posteriors)
    return ChainEvidence(np.array(log_posteriors), np.full(count, 2 + math.sqrt(nodes)), np.ones(count), annealed=False)


def evidence_of_chains(chains: Sequence[Progress], posteriors: Floats) -> ChainEvidence:
    """The chains' latest estimates. `posteriors` has each chain's P(k) as a row."""
    lately = [chain.history.cells[len(chain.history.cells) // 2 :, CELL_LOG_POSTERIOR] for chain in chains]
    levels, highest = np.array([cells.mean() for cells in lately]), np.array([cells.max() for cells in lately])
    spread = float(np.median([cells.std() for cells in lately])) + 0.1
    same_k = np.minimum(posteriors[:, None], posteriors).sum(axis=2) > 0.4
    company = (same_k & (np.abs(levels[:, None] - levels) < 2 * spread)).sum(axis=1).astype(float)
    estimates = [chain.basins.estimate for chain in chains if chain.basins.estimate]
    if len(estimates) < len(chains):
        return ChainEvidence(highest, np.full(len(chains), 2 + 2 * spread), company, annealed=False)
    # A chain that has climbed far since its estimate has gained about as much.
    climbed = (levels - [estimate.level for estimate in estimates] - 3 * spread).clip(0)
    logs = np.maximum([estimate.log_normaliser for estimate in estimates] + climbed, highest)
    return ChainEvidence(logs, np.array([estimate.error for estimate in estimates]), company, annealed=True)
