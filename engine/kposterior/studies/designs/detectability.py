"""Riolo et al., Fig. 2: how often the number of groups is found, as the structure fades through the threshold."""

import math

import pandas as pd

from kposterior.generators import block_model, strength_limit
from kposterior.generators.blocks import Structure
from kposterior.studies.designs import riolo
from kposterior.studies.sections import Plot, Section, Table, curves, tabulate
from kposterior.studies.study import Row, Study, Task, derive, grid

_NODES, _DEGREE = 1000, 30
_STRENGTHS = (0.5, 1.0, 1.25, 1.5, 2.0, 3.0, 4.0)
_BANDS = ("−2 and below", "−2 to −1", "undetectable", "1 to 2", "2 and above")


def detect(seed: int, replicate: int, groups: int, strength: float, method: str) -> list[Row]:
    """Run one method on one planted network, for which a negative `strength` is disassortative."""
    cell = (replicate, groups, strength)
    network = block_model(
        _NODES,
        groups,
        mean_degree=_DEGREE,
        strength=abs(strength),
        structure=_structure(strength),
        seed=derive(seed, "network", *cell),
    )
    return [riolo.single_run(network, method, derive(seed, "run", method, *cell))]


def _structure(strength: float) -> Structure:
    return "disassortative" if strength < 0 else "assortative"


def _strengths(groups: int, quick: bool) -> list[float]:
    """The strengths to try, from perfectly disassortative to perfectly assortative."""
    found = [0.0]
    for sign in (-1, 1):
        limit = strength_limit(_NODES, groups, mean_degree=_DEGREE, structure=_structure(sign))
        steps = [step for step in ((1.5, 3.0) if quick else _STRENGTHS) if step < limit]
        found += [sign * step for step in (*steps, math.floor(100 * limit) / 100)]
    return sorted(found)


def _tasks(quick: bool, replicates: int) -> list[Task]:
    methods = (riolo.PAPER, riolo.FAST)
    return [
        task
        for k in ((2, 4, 16) if quick else (2, 4, 8, 16, 32))
        for task in grid(detect, replicate=range(replicates), groups=[k], strength=_strengths(k, quick), method=methods)
    ]


def _band(strength: float) -> int:
    return 2 + int(math.copysign((abs(strength) > 1) + (abs(strength) >= 2), strength))


def _sections(rows: pd.DataFrame) -> list[Section]:
    rows = rows.assign(
        right=rows.k == rows["groups"], curve=rows["groups"].map("k = {}".format), band=rows.strength.map(_band)
    )
    plots, tables = [], []
    for method, runs in rows.groupby("method", sort=False):
        right = curves(runs, "curve", "strength", "right")
        plots.append(Plot(method.capitalize(), "Strength", "Share of runs right", right, marks=(-1, 1)))
        by_band = tabulate(curves(runs, "curve", "band", "right"), _BANDS.__getitem__)
        tables.append(Table(f"Share right by strength: {method}", "Groups", by_band))
    text = (
        f"{_NODES:,} nodes of mean degree {_DEGREE}. The strength is (c_in − c_out) / (k √c), which puts the threshold "
        "at ±1; with eight groups or more, no disassortative network reaches it. The paper is right almost always "
        "outside the threshold, except for assortative networks of very many groups, such as 32. Here each run has a "
        f"network of its own. {riolo.RUN_LENGTHS}"
    )
    return [Section("Fig. 2: The share of runs that find the planted number", text, plots, tables)]


STUDY = Study(
    "detectability",
    "The detectability threshold",
    "Riolo et al., Fig. 2: how often k is found as the planted structure weakens.",
    _tasks,
    _sections,
    replicates=50,
    quick_replicates=3,
)
