"""What the page asks the views to show."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from kposterior.checks.outcome import Checks
from kposterior.mcmc.snapshot import Proposal, Snapshot
from kposterior.plots.data.method import Method
from kposterior.results.models import Score
from kposterior.results.names import GroupNames


@dataclass(frozen=True)
class CheckState:
    checks: Checks | None = None
    share: float | None = None  # of the work, while newer ones are being made
    error: str = ""


@dataclass(frozen=True)
class ViewRequest:
    snapshot: Snapshot
    showing: str | int = "live"  # "live", "consensus", "best", "known", a number of groups, or a key of `methods`
    methods: Mapping[str, Method] = field(default_factory=dict)
    other_models: Mapping[str, Score] = field(default_factory=dict)
    checks: CheckState = field(default_factory=CheckState)
    visible: frozenset[str] = frozenset()  # the names of the views on screen
    dark: bool = False
    enlarged: str = ""  # the name of the view that fills the window
    cut: int | None = None  # the number of groups to which the consensus is merged along its tree
    group_names: GroupNames = field(default_factory=dict)
    proposal: Proposal | None = None  # in slow motion
