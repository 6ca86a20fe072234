"""How firmly each node belongs to its group."""

from dataclasses import dataclass

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.mcmc.snapshot import Snapshot
from kposterior.plots.data.grouping import Grouping
from kposterior_dashboard.views.shared.context import ViewContext
from kposterior_dashboard.views.shared.showing import Hierarchy

PIE_LIMIT = 500  # the most nodes for which every share is kept


@dataclass(frozen=True, eq=False)
class Certainty:
    grouping: Grouping
    draws: int
    own: Floats  # (n,) the probability of the node's own group, even if the pictures pool that
    rival: Ints  # (n,) its most probable other group, as the tables list them
    rival_share: Floats
    shares: Floats | None  # (n, groups)


def measure_certainty(snapshot: Snapshot, grouping: Grouping, hierarchy: Hierarchy | None = None) -> Certainty:
    from kposterior.results.membership import largest_in_rows, shares_in

    groups = grouping.listed({}).groups
    # While the chains run, the consensus on the screen is a moment older than the snapshot.
    shares = hierarchy.consensus.shares_for(groups) if hierarchy else None
    shares, nodes = shares_in(snapshot, groups) if shares is None else shares, np.arange(len(groups))
    kept = None
    if len(nodes) <= PIE_LIMIT:
        kept = np.zeros((len(nodes), len(grouping.sizes)), shares.dtype)
        np.add.at(kept.T, grouping.groups[np.unique(groups, return_index=True)[1]], shares.toarray().T)
    own, others = shares[nodes, groups], shares.tocoo(copy=True)
    others.data[others.col == groups[others.row]] = 0
    return Certainty(grouping, len(snapshot.draws), own, *largest_in_rows(others), kept)


def certainty(context: ViewContext) -> Certainty | None:
    """How surely each node is in its group of the steady partition or, while that keeps improving, of a recent one.

    None until there are samples.
    """
    snapshot, grouping, hierarchy = context.request.snapshot, context.steady, context.shown.hierarchy
    if not snapshot.draws:
        return None
    showing = "consensus" if context.request.showing == "live" else context.request.showing
    return context.jobs.latest(
        "certainty",
        (snapshot.settings, showing, context.request.cut),
        lambda: measure_certainty(snapshot, grouping, hierarchy),
        version=(snapshot.samples, grouping, hierarchy),
        rest=snapshot.activity == "running",
    )
