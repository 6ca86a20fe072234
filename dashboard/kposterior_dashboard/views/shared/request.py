"""What the page asks the views to show."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from kposterior.arrays import Ints
from kposterior.mcmc.snapshot import Proposal, Snapshot


@dataclass(frozen=True, eq=False)
class Method:
    """Another method's answer."""

    label: str
    k: int
    partition: Ints
    at_least: bool = False

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Method)
            and self.partition is other.partition
            and (self.label, self.k, self.at_least) == (other.label, other.k, other.at_least)
        )


@dataclass(frozen=True)
class ViewRequest:
    snapshot: Snapshot
    showing: str | int = "live"  # "live", "best", "known", a number of groups, or a key of `methods`
    methods: Mapping[str, Method] = field(default_factory=dict)
    visible: frozenset[str] = frozenset()  # the names of the views on screen
    dark: bool = False
    proposal: Proposal | None = None  # in slow motion
