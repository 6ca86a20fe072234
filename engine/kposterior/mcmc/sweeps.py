"""The routine that runs a chain: parts of sweeps, and a record of each whole sweep."""

import math

import numpy as np

from kposterior.jit import Float64s, Int16s, Int64s, MutableInt, Struct, inlined, routine
from kposterior.mcmc.annealing.library import Library
from kposterior.mcmc.moves.amounts import Mix
from kposterior.mcmc.moves.lifted import RUN_LENGTH
from kposterior.models.model import Model
from kposterior.models.parameters import log_posterior
from kposterior.state.state import MAX_GROUPS, State

# Columns of `Record.cells`: the values at a cell's last sweep, then sums over its sweeps.
CELL_K, CELL_K_EFF, CELL_LOG_POSTERIOR, CELL_K_EFF_SUM, CELL_LOG_POSTERIOR_SUM = range(5)


class Record(Struct):
    """Sweeps are gathered into cells of `stride` sweeps each. Partitions worth keeping wait in the outbox."""

    sweep: MutableInt
    part: MutableInt
    steps: MutableInt
    stride: MutableInt
    draw_stride: MutableInt = 1
    cells: Float64s  # (cells, 5)
    ks: Int64s  # at the end of each sweep that has yet to be counted among the visits
    uncounted: MutableInt = 0
    best: Float64s  # (capacity,) the highest log_posterior at each k
    outbox: Int16s  # (outbox_rows, n)
    outbox_labels: Float64s  # (outbox_rows, 3) sweep, k and log_posterior
    outbox_rows: int
    posted: MutableInt = 0


@inlined
def room_for(state: State, library: Library) -> int:
    """The most groups that the next part of a sweep may reach.

    It depends on k alone, so that the samples never depend on the size of the arrays. A part seldom comes near it.
    """
    return min(state.k + state.k // 8 + 12 + library.most_labels, state.graph.n, MAX_GROUPS)


@routine
def advance(model: Model, state: State, mix: Mix, library: Library, record: Record, parts: int, last_sweep: int) -> int:
    """Do some parts of sweeps. Returns how many: fewer at `last_sweep`, or when the outbox or the state is full."""
    for done in range(parts):
        state.most_groups = room_for(state, library)
        if record.sweep >= last_sweep or record.posted == record.outbox_rows or state.most_groups >= state.capacity:
            return done
        part = record.part % mix.parts  # a saved run may come from a release that cut its sweeps otherwise
        if part == 0 and model.grid_count:
            model.draw_parameters(model, state)
        if mix.neighbour_passes:
            mix.neighbour(model, state, mix, part)
        if mix.lifted_runs:
            mix.lifted(model, state, mix, part)
        if mix.paper_steps:
            mix.paper(model, state, mix, part)
        if mix.merge_splits:
            mix.merge_split(model, state, mix, part)
        if mix.clusters_across or mix.clusters_anywhere:
            mix.cluster(model, state, mix, part)
        if library.family_count:
            library.jumps(model, state, library, 1.0 / mix.parts)
        each_sweep = mix.neighbour_passes * state.graph.n + mix.paper_steps
        record.steps += each_sweep * (part + 1) // mix.parts - each_sweep * part // mix.parts
        record.steps += RUN_LENGTH * mix.lifted_runs + mix.clusters_anywhere + int(mix.merge_splits + 0.5)
        record.part = (part + 1) % mix.parts
        if record.part == 0:
            _record_sweep(model, state, record)
    return parts


@routine
def _record_sweep(model: Model, state: State, record: Record) -> None:
    """Record k, k_eff and log_posterior, and post the partition if it is the best at its k or a draw is due."""
    logs, k, n = state.graph.logs, state.k, state.graph.n
    entropy = logs[n]
    for group in range(k):
        entropy -= state.sizes[group] * logs[state.sizes[group]] / n
    # Rounded, so that the order in which the groups are summed leaves no trace.
    k_eff, level = np.rint(math.exp(entropy) * 1e6) / 1e6, np.rint(log_posterior(model, state) * 1e4) / 1e4
    cells, cell = record.cells, 5 * (record.sweep // record.stride)
    cells[cell + CELL_K], cells[cell + CELL_K_EFF], cells[cell + CELL_LOG_POSTERIOR] = k, k_eff, level
    cells[cell + CELL_K_EFF_SUM] += k_eff
    cells[cell + CELL_LOG_POSTERIOR_SUM] += level
    record.ks[record.uncounted] = k
    record.uncounted += 1
    record.sweep += 1
    if level > record.best[k] or record.sweep % record.draw_stride == 0:
        record.best[k] = max(record.best[k], level)
        for node in range(n):
            record.outbox[record.posted * n + node] = state.groups[node]
        labels, label = record.outbox_labels, 3 * record.posted
        labels[label], labels[label + 1], labels[label + 2] = record.sweep, k, level
        record.posted += 1
