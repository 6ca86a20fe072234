"""The kernel that runs a chain: parts of sweeps, and a record of each whole sweep."""

import math
from typing import NamedTuple

import numpy as np

from kposterior.arrays import Array
from kposterior.jit import inlined, lean_kernel
from kposterior.mcmc.bridges.library import Library
from kposterior.mcmc.changes import refresh
from kposterior.mcmc.mix import Mix
from kposterior.mcmc.moves.cluster import cluster_moves
from kposterior.mcmc.moves.jump import jumps
from kposterior.mcmc.moves.lifted import RUN_LENGTH, lifted_moves
from kposterior.mcmc.moves.merge_split import merge_or_split
from kposterior.mcmc.moves.neighbour import neighbour_moves
from kposterior.mcmc.moves.paper import paper_steps
from kposterior.mcmc.state import State, group_count, size_of
from kposterior.models.model import Model
from kposterior.rng import uniform

# Entries of `Record.clock`.
SWEEP, PART, STEPS, STRIDE, DRAW_STRIDE, POSTED = range(6)
# Columns of `Record.cells`: the values at a cell's last sweep, then sums over its sweeps.
CELL_K, CELL_K_EFF, CELL_LOG_POSTERIOR, CELL_K_EFF_SUM, CELL_LOG_POSTERIOR_SUM = range(5)


class Record(NamedTuple):
    """Sweeps are gathered into cells of STRIDE sweeps each. Partitions worth keeping wait in the outbox."""

    clock: Array
    cells: Array  # (cells, 5)
    visits: Array  # (cells, capacity) the sweeps of each cell that ended at each k
    best: Array  # (capacity,) the highest log_posterior at each k
    outbox: Array  # (rows, n)
    outbox_labels: Array  # (rows, 3) sweep, k and log_posterior


@lean_kernel
def advance(
    model: Model, state: State, mix: Mix, library: Library, record: Record, parts: int, last_sweep: int, k_limit: int
) -> int:
    """Returns the parts done: fewer at `last_sweep`, when the outbox is full, or if k passes its limit."""
    clock, n = record.clock, len(state.groups)
    for done in range(parts):
        if clock[SWEEP] >= last_sweep or clock[POSTED] == len(record.outbox) or group_count(state) > k_limit:
            return done
        part = clock[PART] % mix.parts  # a saved run may come from a release that cut its sweeps otherwise
        first, stop = n * part // mix.parts, n * (part + 1) // mix.parts
        steps = mix.paper_steps * (part + 1) // mix.parts - mix.paper_steps * part // mix.parts
        attempts = int(mix.merge_splits + uniform(state.rng))
        if mix.neighbour_passes:
            neighbour_moves(model, state, first, stop, mix.neighbour_passes)
        lifted_moves(model, state, mix.lifted_runs)
        paper_steps(model, state, steps, mix.birth_chance, np.bool_(False))  # a literal would be compiled apart
        merge_or_split(model, state, attempts)
        cluster_moves(model, state, mix.clusters_across, mix.clusters_anywhere)
        jumps(model, state, library, 1.0 / mix.parts)
        clock[STEPS] += mix.neighbour_passes * (stop - first) + steps + attempts
        clock[STEPS] += RUN_LENGTH * mix.lifted_runs + mix.clusters_anywhere
        clock[PART] = (part + 1) % mix.parts
        if clock[PART] == 0:
            if clock[SWEEP] % 64 == 0:
                refresh(model, state)  # so that rounding errors do not pile up
            _note(model, state, record)
    return parts


@inlined
def _note(model: Model, state: State, record: Record) -> None:
    clock, k, n = record.clock, group_count(state), len(state.groups)
    entropy = model.logs[n]
    for group in range(k):
        entropy -= size_of(state, group) * model.logs[size_of(state, group)] / n
    # Rounded, so that a restored chain, whose sums were recomputed, writes the same record.
    k_eff, log_posterior = np.rint(math.exp(entropy) * 1e6) / 1e6, np.rint(state.log_posterior[0] * 1e4) / 1e4
    cell = record.cells[clock[SWEEP] // clock[STRIDE]]
    cell[CELL_K], cell[CELL_K_EFF], cell[CELL_LOG_POSTERIOR] = k, k_eff, log_posterior
    cell[CELL_K_EFF_SUM] += k_eff
    cell[CELL_LOG_POSTERIOR_SUM] += log_posterior
    record.visits[clock[SWEEP] // clock[STRIDE], k] += 1
    clock[SWEEP] += 1
    if log_posterior > record.best[k] or clock[SWEEP] % clock[DRAW_STRIDE] == 0:
        record.best[k] = max(record.best[k], log_posterior)
        row, label = record.outbox[clock[POSTED]], record.outbox_labels[clock[POSTED]]
        for node in range(n):
            row[node] = state.groups[node]
        label[0], label[1], label[2] = clock[SWEEP], k, log_posterior
        clock[POSTED] += 1
