"""Saving a run, and opening it where it stopped."""

import os
from collections.abc import Hashable
from concurrent.futures import Executor
from dataclasses import asdict

from kposterior.io.atomic import write_atomically
from kposterior.io.run_archive import arrays_in, opened, pack_archive
from kposterior.io.saved_network import pack_network, saved_network
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from kposterior.results.saved_chains import pack_chain, unpack_chain


def dump_run(run: Run) -> bytes:
    """The run may be going: each chain is taken between two of its slices."""
    parts = {"network": pack_network(run.network)}
    for number, chain in enumerate(run.chains, 1):
        if checkpoint := chain.checkpoint():
            parts[f"chain{number}"] = pack_chain(checkpoint)
    return pack_archive({"settings": asdict(run.settings)}, parts)


def save_run(run: Run, path: str | os.PathLike[str]) -> None:
    write_atomically(path, dump_run(run))


def load_run(
    data: bytes,
    *,
    sweeps: int | None = None,
    seconds: float | None = None,
    owner: Hashable = None,
    executor: Executor | None = None,
) -> Run:
    """The run, paused where it stopped. `sweeps` is the new total."""
    network = saved_network(data)
    with opened(data) as (document, archive):
        settings = Settings(**document["settings"])
        settings.check(network)
        folders = [f"chain{number + 1}" for number in range(settings.chains)]
        checkpoints = [
            unpack_chain(document[folder], arrays_in(archive, folder), network.node_count)
            if folder in document
            else None
            for folder in folders
        ]
    run = Run(network, settings, sweeps=sweeps, seconds=seconds, owner=owner, executor=executor)
    for chain, checkpoint in zip(run.chains, checkpoints, strict=True):
        if checkpoint is not None:
            chain.restore(checkpoint)
    return run
