"""The table of figures, and the way to ask for one. HoloViews is imported only when one is drawn."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from kposterior.errors import InputError
from kposterior.mcmc.snapshot import Snapshot
from kposterior.plots.data.dendrogram import TREE_CAVEAT
from kposterior.plots.data.grouping import Grouping
from kposterior.plots.data.method import Method
from kposterior.plots.data.subject import LACKING, Need, Subject
from kposterior.plots.data.words import for_modes


@dataclass(frozen=True)
class Figure:
    title: str
    caption: str
    function: str  # in `figures`, from a Subject to a HoloViews object
    needs: Need
    until_converged: str = ""  # a caption that claims less

    def caption_for(self, snapshot: Snapshot) -> str:
        return for_modes(self.caption if snapshot.converged else self.until_converged or self.caption, snapshot.uses)


FIGURES = {
    "posterior": Figure(
        "Posterior over k",
        "How probable each number of communities is. The darker bars hold 95%; the lines are Monte Carlo errors.",
        "histograms.posterior",
        "posterior",
        "The support for each number of communities so far. The shaded band is a rough range, to be quoted only where "
        "the verdict says “About”. The run has not converged, so the heights may change. Chains that differ count by "
        "their evidence.",
    ),
    "k-eff": Figure(
        "Effective number of communities",
        "The count again, with each community weighed by its size, so that tiny ones hardly add to it.",
        "histograms.k_eff",
        "posterior",
    ),
    "matrix": Figure(
        "Adjacency matrix",
        "A mark for each edge, with the nodes sorted by group. An edge inside a group has its colour; where the model "
        "uses two modes, an edge has its row's.",
        "matrices.matrix",
        "partition",
    ),
    "meta-network": Figure(
        "Network of groups",
        "A circle for each group. Its area shows the group's size, and a line's width the edges between two groups, "
        "or their total weight if the model uses weights.",
        "drawings.meta_network",
        "partition",
    ),
    "tree": Figure(
        "Tree of groups",
        f"The consensus groups, merged two at a time, always the pair that costs the model least. {TREE_CAVEAT}",
        "drawings.tree",
        "tree",
    ),
    "network": Figure(
        "Network", "The nodes, with the hubs named. Position is only a guide.", "drawings.network", "partition"
    ),
    "densities": Figure(
        "Block densities",
        "The expected number of edges, ω, between a node of one group and a node of another, on a log scale.",
        "matrices.densities",
        "partition",
    ),
    "pairs": Figure(
        "Pairs",
        "How often two nodes share a group, over the sampled partitions.",
        "matrices.pairs",
        "pairs",
        "How often two nodes share a group in the samples so far. The run has not converged, so it may look too sure.",
    ),
    "splits": Figure(
        "Splits and merges",
        "Each column is a partition, and each band the nodes that two groups share.",
        "drawings.splits",
        "splits",
    ),
    "chains": Figure(
        "Each chain's posterior",
        "The chains start apart, so their histograms are alike only if they have all found the same posterior.",
        "histograms.chains",
        "posterior",
        "Where each chain has been. They have not been shown to agree, so one of lower evidence counts for less.",
    ),
    "traces": Figure("Traces", "A line for each chain. Chains that agree cross often.", "curves.traces", "posterior"),
    "checks": Figure(
        "The network against its copies",
        "The large dot is this network, and the grey band spans its copies or the model's simulations. Its evidence "
        "should lie to the right of every copy's, and its other figures near the simulations'.",
        "checks.checks",
        "checks",
    ),
    "scores": Figure(
        "Scores of the other methods",
        "Each method scores every number of groups and picks the lowest score, marked with a dot.",
        "curves.scores",
        "scores",
    ),
}


def plot(
    name: str, snapshot: Snapshot, partition: Grouping | None = None, methods: Mapping[str, Method] | None = None
) -> Any:
    """A HoloViews object, styled for Bokeh and for matplotlib. The partition is by default the consensus."""
    return describe(name, Subject(snapshot.network, snapshot, partition, methods=methods or {}))


def describe(name: str, subject: Subject) -> Any:
    if not isinstance(name, str) or name not in FIGURES:
        raise InputError(f"There is no figure called {name!r}. The figures are {', '.join(FIGURES)}.")
    figure = FIGURES[name]
    if not subject.has(figure.needs):
        raise InputError(f"Cannot draw {name}: {LACKING[figure.needs]}.")
    module, _, function = figure.function.partition(".")
    return getattr(import_module(f"{__package__}.figures.{module}"), function)(subject)


def available(subject: Subject) -> dict[str, Figure]:
    return {name: figure for name, figure in FIGURES.items() if subject.has(figure.needs)}
