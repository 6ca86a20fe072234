"""`kposterior.compare`."""

import secrets
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import ExitStack
from typing import Any

from kposterior.arrays import read_only
from kposterior.cluster import connect_if_given
from kposterior.comparison.answers import Answers
from kposterior.comparison.methods import POSTERIOR, chosen, families
from kposterior.comparison.options import Options
from kposterior.comparison.plan import Request
from kposterior.comparison.result import MethodResult
from kposterior.comparison.work import Work
from kposterior.errors import InputError, Interrupted
from kposterior.forks import between_forks
from kposterior.network import Network, require_analysable
from kposterior.partitions import by_size
from kposterior.progress import fitting_bar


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
    progress: Callable[[int, int], object] | bool | None = None,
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
        progress: False hides the bar that a notebook or a terminal shows. A function is called in its place, now and
            then, with the number of methods finished and the number asked for.

    Returns:
        A dictionary from each method's name to its answer, which has `k`, `partition`, `scores` and more.

    Example:
        >>> import kposterior as kp
        >>> kp.compare("football", methods=["vb"], seed=1)["vb"].k
        12
    """
    keys = chosen(methods)
    seed = secrets.randbits(32) if seed is None else seed
    options = Options(seed, max_k, folds, draws, degree_corrected=degree_corrected)
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise InputError(f"progress must be a function, True or False, not {progress!r}.")
    with between_forks():
        from kposterior.io.reading import as_network

        graph = as_network(network)
    require_analysable(graph)
    results: dict[str, MethodResult] = {}

    def answers() -> Answers:
        return Answers({key: results[key] for key in keys if key in results})

    with connect_if_given(scheduler) as executor, fitting_bar("Comparing methods", progress in (None, True)) as bar:

        def report() -> None:
            if bar:
                bar(f"{len(results)} of {len(keys)} methods done", len(results) / len(keys))
            if callable(progress):
                progress(len(results), len(keys))

        try:
            _compare_in_pool(graph, keys, options, executor, results, report)
            if POSTERIOR in keys:
                results[POSTERIOR] = _posterior(graph, seed, executor)
        except InputError as error:
            error.result = answers() or None
            raise
        except KeyboardInterrupt:
            interrupted = Interrupted("The methods that had finished are this exception's `result`.")
            interrupted.result = answers() or None
            raise interrupted from None
        report()
    return answers()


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
    network: Network,
    keys: tuple[str, ...],
    options: Options,
    executor: Executor | None,
    results: dict[str, MethodResult],
    report: Callable[[], None],
) -> None:
    """Run the methods in the pool or on an executor, adding to `results` as they finish."""
    remote = executor is not None
    works = [Work(Request(network, options, family, remote, interactive=not remote)) for family in families(keys)]
    with ExitStack() as cleanup:
        owner = object()
        for work in works:
            cleanup.callback(work.cancel)
            work.start(owner, executor)
        while True:
            running = [work for work in works if not work.ended.is_set()]
            for work in works:
                results |= work.progress.results
            for work in works:
                if work.progress.error is not None:
                    raise work.progress.error
            report()
            if not running:
                return
            running[0].ended.wait(0.1)


def _posterior(network: Network, seed: int, executor: Executor | None) -> MethodResult:
    began = time.process_time()
    with between_forks():
        from kposterior.mcmc.run import Run
        from kposterior.mcmc.settings import Settings
        from kposterior.results.search import best_at

        run = Run(network, Settings(seed=seed), executor=executor)
    run.finish()
    with between_forks():
        found = run.snapshot()
        partition = read_only(by_size(best_at(found, found.k).partition.groups))
    notes = () if found.converged else ("The chains did not agree in the time allowed, so this k is provisional.",)
    scores, errors, seconds = dict(found.posterior), dict(found.errors), time.process_time() - began
    return MethodResult(found.k, partition, scores, errors, notes=notes, seconds=seconds, seed=seed)
