"""Random networks whose groups, or lack of them, are known. The same settings and seed give the same network."""

from kposterior.generators.benchmark import lfr
from kposterior.generators.blocks import block_model, strength_limit
from kposterior.generators.simple import geometric_graph, random_graph, rewired_copy, ring_of_cliques

__all__ = ["block_model", "geometric_graph", "lfr", "random_graph", "rewired_copy", "ring_of_cliques", "strength_limit"]
