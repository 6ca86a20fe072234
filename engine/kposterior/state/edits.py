"""Making a state, and the edits that keep its partition and its counts in step."""

import math

import numpy as np

from kposterior.arrays import Array, Ints
from kposterior.jit import inlined, routine
from kposterior.state.graph import Graph, edges_at, mirrored, volume
from kposterior.state.lists import Lists, empty_lists, make_room
from kposterior.state.state import (
    LONGEST_SPAN,
    MOVES,
    State,
    Totals,
    clear_ties,
    group_of,
    member,
    place_in_row,
    tally_node,
)

# Counts are dense up to this many groups, and beyond it while they take little more memory than the graph does.
_ALWAYS_DENSE = 256


def most_rates(graph: Graph) -> int:
    """The most groups for which drawing a rate for every block costs no more than a few passes over the graph."""
    return max(64, math.isqrt(2 * volume(graph)))


def new_state(
    graph: Graph,
    groups: Ints,
    rng: Array,
    *,
    capacity: int = 0,
    order: Ints | None = None,
    grids: tuple[int, int] = (0, 0),
    dense: bool | None = None,
) -> State:
    """Count a partition that is numbered without gaps.

    `capacity` is one more than the most groups that it may come to have, and `order` a `member_order` to restore.
    `grids` is the number of a model's parameters, and of their grid points.
    """
    n, k, channels = graph.n, int(groups.max()) + 1, graph.channels
    capacity = capacity or k + 2
    if dense is None:
        dense = capacity <= _ALWAYS_DENSE or capacity**2 * channels <= 4 * volume(graph)
    rows = empty_lists(capacity, 0 if dense else min(graph.ends, capacity**2), channels)
    members, stride = empty_lists(capacity, n), min(capacity, most_rates(graph) + 1)
    degree_sums, out_sums, modes = np.zeros((3, capacity), np.int64)
    costs, log_rates, cumulative = np.zeros((3, stride * stride))
    state = State(
        graph=graph,
        rng=rng,
        capacity=capacity,
        k=k,
        most_groups=capacity - 1,
        groups=groups.astype(np.int16),
        members=members,
        places=np.empty(n, np.int32),
        sizes=members.length,
        degree_sums=degree_sums,
        out_sums=out_sums,
        modes=modes,
        totals=Totals(),
        inside_load=np.zeros(graph.side, np.int64),
        dense=dense,
        rows=rows,
        cells=np.zeros(capacity * capacity * channels, np.int64) if dense else rows.payload,
        move_ends=_move_counted_ends if dense and channels == 1 else _move_loaded_ends,
        choices=np.zeros(grids[0], np.int64),
        parameters=np.zeros(grids[0]),
        grid_scores=np.zeros(grids[1]),
        grid_sums=np.zeros(grids[1]),
        own_terms=np.full(capacity, np.nan),
        resizing=np.zeros(2 * capacity),
        resizing_versions=np.zeros(2 * capacity, np.int64),
        proposed=np.zeros(len(MOVES), np.int64),
        accepted=np.zeros(len(MOVES), np.int64),
        ties=np.zeros((capacity + 1) * channels, np.int64),
        touched=np.zeros(capacity + 1, np.int32),
        totals_after=Totals(),
        side_before=np.zeros(graph.side, np.int64),
        side_after=np.zeros(graph.side, np.int64),
        nodes=np.arange(n, dtype=np.int32) if order is None else order.astype(np.int32),
        origins=np.zeros(n, np.int32),
        marks=np.zeros(n, np.int32),
        gains=np.zeros(capacity),
        candidates=np.zeros(capacity, np.int32),
        products=np.ones(2 * LONGEST_SPAN),
        rate_stride=stride,
        costs=costs,
        log_rates=log_rates,
        cumulative=cumulative,
    )
    _fill(state)
    return state


@routine
def _fill(state: State) -> None:
    for index in range(state.graph.n):
        node = state.nodes[index]
        _enter(state, node, group_of(state, node))
    for group in range(state.k):
        for index in range(state.sizes[group]):
            state.move_ends(state, member(state, group, index), -1, group)
        resize_totals(state.graph, state.totals, state.modes[group], 0, state.sizes[group])


@routine
def shift(state: State, node: int, target: int) -> None:
    """Move a node to another group, perhaps to the empty one. A group that it leaves empty stays until `drop_empty`."""
    graph, members, source = state.graph, state.members, group_of(state, node)
    n_source, n_target = state.sizes[source], state.sizes[target]
    resize_totals(graph, state.totals, state.modes[source], n_source, n_source - 1)
    if n_target and state.modes[target] != graph.modes[node]:  # while a jump deals out a region afresh
        resize_totals(graph, state.totals, state.modes[target], n_target, 0)
        resize_totals(graph, state.totals, graph.modes[node], 0, n_target)
    resize_totals(graph, state.totals, graph.modes[node], n_target, n_target + 1)
    state.move_ends(state, node, source, target)
    last, place = member(state, source, n_source - 1), state.places[node]
    members.items[members.first[source] + place], state.places[last] = last, place
    state.sizes[source] = n_source - 1
    state.degree_sums[source] -= graph.degrees[node]
    state.out_sums[source] -= graph.out_degrees[node]
    _enter(state, node, target)
    state.own_terms[source] = state.own_terms[target] = state.log_posterior = np.nan
    state.k = max(state.k, target + 1)
    state.version += 1


@routine
def pour(state: State, source: int, target: int) -> None:
    """Move every member of one group to another."""
    for index in range(state.sizes[source] - 1, -1, -1):
        shift(state, member(state, source, index), target)


@routine
def drop_empty(state: State, group: int) -> None:
    """Give an emptied group's number to the last group."""
    if group < state.k - 1:
        pour(state, state.k - 1, group)
    state.k -= 1


@inlined
def _enter(state: State, node: int, group: int) -> None:
    graph, members, size = state.graph, state.members, state.sizes[group]
    if size == members.room[group]:
        make_room(members, group)
    members.items[members.first[group] + size], state.places[node], state.groups[node] = node, size, group
    state.sizes[group], state.modes[group] = size + 1, graph.modes[node]
    state.degree_sums[group] += graph.degrees[node]
    state.out_sums[group] += graph.out_degrees[node]


@inlined
def resize_totals(graph: Graph, totals: Totals, mode: int, before: int, after: int) -> None:
    """Change the totals as one group of a mode changes its size."""
    totals.squares += after * after - before * before
    born, grown = int(after > 0) - int(before > 0), graph.roots[after] - graph.roots[before]
    if mode:
        totals.second_groups, totals.second_roots = totals.second_groups + born, totals.second_roots + grown
    else:
        totals.first_groups, totals.first_roots = totals.first_groups + born, totals.first_roots + grown


@routine
def _move_counted_ends(state: State, node: int, source: int, target: int) -> None:
    """`State.move_ends` for dense rows of one channel. A source of −1 enters the node's own ends for the first time."""
    graph, cells, width = state.graph, state.cells, state.capacity
    if source < 0:
        for position in range(graph.indptr[node], graph.indptr[node + 1]):
            other, edges = group_of(state, graph.indices[position]), edges_at(graph, position)
            cells[target * width + other] += edges
            state.totals.inside += edges * (other == target and graph.indices[position] < node)
        return
    inner_ends = cells[source * width + source] + cells[target * width + target]
    for position in range(graph.indptr[node], graph.indptr[node + 1]):
        other, edges = group_of(state, graph.indices[position]), edges_at(graph, position)
        cells[target * width + other] += edges
        cells[other * width + target] += edges
        cells[source * width + other] -= edges
        cells[other * width + source] -= edges
    state.totals.inside += (cells[source * width + source] + cells[target * width + target] - inner_ends) >> 1


@routine
def _move_loaded_ends(state: State, node: int, source: int, target: int) -> None:
    """`State.move_ends` for any rows."""
    tally_node(state, node)
    # Blocks are emptied before others are filled, so that there are never more of them than there are ends.
    for turn in range(source < 0, 2):
        group, sign = (target, 1) if turn else (source, -1)
        for index in range(state.touched_count):
            other = state.touched[index]
            _add_ties(state, group, other, other, sign, 0)
            if source >= 0:
                _add_ties(state, other, group, other, sign, 1)
    clear_ties(state)


@routine
def _add_ties(state: State, r: int, s: int, tied: int, sign: int, reverse: int) -> None:
    """Add the piece's ties to the group `tied` to the block from r to s, perhaps as seen from their other ends."""
    graph, rows, cells = state.graph, state.rows, state.cells
    place = r * state.capacity + s if state.dense else _open_block(rows, r, s)
    at, first, halving = place * graph.channels, place * graph.channels + graph.directed, 1 - graph.directed
    for turn in range(2):
        # The block inside a group leaves the totals as it was, and returns to them as it is.
        for channel in range(graph.side if r == s else 0):
            state.inside_load[channel] += (2 * turn - 1) * (cells[first + channel] >> halving)
        for channel in range(0 if turn else graph.channels):
            cells[at + channel] += (
                sign * state.ties[tied * graph.channels + (mirrored(graph, channel) if reverse else channel)]
            )
    state.totals.inside = state.inside_load[0]
    if cells[at] == 0 and not state.dense:
        rows.length[r] -= 1
        _slide(rows, place + 1, rows.first[r] + rows.length[r] + 1, -1)


@inlined
def _open_block(rows: Lists, r: int, s: int) -> int:
    """The place of a block in its sparse row, where it is inserted if it was empty."""
    index = place_in_row(rows, r, s) - rows.first[r]
    if index < rows.length[r] and rows.items[rows.first[r] + index] == s:
        return int(rows.first[r] + index)
    if rows.length[r] == rows.room[r]:
        make_room(rows, r)
    place = rows.first[r] + index
    _slide(rows, place, rows.first[r] + rows.length[r], 1)
    rows.length[r] += 1
    rows.items[place] = s
    for channel in range(rows.width):
        rows.payload[place * rows.width + channel] = 0
    return int(place)


@routine
def _slide(rows: Lists, start: int, stop: int, step: int) -> None:
    """Move some entries one place up or down."""
    width = rows.width
    if step > 0:
        for place in range(stop - 1, start - 1, -1):
            rows.items[place + 1] = rows.items[place]
        for cell in range(stop * width - 1, start * width - 1, -1):
            rows.payload[cell + width] = rows.payload[cell]
    else:
        for place in range(start, stop):
            rows.items[place - 1] = rows.items[place]
        for cell in range(start * width, stop * width):
            rows.payload[cell - width] = rows.payload[cell]


def state_routines(graph: Graph) -> tuple[object, ...]:
    """What making a state of few groups calls. One with sparse rows also needs those of a graph with weights."""
    return _fill, _move_counted_ends if graph.channels == 1 else _move_loaded_ends
