"""Hofman and Wiggins, Fig. 1, and the four-groups test of Girvan and Newman."""

import pandas as pd

from kposterior.comparison.api import compare_here
from kposterior.comparison.options import Options
from kposterior.generators import ring_of_cliques
from kposterior.generators.planted import planted_partition
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.network import Network
from kposterior.studies.designs.hofman_wiggins import nodes_right
from kposterior.studies.sections import Plot, Section, Table, beside, curves, tabulate
from kposterior.studies.study import Row, Study, Task, derive, grid

_MODULARITY_LIMIT = 15  # from this many 4-cliques on, joining neighbours raises the modularity
_SWEEPS = 500
_FITS = {"VB": "vb", "modularity": "modularity"}


def _score(network: Network, method: str, seed: int) -> list[Row]:
    if method in _FITS:
        (fit,) = compare_here(network, [_FITS[method]], Options(seed=seed)).values()
        k, groups = fit.k, fit.partition
    else:
        snapshot = sample_here(network, Settings(seed=seed), _SWEEPS)
        k, groups = snapshot.k, snapshot.best[snapshot.k].groups
    return [{"k": k, "share_right": nodes_right(network, groups) / network.node_count}]


def ring(seed: int, replicate: int, test: str, cliques: int, method: str) -> list[Row]:
    return _score(ring_of_cliques(cliques, 4), method, derive(seed, test, cliques, replicate))


def four_groups(seed: int, replicate: int, test: str, outside: int, method: str) -> list[Row]:
    """Run one method on 128 nodes in four groups, of mean degree 16, of which `outside` edges leave the group."""
    cell = (test, outside, replicate)
    network = planted_partition([32] * 4, (16 - outside) / 31, outside / 96, seed=derive(seed, "network", *cell))
    return _score(network, method, derive(seed, *cell))


def _tasks(quick: bool, replicates: int) -> list[Task]:
    cliques = (10, 13, 15, 20, 30) if quick else (*range(10, 21), 25, 30)
    outside = (4, 6, 7, 8) if quick else range(10)
    methods = (*_FITS, "posterior")
    return [
        # A ring is always the same network, so it needs fewer replicates than a random one.
        *grid(ring, replicate=range(-(-replicates // 5)), test=["ring"], cliques=cliques, method=methods),
        *grid(four_groups, replicate=range(replicates), test=["four groups"], outside=outside, method=methods),
    ]


def _ring_section(rows: pd.DataFrame) -> Section:
    sizes = [size for size in rows.cliques.unique() if size <= 20]
    theirs = {
        "VB": {size: size for size in sizes},
        "modularity": {size: size for size in sizes if size < _MODULARITY_LIMIT},
    }
    found = beside(curves(rows, "method", "cliques", "k"), theirs)
    return Section(
        "Fig. 1: A ring of 4-node cliques",
        f"In the paper, VB finds every clique, and modularity joins neighbours once there are {_MODULARITY_LIMIT} or "
        "more. The posterior is new here; its model has a resolution limit of its own.",
        [Plot("Groups found", "Cliques", "Groups found", found, theirs, diagonal=True, marks=(_MODULARITY_LIMIT,))],
        [Table("Groups found, by number of cliques", "Method", tabulate(found), digits=1)],
    )


def _four_groups_section(rows: pd.DataFrame) -> Section:
    rows = rows.assign(four=rows.k == 4)
    measures = {
        "Share of nodes in the right group": curves(rows, "method", "outside", "share_right"),
        "Share of networks with four groups found": curves(rows, "method", "outside", "four"),
    }
    return Section(
        "The four-groups test",
        "Four groups of 32 nodes, with mean degree 16. The detectability threshold is at 9 edges outside. The paper "
        "gives no figures, and says only that VB is competitive.",
        [Plot(title, "Edges outside the group, of 16", "Share", lines) for title, lines in measures.items()],
        [Table(f"{title}, by edges outside", "Method", tabulate(lines)) for title, lines in measures.items()],
    )


def _sections(rows: pd.DataFrame) -> list[Section]:
    makers = {"ring": _ring_section, "four groups": _four_groups_section}
    return [makers[test](group) for test, group in rows.groupby("test", sort=False)]


STUDY = Study(
    "resolution-limit",
    "The resolution limit",
    "Hofman and Wiggins, Fig. 1, and the four-groups test, for VB, modularity and the posterior.",
    _tasks,
    _sections,
    replicates=100,
    quick_replicates=15,
)
