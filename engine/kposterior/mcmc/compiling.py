"""What has to be compiled before a model's chains can run."""

from collections.abc import Iterator

import numpy as np

from kposterior.jit import compile_now
from kposterior.mcmc.annealing.library import fit_all
from kposterior.mcmc.annealing.paths import anneal, draw, enter
from kposterior.mcmc.mix import MOVE_ROUTINES
from kposterior.mcmc.moves.jump import jumps
from kposterior.mcmc.starts import gains
from kposterior.mcmc.starts.louvain import move_greedily
from kposterior.mcmc.sweeps import advance
from kposterior.models.building import build
from kposterior.models.choice import Use
from kposterior.models.model import Model
from kposterior.models.registry import LIKELIHOODS
from kposterior.models.weights.choosing import WeightsAs
from kposterior.network import from_edges
from kposterior.state.edits import state_routines

_SHARED = (*MOVE_ROUTINES.values(), advance, move_greedily, gains.merge_gains, gains.entropy_of, gains.climb)
_FOR_EVIDENCE = (anneal, draw, enter, fit_all)


def routines_for(model: Model) -> tuple[object, ...]:
    """All that a run of this model is sure to need, for `jit.compile_now`. Jumps are compiled when first made."""
    return (*_SHARED, model, *state_routines(model.graph), *_FOR_EVIDENCE)


def tiny_model(name: str = "dcsbm", uses: tuple[Use, ...] = (), weights_as: WeightsAs | None = None) -> Model:
    """A model of a triangle, which has the routines of any other network's."""
    return build(from_edges(3, [0, 0, 1], [1, 2, 2], weights=np.arange(1.0, 4)), name, uses, weights_as=weights_as)[0]


def routines_of_models(name: str) -> list[object]:
    """What a model needs on a plain network; for "auto", what all of them do, the default first."""
    return [
        needed for model in (LIKELIHOODS if name == "auto" else [name]) for needed in routines_for(tiny_model(model))
    ]


def all_routines() -> Iterator[object]:
    """The routines of every model and use."""
    yield from routines_of_models("auto")
    for weights_as in ("normal", "ranks"):
        yield from routines_for(tiny_model("dcsbm", ("weights",), weights_as))
    yield from (jumps, gains.founding_gains)


def compile_default() -> None:
    """Compile what a run with the default settings needs."""
    compile_now(*routines_of_models("dcsbm"))
