"""Riolo et al., Fig. 1: the number of groups found against the number planted."""

import pandas as pd

from kposterior.generators import block_model, lfr
from kposterior.generators.blocks import Structure
from kposterior.network import Network
from kposterior.studies.designs import riolo
from kposterior.studies.sections import Cell, Plot, Section, Table, beside, curves, tabulate
from kposterior.studies.study import Row, Study, Task, derive, grid

_PAPER_REACH = 20  # groups that the paper says it finds from a random start
_PANELS = {
    "a": (
        "A fixed number of nodes",
        "1,000 nodes of mean degree 30, with 90% of the edges inside equal groups. From a random start the paper finds "
        "the planted number up to about 20 and too few beyond; from the known groups it always finds it.",
    ),
    "b": (
        "Groups of a fixed size",
        "Groups of 250 nodes, each with 16 neighbours inside and 8 outside on average. The paper finds the same as in "
        "the first panel.",
    ),
    "c": (
        "Mixed structure",
        "As in the first panel, but half of the groups pair off and send 90% of their edges to their partners. The "
        "paper, which does not give its permutation, finds this easier than the assortative case.",
    ),
    "d": (
        "LFR benchmark",
        "1,000 nodes of mean degree 20 and at most 50; the smallest group size runs from 10 to 80, and the largest is "
        "five times that. The paper gives no mixing; this is 0.2. It finds too few groups from a random start when "
        "there are many, and the planted number from the known groups.",
    ),
}


def draw_network(panel: str, size: int, seed: int) -> Network:
    """A network for one panel; `size` is the number of groups, or for LFR the size of the smallest."""
    if panel == "d":
        return lfr(1000, mean_degree=20, max_degree=50, mixing=0.2, min_size=size, max_size=5 * size, seed=seed)
    nodes, degree, inside = (250 * size, 24, 16 / 24) if panel == "b" else (1000, 30, 0.9)
    by_chance = (nodes / size - 1) / (nodes - 1)
    strength = degree**0.5 * (inside - by_chance) / (1 - by_chance)
    structure: Structure = "mixed" if panel == "c" else "assortative"
    return block_model(nodes, size, mean_degree=degree, strength=strength, structure=structure, seed=seed)


def find_k(seed: int, replicate: int, panel: str, size: int, method: str) -> list[Row]:
    # As in the paper, the replicates are runs on one network.
    network = draw_network(panel, size, derive(seed, "network", panel, size))
    run = riolo.single_run(network, method, derive(seed, "run", panel, size, method, replicate))
    return [{"planted": len(network.known_names), **run}]


def _tasks(quick: bool, replicates: int) -> list[Task]:
    groups = (4, 16, 32) if quick else (2, 4, 8, 12, 16, 20, 24, 28, 32)
    sizes = {
        "a": groups,
        "b": (2, 4, 16) if quick else groups,
        "c": [size for size in groups if size > 2],
        "d": (10, 20, 80) if quick else range(10, 81, 10),
    }
    methods = (riolo.PAPER, riolo.PAPER_FROM_KNOWN, riolo.FAST)
    return [
        task
        for panel in _PANELS
        for task in grid(find_k, replicate=range(replicates), panel=[panel], size=sizes[panel], method=methods)
    ]


def _section(panel: str, rows: pd.DataFrame) -> Section:
    title, text = _PANELS[panel]
    planted = sorted(set(rows.planted))
    theirs = {riolo.PAPER_FROM_KNOWN: {k: k for k in planted}}
    if panel != "d":
        theirs[riolo.PAPER] = {k: k for k in planted if k <= _PAPER_REACH}
    found = beside(curves(rows, "method", "planted", "k"), theirs)
    best_runs = rows.loc[rows.groupby(["method", "size"], sort=False).mean_log_posterior.idxmax()]
    best = curves(best_runs, "method", "planted", "k")
    right: dict[str, dict[str, Cell]] = {
        method: {"Runs": f"{len(runs)}", "Right": f"{(runs.k == runs.planted).sum()}"}
        for method, runs in rows.groupby("method", sort=False)
    }
    from_known = rows[rows.method == riolo.PAPER_FROM_KNOWN].groupby("size").mean_log_posterior.mean()
    others = rows[rows.method != riolo.PAPER_FROM_KNOWN]
    others = others.assign(gain=others.mean_log_posterior - others["size"].map(from_known))
    gains = curves(others, "method", "planted", "gain")
    return Section(
        f"Fig. 1{panel}: {title}",
        f"{text} {riolo.RUN_LENGTHS} A run far below the known start in log_posterior is stuck; one above it has found "
        "groups that the model prefers to the planted ones.",
        [
            Plot("The mean over runs", "Groups planted", "Groups found", found, diagonal=True),
            Plot("The run with the highest posterior", "Groups planted", "Groups found", best, diagonal=True),
        ],
        [
            Table("Mean number found, by number planted", "Method", tabulate(found), digits=1),
            Table("Mean log_posterior less that from the known start", "Method", tabulate(gains), digits=0),
            Table("Runs that found the planted number", "Method", right),
        ],
    )


STUDY = Study(
    "planted-k",
    "Found against planted number of groups",
    "Riolo et al., Fig. 1a–d: the paper's sampler from random and from known starts, and the fast sampler.",
    _tasks,
    lambda rows: [_section(panel, group) for panel, group in rows.groupby("panel")],
    replicates=10,
    quick_replicates=3,
)
