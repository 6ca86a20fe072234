"""What a still figure is of."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from kposterior.arrays import Ints
from kposterior.io.wording import counted
from kposterior.mcmc.snapshot import Snapshot
from kposterior.models.choice import Use
from kposterior.network import Network
from kposterior.plots.data.dendrogram import in_tree_order
from kposterior.plots.data.grouping import Grouping, arrange
from kposterior.plots.data.look import Look
from kposterior.plots.data.method import Method
from kposterior.plots.data.words import percent
from kposterior.results.membership import CO_ASSIGNMENT_LIMIT, consensus
from kposterior.results.names import GroupNames
from kposterior.results.search import polished_best
from kposterior.results.tree import group_tree

Need: TypeAlias = Literal["posterior", "partition", "tree", "pairs", "splits", "scores", "checks"]
LACKING: dict[str, str] = {
    "posterior": "nothing has been sampled yet",
    "partition": "nothing has been sampled yet",
    "tree": "there are not yet two groups to relate",
    "splits": "the chains have kept to one k, and there is no other partition to set beside it",
    "pairs": "the network is too large to show every pair, or the run too short",
    "scores": "no method that scores each K has finished",
    "checks": "the answer has not been checked",
}
BEST, CONSENSUS, ONE_DRAW = "Best partition", "Consensus", "One draw"
COARSENED = "Consensus merged along its tree"
MOST_ALTERNATIVES = 4
LIKELY = 0.01


class Alternative(NamedTuple):
    title: str
    groups: Ints
    names: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Subject:
    network: Network
    snapshot: Snapshot | None = None
    grouping: Grouping | None = None  # the partition shown; by default the consensus
    showing: str = ""  # what that partition is, in words
    methods: Mapping[str, Method] = field(default_factory=dict)
    group_names: GroupNames = field(default_factory=dict)
    look: Look = field(default_factory=Look)
    checks: Mapping[str, Any] | None = None  # their JSON record

    def has(self, need: Need) -> bool:
        sampled = self.snapshot is not None and bool(self.snapshot.posterior)
        match need:
            case "posterior":
                return sampled
            case "partition":
                return sampled or self.grouping is not None
            case "tree":
                return sampled and consensus(self.sampled).k > 1
            case "splits":
                return sampled and len(self.alternatives) > 1
            case "pairs":
                return sampled and bool(self.sampled.draws) and self.network.node_count <= CO_ASSIGNMENT_LIMIT
            case "checks":
                return self.checks is not None
            case "scores":
                return any(method.scores for method in self.methods.values())

    @property
    def sampled(self) -> Snapshot:
        assert self.snapshot is not None
        return self.snapshot

    @property
    def uses(self) -> tuple[Use, ...]:
        return self.snapshot.uses if self.snapshot else ()

    @cached_property
    def shown(self) -> Grouping:
        return self.grouping or self.consensus

    @cached_property
    def consensus(self) -> Grouping:
        groups = consensus(self.sampled).groups
        if self.grouping is not None and self.showing == CONSENSUS:
            return arrange(self.network, groups, [self.grouping], gaps=False)
        return in_tree_order(self.network, groups, group_tree(self.sampled), self.uses).renamed(self.group_names)

    @property
    def partition_title(self) -> str:
        return f"{self.showing or (BEST if self.grouping else CONSENSUS)}, {counted(self.shown.k, 'group')}"

    @cached_property
    def alternatives(self) -> list[Alternative]:
        """The partition shown, among the best at each likely k; or else beside the most probable, or the known one."""
        snapshot, shown, network = self.sampled, self.shown.source, self.network
        likely = {k: mass for k, mass in snapshot.posterior.items() if mass >= LIKELY and k in snapshot.best}
        at_k = {
            k: Alternative(k_title(snapshot, k), polished_best(snapshot, k).groups)
            for k in sorted({snapshot.k, *sorted(likely, key=likely.__getitem__)[-MOST_ALTERNATIVES:]})
        }
        of_the_run = self.grouping is None or self.showing == CONSENSUS
        if self.shown.k not in at_k or not (of_the_run or np.array_equal(shown, at_k[self.shown.k].groups)):
            return [Alternative(self.partition_title, shown), at_k[snapshot.k]]
        at_k[self.shown.k] = at_k[self.shown.k]._replace(groups=shown)
        if len(at_k) == 1 and network.known is not None:
            return [*at_k.values(), Alternative("Known groups", network.known, network.known_names)]
        return list(at_k.values())


def k_title(snapshot: Snapshot, k: int) -> str:
    if not snapshot.converged:
        return f"k = {k}"
    return f"k = {k} ({percent(snapshot.posterior[k]) if k in snapshot.posterior else 'not sampled'})"
