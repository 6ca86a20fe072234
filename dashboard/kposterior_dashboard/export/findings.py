"""What there is to take away at one moment."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypeAlias

from kposterior.arrays import Floats
from kposterior.checks.checking import check, for_keeping, recalled, runs_unasked
from kposterior.checks.outcome import Checks
from kposterior.mcmc.snapshot import Snapshot
from kposterior.network import Network
from kposterior.plots.data import subject
from kposterior.plots.data.grouping import Grouping, arrange
from kposterior.plots.data.look import Look
from kposterior.plots.data.subject import Subject
from kposterior.results.membership import probability_in
from kposterior.results.models import Score
from kposterior.results.names import GroupNames
from kposterior.results.search import best_at

if TYPE_CHECKING:
    from kposterior.comparison.options import Options
    from kposterior.comparison.result import MethodResult
    from kposterior.mcmc.run import Run

Need: TypeAlias = subject.Need | Literal["groups", "draws", "comparison", "run"]
LACKING: dict[str, str] = subject.LACKING | {
    "groups": subject.LACKING["partition"],
    "draws": "the run has kept no draws yet",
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
    files_to_save: Mapping[str, str] = field(default_factory=dict)  # names in `source` that no disk has, described
    group_names: GroupNames = field(default_factory=dict)
    look: Look = field(default_factory=Look)
    checks: Checks | None = None  # by default those that the run keeps
    may_check: bool = True  # whether an export that states the checks may first run them

    def __post_init__(self) -> None:
        if self.checks is None and self.run is not None and self.snapshot is not None:
            object.__setattr__(self, "checks", recalled(self.run.checks, self.snapshot))

    def checked(self) -> "Findings":
        """These findings with the checks, which are run now if they are missing and the network is small enough."""
        if self.checks is None and self.may_check and runs_unasked(self.network):
            checks = check(self.sampled)
            if self.run is not None:  # so that the page, too, stops saying that there are none
                self.run.checks = for_keeping(checks, self.sampled)
            return replace(self, checks=checks)
        return self

    @cached_property
    def subject(self) -> Subject:
        """These findings in the form that the figures draw."""
        from kposterior.comparison.pictured import pictured

        return Subject(
            self.network,
            self.snapshot,
            self.grouping,
            self.showing,
            pictured(self.comparison),
            self.group_names,
            self.look,
            self.checks.record() if self.checks else None,
        )

    def has(self, need: Need) -> bool:
        match need:
            case "groups":
                return self.has("partition") or self.has("comparison")
            case "draws":
                return self.snapshot is not None and bool(self.snapshot.draws)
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
    def listed(self) -> Grouping:
        """The partition shown, as the tables have it: the small groups that the pictures pool are each there."""
        return self.shown.listed(self.group_names)

    @cached_property
    def certainty(self) -> Floats | None:
        """(n,) how often the samples put each node in the group it is shown in, where there are samples to tell."""
        if self.snapshot is None or not self.snapshot.draws:
            return None
        return probability_in(self.snapshot, self.listed.groups)


def best_findings(run: "Run", k: int | None = None) -> Findings:
    """A run's findings as the commands give them: of the best partition at `k`, and with no checks but its own."""
    snapshot, names = run.snapshot(), run.group_names
    consensus = Subject(run.network, snapshot, group_names=names).consensus
    best = arrange(run.network, best_at(snapshot, k or snapshot.k).partition.groups, [consensus], gaps=False)
    return Findings(run.network, snapshot, grouping=best, run=run, group_names=names, may_check=False)


def reading_call(name: str, **options: object) -> str:
    """The call of `kposterior.read` that opens this file or sample."""
    return python_call("kp.read", repr(name), **options)


def python_call(function: str, argument: str, **keywords: object) -> str:
    given = (f"{name}={value!r}" for name, value in keywords.items() if value is not None)
    return f"{function}({', '.join([argument, *given])})"
