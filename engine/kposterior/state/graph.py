"""A network as compiled code reads it.

Every edge has two ends, each at a position in `indices`. What an end carries is a short vector of whole numbers, the
channels, and a block's counts are the sums of its ends' channels. Channel 0 is the number of edges. A "side" is the
channels of one way: a count, and then the sums of any weights. Without direction the vector is a single side. With it,
channel 0 is followed by the side of the arcs that leave, and the side of those that arrive.
"""

import math

import numpy as np
from scipy.special import gammaln

from kposterior.arrays import Ints
from kposterior.jit import Float64s, Int32s, Int64s, Struct, inlined, likely, subroutine
from kposterior.network import Network

TABLE_LIMIT = 2**17
ROOT_UNIT = 2**30  # square roots are kept as multiples of its inverse, so that their sums never drift


class Graph(Struct):
    n: int
    ends: int  # twice the number of joined pairs
    edges: int  # parallel ones included; arcs if it is directed
    pairs: int  # of distinct nodes that could be joined, ordered if it is directed
    directed: bool
    two_mode: bool
    simple: bool  # whether every end carries one edge
    indptr: Int64s
    indices: Int32s
    owners: Int32s  # beside `indices`: the node at the other end
    multiplicity: Int32s  # beside `indices`; empty if it is simple
    degrees: Int64s  # parallel edges included
    out_degrees: Int64s  # zeros without direction
    modes: Int64s  # zeros without modes
    channels: int
    side: int  # the channels of one side
    load_of: Int32s  # beside `indices`: its row of `loads`; empty with only one channel
    loads: Int64s  # (distinct loads, channels)
    total_load: Int64s  # (side,) over all edges
    logs: Float64s  # ln x up to n + 1, and 0 at 0
    roots: Int64s  # √x up to n + 1, in `ROOT_UNIT`s
    log_factorials: Float64s
    tabulated: int  # the length of that table


def graph_of(network: Network, directed: bool, two_mode: bool, tie_loads: Ints | None = None) -> Graph:
    """`tie_loads` has a row for each arc, or without direction for each edge: what its weight adds to each sum."""
    n, owners = network.node_count, np.repeat(np.arange(network.node_count, dtype=np.int32), network.degrees)
    multiplicity, out_degrees = network.multiplicity, np.zeros(n, np.int64)
    load_of, loads, side = np.zeros(0, np.int32), np.zeros((0, 1), np.int64), 1
    if directed or tie_loads is not None:
        load_of, loads = _loads(network, owners, directed, tie_loads)
        multiplicity, side = loads[load_of, 0], loads.shape[1] // (1 + directed)
        out_degrees = np.bincount(owners, loads[load_of, 1] * directed, n).astype(np.int64)
    degrees = network.degrees if multiplicity is None else np.bincount(owners, multiplicity, n)
    modes = network.modes if two_mode and network.modes is not None else np.zeros(n)
    edges, second = int(degrees.sum()) // 2, int(modes.sum())
    total = np.bincount(load_of, minlength=len(loads)) @ loads[:, int(directed) :][:, :side] >> (not directed)
    log_factorials = gammaln(np.arange(min(n + 2 * edges + 2, TABLE_LIMIT)) + 1.0)
    return Graph(
        n=n,
        ends=len(owners),
        edges=edges,
        pairs=(second * (n - second) or n * (n - 1) // 2) * (1 + directed),
        directed=directed,
        two_mode=two_mode,
        simple=2 * edges == len(owners),
        indptr=np.ascontiguousarray(network.indptr, np.int64),
        indices=np.ascontiguousarray(network.indices, np.int32),
        owners=owners,
        multiplicity=np.ascontiguousarray(() if 2 * edges == len(owners) else multiplicity, np.int32),
        degrees=degrees.astype(np.int64),
        out_degrees=out_degrees,
        modes=modes.astype(np.int64),
        channels=loads.shape[1],
        side=side,
        load_of=load_of,
        loads=loads.ravel(),
        total_load=np.r_[edges, total[1:]],
        logs=np.log(np.arange(n + 2).clip(1)),
        roots=np.rint(np.sqrt(np.arange(n + 2)) * ROOT_UNIT).astype(np.int64),
        log_factorials=log_factorials,
        tabulated=len(log_factorials),
    )


def _loads(network: Network, owners: Ints, directed: bool, tie_loads: Ints | None) -> tuple[Ints, Ints]:
    """Each end's row of the table of distinct loads, and that table."""
    ties = network.arcs if directed and network.arcs is not None else network.edges
    counts = network.arc_multiplicity if directed else network.pair_multiplicity
    own = np.column_stack(
        (np.ones(len(ties)) if counts is None else counts, *(() if tie_loads is None else tie_loads.T))
    )
    own = np.vstack((np.zeros(own.shape[1]), own)).astype(np.int64)
    # Sorting whole rows as bytes is many times faster than np.unique along an axis.
    _, first, kinds = np.unique(own.view(f"V{own.strides[0]}").ravel(), return_index=True, return_inverse=True)
    distinct, n = own[first], network.node_count
    positions, (tails, heads) = owners.astype(np.int64) * n + network.indices, ties.astype(np.int64).T
    leaving, arriving = np.full((2, len(owners)), kinds[0])
    leaving[np.searchsorted(positions, tails * n + heads)] = kinds[1:]
    (arriving if directed else leaving)[np.searchsorted(positions, heads * n + tails)] = kinds[1:]
    if not directed:
        return leaving.astype(np.int32), distinct
    both, load_of = np.unique(leaving * len(distinct) + arriving, return_inverse=True)
    out, back = distinct[both // len(distinct)], distinct[both % len(distinct)]
    return load_of.astype(np.int32), np.column_stack((out[:, 0] + back[:, 0], out, back))


def carried(graph: Graph, channel: int) -> Ints:
    """What each end carries in one channel."""
    if graph.channels > 1:
        return np.asarray(graph.loads.reshape(-1, graph.channels)[graph.load_of, channel])
    return np.ones(graph.ends, np.int32) if graph.simple else graph.multiplicity


def volume(graph: Graph) -> int:
    """Nodes plus edge ends, which is what a pass over the graph costs."""
    return graph.n + graph.ends


@inlined
def edges_at(graph: Graph, position: int) -> int:
    return 1 if graph.simple else int(graph.multiplicity[position])


@inlined
def mirrored(graph: Graph, channel: int) -> int:
    """The channel that holds the same count as seen from an edge's other end."""
    if not graph.directed or channel == 0:
        return channel
    return channel + graph.side if channel <= graph.side else channel - graph.side


@inlined
def log_factorial(graph: Graph, x: int) -> float:
    if likely(x < graph.tabulated):
        return float(graph.log_factorials[x])
    return _stirling(x + 0.0)


@subroutine
def _stirling(x: float) -> float:
    """Beyond the table, this series for ln x! is exact to rounding."""
    return (x + 0.5) * math.log(x) - x + 0.9189385332046727 + 1.0 / (12.0 * x)
