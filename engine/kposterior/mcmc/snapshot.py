"""What a run knows at one moment. Snapshots are immutable, so any thread may keep and read them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.mcmc.ordering import Draws, Ordering
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.typical_draws import mean_simple_gain, mostly_degree_classes
from kposterior.memo import memoised
from kposterior.models.choice import Use
from kposterior.models.weights.choosing import WeightsAs
from kposterior.network import Network

# "sampling" is too early to tell; "agree" has passed the convergence checks, though the bars may still be rough.
Status: TypeAlias = Literal["starting", "warming up", "sampling", "agree", "disagree"]
Activity: TypeAlias = Literal["running", "paused", "finished", "failed"]
Ending: TypeAlias = Literal["precision", "sweeps", "seconds", "stopped"]


@dataclass(frozen=True, eq=False)
class Partition:
    groups: Ints  # (n,) numbered 0 to k − 1 in no particular order
    k: int
    log_posterior: float


@dataclass(frozen=True, eq=False)
class ChainSummary:
    sweeps: int
    warmup_sweeps: int  # samples before this sweep are not counted
    posterior: Mapping[int, float]
    mean_log_posterior: float  # NaN before the first counted sample
    # The whole history, warm-up included, thinned to at most 500 points.
    trace_sweep: Ints
    trace_k: Ints
    trace_k_eff: Floats
    trace_log_posterior: Floats
    log_evidence: float = math.nan  # of what it visits, on the scale of `Snapshot.log_evidence`
    mass_error: float = math.inf
    share: float = math.nan  # its weight in the snapshot's bars


@dataclass(frozen=True, eq=False)
class Snapshot:
    """While the status is "starting", the mappings and arrays are empty, `k` is 0 and `live` is None.

    While it is "warming up", the histograms are provisional: they show where the chains have lately been. Until
    it is "agree", each chain counts by its evidence. Nodes are in the order of `network`.
    """

    ordering: Ordering
    settings: Settings
    status: Status
    activity: Activity
    ending: Ending | None  # why a finished run finished
    failure: str  # the message of a failed run
    chains: tuple[ChainSummary, ...]
    steps: int
    cpu_seconds: float
    draws: Draws  # a bounded, evenly thinned set of counted partitions, as int16
    k: int = 0  # the most probable
    posterior: Mapping[int, float] = field(default_factory=dict)  # ascending in k
    errors: Mapping[int, float] = field(default_factory=dict)  # each bar's Monte Carlo error; NaN when too early
    credible_set: tuple[int, ...] = ()  # the fewest values of k that hold 95%
    k_eff_mean: float = math.nan
    k_eff_edges: Floats = field(default_factory=lambda: np.zeros(0))  # (bins + 1,)
    k_eff_mass: Floats = field(default_factory=lambda: np.zeros(0))  # (bins,) summing to 1
    rhat: float = math.nan  # the worst over k, k_eff and log_posterior; NaN when too early, inf for chains stuck apart
    ess: float = math.nan
    samples: int = 0  # counted, over all chains
    best_chain: int = 0  # index of the highest mean log_posterior; people see chains numbered from 1
    live: Partition | None = None  # the first chain now
    best: Mapping[int, Partition] = field(default_factory=dict)  # the best seen at each k; holds `k` once started
    log_evidence: float = math.nan  # ln P(A), with every constant
    evidence_is_bound: bool = True  # whether it is only a rough figure, which may be far off either way
    evidence_error: float = math.inf  # of the chains' estimates
    model: str = "dcsbm"  # never "auto", but the model that it chose
    uses: tuple[Use, ...] = ()
    weights_as: WeightsAs | None = None  # the factor, if weights are used
    acceptance: Mapping[str, Mapping[str, int]] = field(default_factory=dict)  # by move, "proposed" and "accepted"
    # Partitions in the sampler's order that stand for the posterior when models are compared, each with its weight.
    typical: tuple[tuple[Ints, float], ...] = ()
    tried: Mapping[str, "Snapshot"] = field(default_factory=dict)  # with auto, each model's own, this one's included

    @property
    def network(self) -> Network:
        return self.ordering.given

    @property
    @memoised
    def log_evidence_simple(self) -> float:
        """The log evidence for the graph as a simple one, by which models are compared."""
        return self.log_evidence + mean_simple_gain(self.ordering, self.model, self.uses, self.typical)

    @property
    @memoised
    def only_degree_classes(self) -> bool:
        """Whether its groups only sort the nodes by degree, and more finely than into hubs and the rest."""
        return self.k > 2 + ("modes" in self.uses) and mostly_degree_classes(self.ordering, self.uses, self.typical)

    @property
    def converged(self) -> bool:
        return self.status == "agree"

    @property
    def sweeps(self) -> int:
        """The sweeps that the slowest chain has made."""
        return min((chain.sweeps for chain in self.chains), default=0)

    @property
    def sampled_ks(self) -> list[int]:
        """Every k that was sampled. `posterior` lacks those of chains whose evidence is too low to count."""
        return sorted({*self.posterior, *(k for chain in self.chains for k in chain.posterior)})

    def well_sampled(self, k: int) -> bool:
        """Whether `best[k]` will do without a search. The best of a few samples is little more than a random draw."""
        return k in self.best and (k == self.k or self.posterior.get(k, 0) * self.samples >= 200)


@dataclass(frozen=True, eq=False)
class Proposal:
    """One step of the paper's sampler, for slow motion. Groups are numbered as in `before`."""

    node: int
    source: int
    target: int  # `before.k` for a new group
    probability: float  # of acceptance
    accepted: bool
    before: Partition
    after: Partition
