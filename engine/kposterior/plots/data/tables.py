"""The tables of groups and of nodes, with the names and numbers of the pictures."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from kposterior.arrays import Floats
from kposterior.plots.data.grouping import Grouping
from kposterior.plots.data.words import figure, percent
from kposterior.results.attributes import attributes_of
from kposterior.results.blocks import block_columns
from kposterior.results.groups import Profile, in_words, make_up, profiles


def group_columns(grouping: Grouping, probability: Floats | None) -> dict[str, list[Any]]:
    """A row for each group, by number. `probability` is each node's, of being in its group."""
    found = profiles(grouping.network, grouping.groups, probability, grouping.uses)
    columns: dict[str, list[Any]] = {
        "group": (grouping.numbers + 1).tolist(),
        "name": grouping.names,
        "size": [profile.size for profile in found],
        "kind": [profile.kind for profile in found],
        "best_connected": [profile.separator.join(profile.hubs) for profile in found],
        "inside": [round(profile.inside, 4) for profile in found],
        "mean_degree": [round(profile.mean_degree, 2) for profile in found],
        "probability": [round(profile.probability, 4) for profile in found],
    }
    for name in found[0].used:
        columns[name] = [_rounded(profile.used[name]) for profile in found]
    for name, attribute in attributes_of(grouping.network).items():
        columns[f"by {name}"] = list(map(in_words, make_up(grouping.groups, attribute)))
    by_number = np.argsort(grouping.numbers).tolist()
    return {name: [values[group] for group in by_number] for name, values in columns.items()}


def _rounded(value: float | str) -> float | str:
    return value if isinstance(value, str) else float(f"{value:.6g}")


def described(profile: Profile) -> dict[str, str]:
    """A group's cells for the page and the report, by heading: what to say of its edges, given what the run used."""
    used = {name: value if isinstance(value, str) else figure(value) for name, value in profile.used.items()}
    inside = "" if math.isnan(profile.inside) else percent(profile.inside)
    cells = {"Mode": used["mode"]} if "mode" in used else {"Edges inside": inside}
    if "mean_out_degree" in used:
        cells["Mean arcs out / in"] = f"{used['mean_out_degree']} / {used['mean_in_degree']}"
    if "weight_inside" in used and "mode" not in used:
        cells["Mean weight inside / out"] = f"{used['weight_inside']} / {used['weight_outside']}"
    elif "mean_strength" in used:
        cells["Mean strength"] = used["mean_strength"]
    return cells


def block_table(grouping: Grouping, uses: Collection[str]) -> dict[str, list[Any]]:
    """A row for each pair of groups that has edges, by number."""
    by_number = np.argsort(grouping.numbers)
    columns = block_columns(grouping.network, np.argsort(by_number)[grouping.groups], uses)
    ends = {end: by_number[columns.pop(end)] for end in ("source", "target")}
    return (
        {end: (grouping.numbers[groups] + 1).tolist() for end, groups in ends.items()}
        | {f"{end}_name": [grouping.names[group] for group in groups.tolist()] for end, groups in ends.items()}
        | {name: values.tolist() for name, values in columns.items()}
    )
