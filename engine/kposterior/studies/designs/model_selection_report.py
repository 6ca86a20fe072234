"""Dabbs and Junker's tables, from our runs, with theirs beside them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from kposterior.studies.designs import dabbs_junker as paper
from kposterior.studies.sections import Cell, Plot, Section, Table, beside, curves, estimate, tabulate

_NETWORK = ["replicate", "nodes", "blocks", "sizes", "b", "r"]
_BY_SIZE = {"nodes": paper.NODES, "blocks": paper.BLOCKS}
_BY_DENSITY = {"b": paper.DENSITIES, "r": paper.RATIOS}
_PLOTTED = {
    "Cross-validation and BIC": ("latinCV", "NCV", "BIC"),
    "The paper's other methods": ("modularity", "infomap", "AIC"),
    "New rows": ("auto", "adaptive", "posterior", "VB", "ICL", "latinCV, better start", "BIC, better start"),
}
_WITHOUT_MANY_BLOCKS = (
    " The paper's figures here also take in networks of 300 nodes with 6 to 10 blocks, which only the full design "
    "runs. Without those, ours should be a few points higher."
)


def sections(rows: pd.DataFrame) -> list[Section]:
    rows = rows.assign(
        right=rows.k == rows.blocks, thousandths=1000 * rows.squared_error, folds=rows.folds.astype(float)
    )
    every = rows[rows.folds.isna() | (rows.folds == rows.method.map(paper.BEST_FOLDS))]
    main = every[every.blocks.isin(paper.BLOCKS)]
    figures = paper.published()
    errors = {method: 1000 * np.array(table) for method, table in figures["error_by_size"].items()}
    overall: dict[str, dict[str, Cell]] = {
        method: {"Accuracy": estimate(group.right, figures["overall"].get(method))}
        for method, group in every.groupby("method", sort=False)
    }
    return [
        _ranking(main),
        _folds(rows.dropna(subset="folds")),
        Section(
            "Accuracy by size (Tables 2, 5 and 8)",
            "The share of networks whose true number of blocks was chosen.",
            tables=_two_way(main, "right", _BY_SIZE, figures["accuracy_by_size"]),
        ),
        Section(
            "Accuracy overall and by density (Tables 1, 3, 6 and 9)",
            "A tie has probability b between blocks and r times that within them."
            + (_WITHOUT_MANY_BLOCKS if len(main) == len(every) else ""),
            tables=[
                Table("Overall", "Method", overall, digits=3),
                *_two_way(every, "right", _BY_DENSITY, figures["accuracy_by_density"]),
            ],
        ),
        Section(
            "Mean squared error (Tables 4, 7 and 10)",
            "Of the fitted tie probabilities against the true ones, in thousandths.",
            tables=_two_way(main, "thousandths", _BY_SIZE, errors, digits=4),
        ),
        Section(
            "What is chosen instead (Tables 11 and 12)",
            "Each column is a true number of blocks, and gives the share of its networks for each choice.",
            tables=[
                _confusion(method, group, figures["confusion"].get(method))
                for method, group in main.groupby("method", sort=False)
            ],
        ),
    ]


def _ranking(rows: pd.DataFrame) -> Section:
    right = rows.pivot(index=_NETWORK, columns="method", values="right").astype(float)
    ranking = list(right.mean().sort_values(ascending=False, kind="stable").index)
    theirs = {
        method: dict(zip(paper.NODES, np.mean(table, axis=1).tolist(), strict=True))
        for method, table in paper.published()["accuracy_by_size"].items()
    }
    ours = beside(curves(rows, "method", "nodes", "right"), theirs)
    by_nodes = tabulate(ours, "{} nodes".format)
    gaps = {method: estimate(right[ranking[0]] - right[method]) for method in ranking[1:]}
    cells: dict[str, dict[str, Cell]] = {}
    for method in ranking:
        own = rows[rows.method == method]
        reference = float(own.nodes.map(theirs[method]).mean()) if method in theirs else None
        accuracy = estimate(own.right, reference)
        cells[method] = {"Accuracy": accuracy, "Behind the best": gaps.get(method, ""), **by_nodes[method]}
    close = [method for method, gap in gaps.items() if gap.mean <= 2 * gap.error]
    return Section(
        "Which method is right most often",
        f"The most accurate method on these {len(right):,} networks of 1 to 5 blocks is {ranking[0]}. "
        + (f"Within two standard errors of it: {'; '.join(close)}. " if close else "")
        + "All methods see the same networks, so the gaps are paired. As in the paper, latinCV and randomCV have 10 "
        "folds and NCV has 3. The paper's figures are the means of its Tables 2, 5 and 8. The posterior is that of the "
        "default model, and alone ignores the direction of the ties; auto chooses among all models by their evidence.",
        [
            Plot(title, "Nodes", "Accuracy", {method: ours[method] for method in methods if method in ours}, theirs)
            for title, methods in _PLOTTED.items()
        ],
        [Table("Accuracy", "Method", cells, digits=3)],
    )


def _folds(rows: pd.DataFrame) -> Section:
    rows = rows[rows.groupby([*_NETWORK, "method"]).folds.transform("size") == len(paper.FOLDS)]
    accuracy = curves(rows, "method", "folds", "right")
    return Section(
        "The number of folds (Fig. 4)",
        "In the paper, more folds help latinCV and randomCV, and hurt NCV. These are the "
        f"{rows.groupby(_NETWORK).ngroups:,} networks on which every number of folds was tried.",
        [Plot("Accuracy by number of folds", "Folds", "Accuracy", accuracy)],
        [Table("Accuracy", "Method", tabulate(accuracy, "{:g} folds".format), digits=3)],
    )


def _two_way(
    rows: pd.DataFrame, value: str, factors: Mapping[str, Sequence[float]], theirs: Mapping[str, Any], digits: int = 2
) -> list[Table]:
    """A table for each level of the first factor, with a row for each method and a column for each of the second."""
    (outer, outer_levels), (inner, inner_levels) = factors.items()
    tables = []
    for level, group in rows.groupby(outer):
        line = outer_levels.index(level)
        reference = {method: dict(zip(inner_levels, table[line], strict=True)) for method, table in theirs.items()}
        cells = tabulate(beside(curves(group, "method", inner, value), reference), f"{inner} = {{}}".format)
        tables.append(Table(f"{outer} = {level}", "Method", cells, digits))
    return tables


def _confusion(method: str, rows: pd.DataFrame, theirs: Sequence[Sequence[float]] | None) -> Table:
    choices = rows.k.groupby(rows.blocks)
    cells: dict[str, dict[str, Cell]] = {
        str(k): {
            f"blocks = {blocks}": estimate(chosen == k, theirs[k - 1][blocks - 1] if theirs else None)
            for blocks, chosen in choices
        }
        for k in range(1, paper.MAX_K + 1)
    }
    cells["more"] = {f"blocks = {blocks}": estimate(chosen > paper.MAX_K) for blocks, chosen in choices}
    return Table(method, "Chosen", cells)
