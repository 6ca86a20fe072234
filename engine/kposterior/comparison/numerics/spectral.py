"""Leading singular vectors of the adjacency matrix, as coordinates to cluster.

Chebyshev-filtered subspace iteration with a bounded number of products. ARPACK would spend most of its time on vectors
inside the bulk of the spectrum, which are noise, and cannot be paused or cancelled. A small matrix is solved whole.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from kposterior.arrays import Floats
from kposterior.comparison.numerics.adjacency import Adjacency
from kposterior.comparison.numerics.rows import add_neighbours, add_scaled, aligned_rows
from kposterior.comparison.options import Spectral
from kposterior.comparison.steps import Steps, in_slices
from kposterior.jit import lean_kernel

DENSE_LIMIT = 150  # nodes
_SPARE_VECTORS = 4
_FILTER_DEGREES = (1, 2, 3, 3, 3)  # low at first, until the largest singular value is known
_CONVERGED = 0.01  # relative residual
_BLAS_LIMIT_LOCK = threading.Lock()


class Embedding(NamedTuple):
    vectors: Floats  # (dimensions, 1 or 2, n) float32: right singular vectors, with the left ones where they are used

    def points(self, k: int) -> Floats:
        """(coordinates, n) the nodes as points, from the k leading singular values."""
        return self.vectors[:k].reshape(-1, self.vectors.shape[-1])


class _Matrix(NamedTuple):
    """A graph's scaled adjacency matrix, M_ij = scale[0, i] · Y_ij · scale[1, j]."""

    graph: Adjacency
    scale: Floats  # (2, n)
    operand: Floats  # (n, width of the blocks) room for a scaled block


def dimensions_for(k: int, node_count: int) -> int:
    """The dimensions of the embedding to use at k.

    One embedding serves a run of K, and each K always gets the same one.
    """
    return node_count if node_count <= DENSE_LIMIT else 12 * 2 ** ((k - 1) // 12).bit_length()


def embed(graph: Adjacency, dimensions: int, kind: Spectral, rng: np.random.Generator) -> Steps[Embedding]:
    n = graph.node_count
    scale = np.ones((2, n))
    if kind == "regularised":
        scale /= np.sqrt(graph.degrees + max(graph.arc_count, 1) / n)
    matrix = _Matrix(graph, scale, aligned_rows(n, n if n <= DENSE_LIMIT else min(n, dimensions + _SPARE_VECTORS)))
    if n <= DENSE_LIMIT:
        squares, right = _solve_whole(graph, scale)
    else:
        squares, right = yield from _iterate(matrix, rng.standard_normal(matrix.operand.shape), dimensions)
    vectors = [right]
    if kind == "regularised" and graph.sides == 2:
        left = yield from _multiply(matrix, 0, right)
        vectors.append(left / np.sqrt(np.maximum(squares, 1e-12)))
    stacked = np.stack([side.T[:dimensions] for side in vectors], axis=1, dtype=np.float32)
    return Embedding(np.ascontiguousarray(stacked))


def _solve_whole(graph: Adjacency, scale: Floats) -> tuple[Floats, Floats]:
    """The squared singular values, largest first, and the right singular vectors."""
    sources, targets = graph.pairs(0)
    matrix = np.zeros((graph.node_count, graph.node_count))
    matrix[sources, targets] = scale[0, sources] * scale[1, targets]
    with _one_blas_thread():
        squares, right = np.linalg.eigh(matrix.T @ matrix)
    return squares[::-1], np.ascontiguousarray(right[:, ::-1])


def _iterate(matrix: _Matrix, block: Floats, wanted: int) -> Steps[tuple[Floats, Floats]]:
    """The leading squared singular values and right singular vectors, by subspace iteration from a random block."""
    squares, block, image = yield from _rotate(matrix, block)
    for degree in _FILTER_DEGREES:
        product = yield from _multiply(matrix, 1, image)
        squared_residuals = np.einsum("ij,ij->j", product, product) - squares**2
        if np.all(squared_residuals[:wanted] <= (_CONVERGED * squares[:wanted]) ** 2):
            break
        # The floor keeps the leading vector from swamping the others beyond what doubles can resolve.
        cut = max(squares[-1], squares[0] / 50, 1e-12)
        block = yield from _filter(matrix, block, product, degree, cut)
        squares, block, image = yield from _rotate(matrix, block)
    return squares, block


def _filter(matrix: _Matrix, block: Floats, product: Floats, degree: int, cut: float) -> Steps[Floats]:
    """The Chebyshev polynomial of MᵀM that stays within ±1 on [0, cut]. `product` is MᵀM·block, and is used up."""
    previous = block
    for order in range(degree):
        if order:
            product = yield from _multiply(matrix, 1, (yield from _multiply(matrix, 0, block)))
        product *= 2 / cut
        product -= block
        if order:
            product *= 2
            product -= previous
        previous, block = block, product
    return block


def _rotate(matrix: _Matrix, block: Floats) -> Steps[tuple[Floats, Floats, Floats]]:
    """Rayleigh–Ritz: the squared singular values, largest first, orthonormal vectors V that span `block`, and M·V."""
    overlap = yield from _gram(block)
    image = yield from _multiply(matrix, 0, block)
    squares, mixture = _solve_small((yield from _gram(image)), overlap)
    rotated = yield from _mix(block, mixture)
    mixing_is_cheaper = matrix.graph.arc_count > block.size
    return squares, rotated, (yield from _mix(image, mixture) if mixing_is_cheaper else _multiply(matrix, 0, rotated))


def _mix(block: Floats, mixture: Floats) -> Steps[Floats]:
    mixed = np.zeros(block.shape)
    yield from in_slices(_add_mixture, len(block), block.size * len(mixture), block, mixture, mixed)
    return mixed


def _solve_small(action: Floats, overlap: Floats) -> tuple[Floats, Floats]:
    """Solve action·x = λ·overlap·x, largest λ first, also where `overlap` is nearly singular."""
    lengths = np.sqrt(np.maximum(overlap.diagonal(), 1e-300))
    with _one_blas_thread():
        spreads, axes = np.linalg.eigh(overlap / np.outer(lengths, lengths))
        whiten = axes / np.sqrt(np.maximum(spreads, 1e-13)) / lengths[:, None]
        values, rotation = np.linalg.eigh(whiten.T @ action @ whiten)
        return values[::-1], whiten @ np.ascontiguousarray(rotation[:, ::-1])


@contextmanager
def _one_blas_thread() -> Iterator[None]:
    """A block in which BLAS uses one thread.

    BLAS would start threads even for small matrices, and leave them spinning on cores that the pool needs.
    """
    with _BLAS_LIMIT_LOCK, _blas().limit(limits=1):
        yield


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def _multiply(matrix: _Matrix, side: int, block: Floats) -> Steps[Floats]:
    """M·block for side 0 and Mᵀ·block for side 1."""
    graph, scale, operand = matrix
    np.multiply(block, scale[1 - side, :, None], out=operand)
    product = np.zeros(block.shape)
    operations = (graph.arc_count + len(block)) * block.shape[1]
    yield from in_slices(_add_product, len(block), operations, graph, scale, side, operand, product)
    return product


def _gram(block: Floats) -> Steps[Floats]:
    gram = np.zeros((block.shape[1], block.shape[1]))
    yield from in_slices(_add_gram, len(block), block.size * len(gram), block, gram)
    return gram


@lean_kernel
def _add_product(start: int, stop: int, graph: Adjacency, scale: Floats, side: int, block: Floats, out: Floats) -> None:
    indptr, indices = graph.indptr[min(side, len(graph.indptr) - 1)], graph.indices
    for node in range(start, stop):
        add_neighbours(out[node], block, indices, indptr[node], indptr[node + 1], scale[side, node])


@lean_kernel
def _add_gram(start: int, stop: int, block: Floats, out: Floats) -> None:
    for node in range(start, stop):
        for row in range(block.shape[1]):
            add_scaled(out[row], block[node], block[node, row])


@lean_kernel
def _add_mixture(start: int, stop: int, block: Floats, mixture: Floats, out: Floats) -> None:
    for node in range(start, stop):
        for row in range(block.shape[1]):
            add_scaled(out[node], mixture[row], block[node, row])
