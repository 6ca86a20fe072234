"""Two test cases: a network with no groups, and one whose groups could not be plainer."""

import numpy as np

from kposterior.errors import require_flag
from kposterior.generators.checks import MAX_NODES, require_room, require_size, require_whole
from kposterior.generators.planted import planted_partition
from kposterior.network import Network, from_edges, with_known_groups


def random_graph(nodes: int, *, mean_degree: float = 16, directed: bool = False, seed: int | None = None) -> Network:
    """Every pair is joined with the same probability, so there is one group. `mean_degree` counts arcs in and out."""
    require_size(nodes, mean_degree)
    require_flag("directed", directed)
    density = mean_degree / (nodes - 1) / (2 if directed else 1)
    notes = ("Generated with no groups: every pair of nodes had the same chance of an edge.",)
    return planted_partition([nodes], density, 0, directed=directed, seed=seed, name="Random graph", notes=notes)


def ring_of_cliques(cliques: int, size: int = 4) -> Network:
    """Complete graphs, each joined to the next by one edge: the test of a method's resolution limit."""
    require_whole("size of a clique", size, 2, MAX_NODES // 2)
    require_whole("number of cliques", cliques, 2, MAX_NODES // size)
    require_room(cliques * size * (size - 1) / 2)
    nodes = cliques * size
    first = np.arange(0, nodes, size)
    tails, heads = ((first[:, None] + ends).ravel() for ends in np.triu_indices(size, 1))
    network = from_edges(
        nodes,
        np.concatenate((tails, first + size - 1)),
        np.concatenate((heads, np.roll(first, -1))),
        name="Ring of cliques",
        notes=(f"Generated as {cliques} cliques of {size} nodes, each joined to the next by one edge.",),
    )
    return with_known_groups(network, [str(node // size + 1) for node in range(nodes)])
