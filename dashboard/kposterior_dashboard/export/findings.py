"""What there is to take away at one moment."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.mcmc.snapshot import Snapshot
from kposterior.network import Network
from kposterior.partitions import by_size
from kposterior.plots.data.grouping import MAX_GROUPS, Grouping, arrange
from kposterior.plots.data.words import counted, percent

if TYPE_CHECKING:
    from kposterior.comparison.options import Options
    from kposterior.comparison.result import MethodResult
    from kposterior.mcmc.run import Run

Need: TypeAlias = Literal["posterior", "partition", "groups", "pairs", "splits", "comparison", "scores", "run"]
LACKING: dict[Need, str] = {
    "posterior": "nothing has been sampled yet",
    "partition": "nothing has been sampled yet",
    "groups": "nothing has been sampled yet",
    "splits": "the chains have kept to one k, and there is no other partition to set beside it",
    "pairs": "the network is too large to show every pair, or the run too short",
    "comparison": "no other method has finished",
    "scores": "no method that scores each K has finished",
    "run": "there is no run to save yet",
}
BEST = "Best partition"
MOST_ALTERNATIVES = 4
LIKELY = 0.01


class Alternative(NamedTuple):
    title: str
    groups: Ints
    names: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Findings:
    network: Network
    snapshot: Snapshot | None = None
    _: KW_ONLY
    grouping: Grouping | None = None  # the partition shown; by default the best at the most probable k
    showing: str = ""  # what that partition is, in words
    comparison: "Mapping[str, MethodResult]" = field(default_factory=dict)
    comparison_options: "Options | None" = None
    run: "Run | None" = None
    source: str = ""  # a Python expression that gives the network

    def has(self, need: Need) -> bool:
        sampled = self.snapshot is not None and bool(self.snapshot.posterior)
        match need:
            case "posterior":
                return sampled
            case "partition":
                return sampled or self.grouping is not None
            case "groups":
                return self.has("partition") or self.has("comparison")
            case "splits":
                return sampled and len(self.alternatives) > 1
            case "pairs":
                from kposterior.results.membership import CO_ASSIGNMENT_LIMIT

                return sampled and bool(self.sampled.draws) and self.network.node_count <= CO_ASSIGNMENT_LIMIT
            case "comparison":
                return bool(self.comparison)
            case "scores":
                return any(result.scores for key, result in self.comparison.items() if key != "mcmc")
            case "run":
                return sampled and self.run is not None

    @property
    def sampled(self) -> Snapshot:
        assert self.snapshot is not None
        return self.snapshot

    @cached_property
    def shown(self) -> Grouping:
        return self.grouping or arrange(self.network, self.sampled.best[self.sampled.k].groups)

    @cached_property
    def group_numbers(self) -> Ints:
        """(n,) from 1 as on the page, but with a number for each of the small groups that its pictures pool."""
        shown = self.shown
        numbers = shown.numbers[shown.groups] + 1
        pooled = numbers > MAX_GROUPS
        if pooled.any():
            numbers[pooled] += by_size(shown.source[pooled])
        return numbers

    @property
    def partition_title(self) -> str:
        return f"{self.showing or BEST}, {counted(self.shown.k, 'group')}"

    @cached_property
    def alternatives(self) -> list[Alternative]:
        """The partition shown, among the best at each likely k; or else beside the most probable, or the known one."""
        snapshot, shown, network = self.sampled, self.shown.source, self.network
        likely = {k: mass for k, mass in snapshot.posterior.items() if mass >= LIKELY and k in snapshot.best}
        at_k = {
            k: Alternative(f"k = {k} ({percent(snapshot.posterior.get(k, 0.0))})", snapshot.best[k].groups)
            for k in sorted({snapshot.k, *sorted(likely, key=likely.__getitem__)[-MOST_ALTERNATIVES:]})
        }
        if self.shown.k not in at_k or not np.array_equal(shown, at_k[self.shown.k].groups):
            return [Alternative(self.partition_title, shown), at_k[snapshot.k]]
        at_k[self.shown.k] = at_k[self.shown.k]._replace(groups=shown)
        if len(at_k) == 1 and network.known is not None:
            return [*at_k.values(), Alternative("Known groups", network.known, network.known_names)]
        return list(at_k.values())

    @cached_property
    def certainty(self) -> Floats | None:
        """(n,) how often the samples put each node in the group it is shown in, where there are samples to tell."""
        if self.snapshot is None or not self.snapshot.draws or self.shown.k > MAX_GROUPS:
            return None
        from kposterior.results.membership import membership

        return membership(self.snapshot.draws, self.shown.groups)[np.arange(self.network.node_count), self.shown.groups]


def reading_call(name: str, **options: object) -> str:
    """The call of `kposterior.read` that opens this file or sample."""
    return python_call("kp.read", repr(name), **options)


def python_call(function: str, argument: str, **keywords: object) -> str:
    given = (f"{name}={value!r}" for name, value in keywords.items() if value is not None)
    return f"{function}({', '.join([argument, *given])})"
