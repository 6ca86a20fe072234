"""The two kinds of node of a two-mode network."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kposterior.arrays import Ints, read_only
from kposterior.errors import InputError
from kposterior.io.draft import Draft, modes_after, two_mode_labels
from kposterior.io.values import weight_in
from kposterior.io.wording import Doubt, counted, listed, quoted
from kposterior.network import MODE_NAMES, Network

_ATTRIBUTES = ("bipartite", "type", "mode")  # networkx's, igraph's, and what people call it


def in_two_modes(draft: Draft) -> Draft:
    """The draft with its sources as one kind of node and its targets as another, unless it has modes already."""
    if any((modes[draft.sources] != modes[draft.targets]).all() for modes, _, _ in _candidates(draft)):
        return draft
    count = len(draft.labels)
    is_source, is_target = (np.bincount(ends, minlength=count) > 0 for ends in (draft.sources, draft.targets))
    if not (both := is_source & is_target).any():
        return replace(draft, modes=is_target.astype(np.int32))
    if not draft.sided or draft.attributes:
        raise InputError(
            f"The network cannot be read as two-mode: {quoted(draft.labels[both.argmax()])} is the source of one edge "
            "and the target of another. Give each node an attribute “bipartite” of 0 or 1."
        )
    first, second = np.flatnonzero(is_source | ~is_target), np.flatnonzero(is_target)
    labels = two_mode_labels(*([draft.labels[node] for node in side] for side in (first, second)))
    sources, targets = np.searchsorted(first, draft.sources), len(first) + np.searchsorted(second, draft.targets)
    return replace(draft, labels=labels, sources=sources, targets=targets, modes=modes_after(len(first), len(labels)))


def with_modes(network: Network, draft: Draft, notes: list[str]) -> Network:
    """The network with its two modes, if the draft offers some that every edge joins."""
    for modes, names, declared in _candidates(draft):
        if not (inside := int((modes[network.edges[:, 0]] == modes[network.edges[:, 1]]).sum())):
            second, called = int(modes.sum()), "" if names == MODE_NAMES else f" ({listed(names)})"
            notes.append(
                f"The network is two-mode{called}, with {counted(len(modes) - second, 'node')} of one kind "
                f"and {second:,} of the other."
            )
            return replace(network, modes=read_only(modes.astype(np.int32)), mode_names=names)
        if declared:
            notes.append(Doubt(f"Took the two modes as one, because of {counted(inside, 'edge')} inside a mode."))
    return network


def _candidates(draft: Draft) -> Iterator[tuple[Ints, tuple[str, str], bool]]:
    """Each division into modes on offer: each node's mode, the modes' names, and whether the input says so outright."""
    if draft.modes is not None:
        yield draft.modes, draft.mode_names, True
        return
    for title in _ATTRIBUTES:
        values = draft.attribute(title) or []
        if len(kinds := list(dict.fromkeys(values))) == 2 and all(kinds):
            coded = not any(np.isnan(weight_in(kind)) for kind in kinds)  # 0 and 1, or false and true
            first, second = sorted(kinds, key=weight_in) if coded else kinds
            modes = np.array([value == second for value in values], dtype=np.int32)
            yield modes, draft.mode_names if coded else (first, second), title == "bipartite"
