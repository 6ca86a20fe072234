"""The chains of a saved run, as JSON facts and arrays.

Kernels do not check their indices, so everything that comes from a file is checked here. A fault raises ValueError.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from kposterior.arrays import Array, Ints, read_only
from kposterior.io.run_archive import Packed, require, whole_numbers
from kposterior.mcmc.chain import Checkpoint
from kposterior.mcmc.history import CELLS, History
from kposterior.mcmc.ordering import Ordering
from kposterior.mcmc.snapshot import Partition
from kposterior.mcmc.sweeps import CELL_K, CELL_K_EFF
from kposterior.results.saved_basins import pack_basins, unpack_basins
from kposterior.state.state import MAX_GROUPS, MOVES


def pack_chain(checkpoint: Checkpoint, ordering: Ordering) -> Packed:
    history, n = checkpoint.history, len(checkpoint.start)
    facts = {name: getattr(history, name) for name in ("sweeps", "part", "steps", "stride", "least_k")} | {
        "acceptance": dict(zip(MOVES, history.acceptance.T.tolist(), strict=True)),
        "choices": checkpoint.choices,
        "cpu_seconds": checkpoint.cpu_seconds,
        "rng": str(checkpoint.rng),
        "log_posterior": checkpoint.live.log_posterior,
        "best_log_posteriors": [partition.log_posterior for partition in history.best.values()],
        "draw_sweeps": list(history.draws),
    }

    def stacked(partitions: Iterable[Ints]) -> Ints:
        return np.array([ordering.to_caller(groups) for groups in partitions], np.int16).reshape(-1, n)

    basin_facts, basin_arrays = pack_basins(checkpoint.basins)
    return facts | basin_facts, basin_arrays | {
        "groups": stacked([checkpoint.live.groups])[0],
        "start": stacked([checkpoint.start])[0],
        "order": ordering.nodes[checkpoint.order],
        "cells": history.cells,
        "visits": history.visits,
        "best": stacked(partition.groups for partition in history.best.values()),
        "draws": stacked(history.draws.values()),
    }


def permutation(array: Array, n: int) -> Ints:
    order = whole_numbers(array, (n,), n, "the order")
    require(np.bincount(order, minlength=n).all(), "the order misses a node")
    return order


def _groups(array: Array, ordering: Ordering) -> Ints:
    groups = ordering.to_sampler(whole_numbers(array, ordering.nodes.shape, MAX_GROUPS, "a partition"))
    require(np.bincount(groups).all(), "a partition has an empty group")
    return groups


def unpack_partition(array: Array, log_posterior: float, ordering: Ordering) -> Partition:
    require(np.isfinite(log_posterior), "a log_posterior is no number")
    groups = _groups(array, ordering)
    return Partition(groups, int(groups.max()) + 1, float(log_posterior))


def unpack_chain(facts: Mapping[str, Any], arrays: Mapping[str, Array], ordering: Ordering) -> Checkpoint:
    n, history = len(ordering.nodes), _history(facts, arrays, ordering)
    live = unpack_partition(arrays["groups"], facts["log_posterior"], ordering)
    order = ordering.ranks[permutation(arrays["order"], n)]
    rng, cpu_seconds = int(facts["rng"]), float(facts["cpu_seconds"])
    require(0 <= rng < 2**64 and 0 <= cpu_seconds < 1e12, "a chain's state is out of range")
    basins = unpack_basins(facts, arrays, n)
    choices = facts.get("choices")  # `load_run` checks them against the model
    choices = None if choices is None else tuple(map(int, choices))
    return Checkpoint(history, live, cpu_seconds, _groups(arrays["start"], ordering), order, rng, basins, choices)


def _history(facts: Mapping[str, Any], arrays: Mapping[str, Array], ordering: Ordering) -> History:
    """A chain's history from its saved facts and arrays, checked as they are read."""
    n = len(ordering.nodes)
    clock = np.array([facts[name] for name in ("sweeps", "part", "steps", "stride")])
    sweeps, part, steps, stride = whole_numbers(clock, (4,), 2**60, "a chain's clock").tolist()
    require(stride == 2 ** (sweeps // CELLS).bit_length(), "a chain's clock does not add up")
    used = -(-sweeps // stride)
    cells, visits = arrays["cells"].astype(float), whole_numbers(arrays["visits"], (used, -1), 2**60, "the visits")
    least_k = int(facts.get("least_k", 0))  # before format 3, the visits began at k = 0
    seen = least_k + np.flatnonzero(visits.any(axis=0))
    require(cells.shape == (used, 5) and np.isfinite(cells).all(), "a chain's trace has the wrong shape")
    require(np.abs(cells[:, [CELL_K, CELL_K_EFF]]).max(initial=0) <= n, "a chain's trace is out of range")
    require(0 <= least_k <= n + 1 - visits.shape[1] and seen.min(initial=1) > 0, "the visits have the wrong shape")
    require((visits.sum(axis=1) == np.minimum(stride, sweeps - stride * np.arange(used))).all(), "visits are missing")
    best = [
        unpack_partition(*pair, ordering) for pair in zip(arrays["best"], facts["best_log_posteriors"], strict=True)
    ]
    draws = {
        int(sweep): read_only(_groups(draw, ordering).astype(np.int16))
        for sweep, draw in zip(facts["draw_sweeps"], arrays["draws"], strict=True)
    }
    require(all(0 <= p.k - least_k < visits.shape[1] for p in best), "a best partition's k was never visited")
    counted = np.array([facts.get("acceptance", {}).get(move, (0, 0)) for move in MOVES]).T
    acceptance = whole_numbers(counted, (2, len(MOVES)), 2**60, "the counts of moves").astype(np.int64)
    by_k = {partition.k: partition for partition in best}
    return History(sweeps, part, steps, stride, read_only(cells), visits, by_k, draws, least_k, acceptance)
