"""Saving a run, and opening it where it stopped."""

import os
from collections.abc import Hashable
from concurrent.futures import Executor
from dataclasses import asdict
from typing import Any, get_args
from zipfile import ZipFile

import numpy as np

from kposterior.io.atomic import write_atomically
from kposterior.io.run_archive import arrays_in, opened, pack_archive, require
from kposterior.io.saved_network import pack_network, saved_network
from kposterior.mcmc.chain import Checkpoint, Progress
from kposterior.mcmc.ordering import Ordering
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.snapshot import Ending, Partition
from kposterior.results.kept_run import KeptChains
from kposterior.results.migration import migrated_settings
from kposterior.results.names import saved_names
from kposterior.results.saved_chains import pack_chain, permutation, unpack_chain, unpack_partition
from kposterior.results.saved_settings import require_made_by, require_unedited

_FORMAT_1: dict[str, Any] = {"leader": "dcsbm", "models": {"dcsbm": {"beaten": False, "survey_at": 0}}}


def dump_run(run: Run) -> bytes:
    """A run as the bytes of a .kprun file. The run may be going: each chain is taken between two of its slices."""
    parts = {"network": pack_network(run.network)}
    # The model that leads is in the plain folders, so that one who reads the file finds the answer's chains there.
    leader = run.snapshot().model if len(run.by_model) > 1 else run.by_model[0].name
    for model_chains in run.by_model:
        prefix = _prefix(model_chains.name, leader)
        for number, chain in enumerate(model_chains.chains, 1):
            if checkpoint := chain.checkpoint():
                parts[f"{prefix}chain{number}"] = pack_chain(checkpoint, run.ordering)
            elif found := chain.progress.found:
                groups = run.ordering.to_caller(found.groups).astype(np.int16)
                parts[f"{prefix}search{number}"] = {"log_posterior": found.log_posterior}, {"groups": groups}
    # Read after the chains, so that it is no older than any of them.
    models = {e.name: {"beaten": e.beaten, "survey_at": max(c.explore_at for c in e.chains)} for e in run.by_model}
    parts["sampler"] = (
        {"leader": leader, "models": models, "made_with": asdict(run.settings)},
        {"nodes": run.ordering.nodes},
    )
    facts = {"settings": asdict(run.settings), "ending": run.ending, "named_groups": dict(run.group_names)}
    return pack_archive(facts | ({"checks": run.checks} if run.checks else {}), parts)


def save_run(run: Run, path: str | os.PathLike[str]) -> None:
    write_atomically(path, dump_run(run))


def load_run(
    data: bytes,
    *,
    sweeps: int | None = None,
    seconds: float | None = None,
    owner: Hashable = None,
    executor: Executor | None = None,
    as_it_ended: bool = False,
) -> Run:
    """The run, paused where it stopped, or with `as_it_ended` finished if it was. `sweeps` is the new total."""
    network = saved_network(data)
    with opened(data) as (document, archive):
        settings = Settings(**document["settings"])
        settings.check(network)
        nodes, facts = np.arange(network.node_count), _FORMAT_1
        if document["format_version"] > 1:
            nodes, facts = permutation(arrays_in(archive, "sampler")["nodes"], network.node_count), document["sampler"]
        require_unedited(settings, document, facts)
        ordering = Ordering(network, nodes)
        if document["format_version"] < 3:
            settings = migrated_settings(
                settings, ordering, facts["leader"], _first_partition(document, archive, ordering)
            )
        run = Run(network, settings, sweeps=sweeps, seconds=seconds, owner=owner, executor=executor, ordering=ordering)
        # A model that came after the run was saved takes no part in it.
        models = {name: {"beaten": True, "survey_at": 0} for name in settings.models(network)} | facts["models"]
        for model_chains in run.by_model:
            own, prefix = models[model_chains.name], _prefix(model_chains.name, facts["leader"])
            chains = tuple(_saved_chain(document, archive, prefix, n + 1, ordering) for n in range(settings.chains))
            model = model_chains.model
            for live in (chain.live for chain in chains if chain.live):
                require(len(np.unique(2 * live.groups + model.graph.modes)) == live.k, "a group holds both modes")
            for choices in (
                chain.choices for chain in chains if isinstance(chain, Checkpoint) and chain.choices is not None
            ):
                points = np.diff(model.grid_starts)
                fitting = len(choices) == len(points) and all(
                    0 <= c < most for c, most in zip(choices, points, strict=True)
                )
                require(fitting, "a chain's parameters are not its model's")
            require_made_by(model, chains)
            KeptChains(chains, int(own["survey_at"]), bool(own["beaten"])).restore(model_chains)
        require(run.chains, "every model is beaten")
        run.group_names, run.checks = saved_names(document, run), document.get("checks")
        require(document.get("ending") in (None, *get_args(Ending)), "its ending is unknown")
    if as_it_ended and document.get("ending"):
        run.stop(document["ending"])
    return run


def _first_partition(document: dict[str, Any], archive: ZipFile, ordering: Ordering) -> Partition | None:
    """Where the leading model's first chain stood, if it had begun."""
    return _saved_chain(document, archive, "", 1, ordering).live


def _prefix(model: str, leader: str) -> str:
    return "" if model == leader else f"{model}-"


def _saved_chain(
    document: dict[str, Any], archive: ZipFile, prefix: str, number: int, ordering: Ordering
) -> Checkpoint | Progress:
    """A saved chain's checkpoint, or its progress if it had no start yet.

    A chain that was still searching searches again, but until then shows what it had found.
    """
    if (folder := f"{prefix}chain{number}") in document:
        return unpack_chain(document[folder], arrays_in(archive, folder), ordering)
    if (folder := f"{prefix}search{number}") in document:
        found = unpack_partition(arrays_in(archive, folder)["groups"], document[folder]["log_posterior"], ordering)
        return Progress(live=found, found=found)
    return Progress()
