"""The figures of a `Result`. No plotting library is loaded until one is asked for."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from kposterior.comparison.answers import is_comparison
from kposterior.comparison.pictured import pictured
from kposterior.comparison.result import MethodResult
from kposterior.errors import InputError
from kposterior.mcmc.snapshot import Snapshot
from kposterior.plots.catalogue import FIGURES, describe, plot
from kposterior.plots.data.grouping import arrange
from kposterior.plots.data.subject import Subject
from kposterior.progress import in_notebook
from kposterior.results.search import best_at


def figure_of(name: str, subject: Subject, k: int | None, comparison: Mapping[str, MethodResult] | None) -> Any:
    if comparison is not None and not is_comparison(comparison):
        raise InputError(f"comparison must be what `compare` returned, not a {type(comparison).__name__}.")
    if k is not None:
        best = best_at(subject.sampled, k).partition.groups
        subject = replace(subject, grouping=arrange(subject.network, best, [subject.consensus]))
    figure = describe(name, replace(subject, methods=pictured(comparison or {})))
    if in_notebook():
        from kposterior.plots.display import display_without_extension

        display_without_extension()
    return figure


def histogram_html(snapshot: Snapshot) -> str:
    if not snapshot.posterior:
        return ""
    from kposterior.plots.display import still

    return still(lambda: plot("posterior", snapshot), FIGURES["posterior"].title, width=480)
