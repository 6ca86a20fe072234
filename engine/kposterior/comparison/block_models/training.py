"""What a block-model fit may see."""

from typing import NamedTuple

import numpy as np

from kposterior.arrays import Floats
from kposterior.comparison.block_models.folds import Folds, Mask, nothing_held_out
from kposterior.comparison.numerics.adjacency import Adjacency


class Training(NamedTuple):
    edges: Adjacency
    mask: Mask
    propensity: Floats  # (2, n): θ as a source and as a target; all ones without degree correction
    degree_corrected: bool


class HeldOut(NamedTuple):
    edges: Adjacency
    pairs: float  # ordered, the edges among them


def everything(graph: Adjacency, degree_corrected: bool = False) -> Training:
    return _training(graph, nothing_held_out(graph.node_count, graph.sides == 2), degree_corrected)


def split(graph: Adjacency, folds: Folds, fold: int, degree_corrected: bool) -> tuple[Training, HeldOut]:
    held = np.concatenate([folds.fold_of(*graph.pairs(side)) == fold for side in range(graph.sides)])
    mask, held_edges = folds.mask(fold), graph.select(held)
    pairs = _held_out_pairs(mask, 0).sum()
    if mask.share < 1:
        # The edges are dealt, so they count as they fell and not by their expected share.
        pairs += held_edges.arc_count - (1 - mask.share) * graph.arc_count
    return _training(graph.select(~held), mask, degree_corrected), HeldOut(held_edges, float(pairs))


def _held_out_pairs(mask: Mask, side: int) -> Floats:
    """(n,) how many of each node's pairs on one side are held out."""
    own, other = mask.classes[side], mask.classes[1 - side]
    by_class = np.bincount(other, minlength=own.max() + 1)[own] - (own == other)
    return np.asarray(by_class + mask.listed.degrees[side] + (1 - mask.share) * (len(own) - 1))


def _training(edges: Adjacency, mask: Mask, degree_corrected: bool) -> Training:
    propensity = np.ones((2, edges.node_count))
    if degree_corrected:
        pairs = edges.node_count - 1 - np.array([_held_out_pairs(mask, side) for side in range(edges.sides)])
        propensity *= (edges.degrees + 1) / np.maximum(pairs, 1)
        propensity /= propensity.mean()
    return Training(edges, mask, propensity, bool(degree_corrected))
