"""A chain's partition and its counts, and the edits that keep the two in step."""

from typing import NamedTuple, TypeAlias

import numpy as np

from kposterior.arrays import Array, Ints
from kposterior.jit import either, inlined, lean_kernel, subroutine
from kposterior.models.model import MAX_GROUPS, GeneralModel, Model, PlainModel, edge_weight

# Rows of `State.counts` and `State.sums`, each with a column for every group.
SIZE, DEGREE_SUM, FIRST, ROOM, TALLY, TOUCHED = range(6)
LEAVING, JOINING, FIELD = range(3)
# Rows of `State.nodes`. MARK is indexed by node, and left at zero.
NODE_LIST, ORIGIN, MARK = range(3)
# Entries of `State.scalars`.
K, POOL_END = range(2)
# Rows of `GeneralState.extras`: each group's out-degrees, and its nodes of the second mode.
OUT_SUM, SECOND_MODE = range(2)


class PlainState(NamedTuple):
    """Groups are numbered 0 to k − 1, and column k is always an empty group.

    Small arrays are stacked as rows, because each array in the tuple adds to the time that numba takes to compile.
    """

    groups: Array  # (n,) uint16
    pool: Array  # the members of group r, in no order, are pool[FIRST[r]:][:SIZE[r]], with space up to ROOM[r]
    places: Array  # (n,) each node's index in `pool`
    counts: Array  # (6, capacity); TALLY and TOUCHED are scratch, and TALLY is left at zero
    between: Array  # (capacity, capacity) m_rs, with 2 m_rr on the diagonal
    sums: Array  # (3, capacity) see `changes.plain.refresh_group`; FIELD is scratch
    rates: Array  # (3, capacity, capacity) scratch of the neighbour move
    nodes: Array  # (3, n) scratch of the moves of many nodes
    scalars: Array
    log_posterior: Array  # (1,)
    rng: Array


class GeneralState(NamedTuple):
    """For a general model. It begins as a plain state does."""

    groups: Array
    pool: Array
    places: Array
    counts: Array
    between: Array
    sums: Array
    rates: Array  # (6, capacity, capacity)
    nodes: Array
    scalars: Array
    log_posterior: Array
    rng: Array
    extras: Array  # (2, capacity)
    flows: Array  # (capacity, capacity, 3) the arcs from r to s, and their values and squares; empty as `carried` is
    ties: Array  # (capacity + 1, 5) scratch beside TALLY, left at zero

    def is_general(self) -> None:
        """The mark by which `jit.either` knows it."""


State: TypeAlias = PlainState | GeneralState


def capacity_for(n: int, k: int) -> int:
    return min(n + 1, MAX_GROUPS, k + k // 2 + 24)


def new_state(model: Model, groups: Ints, rng: Array, order: Ints | None = None, capacity: int = 0) -> State:
    """The counts of a partition numbered without gaps; `changes.refresh` then gives its sums and log_posterior.

    `order` is a `member_order` to restore.
    """
    n, k = len(groups), int(groups.max()) + 1
    capacity = capacity or capacity_for(n, k)
    general = isinstance(model, GeneralModel)
    state: State = PlainState(
        groups=groups.astype(np.uint16),
        pool=np.empty(5 * n + 4 * capacity, np.uint32),
        places=np.empty(n, np.uint32),
        counts=np.zeros((6, capacity + 1), np.int64),
        between=np.zeros((capacity, capacity), np.int64),
        sums=np.zeros((3, capacity)),
        rates=np.zeros((6 if general else 3, capacity, capacity)),
        nodes=np.zeros((3, n), np.uint32),
        scalars=np.array([k, 0], np.int64),
        log_posterior=np.zeros(1),
        rng=rng,
    )
    if isinstance(model, GeneralModel):
        flows = np.zeros((capacity if len(model.carried) else 0, capacity, 3))
        state = GeneralState._make((*state, np.zeros((2, capacity + 1), np.int64), flows, np.zeros((capacity + 1, 5))))
    state.nodes[NODE_LIST] = np.arange(n) if order is None else order
    _fill(model, state)
    return state


def member_order(state: State) -> Ints:
    """The nodes as the groups list them, on which the choice of a random member depends."""
    spans = zip(state.counts[FIRST, : state.scalars[K]], state.counts[SIZE], strict=False)
    return np.concatenate([state.pool[first : first + size] for first, size in spans]).astype(np.int32)


@lean_kernel
def _fill(model: Model, state: State) -> None:
    for node in state.nodes[NODE_LIST]:
        _enter(model, state, node + 0, state.groups[node] + 0)
    for node in range(len(state.groups)):
        _carry(model, state, node, group_of(state, node), 1, 0.5)
        row = state.between[state.groups[node]]
        for position in range(model.indptr[node], model.indptr[node + 1]):
            row[state.groups[model.indices[position]]] += edge_weight(model, position)


@inlined
def group_count(state: State) -> int:
    return int(state.scalars[K])


@inlined
def has_room(state: State) -> bool:
    """For one more group. The chain enlarges the arrays long before this fails."""
    return group_count(state) + 1 < len(state.between)


@inlined
def group_of(state: State, node: int) -> int:
    return int(state.groups[np.uint64(node)] + 0)


@inlined
def size_of(state: State, group: int) -> int:
    return int(state.counts[SIZE, np.uint64(group)])


@inlined
def degree_sum_of(state: State, group: int) -> int:
    return int(state.counts[DEGREE_SUM, np.uint64(group)])


@inlined
def member(state: State, group: int, index: int) -> int:
    return int(state.pool[np.uint64(state.counts[FIRST, group] + index)] + 0)


@inlined
def mode_of(state: GeneralState, group: int) -> int:
    return int(state.extras[SECOND_MODE, np.uint64(group)] > 0)


@inlined
def _carry_nothing(model: PlainModel, state: PlainState, node: int, group: int, sign: int, share: float) -> None:
    """A plain state has only the counts that every state has."""


@inlined
def _carry_extras(model: GeneralModel, state: GeneralState, node: int, group: int, sign: int, share: float) -> None:
    """Add a node to a group's further counts, or take it away. Its edges count by `share`."""
    r = np.uint64(group)
    state.extras[OUT_SUM, r] += sign * model.out_degrees[node]
    state.extras[SECOND_MODE, r] += sign * model.modes[node]
    if len(state.flows):
        for position in range(model.indptr[node], model.indptr[node + 1]):
            t, load = state.groups[model.indices[position]], model.carried[position]
            forth, back = state.flows[r, t], state.flows[t, r]
            forth[0] += share * load[0]
            back[0] += share * (edge_weight(model, position) - load[0])
            for power in range(1, 3 if model.weighted else 1):
                forth[power] += share * load[power]
                back[power] += share * load[2 + power]


@inlined
def _renumber_nothing(state: PlainState, old: int, new: int) -> None:
    """A plain state has only the counts that every state has."""


@inlined
def _renumber_extras(state: GeneralState, old: int, new: int) -> None:
    extras, flows = state.extras, state.flows
    for row in range(len(extras)):
        extras[row, old], extras[row, new] = extras[row, new], extras[row, old]
    for column in range(3 if len(flows) else 0):
        for t in range(old + 1):
            flows[old, t, column], flows[new, t, column] = flows[new, t, column], flows[old, t, column]
        for t in range(old + 1):
            flows[t, old, column], flows[t, new, column] = flows[t, new, column], flows[t, old, column]


_carry, _renumber = either(_carry_nothing, _carry_extras), either(_renumber_nothing, _renumber_extras)


@inlined
def shift(model: Model, state: State, node: int, target: int) -> None:
    """Move a node and update the counts. The number of groups, the sums and log_posterior are the caller's to keep."""
    source, between = group_of(state, node), state.between
    r, s = np.uint64(source), np.uint64(target)
    for group, sign in ((source, -1), (np.int64(target), 1)):
        _carry(model, state, node, group, sign, sign + 0.0)
    for position in range(model.indptr[node], model.indptr[node + 1]):
        t, weight = state.groups[model.indices[position]], edge_weight(model, position)
        between[r, t] -= weight
        between[t, r] -= weight
        between[s, t] += weight
        between[t, s] += weight
    last, place = member(state, source, size_of(state, source) - 1), state.places[node]
    state.pool[place], state.places[last] = last, place
    state.counts[SIZE, r] -= 1
    state.counts[DEGREE_SUM, r] -= model.degrees[node]
    _enter(model, state, node, target)


@inlined
def _enter(model: Model, state: State, node: int, group: int) -> None:
    if size_of(state, group) == state.counts[ROOM, group]:
        _make_room(state.pool, state.places, state.counts, state.scalars, group)
    place = state.counts[FIRST, group] + size_of(state, group)
    state.pool[place], state.places[node], state.groups[node] = node, place, group
    state.counts[SIZE, group] += 1
    state.counts[DEGREE_SUM, group] += model.degrees[node]


@subroutine
def _make_room(pool: Array, places: Array, counts: Array, scalars: Array, group: int) -> None:
    """Move a full list to the end of the pool with twice the room, or, if that is used up, pack all lists afresh."""
    spare = len(pool) - len(places)
    if scalars[POOL_END] + 2 * counts[SIZE, group] + 2 <= spare:
        scalars[POOL_END] = _relocate(pool, places, counts, group, scalars[POOL_END], 2 * counts[SIZE, group] + 2)
        return
    for other in range(counts.shape[1]):
        spare = _relocate(pool, places, counts, other, spare, counts[SIZE, other])
    scalars[POOL_END] = 0
    for other in range(counts.shape[1]):
        scalars[POOL_END] = _relocate(pool, places, counts, other, scalars[POOL_END], 2 * counts[SIZE, other] + 2)


@subroutine
def _relocate(pool: Array, places: Array, counts: Array, group: int, first: int, room: int) -> int:
    for index in range(counts[SIZE, group]):
        node = pool[counts[FIRST, group] + index]
        pool[first + index], places[node] = node, first + index
    counts[FIRST, group], counts[ROOM, group] = first, room
    return first + room


@subroutine
def drop_empty(state: State, group: int) -> None:
    """Give an emptied group's number to the last group."""
    last, counts, between = group_count(state) - 1, state.counts, state.between
    state.scalars[K] = last
    for index in range(size_of(state, last)):
        state.groups[member(state, last, index)] = group
    for row in range(ROOM + 1):
        counts[row, group], counts[row, last] = counts[row, last], counts[row, group]
    for row in range(JOINING + 1):
        state.sums[row, group] = state.sums[row, last]
    for other in range(last + 1):
        between[group, other], between[last, other] = between[last, other], between[group, other]
    for other in range(last + 1):
        between[other, group], between[other, last] = between[other, last], between[other, group]
    _renumber(state, last, group)


@subroutine
def pour(model: Model, state: State, source: int, target: int) -> None:
    """Shift every member of one group to another."""
    for index in range(size_of(state, source) - 1, -1, -1):
        shift(model, state, member(state, source, index), target)
