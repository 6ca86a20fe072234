"""`estimate`, and what it returns."""

import os
import secrets
from collections.abc import Hashable
from contextlib import nullcontext
from typing import Any

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.io.reading import as_network
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Sampler, Settings, Start
from kposterior.models.priors import Prior
from kposterior.results.membership import consensus, membership
from kposterior.results.saved_run import save_run
from kposterior.results.search import best_at
from kposterior.results.verdict import verdict


class Result:
    """The posterior over the number of communities. Print it for the verdict in words.

    Attributes:
        k: The most probable number of communities.
        posterior: P(k) for each k that was sampled.
        errors: The Monte Carlo standard error of each of those.
        credible_set: The fewest values of k that hold 95% of the probability.
        k_eff_mean: The mean effective number of communities, in which tiny ones count for little.
        rhat: The worst rank-normalised split R̂ of k, k_eff and log_posterior.
        ess: The effective sample size of k, or of log_posterior where k is constant.
        converged: Whether independent chains agree. If not, `posterior` cannot be relied on.
        status: "converged", "approximate" (rely on `k_range`) or "unsettled" (`k` is only the best supported so far).
        k_range: The ends of the credible set, or the range of an answer that has not converged.
        log_evidence: ln P(A), with every constant.
        log_evidence_is_bound: Whether that is only a lower bound.
        seed: The seed that repeats the run.
    """

    def __init__(self, run: Run) -> None:
        self._run, self._snapshot = run, run.snapshot()
        self.k = self._snapshot.k
        self.posterior = dict(self._snapshot.posterior)
        self.errors = dict(self._snapshot.errors)
        self.credible_set = self._snapshot.credible_set
        self.k_eff_mean = self._snapshot.k_eff_mean
        self.rhat = self._snapshot.rhat
        self.ess = self._snapshot.ess
        self.converged = self._snapshot.converged
        words = verdict(self._snapshot)
        self.status, self.k_range = words.status, words.k_range
        self.log_evidence = self._snapshot.log_evidence
        self.log_evidence_is_bound = self._snapshot.evidence_is_bound
        self.seed = run.settings.seed

    def communities(self, k: int | None = None) -> list[set[Hashable]]:
        """The best partition found with `k` groups, by default the most probable k: sets of nodes, largest first.

        For a k that the chains seldom or never visited, a search of some seconds finds one.
        """
        return self._sets(self._groups(k))

    def consensus(self) -> list[set[Hashable]]:
        """Each node in the group that it belongs to most often: sets of nodes, largest first."""
        return self._sets(consensus(self._snapshot).groups)

    def _sets(self, groups: Ints) -> list[set[Hashable]]:
        network = self._run.network
        communities: list[set[Hashable]] = [set() for _ in range(groups.max() + 1)]
        for node, group in zip(network.keys or network.labels, groups.tolist(), strict=True):
            communities[group].add(node)
        return communities

    def log_odds(self, k: int) -> float:
        """The log_posterior of `communities(k)` less that of `communities()`."""
        return best_at(self._snapshot, k).log_odds

    def membership(self) -> Floats:
        """(nodes, k): how probable it is that each node belongs to each of `communities()`.

        What a row lacks of 1 is the probability that the node is in some further group.
        """
        return membership(self._snapshot.draws, self._groups(None)).astype(np.float64)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the run to a .kprun file, which the page and the command line can open and continue."""
        save_run(self._run, path)

    def _groups(self, k: int | None) -> Ints:
        return best_at(self._snapshot, self.k if k is None else k).partition.groups

    def __repr__(self) -> str:
        words = verdict(self._snapshot)
        return "\n".join(filter(None, (words.headline, words.detail, words.advice)))


def estimate(
    network: Any,
    *,
    sampler: Sampler = "fast",
    chains: int = 4,
    sweeps: int | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    prior: Prior = "queue",
    mu: float = 1.0,
    start: Start = "auto",
    scheduler: str | None = None,
) -> Result:
    """Sample the posterior over the number of communities under the degree-corrected block model.

    >>> estimate("football", seed=1).k
    11

    Args:
        network: A networkx or igraph graph, a scipy matrix, a path, a sample's name or a `Network`.
        sampler: "fast", or the paper's. Both sample the same posterior.
        chains: Independent chains; convergence can be checked only with two or more.
        sweeps: For each chain, the discarded ones included.
        seconds: A time limit. With neither this nor `sweeps`, the run ends when the chains agree and every P(k) has a
            Monte Carlo error of at most 0.01, or after two minutes.
        seed: With the same seed and number of sweeps the result is the same. By default one is drawn.
        prior: On k: the paper's "queue" prior, which expects 1 + `mu` groups, or "flat".
        start: "auto", a draw from the "prior", or the network's "known" groups.
        scheduler: The address of a Dask scheduler on whose workers the chains are to run.

    Reference: Riolo, Cantwell, Reinert and Newman, Phys. Rev. E 96, 032310 (2017).
    """
    from kposterior.cluster import connect

    graph = as_network(network)
    settings = Settings(sampler, chains, secrets.randbelow(2**31) if seed is None else seed, prior, mu, start)
    with nullcontext() if scheduler is None else connect(scheduler) as executor:
        run = Run(graph, settings, sweeps=sweeps, seconds=seconds, executor=executor)
        run.finish()
    return Result(run)
