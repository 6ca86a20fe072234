"""Letting each reference expect a little of what the others have seen.

A reference is made from a short walk. The chain also reaches variants of its basin in which a few nodes have changed
sides together, and annealing from those is far smoother if the reference gives each of the nodes a fair chance there.
"""

from collections.abc import Generator, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.special import softmax

from kposterior.arrays import Floats
from kposterior.mcmc.annealing.references import Reference, table_parts

_BORROWED = 0.35
_LENDERS = 12
_NEGLIGIBLE = 0.003


def broadened(references: Sequence[Reference]) -> Generator[None, None, tuple[Reference, ...]]:
    """Each reference with some of the others' shares mixed in. They must come in descending order of evidence."""
    lenders = [reference.table().toarray() for reference in references[:_LENDERS]]
    weights = softmax([0.3 * reference.log_normaliser for reference in references[:_LENDERS]])
    found = []
    for reference in references:
        own = reference.table().toarray()
        table = (1 - _BORROWED) * own
        for other, weight in zip(lenders, weights, strict=True):
            table += _BORROWED * weight * _translated(other, own)
        table = np.where(table < _NEGLIGIBLE, 0, table)
        found.append(replace(reference, **table_parts(sparse.csr_array(table / table.sum(axis=1, keepdims=True)))))
        yield
    return tuple(found)


def _translated(other: Floats, own: Floats) -> Floats:
    """The other's shares in our groups. Where one of its groups is several of ours, a node keeps its side."""
    links = sparse.csr_array(other)  # whose products, unlike those of BLAS, are the same however they are threaded
    shared = links.T @ own
    shared *= (shared > 0.5 * own.sum(axis=0)) | (shared == shared.max(axis=1, keepdims=True))
    meaning, leaning = sparse.csr_array(shared), own + 0.02
    return np.asarray(leaning * ((other / (leaning @ meaning.T)) @ meaning))
