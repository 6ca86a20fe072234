"""Why NCV chooses worse (Dabbs and Junker's Figs. 6 and 7), and when the true model is not the best (Table 13)."""

import math

import numpy as np
import pandas as pd

from kposterior.arrays import Floats
from kposterior.comparison.block_models.criteria import block_partition
from kposterior.comparison.block_models.cv import risks
from kposterior.comparison.options import Options
from kposterior.studies.designs import dabbs_junker as paper
from kposterior.studies.sections import Cell, Estimate, Plot, Section, Table, tabulate
from kposterior.studies.study import Row, Study, Task, derive, grid

_FOLDS = (2, 3, 5, 10)
_FITTED = 3
_DRAWS, _QUICK_DRAWS = 100, 4  # of the folds, on each network
_RESAMPLES = 200
_SCALE = 1000
_UNPLOTTED = ("Bias", "Variance")
_PARTS = {
    "Standard deviation": "thousandths",
    "Share of the variance due to the folds": "share",
    "Bias": "thousandths",
    "Squared bias": "millionths",
    "Variance": "millionths",
    "Mean squared error": "millionths",
}


def estimate_risk(seed: int, replicate: int, draw: int, nodes: int, blocks: int, b: float, r: int) -> list[Row]:
    network, truth = paper.draw_network(nodes, blocks, "equal", b, r, derive(seed, "network", replicate))
    fitted = block_partition(network, _FITTED, Options(seed=derive(seed, "fit", replicate), spectral="paper"))
    # Eq. 14, with this network's own noise in place of its expectation: its luck then cancels out of the bias.
    noise = paper.mean_over_pairs((paper.ties(network) - truth) ** 2)
    true_risk = paper.squared_error(network, fitted, truth) + noise
    rows: list[Row] = []
    for method, key in paper.SCHEMES.items():
        for folds in _FOLDS:
            options = Options(seed=derive(seed, key, folds, replicate, draw), folds=folds, draws=1, spectral="paper")
            risk = float(risks(network, key, [_FITTED], options)[0, 0])
            rows.append({"part": "risk", "method": method, "folds": folds, "risk": risk, "true_risk": true_risk})
    return rows


def fit_every_k(seed: int, replicate: int, nodes: int, blocks: int, b: float, r: int) -> list[Row]:
    cell = (replicate, nodes, blocks, b, r)
    network, truth = paper.draw_network(nodes, blocks, "equal", b, r, derive(seed, "network", *cell))
    options = Options(seed=derive(seed, "fit", *cell), spectral="paper")
    errors = {k: paper.squared_error(network, block_partition(network, k, options), truth) for k in paper.BLOCKS}
    return [{"part": "fit", "k": k, "squared_error": error} for k, error in errors.items()]


def _tasks(quick: bool, replicates: int) -> list[Task]:
    cells = {"nodes": paper.NODES[:2], "blocks": paper.BLOCKS, "b": paper.DENSITIES, "r": paper.RATIOS}
    draws = range(_QUICK_DRAWS if quick else _DRAWS)
    return [
        *grid(estimate_risk, replicate=range(max(2, replicates)), draw=draws, nodes=[60], blocks=[2], b=[0.1], r=[4]),
        *grid(fit_every_k, replicate=range(replicates), **cells),
    ]


def decompose(estimates: Floats, true_risks: Floats) -> list[float]:
    """The quantities of `_PARTS`, from (networks, draws) estimates and (networks,) true risks."""
    from_folds = float(estimates.var(axis=1, ddof=1).mean())
    from_networks = max(0.0, float(estimates.mean(axis=1).var(ddof=1)) - from_folds / estimates.shape[1])
    variance = from_folds + from_networks
    bias = float(estimates.mean() - true_risks.mean())
    return [math.sqrt(variance), from_folds / variance, bias, bias**2, variance, variance + bias**2]


def _with_errors(rows: pd.DataFrame) -> list[Estimate]:
    """The quantities of `decompose`, with their standard errors.

    Draws on one network are not independent, so the errors come from resampling whole networks.
    """
    table = rows.pivot(index="replicate", columns="draw", values="risk")
    estimates = _SCALE * table.to_numpy()
    true_risks = _SCALE * rows.groupby("replicate").true_risk.first()[table.index].to_numpy()
    resamples = np.random.default_rng(0).integers(len(table), size=(_RESAMPLES, len(table)))
    errors = np.std([decompose(estimates[chosen], true_risks[chosen]) for chosen in resamples], axis=0)
    values = decompose(estimates, true_risks)
    return [Estimate(value, float(error), len(table)) for value, error in zip(values, errors, strict=True)]


def _variance_section(rows: pd.DataFrame) -> Section:
    title = "The variance and bias of the risk estimates (Figs. 6 and 7)"
    rows = rows[rows.groupby("replicate").draw.transform("nunique") == rows.draw.nunique()]
    if min(rows.replicate.nunique(), rows.draw.nunique()) < 2:
        return Section(title, "Fewer than two networks have all their draws of the folds.")
    parts: dict[str, dict[str, dict[int, Estimate]]] = {part: {} for part in _PARTS}
    for (method, folds), group in rows.groupby(["method", "folds"], sort=False):
        for part, value in zip(_PARTS, _with_errors(group), strict=True):
            parts[part].setdefault(method, {})[int(folds)] = value
    return Section(
        title,
        f"Three blocks are fitted to {rows.replicate.nunique()} networks of 60 nodes and two blocks, each with "
        f"{rows.draw.nunique()} draws of the folds. The paper gives no densities; b = 0.1 and r = 4 are those that fit "
        "the recovery rates of its §2.4.4. It finds that more folds make NCV more variable, mostly through the draw of "
        "the folds, and the other two less variable; and that latinCV is biased up to about five folds.",
        [
            Plot(part, "Folds", unit.capitalize(), parts[part])
            for part, unit in _PARTS.items()
            if part not in _UNPLOTTED
        ],
        [
            Table(f"{part} ({unit})", "Method", tabulate(parts[part], "{} folds".format))
            for part, unit in _PARTS.items()
        ],
    )


def _minimiser_section(rows: pd.DataFrame) -> Section:
    risk = rows.groupby(["nodes", "blocks", "b", "r", "k"]).squared_error.mean().unstack("k")
    tables = []
    for nodes, best in risk.idxmin(axis=1).groupby("nodes"):
        theirs = paper.published()["risk_minimiser"][str(int(nodes))]
        cells: dict[str, dict[str, Cell]] = {
            str(k): {
                f"blocks = {blocks:g}": f"{(found == k).sum()} ({theirs[k - 1][int(blocks) - 1]})"
                for blocks, found in best.groupby("blocks")
            }
            for k in paper.BLOCKS
        }
        tables.append(Table(f"{nodes:g} nodes", "Least risk", cells))
    return Section(
        "The number of blocks with the least true risk (Table 13)",
        "Each column counts the nine settings of b and r by the fitted number of blocks whose mean error is least.",
        tables=tables,
    )


def _sections(rows: pd.DataFrame) -> list[Section]:
    makers = {"risk": _variance_section, "fit": _minimiser_section}
    return [makers[part](group) for part, group in rows.groupby("part", sort=False)]


STUDY = Study(
    "cv-variance",
    "How variable is cross-validation?",
    "Dabbs and Junker's Figs. 6 and 7, and Table 13. A replicate is one more network of each kind.",
    _tasks,
    _sections,
    replicates=100,
    quick_replicates=20,
)
