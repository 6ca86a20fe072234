"""The generators that the page offers, each with the values its controls and its address may take."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from kposterior import generators
from kposterior.errors import InputError
from kposterior.samples import catalogue
from kposterior_dashboard.visit.parameters import Choice, Number, Parameter, Switch

Values: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True)
class Recipe:
    label: str
    function: str  # in `kposterior.generators`; the parameters are its keyword arguments
    parameters: Mapping[str, Parameter]


_SIZES = (30, 60, 120, 250, 500, 1000, 2000, 5000, 10_000)
_CLIQUES = (*range(3, 31), 40, 50, 64, 80, 100, 200, 500, 1000, 2000, 5000)
_NODES = Number("Nodes", 500, 30, 100_000, stops=(*_SIZES, 30_000, 100_000))
_MEAN_DEGREE = Number("Mean degree", 16, 2, 50)
STRENGTH = Number("Strength", 2.0, 0.0, 8.0, step=0.05, landmark=(1.0, "threshold"))
_DIRECTED = Switch("Directed")
_SEED = Number("Graph seed", 1, 0, 2**31 - 1)
_BLOCKS: dict[str, Parameter] = {
    "nodes": _NODES,
    "groups": Number("Groups", 4, 2, 64),
    "mean_degree": _MEAN_DEGREE,
    "strength": STRENGTH,
    "structure": Choice(
        "Structure", {"assortative": "Assortative", "disassortative": "Disassortative", "mixed": "Mixed"}
    ),
    "sizes": Choice("Group sizes", {"equal": "Equal", "power-law": "Power law"}),
}

RECIPES = {
    "blocks": Recipe("Block model", "block_model", {**_BLOCKS, "directed": _DIRECTED, "graph_seed": _SEED}),
    "corrected": Recipe(
        "Degree-corrected block model",
        "block_model",
        {
            **_BLOCKS,
            "degree_exponent": Number("Degree exponent", 2.5, 2.1, 4.0, step=0.1),
            "directed": _DIRECTED,
            "graph_seed": _SEED,
        },
    ),
    "lfr": Recipe(
        "LFR benchmark",
        "lfr",
        {
            "nodes": Number("Nodes", 500, 30, 10_000, stops=_SIZES),
            "mixing": Number("Mixing", 0.2, 0.0, 0.9, step=0.05),
            "mean_degree": _MEAN_DEGREE,
            "max_degree": Number("Largest degree", 50, 10, 200),
            "min_size": Number("Smallest group", 20, 5, 200),
            "max_size": Number("Largest group", 100, 20, 1000),
            "graph_seed": _SEED,
        },
    ),
    "ring": Recipe(
        "Ring of cliques",
        "ring_of_cliques",
        {"cliques": Number("Cliques", 12, 3, 5000, stops=_CLIQUES), "size": Number("Nodes in a clique", 6, 3, 20)},
    ),
    "square": Recipe(
        "Points in a square",
        "geometric_graph",
        {
            "nodes": Number("Nodes", 400, 30, 10_000, stops=(*_SIZES[:4], 400, *_SIZES[5:])),
            "mean_degree": Number("Mean degree", 10, 2, 50),
            "graph_seed": _SEED,
        },
    ),
    "rewired": Recipe(
        "A sample, rewired",
        "rewired_copy",
        {
            "network": Choice("Sample", {name: each.title for name, each in catalogue().items()}, "lesmis"),
            "graph_seed": _SEED,
        },
    ),
    "random": Recipe(
        "Random graph",
        "random_graph",
        {"nodes": _NODES, "mean_degree": _MEAN_DEGREE, "directed": _DIRECTED, "graph_seed": _SEED},
    ),
}


def arguments(values: Values) -> dict[str, Any]:
    """The generator's keywords. On the page its seed has another name, to tell it from the sampler's."""
    return {"seed" if name == "graph_seed" else name: value for name, value in values.items()}


def strongest(values: Values) -> float:
    """The greatest strength that a block model with these other values can have."""
    shape = {name: value for name, value in values.items() if name not in ("strength", "graph_seed")}
    return generators.strength_limit(**shape)


def strength_limit(values: Values) -> float:
    """The last stop of the strength slider. Other impossible values are left for the generator to explain."""
    try:
        limit = min(strongest(values), STRENGTH.high)
    except InputError:
        return STRENGTH.high
    return round(math.floor(limit / STRENGTH.step + 1e-9) * STRENGTH.step, 6)
