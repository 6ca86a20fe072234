"""What a view is given for one frame, and what it may ask of the page."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kposterior.mcmc.snapshot import Snapshot
from kposterior.models.choice import Use
from kposterior.models.priors import Prior
from kposterior.network import Network
from kposterior.plots.data.grouping import Grouping
from kposterior.results.names import Renaming
from kposterior_dashboard.views.shared.request import ViewRequest
from kposterior_dashboard.views.shared.showing import Shown, waiting_message
from kposterior_dashboard.views.shared.side_jobs import SideJobs


class NothingToShow(Exception):
    """Raised by a view that has no picture; the message takes the picture's place."""


@dataclass(frozen=True)
class Selection:
    number: int | None = None  # of a group
    node: int | None = None

    def group_in(self, grouping: Grouping) -> int | None:
        """The selected group, or the selected node's, as an index into this grouping."""
        if self.node is not None:
            return int(grouping.groups[self.node])
        found = np.flatnonzero(grouping.numbers == self.number)
        return int(found[0]) if len(found) else None


@dataclass(frozen=True)
class PriorChoice:
    overlay: bool = False
    other: tuple[Prior, float] | None = None  # the prior and μ to reweight to


@dataclass(frozen=True)
class Actions:
    redraw: Callable[[], None]
    select: Callable[[Selection], None]
    pick_k: Callable[[int], None]
    rerun: Callable[[Prior, float], None]
    rename: Callable[[Network, Renaming], None]


@dataclass(frozen=True)
class ViewContext:
    request: ViewRequest
    shown: Shown
    selection: Selection
    prior: PriorChoice
    jobs: SideJobs

    @property
    def network(self) -> Network:
        return self.request.snapshot.network

    @property
    def uses(self) -> tuple[Use, ...]:
        return self.request.snapshot.uses

    @property
    def started(self) -> Snapshot:
        if not self.request.snapshot.posterior:
            raise NothingToShow(waiting_message(self.request.snapshot))
        return self.request.snapshot

    @property
    def grouping(self) -> Grouping:
        if self.shown.grouping is None:
            raise NothingToShow(self.shown.caption)
        return self.shown.grouping

    @property
    def steady(self) -> Grouping:
        return self.shown.steady or self.grouping

    @property
    def stand_in(self) -> str:
        """For a view of the steady partition, a sentence on what that is if it is not the one under Showing."""
        if self.steady is self.shown.grouping:
            return ""
        return f"Not the live draw, but the {'consensus' if self.shown.hierarchy else 'best partition so far'}."
