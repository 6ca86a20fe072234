"""The names that a user gives to groups. Each is kept with the nodes that it was given to."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.errors import InputError
from kposterior.io.run_archive import require
from kposterior.mcmc.run import Run
from kposterior.network import Network
from kposterior.results.membership import consensus

GroupNames: TypeAlias = Mapping[str, tuple[int, ...]]
Renaming: TypeAlias = Callable[[GroupNames], GroupNames]

_FITTING = 2 / 3  # the share of a group, and of a name's nodes, that the two must have in common
_SAME_GROUP = 0.9  # with less in common, a name that is typed over still belongs to the group that it was given to


def _fit(nodes: tuple[int, ...], groups: Ints, sizes: Ints) -> Floats:
    """For each group, what it has in common with these nodes, as a share of the larger of the two."""
    return np.asarray(np.bincount(groups[list(nodes)], minlength=len(sizes)) / np.maximum(sizes, len(nodes)))


def assign_names(names: GroupNames, groups: Ints) -> dict[int, str]:
    """The name of each group that has much the same members as one that was named. The closest name wins."""
    sizes = np.bincount(groups)
    fits = {name: _fit(nodes, groups, sizes) for name, nodes in names.items()}
    closest_last = sorted(fits.items(), key=lambda entry: entry[1].max())
    return {int(fit.argmax()): name for name, fit in closest_last if fit.max() >= _FITTING}


def refusal(name: str) -> str:
    return f"The name was not given, since another group is already called “{name}”."


def with_name(names: GroupNames, name: str, members: Ints, groups: Ints, unions: list[list[int]]) -> GroupNames:
    """The names after one has been given to these members; an empty one takes theirs away.

    `unions` lists the groups of `groups`, singly and merged, that can be named. A name that fits another of those
    better than it fits the members stays as it is, and cannot be given a second time. Of the rest, only the closest
    is replaced, if it was given to nearly these members: the others were given in other runs, and stay for those.
    """
    sizes, inside, theirs = np.bincount(groups), np.zeros(len(groups), dtype=bool), {}
    inside[members], lent = True, ""
    for old, nodes in names.items():
        counts = np.bincount(groups[list(nodes)], minlength=len(sizes))
        best = max(counts[union].sum() / max(sizes[union].sum(), len(nodes)) for union in unions)
        fit = inside[list(nodes)].sum() / max(len(members), len(nodes))
        if fit >= max(best, _FITTING):
            theirs[old] = fit
        elif old == name and best >= _FITTING:
            raise InputError(f"{refusal(name)} It appears at another setting of Merge into.")
        elif fit >= _FITTING:
            lent = old
    if lent and not name and not theirs:
        raise InputError(
            f"“{lent}” was not removed: it belongs to nearly the same group at another setting of Merge into. "
            "Remove it there, or type another name here."
        )
    borne = max(reversed(theirs), key=theirs.__getitem__, default=name)
    if name and theirs.get(borne, 0) < _SAME_GROUP:
        borne = name
    kept = {old: nodes for old, nodes in names.items() if old not in (name, borne)}
    return kept | ({name: tuple(sorted(members.tolist()))} if name else {})


def carried_names(names: GroupNames, source: Network, target: Network, own: GroupNames) -> dict[str, tuple[int, ...]]:
    """The names for another reading of one file, by the nodes' labels. Of its `own`, it keeps what `source` lacks."""
    if source.labels == target.labels:
        return dict(names)
    nodes, had = {label: node for node, label in enumerate(target.labels)}, set(source.labels)
    carried = {name: own[name] for name in own if not any(target.labels[node] in had for node in own[name])}
    for name, members in names.items():
        found = {nodes[source.labels[node]] for node in members if source.labels[node] in nodes}
        if found:
            carried[name] = tuple(sorted(found | {n for n in own.get(name, ()) if target.labels[n] not in had}))
    return carried


def saved_names(document: Mapping[str, Any], run: Run) -> dict[str, tuple[int, ...]]:
    """The names in a saved run. Older files keep a name under one node, for the consensus group of that node."""
    names = {name: tuple(nodes) for name, nodes in document.get("named_groups", {}).items()}
    under = {int(node): name for node, name in document.get("group_names", {}).items()}
    listed = [*under, *(node for nodes in names.values() for node in nodes)]
    in_range = all(isinstance(node, int) and 0 <= node < run.network.node_count for node in listed)
    is_text = all(isinstance(name, str) for name in under.values())
    require(in_range and is_text and all(names.values()), "a group's name is not text, or belongs to no node")
    if under and run.snapshot().best:
        groups = consensus(run.snapshot()).groups
        for node, name in under.items():
            distinct = f"{name} ({groups[node] + 1})" if name in names else name
            names[distinct] = tuple(np.flatnonzero(groups == groups[node]).tolist())
    return names
