"""What there is to take away at one moment."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from kposterior.arrays import Floats
from kposterior.mcmc.snapshot import Snapshot
from kposterior.network import Network
from kposterior.plots.data import subject
from kposterior.plots.data.grouping import MAX_GROUPS, Grouping
from kposterior.plots.data.look import Look
from kposterior.plots.data.subject import Subject
from kposterior.results.models import Score
from kposterior.results.names import GroupNames

if TYPE_CHECKING:
    from kposterior.comparison.options import Options
    from kposterior.comparison.result import MethodResult
    from kposterior.mcmc.run import Run

Need: TypeAlias = subject.Need | Literal["groups", "comparison", "run"]
LACKING: dict[str, str] = subject.LACKING | {
    "groups": subject.LACKING["partition"],
    "comparison": "no other method has finished",
    "run": "there is no run to save yet",
}


@dataclass(frozen=True, eq=False)
class Findings:
    network: Network
    snapshot: Snapshot | None = None
    _: KW_ONLY
    grouping: Grouping | None = None  # the partition shown; by default the consensus
    showing: str = ""  # what that partition is, in words
    comparison: "Mapping[str, MethodResult]" = field(default_factory=dict)
    comparison_options: "Options | None" = None
    other_models: Mapping[str, Score] = field(default_factory=dict)
    run: "Run | None" = None
    source: str = ""  # a Python expression that gives the network
    group_names: GroupNames = field(default_factory=dict)
    look: Look = field(default_factory=Look)

    @cached_property
    def subject(self) -> Subject:
        """Of the figures."""
        from kposterior.comparison.pictured import pictured

        return Subject(
            self.network,
            self.snapshot,
            self.grouping,
            self.showing,
            pictured(self.comparison),
            self.group_names,
            self.look,
        )

    def has(self, need: Need) -> bool:
        match need:
            case "groups":
                return self.has("partition") or self.has("comparison")
            case "comparison":
                return bool(self.comparison)
            case "run":
                return self.has("posterior") and self.run is not None
            case _:
                return self.subject.has(need)

    @property
    def sampled(self) -> Snapshot:
        return self.subject.sampled

    @property
    def shown(self) -> Grouping:
        return self.subject.shown

    @cached_property
    def certainty(self) -> Floats | None:
        """(n,) how often the samples put each node in the group it is shown in, where there are samples to tell."""
        if self.snapshot is None or not self.snapshot.draws or self.shown.k > MAX_GROUPS:
            return None
        from kposterior.results.membership import membership_in

        return membership_in(self.snapshot, self.shown.groups)[np.arange(self.network.node_count), self.shown.groups]


def reading_call(name: str, **options: object) -> str:
    """The call of `kposterior.read` that opens this file or sample."""
    return python_call("kp.read", repr(name), **options)


def python_call(function: str, argument: str, **keywords: object) -> str:
    given = (f"{name}={value!r}" for name, value in keywords.items() if value is not None)
    return f"{function}({', '.join([argument, *given])})"
