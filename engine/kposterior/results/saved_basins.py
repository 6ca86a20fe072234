"""What a saved chain knows of the basins. As for the chains, a fault in the file raises ValueError."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from itertools import islice
from typing import Any

import numpy as np

from kposterior.arrays import Array, read_only
from kposterior.io.run_archive import Packed, require, whole_numbers
from kposterior.mcmc.annealing.library import Family, Patch
from kposterior.mcmc.annealing.references import Reference
from kposterior.mcmc.basins.evidence import EvidenceEstimate
from kposterior.mcmc.basins.known import Basins
from kposterior.state.state import MAX_GROUPS

_ARRAYS = ("anchors", "starts", "groups", "shares", "example")
# The fields of an `EvidenceEstimate`, by their keys in the file.
_ESTIMATE = {"sweep": "sweep", "log_mass": "log_normaliser", "error": "error", "level": "level"}


def pack_basins(basins: Basins) -> Packed:
    estimate = basins.estimate
    lists = {"library": basins.references, "broad": basins.broad, "weighed": estimate.references if estimate else ()}
    facts = {
        "weighing": estimate and {key: getattr(estimate, name) for key, name in _ESTIMATE.items()},
        "references": {name: [(r.k, r.log_normaliser, r.error) for r in listed] for name, listed in lists.items()},
        "families": [asdict(family) for family in basins.families],
        "surveyed_at": basins.explored_at,
        "exhausted": basins.exhausted,
        "epochs": basins.epochs,
    }
    every = [reference for listed in lists.values() for reference in listed]
    arrays = {f"reference_{name}": np.concatenate([getattr(r, name) for r in every]) for name in _ARRAYS if every}
    return {"basins": facts}, arrays


def unpack_basins(chain: Mapping[str, Any], arrays: Mapping[str, Array], n: int) -> Basins:
    if "basins" not in chain:
        # A format 1 run is not held to a search for basins that it never had the chance to make.
        return Basins(exhausted=True)
    facts = chain["basins"]
    listed = [facts["references"][name] for name in ("library", "broad", "weighed")]
    every = _references([row for rows in listed for row in rows], arrays, n)
    library, broad, own = (tuple(islice(every, len(rows))) for rows in listed)
    estimate = None
    if facts["weighing"] is not None:
        sweep, *numbers = (_finite(facts["weighing"][key]) for key in _ESTIMATE)
        estimate = EvidenceEstimate(int(sweep), numbers[0], numbers[1], numbers[2], own)
    families = tuple(_family(family, broad) for family in facts["families"])
    explored_at, *epochs = whole_numbers(
        np.array([facts["surveyed_at"], *facts["epochs"]]), (-1,), 2**60, "an epoch"
    ).tolist()
    require(all(epoch >= 32 for epoch in epochs), "an epoch is out of range")
    return Basins(estimate, library, broad, families, explored_at, bool(facts["exhausted"]), tuple(epochs))


def _finite(value: Any) -> float:
    require(math.isfinite(value), "a basin's figure is no number")
    return float(value)


def _references(rows: list[Any], arrays: Mapping[str, Array], n: int) -> Iterator[Reference]:
    """A chain's references from their saved arrays, checked as they are read."""
    used = dict.fromkeys(_ARRAYS, 0)

    def take(name: str, count: int) -> Array:
        used[name] += count
        return arrays[f"reference_{name}"][used[name] - count : used[name]]

    for k, log_normaliser, error in rows:
        require(isinstance(k, int) and 0 < k <= MAX_GROUPS, "a reference's k is out of range")
        anchors = whole_numbers(take("anchors", k), (k,), n, "a reference's anchors")
        example = whole_numbers(take("example", n), (n,), k, "a reference's partition")
        starts = whole_numbers(take("starts", n + 1), (n + 1,), 2**31, "a reference's table")
        require(starts[0] == 0 and (np.diff(starts) > 0).all(), "a reference's table misses a node")
        require((example[anchors] == np.arange(k)).all(), "a reference's anchors do not fit it")
        groups = whole_numbers(take("groups", int(starts[-1])), (starts[-1],), k, "a reference's groups")
        shares = take("shares", len(groups)).astype(np.float64)
        require(shares.shape == groups.shape and (shares >= 0).all(), "a reference's shares are out of range")
        require(np.allclose(np.add.reduceat(shares, starts[:-1]), 1, atol=1e-3), "a reference's shares do not add up")
        short = read_only(groups.astype(np.int16)), read_only(example.astype(np.int16))
        yield Reference(anchors, starts, short[0], read_only(shares), short[1], _finite(log_normaliser), _finite(error))


def _family(facts: Mapping[str, Any], references: tuple[Reference, ...]) -> Family:
    """A family of jumps from its saved facts, checked as they are read."""
    patches = []
    for patch in facts["patches"]:
        (index,) = whole_numbers(np.array([patch["reference"]]), (1,), len(references), "a jump's reference").tolist()
        groups = whole_numbers(np.array(patch["groups"]), (-1,), references[index].k, "a jump's groups").tolist()
        require(len(set(groups)) == len(groups) > 0 and patch["choice"] > 0, "a jump is out of range")
        patches.append(Patch(index, tuple(groups), _finite(patch["least_fit"]), _finite(patch["choice"])))
    steps, tries = whole_numbers(np.array([facts["steps"], facts["tries"]]), (2,), 10**5, "a jump's length").tolist()
    require(len(patches) > 1 and steps > 0 and tries < 100 and 0 <= facts["rate"] < 1000, "a jump is out of range")
    return Family(tuple(patches), steps, tries, float(facts["rate"]))
