"""The figures of a `Result`. No plotting library is loaded until one is asked for."""

from collections.abc import Mapping
from typing import Any

from kposterior.comparison.answers import is_comparison
from kposterior.comparison.pictured import pictured
from kposterior.comparison.result import MethodResult
from kposterior.errors import InputError
from kposterior.mcmc.snapshot import Snapshot
from kposterior.plots.catalogue import FIGURES, plot
from kposterior.plots.data.grouping import arrange
from kposterior.progress import in_notebook
from kposterior.results.membership import consensus
from kposterior.results.search import best_at


def figure_of(name: str, snapshot: Snapshot, k: int | None, comparison: Mapping[str, MethodResult] | None) -> Any:
    if comparison is not None and not is_comparison(comparison):
        raise InputError(f"comparison must be what `compare` returned, not a {type(comparison).__name__}.")
    partition = None
    if k is not None:
        partition = arrange(snapshot.network, best_at(snapshot, k).partition.groups)
    elif isinstance(name, str) and name in FIGURES and FIGURES[name].needs in ("partition", "pairs"):
        partition = arrange(snapshot.network, consensus(snapshot).groups)
    figure = plot(name, snapshot, partition, pictured(comparison or {}))
    if in_notebook():
        from kposterior.plots.display import display_without_extension

        display_without_extension()
    return figure


def histogram_html(snapshot: Snapshot) -> str:
    if not snapshot.posterior:
        return ""
    from kposterior.plots.display import still

    return still(lambda: plot("posterior", snapshot), FIGURES["posterior"].title, width=480)
