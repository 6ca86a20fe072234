"""Logarithms of gamma and beta functions, in the forms that the likelihoods need."""

import math

import numpy as np
from scipy.special import betaln, gammaln

from kposterior.arrays import Floats
from kposterior.jit import inlined, likely, routine
from kposterior.models.model import Model
from kposterior.state.graph import TABLE_LIMIT
from kposterior.state.state import LONGEST_SPAN, State

# Products of up to this many factors are quicker than a series, and cannot overflow.
_FEW, _SERIES_FROM = 14, 8
_MANY = 100
_LARGEST_PRODUCT = 1e130


def beta_table(a: float, b: float, most: int) -> Floats:
    """Rows of ln Γ(x + c) − ln Γ(c) for c = a, b and a + b. The last column holds a, b and ln B(a, b)."""
    shapes = np.array([[a], [b], [a + b]])
    rows = gammaln(np.arange(min(most + 1, TABLE_LIMIT)) + shapes) - gammaln(shapes)
    return np.column_stack((rows, [a, b, betaln(a, b)]))


@inlined
def log_beta(model: Model, row: int, edges: int, gaps: int) -> float:
    """ln B(edges + a, gaps + b) − ln B(a, b), where the `beta_table` of a and b begins at a row of `model.table`."""
    table, length = model.table, model.table_length
    first = row * length
    if likely(edges + gaps < length - 1):
        return float(table[first + edges] + table[first + length + gaps] - table[first + 2 * length + edges + gaps])
    last = first + length - 1
    return _large_log_beta(edges + table[last], gaps + table[last + length]) - float(table[last + 2 * length])


@routine
def _large_log_beta(a: float, b: float) -> float:
    """Stirling's series for the two large terms together, whose difference would otherwise be lost in rounding."""
    few, many = min(a, b), max(a, b)
    rise = (many - 0.5) * math.log1p(few / many) + few * (math.log(many + few) - 1.0)
    return math.lgamma(few) - rise + few / (12.0 * many * (many + few))


@routine
def log_rising(shape: float, count: int) -> float:
    """ln Γ(shape + count) − ln Γ(shape), accurate also where the shape is far larger or smaller than the count."""
    if count == 0:
        return 0.0
    product, taken = 1.0, count if count <= _FEW else 0 if shape >= _SERIES_FROM else _SERIES_FROM
    for step in range(taken):
        product *= shape + step
    if taken == count:
        return math.log(product)
    low, rest = shape + taken, count - taken
    high, inverse = low + rest, 1.0 / low
    # log1p takes twice as long as log, and is needed only where the rest is tiny beside the shape.
    growth = math.log(high * inverse) if low < 1e4 else math.log1p(rest * inverse)
    series = (low - 0.5) * growth + rest * (math.log(high) - 1.0) + _tail(1.0 / high) - _tail(inverse)
    return series + math.log(product) if taken else series


@inlined
def _tail(inverse: float) -> float:
    """The part of Stirling's series for ln Γ(z) that falls with z, given 1/z. From z = 8 its error is below 10⁻⁹."""
    square = inverse * inverse
    return inverse * (1.0 / 12.0 - square * (1.0 / 360.0 - square * (1.0 / 1260.0)))


@routine
def add_risings(model: Model, state: State, first: int, points: int, weight: float, count: int) -> None:
    """Add `log_rising(c × weight, |count|)`, with the sign of the count, to the score of each c in a span of the grid.

    Logarithms are most of the cost, so small counts are gathered as products until `flush_risings` is called for the
    same span. Both numerators and denominators can be gathered, for up to `LONGEST_SPAN` points.
    """
    grid, products, factors = model.grid, state.products, abs(count)
    if factors > _MANY:
        for point in range(first, first + points):
            state.grid_scores[point] += math.copysign(1.0, count) * log_rising(grid[point] * weight, factors)
        return
    offset = 0 if count > 0 else LONGEST_SPAN
    for step in range(factors):
        # The grid ascends, so its ends hold the smallest product and the largest.
        if products[offset] < 1.0 / _LARGEST_PRODUCT or products[offset + points - 1] > _LARGEST_PRODUCT:
            flush_risings(state, first, points)
        for point in range(points):
            products[offset + point] *= grid[first + point] * weight + step


@routine
def flush_risings(state: State, first: int, points: int) -> None:
    """Turn the products that `add_risings` has gathered into scores."""
    products = state.products
    for point in range(points):
        state.grid_scores[first + point] += math.log(products[point] / products[LONGEST_SPAN + point])
        products[point] = products[LONGEST_SPAN + point] = 1.0
