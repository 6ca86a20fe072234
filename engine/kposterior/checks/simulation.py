"""Networks as a model would make them, given one partition."""

from collections.abc import Generator

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.generators.rewiring import rewired
from kposterior.generators.ties import Ties
from kposterior.models.registry import LIKELIHOODS


def simulated(ties: Ties, model: str, groups: Ints, rng: np.random.Generator) -> Generator[None, None, Ties]:
    """A graph drawn from the fitted model.

    A degree-corrected model keeps the degrees and the blocks' counts. The others draw rates, and then edges.
    """
    likelihood = LIKELIHOODS[model]
    if likelihood.degree_corrected:
        return (yield from rewired(ties, groups, rng)) or ties
    tails, heads = (_planted_partition if likelihood.planted else _block_model)(_Blocks(ties, groups), rng)
    allowed = tails != heads if ties.modes is None else ties.modes[tails] != ties.modes[heads]
    return ties.with_codes(np.unique(ties.codes(tails[allowed], heads[allowed])))


class _Blocks:
    """The nodes laid out group by group, so that a member of any group is one random index away."""

    def __init__(self, ties: Ties, groups: Ints) -> None:
        self.ties, self.groups = ties, groups.astype(np.int64)
        self.sizes, self.nodes = np.bincount(self.groups), np.argsort(self.groups, kind="stable")
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.share = 1.0 if ties.directed else 0.5  # of the ordered pairs of nodes, those that are distinct ties
        self.pairs_inside = self.share * self.sizes * (self.sizes - 1)

    def members(self, groups: Ints, rng: np.random.Generator) -> Ints:
        return np.asarray(self.nodes[self.starts[groups] + rng.integers(self.sizes[groups])])


def _throws(cells: Floats | Ints, probability: Floats | float, rng: np.random.Generator) -> Ints:
    """How many uniform throws at each block hit every one of its cells with this probability."""
    return rng.poisson(-cells * np.log1p(-np.minimum(probability, 1 - 1e-9)))


def _block_model(blocks: _Blocks, rng: np.random.Generator) -> tuple[Ints, Ints]:
    ties, sizes, k = blocks.ties, blocks.sizes, len(blocks.sizes)
    counts = np.bincount(np.ravel_multi_index(tuple(blocks.groups[ties.ends.T]), (k, k)), minlength=k * k).reshape(k, k)
    possible = np.ones((k, k), bool)
    if ties.modes is not None:
        mode = ties.modes[blocks.nodes[blocks.starts]]
        possible = mode[:, None] != mode
    if not ties.directed:
        counts, possible = counts + counts.T - np.diag(counts.diagonal()), np.triu(possible)
    rows, columns = np.nonzero(possible)
    inside, edges, cells = rows == columns, counts[rows, columns], sizes[rows] * sizes[columns]
    pairs = np.where(inside, blocks.pairs_inside[rows], cells)
    odds = (edges.sum() + 1) / (pairs.sum() + 1 - edges.sum())
    rates = rng.beta(edges + np.where(inside, 1, max(1, odds)), pairs - edges + np.where(inside, 1, max(1, 1 / odds)))
    throws = _throws(np.where(inside, blocks.share * cells, cells), rates, rng)
    return blocks.members(np.repeat(rows, throws), rng), blocks.members(np.repeat(columns, throws), rng)


def _planted_partition(blocks: _Blocks, rng: np.random.Generator) -> tuple[Ints, Ints]:
    ties, sizes, every = blocks.ties, blocks.sizes, np.arange(len(blocks.sizes))
    inside = int(np.equal(*blocks.groups[ties.ends.T]).sum())
    between, outsiders = len(ties.ends) - inside, ties.node_count - sizes
    cells_out = blocks.share * sizes * outsiders
    rate_in = rng.beta(inside + 2, blocks.pairs_inside.sum() - inside + 1)
    rate_out = rng.beta(between + 1, cells_out.sum() - between + 2)
    homes = np.repeat(every, _throws(blocks.share * sizes**2, rate_in, rng))
    left = np.repeat(every, _throws(cells_out, rate_out, rng))
    places = (blocks.starts[left] + sizes[left] + rng.integers(outsiders[left])) % ties.node_count
    return blocks.members(np.r_[homes, left], rng), np.r_[blocks.members(homes, rng), blocks.nodes[places]]
