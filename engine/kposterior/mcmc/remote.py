"""Advancing a chain in another process, through any executor."""

import time
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace

from kposterior.mcmc.chain import Chain, Checkpoint
from kposterior.mcmc.settings import Settings
from kposterior.models.dcsbm import build_model
from kposterior.network import Network

_TASK_SECONDS = 2.0


def work_remotely(executor: Executor, chain: Chain, last_sweep: int) -> Iterator[float]:
    """One task; yields the seconds to rest while it is away. Closing the generator abandons the task."""
    network = replace(chain.network, attributes={}, keys=None)
    future = executor.submit(_advance, network, chain.settings, chain.index, chain.checkpoint(), last_sweep)
    try:
        while not future.done():
            yield 0.01
        chain.restore(future.result())
    finally:
        future.cancel()


def _advance(network: Network, settings: Settings, index: int, past: Checkpoint | None, last_sweep: int) -> Checkpoint:
    chain = Chain(network, build_model(network, settings.prior, settings.mu), settings, index)
    if past is not None:
        chain.restore(past)
    deadline, first_sweep = time.monotonic() + _TASK_SECONDS, chain.sweeps
    while chain.sweeps < last_sweep and (chain.sweeps == first_sweep or time.monotonic() < deadline):
        chain.work(last_sweep)
    checkpoint = chain.checkpoint()
    assert checkpoint is not None
    return checkpoint
