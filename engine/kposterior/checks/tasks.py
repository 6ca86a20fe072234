"""The pieces of the checks. Each depends only on its seed, so it can run anywhere and in any order."""

import time
from collections.abc import Generator, Hashable
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from kposterior.arrays import Ints
from kposterior.checks.simulation import simulated
from kposterior.checks.summaries import SOURCES, summaries
from kposterior.generators.rewiring import rewired
from kposterior.generators.ties import Ties
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings

SWEEPS = 40
_POLL_SECONDS = 0.004

Kind: TypeAlias = Literal["own", "degrees", "weights", "observed", "fit", "parent"]
_STREAMS: tuple[Kind, ...] = "own", "degrees", "weights", "observed", "fit", "parent"


class Task(NamedTuple):
    kind: Kind
    number: int = 0
    groups: Ints | None = None  # the draw to simulate from


@dataclass(frozen=True, eq=False)
class Material:
    """What all the tasks of one network share."""

    ties: Ties
    settings: Settings  # of a short run
    # Copies are rewired from this rewiring and not from the network itself, which makes the network one of its children
    # like any other, however slowly the swaps mix (Besag and Clifford, 1989).
    parent: Ties | None = None

    def rng(self, task: Task) -> np.random.Generator:
        return np.random.default_rng([int(self.settings.seed), 1 + _STREAMS.index(task.kind), task.number])


def perform(material: Material, task: Task, owner: Hashable = None) -> Generator[float | None, None, Any]:
    """Do one task of the checks, as a job for the pool.

    It returns a short run's log evidence and k, or else a graph's summaries.
    """
    ties, rng = material.ties, material.rng(task)
    if task.kind == "observed":
        return (yield from summaries(ties, 8 * SOURCES))
    if task.groups is not None:
        return (yield from summaries((yield from simulated(ties, material.settings.model, task.groups, rng))))
    if task.kind == "degrees":
        assert material.parent is not None
        ties = (yield from rewired(material.parent, ties.sides, rng)) or material.parent
    network = (ties if task.kind == "own" else ties.shuffled(rng)).network()
    run = Run(network, replace(material.settings, seed=int(rng.integers(2**31))), sweeps=SWEEPS, owner=owner)
    try:
        run.start()
        while not run.wait(0):
            yield _POLL_SECONDS
    finally:
        run.stop()
    if run.error is not None:
        raise run.error
    snapshot = run.snapshot()
    return float(snapshot.log_evidence), int(snapshot.k)


def perform_here(material: Material, task: Task) -> Any:
    """`perform`, blocking: for a worker in another process."""
    job = perform(material, task)
    try:
        while True:
            time.sleep(next(job) or 0)
    except StopIteration as end:
        return end.value
