"""Turns a draft into a network, and says what that changed."""

from dataclasses import replace

import numpy as np

from kposterior.arrays import Ints, read_only
from kposterior.errors import InputError
from kposterior.io import limits
from kposterior.io.assembly.modes import in_two_modes, with_modes
from kposterior.io.assembly.positions import positions_of
from kposterior.io.assembly.weights import (
    carried,
    doubts_without_weights,
    stated_once,
    with_counts,
    without_absent_edges,
)
from kposterior.io.choices import Choices
from kposterior.io.draft import Draft
from kposterior.io.values import with_empty_gaps
from kposterior.io.wording import Doubt, counted, listed, quoted
from kposterior.network import Network, arc_totals, distinct_arcs, from_edges, pair_totals

_AS_DIRECTED = "read the original file as directed"  # a saved run repeats the note, and has no directions left


def finish(draft: Draft, name: str, choices: Choices) -> Network:
    limits.require_at_most(len(draft.labels), limits.NODES, "nodes")
    limits.require_at_most(len(draft.sources), limits.EDGES, "edges")
    draft = in_two_modes(draft) if choices.two_mode else draft
    notes = list(draft.notes)
    labels = _distinct_labels(draft.labels, notes)
    draft = _without_loops(without_absent_edges(draft, notes), notes)
    draft = with_counts(draft, notes) if choices.weights else replace(draft, counts=None)
    network = _merged(draft, labels, choices.directed, notes)
    network = network if choices.two_mode is False else with_modes(network, draft, notes)
    notes += map(Doubt, doubts_without_weights(network))
    positions = positions_of(draft, notes)
    if draft.attributes:
        notes.append(f"Node attributes: {listed(list(draft.attributes))}.")
    return replace(
        network,
        attributes={
            key: tuple(values if key == "id" else with_empty_gaps(values)) for key, values in draft.attributes.items()
        },
        positions=positions,
        notes=tuple(map(str, notes)),
        doubts=tuple(str(note) for note in notes if isinstance(note, Doubt)),
        name=name,
    )


def _without_loops(draft: Draft, notes: list[str]) -> Draft:
    proper = draft.sources != draft.targets
    if not proper.any():
        raise InputError(f"The network has no edges{', apart from self-loops' if len(proper) else ''}.")
    if proper.all():
        return draft
    notes.append(f"Dropped {counted(len(proper) - int(proper.sum()), 'self-loop')}.")
    return draft.only(proper)


def _merged(draft: Draft, labels: list[str], chosen_direction: bool | None, notes: list[str]) -> Network:
    """The network of a draft, with its direction settled and its repeated edges merged."""
    rows = len(draft.sources)
    network = from_edges(labels, draft.sources, draft.targets, counts=draft.counts)
    arcs = None if rows == network.edge_count else distinct_arcs(draft.sources, draft.targets)
    distinct = rows if arcs is None else len(arcs)
    returned = distinct - network.edge_count
    directed = _direction(draft, chosen_direction, returned, network.edge_count, notes)
    if mirrored := not directed and returned == network.edge_count:
        notes.append("Every pair is given both ways, and counts as one undirected edge.")
    on_weights: list[str] = []
    draft = replace(draft, weights=carried(draft, on_weights, repeated=rows > distinct))
    if draft.counts is None and (repeats := rows - distinct + (0 if directed or mirrored else returned)):
        added = ", and added up the weights" * (draft.weights is not None)
        notes.append(f"Merged {counted(repeats, 'repeated arc' if directed else 'repeated or reversed edge')}{added}.")
    notes += on_weights
    if directed:
        network = _with_arcs(network, draft, arcs)
    elif draft.weights is not None:
        network = replace(network, weights=pair_totals(draft.sources, draft.targets, draft.weights))
    if mirrored:
        network = _with_mirrored_values_once(network, draft, notes)
    if network.multiplicity is not None:
        total = int(network.multiplicity.sum()) // 2
        notes.append(
            f"Counted weights and repeats as {counted(total, 'parallel arc' if directed else 'parallel edge')}."
        )
    return network


def _with_arcs(network: Network, draft: Draft, arcs: Ints | None) -> Network:
    """The network with the draft's arcs, weights and counts.

    An undirected edge among arcs runs both ways. `arcs` are the draft's distinct rows, if they are known.
    """
    back = np.arange(0) if draft.mutual is None else np.flatnonzero(draft.mutual)
    tails, heads = np.r_[draft.sources, draft.targets[back]], np.r_[draft.targets, draft.sources[back]]
    arcs = distinct_arcs(tails, heads) if arcs is None or len(back) else arcs
    weights, counts = (
        None if values is None else arc_totals(tails, heads, np.r_[values, values[back]])
        for values in (draft.weights, draft.counts)
    )
    multiplicity = None if counts is None else read_only(counts.astype(np.int32))
    return replace(network, arcs=arcs, weights=weights, arc_multiplicity=multiplicity)


def _with_mirrored_values_once(network: Network, draft: Draft, notes: list[str]) -> Network:
    """The network with each weight or count taken once where a pair's two directions only repeat it.

    A symmetric matrix, or a list that gives every pair both ways with one weight, states each edge twice.
    """
    if draft.weights is None and draft.counts is None:
        return network
    half = draft.only(draft.sources < draft.targets)
    one_way = from_edges(network.labels, half.sources, half.targets, counts=half.counts, weights=half.weights)
    for name in ("multiplicity", "weights"):
        if (values := getattr(one_way, name)) is not None and stated_once(getattr(network, name), values):
            network = replace(network, **{name: values})
        elif values is not None and name == "weights":
            notes.append(f"Added up the weights of a pair's two directions. To keep them apart, {_AS_DIRECTED}.")
    return network


def _distinct_labels(labels: list[str], notes: list[str]) -> list[str]:
    taken = set(labels)
    if len(taken) == len(labels):
        return labels
    uses: dict[str, int] = {}
    distinct = []
    for label in labels:
        candidate = label
        while label in uses and candidate in taken:
            uses[label] += 1
            candidate = f"{label} ({uses[label]})"
        uses.setdefault(label, 1)
        taken.add(candidate)
        distinct.append(candidate)
    renamed = [new for new, old in zip(distinct, labels, strict=True) if new != old]
    notes.append(f"Numbered {counted(len(renamed), 'node')} whose name another node has, as in {quoted(renamed[0])}.")
    return distinct


def _direction(draft: Draft, chosen: bool | None, returned: int, pairs: int, notes: list[str]) -> bool:
    """Whether to read the edges as arcs, with a note on why. `returned` counts the pairs that are given both ways."""
    natural = 0 < returned < pairs if draft.directed is None else draft.directed
    directed = natural if chosen is None else chosen
    if directed:
        inferred = "some pairs are listed both ways and others one way"
        reason = "as asked" if chosen else "as the file has it" if draft.directed else f"because {inferred}"
        notes.append(f"Directed, {reason}.")
    elif natural:
        notes.append("Ignored the direction of the edges, as asked.")
    elif chosen is None and draft.directed is None and draft.pointed and draft.modes is None and not returned:
        notes.append(f"Read as undirected, since no pair is listed both ways. To keep the direction, {_AS_DIRECTED}.")
    return directed
