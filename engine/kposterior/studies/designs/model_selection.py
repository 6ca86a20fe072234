"""Dabbs and Junker's simulation study: which method chooses the true number of blocks most often?"""

from collections.abc import Iterator, Sequence
from typing import TypeAlias, get_args

from kposterior.arrays import Ints
from kposterior.comparison.api import compare_here
from kposterior.comparison.options import Options
from kposterior.generators.planted import Sizes
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.network import Network
from kposterior.studies.designs import dabbs_junker as paper
from kposterior.studies.designs.model_selection_report import sections
from kposterior.studies.study import Row, Study, Task, derive, grid

_WHOLE_GRAPH = {
    "log_likelihood": "log-likelihood",
    "aic": "AIC",
    "bic": "BIC",
    "icl": "ICL",
    "modularity": "modularity",
    "infomap": "infomap",
}
_NEW_FITS = {"vb": "VB", "latin_cv": "latinCV, better start", "bic": "BIC, better start", "icl": "ICL, better start"}
_QUICK_FOLDS_NODES = 60  # the quick design varies the number of folds at this size alone
_CHAINS, _SWEEPS = 4, 300

_Choice: TypeAlias = tuple[str, int | None, int, Ints]  # the method, its folds, its k and its groups


def choose(seed: int, replicate: int, nodes: int, blocks: int, sizes: Sizes, b: float, r: int, by: str) -> list[Row]:
    cell = (nodes, blocks, sizes, b, r, replicate)
    network, truth = paper.draw_network(nodes, blocks, sizes, b, r, derive(seed, "network", *cell))
    return [
        {"method": method, "folds": folds, "k": k, "squared_error": paper.squared_error(network, groups, truth)}
        for method, folds, k, groups in _CHOOSERS[by](network, derive(seed, "fit", *cell))
    ]


def _as_in_the_paper(seed: int, folds: int | None = None) -> Options:
    return Options(seed=seed, max_k=paper.MAX_K, folds=folds, draws=1, spectral="paper")


def _cross_validate(network: Network, seed: int, method: str, folds: int) -> _Choice:
    (result,) = compare_here(network, [paper.SCHEMES[method]], _as_in_the_paper(seed, folds)).values()
    return method, folds, result.k, result.partition


def _by_the_papers_methods(network: Network, seed: int) -> Iterator[_Choice]:
    for method, folds in paper.BEST_FOLDS.items():
        yield _cross_validate(network, seed, method, folds)
    for key, result in compare_here(network, _WHOLE_GRAPH, _as_in_the_paper(seed)).items():
        yield _WHOLE_GRAPH[key], None, result.k, result.partition


def _by_other_folds(network: Network, seed: int) -> Iterator[_Choice]:
    for method, best in paper.BEST_FOLDS.items():
        yield from (_cross_validate(network, seed, method, folds) for folds in paper.FOLDS if folds != best)


def _by_new_fits(network: Network, seed: int) -> Iterator[_Choice]:
    for key, result in compare_here(network, _NEW_FITS, Options(seed=seed, max_k=paper.MAX_K, draws=1)).items():
        yield _NEW_FITS[key], None, result.k, result.partition


def _by_sampling(network: Network, seed: int) -> Iterator[_Choice]:
    snapshot = sample_here(network, Settings(chains=_CHAINS, seed=seed), _SWEEPS)
    yield "posterior", None, snapshot.k, snapshot.best[snapshot.k].groups


def _by_any_model(network: Network, seed: int) -> Iterator[_Choice]:
    snapshot = sample_here(network, Settings(chains=_CHAINS, seed=seed, model="auto"), _SWEEPS)
    yield "auto", None, snapshot.k, snapshot.best[snapshot.k].groups


def _by_the_adaptive_model(network: Network, seed: int) -> Iterator[_Choice]:
    snapshot = sample_here(network, Settings(chains=_CHAINS, seed=seed, model="adaptive", use=("direction",)), _SWEEPS)
    yield "adaptive", None, snapshot.k, snapshot.best[snapshot.k].groups


_CHOOSERS = {
    "paper's methods": _by_the_papers_methods,
    "other folds": _by_other_folds,
    "new fits": _by_new_fits,
    "sampling": _by_sampling,
    "any model": _by_any_model,
    "adaptive": _by_the_adaptive_model,
}


def _tasks(quick: bool, replicates: int) -> list[Task]:
    def cells(nodes: Sequence[int], blocks: Sequence[int]) -> list[Task]:
        others = {"sizes": get_args(Sizes), "b": paper.DENSITIES, "r": paper.RATIOS, "by": _CHOOSERS}
        return grid(choose, replicate=range(replicates), nodes=nodes, blocks=blocks, **others)

    tasks = cells(paper.NODES, paper.BLOCKS)
    if quick:
        return [task for task in tasks if _in_quick_design(**task.settings)]
    return tasks + cells(paper.NODES[-1:], paper.MANY_BLOCKS)


def _in_quick_design(replicate: int, nodes: int, blocks: int, sizes: Sizes, b: float, r: int, by: str) -> bool:
    """Whether the quick design has this cell.

    It has a sixth of them, in which each size of network meets every b and r once. Six replicates cover all.
    """
    turn = replicate + paper.NODES.index(nodes) + blocks + paper.DENSITIES.index(b)
    in_sixth = (turn + r) % 3 == 0 and (turn + (sizes == "equal")) % 2 == 0
    return in_sixth and (by != "other folds" or nodes == _QUICK_FOLDS_NODES)


STUDY = Study(
    "model-selection",
    "Which method chooses the number of blocks best?",
    "Dabbs and Junker's Tables 1–12 and Fig. 4, with three posteriors, VB, ICL and a better start as new rows.",
    _tasks,
    sections,
    replicates=312,
    quick_replicates=1,
)
