"""Modularity maximisation (Leiden) and Infomap, from igraph.

igraph holds the interpreter for the whole of a call and cannot be interrupted. So when other threads are waiting, all
but small networks go to a child process, which runs this file.
"""

import random
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from kposterior.arrays import Ints, read_only
from kposterior.comparison.plan import Plan, Request, Stage
from kposterior.comparison.result import MethodResult
from kposterior.comparison.steps import Steps, finish
from kposterior.forks import in_forked_children
from kposterior.partitions import by_size
from kposterior.pool import core_count

SMALL = 3000  # nodes and edges together
_GENERATOR_LOCK = threading.RLock()
_CHILDREN = threading.Semaphore(core_count())


@in_forked_children
def _forget_the_parents_children() -> None:
    global _CHILDREN
    _CHILDREN = threading.Semaphore(core_count())


class _Found(NamedTuple):
    groups: Ints
    seconds_elsewhere: float = 0.0  # of a child's CPU time


@contextmanager
def seeded_igraph(seed: int) -> Iterator[None]:
    """A block in which igraph's random numbers follow a seed.

    igraph has one generator for the whole process, so threads that want repeatable results take turns.
    """
    import igraph

    with _GENERATOR_LOCK:
        igraph.set_random_number_generator(random.Random(seed))
        try:
            yield
        finally:
            igraph.set_random_number_generator(random)


def try_count(edge_count: int) -> int:
    # On football, only one try of Infomap in twenty reaches the shortest code.
    return 100 if edge_count <= 1000 else 10 if edge_count <= 20_000 else 3 if edge_count <= 200_000 else 1


def communities(method: str, node_count: int, directed: bool, seed: int, edges: Ints) -> Steps[_Found]:
    """The best partition of several tries."""
    import igraph

    graph = igraph.Graph(node_count, edges, directed=bool(directed))
    # Left to itself, igraph's Leiden does not use the null model of directed modularity.
    degrees = {"node_weights": graph.outdegree(), "node_in_weights": graph.indegree()} if directed else {}
    tries = []
    for number in range(try_count(len(edges))):
        with seeded_igraph(seed + number):
            if method == "infomap":
                found = graph.community_infomap(trials=1)
                cost = found.codelength
            else:
                found = graph.community_leiden("modularity", n_iterations=4, **degrees)
                cost = -graph.modularity(found.membership)
        tries.append((cost, found.membership))
        yield
    return _Found(np.array(min(tries)[1], dtype=np.int32))


def communities_apart(method: str, node_count: int, directed: bool, seed: int, edges: Ints) -> Steps[_Found]:
    """`communities` in a child process, which is ended if the steps are abandoned."""
    while not _CHILDREN.acquire(blocking=False):
        time.sleep(0.002)
        yield
    try:
        with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as found, tempfile.TemporaryFile() as errors:
            given.write(edges.astype(np.int32).tobytes())
            given.seek(0)
            command = [sys.executable, "-P", "-m", __name__, method, str(node_count), str(int(directed)), str(seed)]
            yield from _wait_for(subprocess.Popen(command, stdin=given, stdout=found, stderr=errors))
            found.seek(0)
            answer = np.frombuffer(found.read(), dtype=np.int32)
            if len(answer) != node_count + 1:
                errors.seek(0)
                last_line = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
                raise RuntimeError(f"igraph ended without an answer. {last_line or 'It may have run out of memory.'}")
            return _Found(answer[:-1], float(answer[-1]) / 1000)
    finally:
        _CHILDREN.release()


def _wait_for(child: subprocess.Popen[bytes]) -> Steps[None]:
    """Wait for a child process inside the slices, so that its time is charged to its owner in the pool."""
    try:
        while child.poll() is None:
            with suppress(subprocess.TimeoutExpired):
                child.wait(0.02)
            yield
    finally:
        child.kill()
        child.wait()


def unit_seconds(request: Request, largest_k: int) -> float:
    return try_count(request.network.edge_count) * (1e-5 if request.keys == ("infomap",) else 2e-6)


def plan(request: Request) -> Plan:
    network, (method,) = request.network, request.keys
    edges = network.edges if network.arcs is None else network.arcs
    find = communities_apart if request.interactive and network.node_count + len(edges) > SMALL else communities
    seed = int(request.options.generator(method).integers(2**31))
    ((groups, seconds),) = yield Stage([partial(find, method, network.node_count, network.directed, seed, edges)])
    partition = read_only(by_size(groups))
    alone = int(np.count_nonzero(np.bincount(partition) == 1))
    notes = (f"Groups that hold a single node: {alone:,}.",) if alone else ()
    return {method: MethodResult(int(partition.max()) + 1, partition, notes=notes, seconds=seconds)}


def _serve_parent() -> None:
    """Be the child of `communities_apart`: read edges, and write each node's group and then the milliseconds used."""
    # igraph would import matplotlib, which takes longer than most networks do.
    sys.modules["matplotlib"] = None  # type: ignore[assignment]
    node_count, directed, seed = map(int, sys.argv[2:])
    edges = np.frombuffer(sys.stdin.buffer.read(), dtype=np.int32).reshape(-1, 2)
    groups, _ = finish(communities(sys.argv[1], node_count, bool(directed), seed, edges))
    sys.stdout.buffer.write(groups.tobytes() + np.int32(1000 * time.process_time()).tobytes())


if __name__ == "__main__":
    _serve_parent()
