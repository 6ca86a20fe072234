"""The state of a chain, and how to read it. `edits.py` makes and changes it."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from kposterior.arrays import Ints
from kposterior.jit import (
    Float64s,
    Int16s,
    Int32s,
    Int64s,
    MutableFloat,
    MutableInt,
    Struct,
    UInt64s,
    inlined,
    likely,
    routine,
)
from kposterior.state.graph import Graph, edges_at
from kposterior.state.lists import Lists

# Groups are numbered in 16 bits. A start may have GROUP_LIMIT of them, which leaves a chain room to add more.
MAX_GROUPS, GROUP_LIMIT = 32_000, 25_000
LONGEST_SPAN = 128  # of grid points that are scored together
MOVES = ("neighbour", "lifted", "paper", "merge", "split", "cluster", "jump")
NEIGHBOUR, LIFTED, PAPER, MERGE, SPLIT, CLUSTER, JUMP = range(len(MOVES))


class Totals(Struct):
    """Sums over the occupied groups. Without modes, all groups are of the first."""

    first_groups: MutableInt = 0
    second_groups: MutableInt = 0
    first_roots: MutableInt = 0  # Σ √size, in `ROOT_UNIT`s
    second_roots: MutableInt = 0
    squares: MutableInt = 0  # Σ size²
    inside: MutableInt = 0  # edges inside groups


class State(Struct):
    """Groups are numbered 0 to k − 1, and group k is always empty. Arrays by group have `capacity` entries."""

    graph: Graph
    rng: UInt64s
    capacity: int
    k: MutableInt
    most_groups: MutableInt  # no move takes k beyond this
    groups: Int16s
    members: Lists  # by group, in no order
    places: Int32s  # each node's index in its group's list
    sizes: Int64s
    degree_sums: Int64s
    out_sums: Int64s
    modes: Int64s
    totals: Totals
    inside_load: Int64s  # (side,) the channels of all edges inside groups; not kept for dense rows of one channel

    # Row r holds the channels of the ends from r to each group, so the edges inside r count twice. A dense row has all
    # groups. A sparse one has those that r is joined to, ascending.
    dense: bool
    rows: Lists
    cells: Int64s  # the payload of the rows
    move_ends: Callable[["State", int, int, int], None]  # (node, from, to): updates the rows

    # A model's own parameters: the index of each on its grid, its value, and the scores of all grid points.
    choices: Int64s
    parameters: Float64s
    grid_scores: Float64s
    grid_sums: Float64s  # cumulative within each grid, of the scores' exponentials

    # Results that are kept until the state changes. `version` counts its changes.
    version: MutableInt = 1
    own_terms: Float64s  # NaN where unknown
    resizing: Float64s  # (capacity, 2) what a group's blocks gain if it loses or gains a node without edges
    resizing_versions: Int64s
    overall_term: MutableFloat = 0.0
    overall_version: MutableInt = 0
    log_posterior: MutableFloat = np.nan  # NaN where unknown

    proposed: Int64s  # by move
    accepted: Int64s

    # Scratch. A piece is some nodes of one group that may move together.
    ties: Int64s  # (capacity + 1, channels) from a piece to the rest of each group, and last to itself; left at zero
    touched: Int32s  # the groups that it has ties to
    touched_count: MutableInt = 0
    totals_after: Totals
    side_before: Int64s
    side_after: Int64s
    nodes: Int32s
    origins: Int32s
    marks: Int32s  # by node; left at zero
    gains: Float64s  # by group
    candidates: Int32s
    products: Float64s
    rate_stride: int  # the tables of drawn rates have this many columns, and serve for fewer groups than that
    costs: Float64s
    log_rates: Float64s
    cumulative: Float64s


@inlined
def group_of(state: State, node: int) -> int:
    return int(np.int64(state.groups[node]))


@inlined
def member(state: State, group: int, index: int) -> int:
    return int(np.int64(state.members.items[state.members.first[group] + index]))


@inlined
def block_at(state: State, r: int, s: int) -> int:
    """Where the channels of the block from r to s begin in `cells`. An empty block may be read, but not written."""
    if likely(state.dense):
        return (r * state.capacity + s) * state.graph.channels
    rows, place = state.rows, place_in_row(state.rows, r, s)
    held = place < rows.first[r] + rows.length[r] and rows.items[place] == s
    return (place if held else 2 * rows.half) * rows.width


@routine
def place_in_row(rows: Lists, r: int, s: int) -> int:
    """The place in a sparse row at which column s is, or would be inserted."""
    low, span = rows.first[r], rows.length[r] + 1
    while span > 1:
        half = span >> 1
        low += half * (rows.items[low + half - 1] < s)
        span -= half
    return int(low)


@inlined
def row_length(state: State, r: int) -> int:
    return state.k if state.dense else int(state.rows.length[r])


@inlined
def row_entry(state: State, r: int, index: int) -> tuple[int, int]:
    """The other group of one of a row's blocks, and where the block is in `cells`."""
    if state.dense:
        return index, (r * state.capacity + index) * state.graph.channels
    place = state.rows.first[r] + index
    return int(np.int64(state.rows.items[place])), int(place * state.rows.width)


@inlined
def tally_end(state: State, position: int, group: int) -> None:
    """Add one edge end to a piece's ties to a group. The group `capacity` stands for the piece itself."""
    graph = state.graph
    at = group * graph.channels
    state.touched[state.touched_count] = group
    state.touched_count += state.ties[at] == 0 and group < state.capacity
    state.ties[at] += edges_at(graph, position)
    for channel in range(1, graph.channels):
        state.ties[at + channel] += graph.loads[graph.load_of[position] * graph.channels + channel]


@routine
def tally_node(state: State, node: int) -> None:
    """Make the piece a single node."""
    for position in range(state.graph.indptr[node], state.graph.indptr[node + 1]):
        tally_end(state, position, group_of(state, state.graph.indices[position]))


@routine
def clear_ties(state: State) -> None:
    channels = state.graph.channels
    state.touched[state.touched_count] = state.capacity
    for channel in range(channels):
        for index in range(state.touched_count + 1):
            state.ties[state.touched[index] * channels + channel] = 0
    state.touched_count = 0


def member_order(state: State) -> Ints:
    """The nodes as the groups list them, on which the choice of a random member depends."""
    order = np.empty(state.graph.n, np.int32)
    order[(np.cumsum(state.sizes) - state.sizes)[state.groups] + state.places] = np.arange(state.graph.n)
    return order


def block_edges(state: State) -> sparse.csr_array:
    """(k, k) the edges between groups, with those inside a group counted twice."""
    k, rows = state.k, state.rows
    if state.dense:
        return sparse.csr_array(state.cells[:: rows.width].reshape(state.capacity, -1)[:k, :k])
    starts = np.r_[0, np.cumsum(rows.length[:k])]
    places = np.repeat(rows.first[:k] - starts[:-1], rows.length[:k]) + np.arange(starts[-1])
    return sparse.csr_array((state.cells[places * rows.width], rows.items[places], starts), shape=(k, k))


def bytes_in_use(state: State) -> int:
    """The memory that a state has written to. Sparse rows set aside more, which costs nothing until it is used."""
    rows = state.rows
    used = state.cells.nbytes if state.dense else rows.end * (4 + 8 * rows.width)
    return state.nbytes - state.cells.nbytes + used + state.members.nbytes
