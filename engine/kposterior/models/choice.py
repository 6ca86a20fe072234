"""Which models suit a network, and what of its direction, modes and weights they use."""

from collections.abc import Iterable
from typing import Literal, TypeAlias, get_args

import numpy as np

from kposterior.errors import InputError
from kposterior.models.edge_values import values_of
from kposterior.models.registry import LIKELIHOODS
from kposterior.models.weights.choosing import WeightsAs, counts_too_uneven, why_not_normal
from kposterior.network import Network

ModelName: TypeAlias = str
MODEL_NAMES = (*LIKELIHOODS, "auto")
Use: TypeAlias = Literal["direction", "modes", "weights"]
USES: tuple[Use, ...] = get_args(Use)


def parse_uses(given: object) -> tuple[Use, ...] | None:
    """From names, or from text such as "direction,weights". "none" is none of them, and None leaves the choice open."""
    if given is None:
        return None
    names = given.split(",") if isinstance(given, str) else list(given) if isinstance(given, Iterable) else [given]
    names = [name.strip() if isinstance(name, str) else name for name in names]
    for name in names:
        if not isinstance(name, str) or name not in (*USES, "", "none"):
            raise InputError(f"A model can use direction, modes and weights, not {name!r}.")
    return tuple(use for use in USES if use in names)


def uses_of(network: Network, model: ModelName, asked: tuple[Use, ...] | None, mu: float = 1.0) -> tuple[Use, ...]:
    """A named model uses only what it is asked to. Left to itself, auto uses all that is likely to matter."""
    if asked is not None or model != "auto":
        return asked or ()
    usable = [use for use in USES if not obstacle(network, use, mu)]
    if "weights" in usable and not (_weights_matter(network) and np.ptp(values_of(network, usable))):
        usable.remove("weights")
    return tuple(usable)


def obstacle(network: Network, use: Use, mu: float = 1.0) -> str:
    """Why the network's direction, modes or weights cannot be used; empty if they can."""
    if use == "direction":
        if not network.directed:
            return "The network is undirected, so there is no direction to use."
        lost = network.multiplicity is not None and network.arc_multiplicity is None
        return "This run was saved without its counts of arcs, so its direction cannot be used." * lost
    if use == "modes":
        if network.modes is None:
            return "The network has one kind of node, so there are no modes to use."
        size, name = min(zip(np.bincount(network.modes, minlength=2).tolist(), network.mode_names, strict=True))
        needed = f"at mu = {mu:g} its prior needs more than {mu + 1:g}"
        return f"The mode “{name}” has only {size} node{'s' * (size != 1)}, and {needed}." * bool(size - 1 <= mu)
    if network.multiplicity is not None:
        return "The weights are already counted as parallel edges (--weights), so they cannot also be used as values."
    if network.weights is None:
        return "The network has no weights, or they are all 1, so there are none to use."
    return "The weights are all equal, so they tell no groups apart." * bool(
        np.ptp(values_of(network, ["direction"])) == 0
    )


def misfit(network: Network, model: str, uses: Iterable[Use]) -> str:
    """Why a model cannot be run on the network with these uses; empty if it can."""
    likelihood = LIKELIHOODS[model]
    if likelihood.planted and "modes" in uses:
        others = _either(name for name, other in LIKELIHOODS.items() if not other.planted)
        return f"The model {model} looks for edges inside groups, and with two modes there are none. Use {others}."
    if network.multiplicity is not None and not likelihood.counts_edges:
        others = _either(name for name, other in LIKELIHOODS.items() if other.counts_edges)
        return f"The model {model} has at most one edge to a pair, so it cannot count weights as edges. Use {others}."
    return ""


def _either(names: Iterable[str]) -> str:
    return " or ".join(", ".join(names).rsplit(", ", 1))


def models_to_run(network: Network, model: ModelName, uses: tuple[Use, ...], mu: float) -> list[str]:
    """The model, or with auto all that apply. Raises InputError for a combination that cannot work."""
    for use in uses:
        if cause := obstacle(network, use, mu):
            raise InputError(cause)
    if "weights" in uses and np.ptp(values_of(network, uses)) == 0:
        raise InputError("Without their direction the weights are all equal, so they tell no groups apart.")
    if model == "auto":
        return [name for name in LIKELIHOODS if not misfit(network, name, uses)]
    if cause := misfit(network, model, uses):
        raise InputError(cause)
    return [model]


def _weights_matter(network: Network) -> bool:
    """Whether the edges alone would mislead: most pairs are joined, or some edges are negative."""
    n, second = network.node_count, 0 if network.modes is None else int(network.modes.sum())
    signed = network.weights is not None and bool(network.weights.min() < 0)
    return signed or 2 * network.edge_count > (second * (n - second) or n * (n - 1) / 2)


def remarks(
    network: Network, model: ModelName, uses: tuple[Use, ...], mu: float = 1.0, weights_as: WeightsAs | None = None
) -> list[str]:
    """What the network carries and the model ignores, with the way to use it; and any doubt about what it does use."""
    ignored = [use for use in USES if use not in uses and not obstacle(network, use, mu)]
    found = []
    if ignored:
        listed = " and ".join(", ".join(ignored).rsplit(", ", 1))
        wanted = ",".join(use for use in USES if use in uses or use in ignored)
        planted = "modes" in ignored and model != "auto" and LIKELIHOODS[model].planted
        blocks = f" with {_either(name for name, other in LIKELIHOODS.items() if not other.planted)}" * planted
        found.append(
            f'The model ignored the network\'s {listed}. See --use {wanted} (use="{wanted}" in Python){blocks}.'
        )
    return found + doubts(network, uses, weights_as)


def doubts(network: Network, uses: tuple[Use, ...], weights_as: WeightsAs | None = None) -> list[str]:
    """Warnings that the weights, as they were asked to be taken, can make groups appear that are not there."""
    if counts_too_uneven(network):
        return [
            "Take these groups with care: the counts are too uneven for parallel edges, and that alone can make groups "
            'appear. Use them as weights instead: --use weights in place of --weights (use="weights" in Python).'
        ]
    if "weights" in uses and weights_as == "normal" and (fault := why_not_normal(network, uses)):
        return [
            f"Take these groups with care: {fault}, which under the normal factor can make groups appear that are not "
            'there. Use --weights-as ranks (weights_as="ranks" in Python).'
        ]
    return []
