"""Compiling the kernels, or loading them from the cache, ahead of their first use."""

import threading

from kposterior.forks import between_forks

_lock = threading.Lock()
_ready = threading.Event()


def kernels_ready() -> bool:
    return _ready.is_set()


def compile_kernels() -> None:
    """Runs a tiny chain, so that a real one does not count compiling as sampling time."""
    with between_forks(), _lock:
        if _ready.is_set():
            return
        from kposterior.mcmc.basins.weighing import FIRST_WEIGHING
        from kposterior.mcmc.chain import Chain
        from kposterior.mcmc.settings import Settings
        from kposterior.models.dcsbm import build_model
        from kposterior.network import from_edges

        network = from_edges(6, [0, 0, 1, 2, 3, 3, 4], [1, 2, 2, 3, 4, 5, 5])
        chain = Chain(network, build_model(network, "queue", 1.0), Settings(), index=1)
        while chain.sweeps <= FIRST_WEIGHING:
            chain.work(FIRST_WEIGHING + 1)
        _ready.set()
