"""Compiling the kernels, or loading them from the cache, ahead of their first use."""

import threading

import numpy as np

from kposterior.forks import between_forks

_locks = {False: threading.Lock(), True: threading.Lock()}
_ready: set[bool] = set()


def kernels_ready(general: bool = False) -> bool:
    return general in _ready


def compile_kernels(general: bool = False) -> None:
    """Those of the plain model, or of all the others. It runs a tiny chain, so that a real one's time is its own."""
    with between_forks(), _locks[general]:
        if general in _ready:
            return
        from kposterior.mcmc.basins.weighing import FIRST_WEIGHING
        from kposterior.mcmc.chain import Chain
        from kposterior.mcmc.settings import Settings
        from kposterior.mcmc.warmup.gains import climb
        from kposterior.mcmc.warmup.refining import Refiner
        from kposterior.models.building import build
        from kposterior.network import from_edges

        network = from_edges(6, [0, 0, 1, 2, 3, 3, 4], [1, 2, 2, 3, 4, 5, 5])
        model, _ = build(network, "sbm" if general else "dcsbm", (), "queue", 1.0)
        chain = Chain(network, model, Settings(), index=1)
        while chain.sweeps <= FIRST_WEIGHING:
            chain.work(FIRST_WEIGHING + 1)
        state = Refiner(model, np.random.default_rng(0)).state_of(np.arange(6) // 3)
        climb(model, state, np.arange(6))
        _ready.add(general)
