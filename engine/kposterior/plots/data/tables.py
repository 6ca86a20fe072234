"""The tables of groups and of nodes, with the names and numbers of the pictures."""

from typing import Any

import numpy as np

from kposterior.arrays import Floats
from kposterior.plots.data.grouping import Grouping
from kposterior.results.attributes import attributes_of
from kposterior.results.groups import in_words, make_up, profiles


def group_columns(grouping: Grouping, probability: Floats | None) -> dict[str, list[Any]]:
    """A row for each group, by number. `probability` is each node's, of being in its group."""
    found = profiles(grouping.network, grouping.groups, probability)
    columns: dict[str, list[Any]] = {
        "group": (grouping.numbers + 1).tolist(),
        "name": grouping.names,
        "size": [profile.size for profile in found],
        "kind": [profile.kind for profile in found],
        "best_connected": [", ".join(profile.hubs) for profile in found],
        "inside": [round(profile.inside, 4) for profile in found],
        "mean_degree": [round(profile.mean_degree, 2) for profile in found],
        "probability": [round(profile.probability, 4) for profile in found],
    }
    for name, attribute in attributes_of(grouping.network).items():
        columns[f"by {name}"] = list(map(in_words, make_up(grouping.groups, attribute)))
    return {name: [values[group] for group in np.argsort(grouping.numbers)] for name, values in columns.items()}
