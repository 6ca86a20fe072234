"""Advancing a chain in another process, through any executor."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from typing import Any

from kposterior.cluster import has_workers
from kposterior.jit import compile_now
from kposterior.mcmc.chain import Chain, Checkpoint, Progress
from kposterior.mcmc.compiling import routines_for
from kposterior.mcmc.settings import Settings
from kposterior.models.building import build
from kposterior.network import Network

_TASK_SECONDS = 2.0
_GRACE_SECONDS = 3.0


def work_remotely(
    executor: Executor, shared_network: Any, chain: Chain, last_sweep: int, seconds_left: Callable[[], float]
) -> Iterator[float]:
    """One task; yields the seconds to rest meanwhile. Closing the generator abandons it, as does the time limit."""
    past, identity = chain.checkpoint(), (chain.settings, chain.index, chain.explore_at)
    future = executor.submit(_advance, shared_network, *identity, past, last_sweep, seconds_left())
    try:
        while not future.done():
            # A first task may be late because its worker is compiling; any other has lost its worker.
            if seconds_left() < -_GRACE_SECONDS and (past is not None or not has_workers(executor)):
                return
            yield 0.01
        outcome = future.result()
    finally:
        future.cancel()
    if isinstance(outcome, Checkpoint):
        chain.restore(outcome)
    else:
        chain.progress = outcome


def _advance(
    network: Network,
    settings: Settings,
    index: int,
    explore_at: int,
    past: Checkpoint | None,
    last_sweep: int,
    seconds_left: float,
) -> Checkpoint | Progress:
    """An errand cannot be sent back half done, so a task goes on until it has made a sweep or the run ends."""
    model, _ = build(network, settings.model, settings.uses(network), settings.prior, settings.mu, settings.weights_as)
    compile_now(*routines_for(model))
    started, chain = time.monotonic(), Chain(network, model, settings, index)
    chain.explore_at = explore_at
    if past is not None:
        chain.restore(past)
    first_sweep = chain.sweeps
    while chain.sweeps < last_sweep:
        chain.work(last_sweep)
        if time.monotonic() - started > min(
            seconds_left, _TASK_SECONDS if chain.sweeps > first_sweep else seconds_left
        ):
            break
    return chain.checkpoint() or chain.progress
