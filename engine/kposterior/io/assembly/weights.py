"""A draft's weights: as absent edges, as parallel edges, and as the values that the network carries."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.errors import InputError
from kposterior.io import limits
from kposterior.io.draft import Draft
from kposterior.io.values import marks_no_edge, rounding_error
from kposterior.io.wording import Doubt, counted, quoted
from kposterior.network import Network

_GAP_CODES = (-99, -999, -9999)
_IGNORED = "; the default model ignores them"
_NEARLY_ALL = 0.9


def without_absent_edges(draft: Draft, notes: list[str]) -> Draft:
    if draft.weights is None or draft.exported or not (absent := marks_no_edge(draft.weights)).any():
        return draft
    if absent.all():
        raise InputError("The network has no edges: every weight is 0, FALSE or infinite, which stands for no edge.")
    notes.append(f"Left out {counted(int(absent.sum()), 'edge')} with a weight of 0, FALSE or infinity.")
    return draft.only(~absent)


def with_counts(draft: Draft, notes: list[str]) -> Draft:
    """The draft with a whole number of parallel edges, from 1 up, for each row."""
    if draft.weights is not None and len(negative := np.flatnonzero(draft.weights < 0)):
        raise _uncountable(draft, draft.weights, negative[0])
    given = draft.weights if draft.counts is None else draft.counts
    if given is None:
        return replace(draft, counts=np.ones(len(draft.sources)))
    counts = np.where(np.isnan(given), 1.0, given)
    if missing := int(np.isnan(given).sum()) % len(counts):
        notes.append(f"Counted {counted(missing, 'edge')} without a numeric weight once.")
    if len(unfit := np.flatnonzero((counts < 0) | (counts != np.floor(counts)))):
        raise _uncountable(draft, counts, unfit[0])
    limits.require_at_most(np.minimum(counts, limits.EDGES + 1).sum(), limits.EDGES, "parallel edges")
    if not counts.any():
        raise InputError("The network has no edges with a weight above zero.")
    return replace(draft, counts=counts).only(counts > 0)


def _uncountable(draft: Draft, weights: Floats, row: int) -> InputError:
    ends = " and ".join(quoted(draft.labels[nodes[row]]) for nodes in (draft.sources, draft.targets))
    return InputError(
        f"Only whole numbers from 0 up can count as parallel edges, but the weight between {ends} is {weights[row]:g}. "
        "To model such values, do not count them, but use them: “Use weights” on the page, --use weights, or "
        'use="weights" in Python.'
    )


def carried(draft: Draft, notes: list[str], *, repeated: bool) -> Floats | None:
    """The weights to keep; None if they only say that each edge exists, as the ones in an adjacency matrix do."""
    if (weights := draft.weights) is None or (missing := np.isnan(weights)).all():
        return None
    weights = np.where(missing, 1.0, weights) if missing.any() else weights
    if not (repeated or draft.exported) and (weights == 1).all():
        return None
    with np.errstate(over="ignore"):
        if np.isinf(np.abs(weights).sum()):
            notes.append("Dropped the edge weights, which are too large to add up.")
            return None
    lacking = f", with 1 for {counted(int(missing.sum()), 'edge')} without one" if missing.any() else ""
    ignored = _IGNORED if draft.counts is None else ""
    notes.append(f"Kept the edge weights{lacking}{ignored}.")
    if (least := weights.min()) in _GAP_CODES and not ((least < weights) & (weights < 0)).any():
        notes.append(Doubt(f"Took {least:g} as a weight. If it marks a missing value, leave those cells empty."))
    return weights


def stated_once(both_ways: Ints | Floats, one_way: Ints | Floats) -> bool:
    """Whether a pair's two directions only repeat one value, as in a symmetric matrix."""
    values = np.asarray(one_way, dtype=np.float64)
    return bool((np.abs(both_ways - 2 * values) <= rounding_error(values, values)).all())


def doubts_without_weights(network: Network) -> list[str]:
    """What misleads a model that sees only which pairs are joined."""
    if network.multiplicity is not None:
        return []
    doubts, n = [], network.node_count
    if network.weights is not None and (negative := int((network.weights < 0).sum())):
        doubts.append(
            f"The weight is negative on {counted(negative, 'arc' if network.directed else 'edge')}. "
            "A model that ignores the weights counts such an edge as a tie like any other."
        )
    second = 0 if network.modes is None else int(network.modes.sum())
    share = network.edge_count / max(1, second * (n - second) if second else n * (n - 1) // 2)
    if n > 5 and share >= (1 if network.weights is None else _NEARLY_ALL):
        doubts.append(
            f"{'Every' if share == 1 else 'Nearly every'} node is joined to every other"
            f"{' of the other mode' if second else ''}, so the edges alone show no groups. "
            "If these are similarities, use the weights or keep only the strong ones."
        )
    return doubts


def notes_for(network: Network, uses: Collection[str]) -> list[str]:
    """The reader's notes, without what they say of ignored weights if a run uses them."""
    if "weights" not in uses:
        return list(network.notes)
    settled = doubts_without_weights(network) if network.doubts else []
    return [note.replace(_IGNORED, "") for note in network.notes if note not in settled]
