"""`kposterior.compare`."""

import secrets
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np

from kposterior.arrays import read_only
from kposterior.comparison.methods import POSTERIOR, chosen, families
from kposterior.comparison.options import Options
from kposterior.comparison.plan import Request
from kposterior.comparison.result import MethodResult
from kposterior.comparison.work import Work
from kposterior.errors import InputError
from kposterior.network import Network, require_analysable
from kposterior.partitions import by_size


def compare(
    network: Any,
    *,
    methods: Iterable[str] | None = None,
    max_k: int | None = None,
    seed: int | None = None,
    folds: int | None = None,
    draws: int | None = None,
    degree_corrected: bool = False,
    scheduler: str | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> dict[str, MethodResult]:
    """Ask several methods how many communities a network has.

    Args:
        network: A networkx or igraph graph, a matrix, a DataFrame, a path, a sample's name or a `Network`.
        methods: Any of mcmc, vb, latin_cv, random_cv, ncv, log_likelihood, aic, bic, icl, modularity and infomap.
            All of them by default.
        max_k: Score every K from 1 to this. By default the range grows until the minimum is well inside, up to 40.
        seed: The same seed gives the same results, however the work is spread.
        folds: For cross-validation. By default 10, or 3 for NCV.
        draws: How many times the folds are drawn. By default 5 up to 100 nodes, 3 up to 300, and 1 above.
        degree_corrected: Cross-validate the degree-corrected block model instead of the plain one.
        scheduler: The address of a Dask scheduler to spread the fits over.
        progress: Called now and then with the number of methods finished and the number asked for.

    Example:
        >>> import kposterior as kp
        >>> kp.compare("football", methods=["vb"], seed=1)["vb"].k
        12
    """
    from kposterior.io.reading import as_network

    keys = chosen(methods)
    seed = secrets.randbits(32) if seed is None else seed
    options = Options(seed, max_k, folds, draws, degree_corrected=degree_corrected)
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise InputError(f"progress must be a function, not {progress!r}.")
    if not (scheduler is None or isinstance(scheduler, str)):
        raise InputError(f"The scheduler must be given by its address, not as {scheduler!r}.")
    graph = as_network(network)
    require_analysable(graph)

    def report(done: int) -> None:
        if callable(progress):
            progress(done, len(keys))

    results = _compare_in_pool(graph, keys, options, scheduler, report)
    if POSTERIOR in keys:
        results[POSTERIOR] = _posterior(graph, seed, scheduler)
    report(len(keys))
    return {key: results[key] for key in keys}


def compare_here(network: Network, methods: Iterable[str], options: Options) -> dict[str, MethodResult]:
    """Any methods but the posterior, on the calling thread."""
    require_analysable(network)
    results: dict[str, MethodResult] = {}
    for family in families(chosen(methods)):
        work = Work(Request(network, options, family))
        work.run_here()
        results |= work.progress.results
    return results


def _compare_in_pool(
    network: Network, keys: tuple[str, ...], options: Options, scheduler: str | None, report: Callable[[int], None]
) -> dict[str, MethodResult]:
    from kposterior.cluster import connect

    remote = scheduler is not None
    works = [Work(Request(network, options, family, remote, interactive=not remote)) for family in families(keys)]
    with ExitStack() as cleanup:
        executor = None if scheduler is None else cleanup.enter_context(connect(scheduler))
        owner = object()
        for work in works:
            cleanup.callback(work.cancel)
            work.start(owner, executor)
        while True:
            running = [work for work in works if not work.ended.is_set()]
            for work in works:
                if work.progress.error is not None:
                    raise work.progress.error
            results = {key: result for work in works for key, result in work.progress.results.items()}
            report(len(results))
            if not running:
                return results
            running[0].ended.wait(0.1)


def _posterior(network: Network, seed: int, scheduler: str | None) -> MethodResult:
    from kposterior.estimation import estimate

    began = time.process_time()
    numbered = replace(network, keys=tuple(range(network.node_count)), doubts=())  # `compare` has warned of them.
    found = estimate(numbered, seed=seed, scheduler=scheduler)
    groups = np.zeros(network.node_count, dtype=np.int32)
    for number, members in enumerate(found.communities()):
        groups[np.array(list(members))] = number
    notes = () if found.converged else ("The chains did not agree in the time allowed, so this k is provisional.",)
    partition, seconds = read_only(by_size(groups)), time.process_time() - began
    return MethodResult(found.k, partition, found.posterior, found.errors, notes=notes, seconds=seconds, seed=seed)
