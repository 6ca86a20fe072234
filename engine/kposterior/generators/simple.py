"""Test cases: three networks with no groups, and one whose groups could not be plainer."""

import numpy as np

from kposterior.arrays import read_only
from kposterior.errors import InputError, require_flag
from kposterior.generators.checks import MAX_NODES, require_room, require_size, require_whole, seeded
from kposterior.generators.planted import planted_partition
from kposterior.generators.rewiring import rewired
from kposterior.generators.ties import Ties
from kposterior.network import Network, from_edges, with_known_groups


def random_graph(nodes: int, *, mean_degree: float = 16, directed: bool = False, seed: int | None = None) -> Network:
    """A random graph in which every pair is joined with the same probability, so that there is one group.

    Args:
        nodes: How many.
        mean_degree: The expected one. It counts arcs both in and out.
        directed: Whether to make arcs.
        seed: The same seed gives the same network.

    Returns:
        A `Network`.

    Example:
        >>> import kposterior as kp
        >>> kp.generators.random_graph(100, mean_degree=6, seed=1).node_count
        100
    """
    require_size(nodes, mean_degree)
    require_flag("directed", directed)
    density = mean_degree / (nodes - 1) / (2 if directed else 1)
    notes = ("Generated with no groups: every pair of nodes had the same chance of an edge.",)
    return planted_partition([nodes], density, 0, directed=directed, seed=seed, name="Random graph", notes=notes)


def geometric_graph(nodes: int, *, mean_degree: float = 10, seed: int | None = None) -> Network:
    """Random points in a square, joined when they are near. It has no groups, yet block models find many.

    Args:
        nodes: How many points.
        mean_degree: The nearest pairs are joined until the nodes have so many neighbours on average.
        seed: The same seed gives the same network.

    Returns:
        A `Network` with the points as its `positions`, and as the attributes x and y.

    Example:
        >>> import kposterior as kp
        >>> kp.generators.geometric_graph(400, seed=1).edge_count
        2000
    """
    from scipy.spatial import KDTree

    require_size(nodes, mean_degree)
    points, wanted = seeded(seed).random((nodes, 2)), max(1, round(nodes * mean_degree / 2))
    tree, reach = KDTree(points), np.sqrt(mean_degree / (np.pi * nodes))
    while len(pairs := tree.query_pairs(reach, output_type="ndarray")) < wanted:
        reach *= 1.1
    nearest = np.argsort(np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1))[:wanted]
    return from_edges(
        nodes,
        *pairs[nearest].T,
        name="Points in a square",
        notes=("Generated with no groups: random points in a square, joined when they are near.",),
        positions=read_only(points),
        attributes={name: tuple(f"{value:.4f}" for value in axis) for name, axis in zip("xy", points.T, strict=True)},
    )


def rewired_copy(network: Network, *, seed: int | None = None) -> Network:
    """A network's edges dealt out again at random, with every degree kept. Whatever groups it had are gone.

    Args:
        network: From `kposterior.read` or another generator. Its direction and modes are kept, and its weights are not.
        seed: The same seed gives the same network.

    Returns:
        A `Network` with the same nodes.

    Raises:
        InputError: If no two edges can be swapped, as in a star.

    Example:
        >>> import kposterior as kp
        >>> kp.generators.rewired_copy(kp.read("karate"), seed=1).degrees[:4].tolist()
        [16, 9, 10, 6]
    """
    if not isinstance(network, Network):
        raise InputError(f"To be rewired, a network must come from kposterior.read, not be a {type(network).__name__}.")
    ties = Ties.of(network, ("direction", "modes"))
    rounds = rewired(ties, ties.sides, seeded(seed))
    try:
        while True:
            next(rounds)
    except StopIteration as ended:
        copy: Ties | None = ended.value
    if copy is None:
        raise InputError("This network cannot be rewired: no two of its edges can swap their ends.")
    return from_edges(
        network.labels,
        *copy.ends.T,
        directed=network.directed,
        name=f"{network.name}, rewired",
        notes=("Generated with no groups: every node has its degree, but its neighbours are drawn at random.",),
        keys=network.keys,
        modes=network.modes,
        mode_names=network.mode_names,
    )


def ring_of_cliques(cliques: int, size: int = 4) -> Network:
    """Complete graphs, each joined to the next by one edge: the test of a method's resolution limit.

    Args:
        cliques: How many.
        size: The nodes in each.

    Returns:
        A `Network` whose known groups are the cliques.

    Example:
        >>> import kposterior as kp
        >>> kp.generators.ring_of_cliques(3, 5).edge_count
        33
    """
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
