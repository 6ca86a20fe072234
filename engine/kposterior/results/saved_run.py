"""Saving a run, and opening it where it stopped."""

import os
from collections.abc import Hashable
from concurrent.futures import Executor
from dataclasses import asdict
from typing import Any
from zipfile import ZipFile

import numpy as np

from kposterior.io.atomic import write_atomically
from kposterior.io.run_archive import arrays_in, opened, pack_archive, require
from kposterior.io.saved_network import pack_network, saved_network
from kposterior.mcmc.chain import Checkpoint, Progress
from kposterior.mcmc.ordering import Ordering
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from kposterior.results.kept_run import group_names, restore_chains
from kposterior.results.saved_chains import pack_chain, permutation, unpack_chain, unpack_partition


def dump_run(run: Run) -> bytes:
    """The run may be going: each chain is taken between two of its slices."""
    parts = {"network": pack_network(run.network)}
    for number, chain in enumerate(run.chains, 1):
        if checkpoint := chain.checkpoint():
            parts[f"chain{number}"] = pack_chain(checkpoint, run.ordering)
        elif found := chain.progress.found:
            groups = run.ordering.to_caller(found.groups).astype(np.int16)
            parts[f"search{number}"] = {"log_posterior": found.log_posterior}, {"groups": groups}
    # Read after the chains, so that it is no older than any of them.
    parts["sampler"] = {"survey_at": max(chain.survey_at for chain in run.chains)}, {"nodes": run.ordering.nodes}
    names = {"group_names": dict(group_names(run))} if group_names(run) else {}
    return pack_archive({"settings": asdict(run.settings), **names}, parts)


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
        nodes, survey_at = np.arange(network.node_count), 0
        if document["format_version"] > 1:
            nodes = permutation(arrays_in(archive, "sampler")["nodes"], network.node_count)
            survey_at = int(document["sampler"]["survey_at"])
        ordering = Ordering(network, nodes)
        saved = [_saved_chain(document, archive, number + 1, ordering) for number in range(settings.chains)]
        names = {int(node): name for node, name in document.get("group_names", {}).items()}
        fitting = (0 <= node < network.node_count and isinstance(name, str) for node, name in names.items())
        require(all(fitting), "a group's name is not text, or belongs to no node")
    run = Run(network, settings, sweeps=sweeps, seconds=seconds, owner=owner, executor=executor, ordering=ordering)
    group_names(run).update(names)
    restore_chains(run, saved, survey_at)
    return run


def _saved_chain(document: dict[str, Any], archive: ZipFile, number: int, ordering: Ordering) -> Checkpoint | Progress:
    """A chain that was still searching searches again, but until then shows what it had found."""
    if (folder := f"chain{number}") in document:
        return unpack_chain(document[folder], arrays_in(archive, folder), ordering)
    if (folder := f"search{number}") in document:
        found = unpack_partition(arrays_in(archive, folder)["groups"], document[folder]["log_posterior"], ordering)
        return Progress(live=found, found=found)
    return Progress()
