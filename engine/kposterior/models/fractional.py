"""A partition's counts when the numbers of edges need not be whole, as `simple_graph.py` has them."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import betaln, digamma, gammaln

from kposterior.arrays import Floats, Ints


class Layout(NamedTuple):
    """What the counts do not change. The blocks are those that have edges, and those inside each group."""

    edges: int  # as observed
    pairs: int  # as in `Graph`
    directed: bool
    two_mode: bool
    groups: Ints
    modes: Ints  # by node
    sizes: Ints
    rows: Ints  # each block's two groups
    columns: Ints


class Counts(NamedTuple):
    """Counts, or the derivatives of a function by them."""

    degrees: Floats  # (1, n), or with direction (2, n): the in-degrees and the out-degrees
    blocks: Floats


# ln P(A | g) + Σ ln A_ij! up to a constant, and its derivatives. A loop is counted as if it could be laid down both
# ways round, like any other edge.
FractionalScore: TypeAlias = Callable[[Counts], tuple[float, Counts]]


def degree_score(layout: Layout, degrees: Floats) -> tuple[float, Floats]:
    """Σ ln d! − Σ ln Γ(size + degree sum), the part of `likelihood.degree_term` that the counts change."""
    sums = layout.sizes + np.array([np.bincount(layout.groups, way) for way in degrees])
    return float(gammaln(degrees + 1).sum() - gammaln(sums).sum()), digamma(degrees + 1) - digamma(sums)[
        :, layout.groups
    ]


class GridAverage:
    """The log of a grid's mean of Π Γ(c w + x) / Γ(c w), over some cells and divided by the same over some totals.

    `shapes` gives c w for some grid points, as (points, cells) and (points, totals). Only the points near the best are
    kept from call to call. Leaving the others out can only lower the result, so a bound stays a bound.
    """

    _NEGLIGIBLE = 14.0

    def __init__(self, shapes: Callable[[Ints], tuple[Floats, Floats]], points: int, cells: int) -> None:
        self._shapes, self._count = shapes, points
        self._points = np.arange(0, points, 1 if cells * points < 50_000 else 4)

    def __call__(self, cells: Floats, totals: Floats) -> tuple[float, Floats, Floats]:
        """The value, and its derivatives by the cells' counts and by the totals."""
        while True:
            above, below = self._shapes(self._points)
            # A total's shape can be so large that a difference of two ln Γ would be lost in rounding.
            some = totals.clip(1e-300)
            scores = (gammaln(above + cells) - gammaln(above)).sum(1) - (gammaln(some) - betaln(below, some)).sum(1)
            kept, tried = scores > scores.max() - self._NEGLIGIBLE, self._points
            self._points = np.unique((tried[kept, None] + np.arange(-1, 2)).clip(0, self._count - 1))
            if np.isin(np.clip(tried[scores.argmax()] + np.arange(-1, 2), 0, self._count - 1), tried).all():
                break
        weights = np.exp(scores[kept] - scores.max())
        value, weights = scores.max() + np.log(weights.sum() / self._count), weights / weights.sum()
        return float(value), weights @ digamma(above[kept] + cells), -weights @ digamma(below[kept] + totals)
