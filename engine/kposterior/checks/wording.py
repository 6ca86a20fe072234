"""What the checks add to the verdict: one sentence, on the gravest thing that they found."""

from dataclasses import replace

from kposterior.checks.outcome import Checks, NullTest, Statistic
from kposterior.mcmc.snapshot import Snapshot
from kposterior.plots.data.checks import statistic_name

CANNOT_REWIRE = (
    "This network cannot be rewired, since swapping the ends of its edges makes loops or double edges, so there is "
    "no p for its groups against chance."
)


def worded(checks: Checks, snapshot: Snapshot) -> Checks:
    return replace(checks, sentence=_sentence(checks, snapshot), uses=snapshot.uses)


def _sentence(checks: Checks, snapshot: Snapshot) -> str:
    """The sentence that sums up the checks."""
    grouped = snapshot.k > 1 + ("modes" in snapshot.uses)
    degrees, weights = checks.degrees, checks.weights
    if degrees and not degrees.passed and not (weights and weights.passed):
        return _like_chance("rewired copies with the same degrees", degrees, grouped)
    if weights and not weights.passed and not degrees:
        return _like_chance("copies with shuffled weights", weights, grouped)
    if not checks.tests:
        return CANNOT_REWIRE
    if checks.fit.misses:
        return _misfit(checks.fit.misses, grouped, snapshot.uses)
    if weights and not weights.passed:
        return (
            f"The edges hold more structure than chance gives, but shuffled weights fit as well as the real ones "
            f"(p = {weights.p:.2f}), so the weights are no evidence for these groups."
        )
    if degrees and not degrees.passed:
        return (
            f"The weights hold more structure than shuffled ones, but rewired copies fit as well as this network "
            f"(p = {degrees.p:.2f}), so the evidence for these groups is weak."
        )
    copies = " or ".join(["rewired copies"] * bool(degrees) + ["shuffled weights"] * bool(weights))
    caveat = "" if degrees else " It cannot be rewired, so its edges alone have no p."
    return f"Checks passed: more structure than in {copies}, and no large miss in the model's fit.{caveat}"


def _like_chance(copies: str, test: NullTest, grouped: bool) -> str:
    follows = "these groups may be chance, or classes of degree" if grouped else "there is no sign of groups"
    return f"Under this model, {copies} show as much structure as this network (p = {test.p:.2f}), so {follows}."


def _misfit(misses: dict[str, Statistic], grouped: bool, uses: tuple[str, ...]) -> str:
    """The sentence on a statistic that the model misses, and on what follows from it."""
    local: list[str] = [
        name for name in ("transitivity", "distance") if name in misses and misses[name].observed > misses[name].mean
    ]
    name = (local or list(misses))[0]
    figures = f"{statistic_name(name, uses).lower()} {misses[name].observed:z.2f} against {misses[name].mean:z.2f}"
    if not grouped:
        follows = "the network has structure that is not groups"
    elif local:
        follows = "the groups may be slices of something continuous, with partly arbitrary borders and number"
    else:
        follows = "the groups leave out something that shapes it, and may partly stand in for that"
    return f"The model does not reproduce this network ({figures}), so {follows}."
