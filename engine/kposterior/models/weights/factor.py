"""What a factor for weights provides, and how it is summed over the blocks.

A factor is a product over blocks of a function of each block's side: its number of edges and its sums (see
`state.graph`). A planted model has only two blocks: all the edges inside groups, and all the others.
"""

from collections.abc import Callable
from typing import NamedTuple

from kposterior.arrays import Floats, Ints
from kposterior.jit import inlined, routine
from kposterior.models.likelihood import Grid
from kposterior.models.model import Model
from kposterior.state.graph import mirrored
from kposterior.state.state import State, block_at, row_entry, row_length


class Factor(NamedTuple):
    loads: Callable[[Floats], Ints]  # from the weights, what each adds to its block's sums
    side_change: Callable[[Model, State], float]  # a block's log factor at `side_after`, less that at `side_before`
    grid: Grid | None = None  # its parameter, which is the chain's last
    score_grid: Callable[[Model, State], None] | None = None


@inlined
def side_count(model: Model, state: State, r: int) -> int:
    """With `read_side`, this lists every block once as r runs over the groups. Some of those listed are empty."""
    return (2 if r == 0 else 0) if model.planted else row_length(state, r)


@routine
def read_side(model: Model, state: State, r: int, index: int) -> None:
    """Put a block's side into `side_after`."""
    graph = state.graph
    s, at = (r, 0) if model.planted else row_entry(state, r, index)
    for channel in range(graph.side):
        if model.planted:
            inside = state.inside_load[channel]
            state.side_after[channel] = graph.total_load[channel] - inside if index else inside
        elif graph.directed:
            state.side_after[channel] = state.cells[at + 1 + channel]
        else:
            state.side_after[channel] = state.cells[at + channel] >> int(r == s) if s <= r else 0


@routine
def weights_score(model: Model, state: State) -> float:
    total = 0.0
    for channel in range(state.graph.side):
        state.side_before[channel] = 0
    for r in range(state.k):
        for index in range(side_count(model, state, r)):
            read_side(model, state, r, index)
            total += model.side_change(model, state) if state.side_after[0] else 0.0
    return total


@routine
def weights_change(model: Model, state: State, r: int, s: int) -> float:
    """What the factor gains if the piece whose ties are tallied moves from r to s."""
    graph, ties, before, after = state.graph, state.ties, state.side_before, state.side_after
    channels, first, change = graph.channels, int(graph.directed), 0.0
    for turn in range(2):
        group, sign = (s, 1) if turn else (r, -1)
        at = block_at(state, group, group) + first
        for channel in range(graph.side):
            if model.planted:
                moved = _inner_load(state, s, channel) - _inner_load(state, r, channel)
                inside = state.inside_load[channel]
                before[channel] = inside if turn else graph.total_load[channel] - inside
            else:
                moved, before[channel] = _inner_load(state, group, channel), state.cells[at + channel] >> (1 - first)
            after[channel] = before[channel] + sign * moved
        change += model.side_change(model, state)
    if model.planted:
        return change
    for way in range(1 + first):
        offset = first + way * graph.side
        for index in range(state.touched_count):
            t = state.touched[index]
            for turn in range(2 if t != r and t != s and ties[t * channels + offset] else 0):
                at = block_at(state, s if turn else r, t) + offset
                for channel in range(graph.side):
                    before[channel] = state.cells[at + channel]
                    after[channel] = before[channel] + (2 * turn - 1) * ties[t * channels + offset + channel]
                change += model.side_change(model, state)
        at = block_at(state, r, s) + offset
        for channel in range(graph.side):
            moved = ties[r * channels + mirrored(graph, offset + channel)] - ties[s * channels + offset + channel]
            before[channel], after[channel] = state.cells[at + channel], state.cells[at + channel] + moved
        change += model.side_change(model, state)
    return change


@inlined
def _inner_load(state: State, group: int, channel: int) -> int:
    """What the edges inside the piece, and those between it and the rest of a group, carry in a channel of a side."""
    graph, ties = state.graph, state.ties
    own = channel + graph.directed
    both_ways = ties[group * graph.channels + own] + ties[group * graph.channels + mirrored(graph, own)]
    return int((ties[state.capacity * graph.channels + own] + both_ways) >> (1 - graph.directed))
