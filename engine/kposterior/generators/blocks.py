"""The stochastic block model, with its strength on the scale of the detectability threshold."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.errors import InputError, require_flag
from kposterior.generators.checks import MAX_GROUPS, require_between, require_choice, require_size, require_whole
from kposterior.generators.planted import Sizes, group_sizes, planted_partition
from kposterior.network import Network

Structure: TypeAlias = Literal["assortative", "disassortative", "mixed"]


@dataclass(frozen=True)
class _Plan:
    """A block model's groups, and its probabilities inside and between them.

    Both probabilities are linear in the strength, and equal to `density` where it is zero.
    """

    sizes: Ints
    partners: Ints
    propensity: Floats
    density: float
    inside_slope: Floats  # (k,)
    between_slope: float

    @property
    def limit(self) -> float:
        """The strength at which the first probability reaches 0 or 1."""
        slopes = np.append(self.inside_slope, self.between_slope)
        slopes = slopes[slopes != 0]
        return float(np.min(np.where(slopes > 0, 1 - self.density, -self.density) / slopes, initial=math.inf))


def block_model(
    nodes: int,
    groups: int,
    *,
    mean_degree: float = 16,
    strength: float = 2.0,
    structure: Structure = "assortative",
    sizes: Sizes = "equal",
    directed: bool = False,
    degree_exponent: float | None = None,
    seed: int | None = None,
) -> Network:
    """A network of planted groups that keep to themselves, avoid themselves, or ("mixed") of which some pair off.

    `strength` is |c_in − c_out| / (k √c) for equal groups: 0 is a random graph, 1 is the detectability threshold and
    `strength_limit` is the most that the other settings allow. Unequal groups get the same mean degree and the same
    Kesten–Stigum ratio; where unequal groups pair off, both hold only roughly. `mean_degree` counts arcs in and out.

    With `degree_exponent` the model is degree-corrected: expected degrees follow that power law, and the scale allows
    for their spread. Two hubs are joined at most once, so dense groups fall somewhat short of `mean_degree`.

    Args:
        nodes: How many.
        groups: How many.
        mean_degree: The expected one.
        strength: How plain the groups are, on the scale above.
        structure: "assortative", "disassortative" or "mixed".
        sizes: "equal" or "power-law".
        directed: Whether to make arcs.
        degree_exponent: Of the expected degrees, which are by default all equal.
        seed: The same seed gives the same network.

    Returns:
        A `Network` with the planted groups as its known ones.

    Example:
        >>> import kposterior as kp
        >>> kp.generators.block_model(200, 4, strength=2.5, seed=1).known_names
        ('1', '2', '3', '4')
    """
    plan = _plan(nodes, groups, mean_degree, structure, sizes, directed, degree_exponent)
    require_between("strength", strength, 0, math.inf)
    if strength > plan.limit * (1 + 1e-9):
        raise InputError(
            f"With {groups} {structure} groups, {nodes:,} nodes and mean degree {mean_degree:g}, the strength can be "
            f"at most {math.floor(plan.limit * 100) / 100:g}, not {strength:g}: beyond that an edge probability would "
            "leave the range 0 to 1."
        )
    note = f"Generated with {groups} {structure} groups of {sizes} sizes at strength {strength:g} (the threshold is 1)."
    return planted_partition(
        plan.sizes,
        np.clip(plan.density + strength * plan.inside_slope, 0, 1),
        max(0.0, plan.density + strength * plan.between_slope),
        partners=plan.partners,
        propensity=plan.propensity,
        directed=directed,
        seed=seed,
        name="Block model" if degree_exponent is None else "Degree-corrected block model",
        notes=(note,),
    )


def strength_limit(
    nodes: int,
    groups: int,
    *,
    mean_degree: float = 16,
    structure: Structure = "assortative",
    sizes: Sizes = "equal",
    directed: bool = False,
    degree_exponent: float | None = None,
) -> float:
    """The greatest strength that `block_model` accepts with these settings.

    Args:
        nodes, groups, mean_degree, structure, sizes, directed, degree_exponent: As for `block_model`.

    Returns:
        The limit, which is infinite for one group.

    Example:
        >>> import kposterior as kp
        >>> round(kp.generators.strength_limit(200, 4, mean_degree=16), 1)
        4.0
    """
    return _plan(nodes, groups, mean_degree, structure, sizes, directed, degree_exponent).limit


def _plan(
    nodes: int, groups: int, degree: float, structure: Structure, sizes: Sizes, directed: bool, exponent: float | None
) -> _Plan:
    require_size(nodes, degree)
    require_flag("directed", directed)
    require_whole(f"number of groups among {nodes:,} nodes", groups, 1, min(nodes // 2, MAX_GROUPS))
    require_choice("structure", structure, Structure)
    require_choice("sizes", sizes, Sizes)
    members = group_sizes(nodes, groups, sizes)
    if members.min() < 2:
        raise InputError(f"{nodes:,} nodes are too few for {groups} groups of {sizes} sizes: each needs two nodes.")
    partners = _mixed_partners(groups) if structure == "mixed" else np.arange(groups)
    propensity = _propensities(members, degree, exponent)
    density = degree / (nodes - 1) / (2 if directed else 1)
    # A share λ of each node's edges is steered to its partner group, and the threshold is at λ² c ⟨θ²⟩ = 1.
    steered = (-1 if structure == "disassortative" else 1) / math.sqrt(degree * np.mean(propensity**2))
    slope = density * steered if groups > 1 else 0.0
    reach = np.where(partners == np.arange(groups), members - 1, 2 / (1 / members + 1 / members[partners]))
    return _Plan(members, partners, propensity, density, slope * ((nodes - 1) / reach - 1), -slope)


def _mixed_partners(groups: int) -> Ints:
    """Each group's partner in a mixed structure.

    About half of the groups pair off: the smallest, which are nearest to one another in size.
    """
    if groups < 3:
        raise InputError("A mixed structure needs at least 3 groups: two that pair off and one that keeps to itself.")
    partners = np.arange(groups)
    paired = 2 * max(1, groups // 4)
    partners[-paired:] = partners[-paired:].reshape(-1, 2)[:, ::-1].ravel()
    return partners


def _propensities(sizes: Ints, mean_degree: float, exponent: float | None) -> Floats:
    """Each node's propensity θ, with mean 1 in each group.

    Quantiles in place of draws keep the limit of the strength free of the seed.
    """
    if exponent is None:
        return np.ones(sizes.sum())
    require_between("degree exponent", exponent, 1.5, 10)
    widest = max(4.0, 2 * math.sqrt(sizes.sum() / mean_degree))
    spreads = [power_law_quantiles((np.arange(size) + 0.5) / size, exponent, 1, widest) for size in sizes]
    return np.concatenate([spread / spread.mean() for spread in spreads])


def power_law_quantiles(levels: Floats, exponent: float, least: float, most: float) -> Floats:
    """The quantiles at `levels` of the density ∝ x^−exponent between `least` and `most`."""
    power = 1 - exponent
    if abs(power) < 1e-6:
        return np.asarray(least * (most / least) ** levels)
    return np.asarray((least**power + levels * (most**power - least**power)) ** (1 / power))
