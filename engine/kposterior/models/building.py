"""From a network and a model's name to the arrays that the kernels read."""

from collections.abc import Collection

import numpy as np
from scipy.special import gammaln

from kposterior.arrays import Floats, read_only
from kposterior.models import dcsbm
from kposterior.models.choice import Use
from kposterior.models.edge_values import values_of
from kposterior.models.model import FORTH, MAX_GROUPS, GeneralModel, Model
from kposterior.models.priors import Prior, log_normaliser, log_weight
from kposterior.models.terms import LIKELIHOODS
from kposterior.models.weights import standardised
from kposterior.network import Network, from_edges


def is_plain(name: str, uses: Collection[Use]) -> bool:
    return name == "dcsbm" and not uses


def build(network: Network, name: str, uses: Collection[Use], prior: Prior, mu: float) -> tuple[Model, float]:
    """The model, and what its log_posterior leaves out of ln P(A, g). Only the plain one leaves anything out."""
    if is_plain(name, uses):
        return dcsbm.build_model(network, prior, mu), dcsbm.log_constant(network, prior, mu)
    n, directed, likelihood = network.node_count, "direction" in uses, LIKELIHOODS[name]
    counted = network
    if directed:
        assert network.arcs is not None
        counts = np.ones(len(network.arcs), int) if network.arc_multiplicity is None else network.arc_multiplicity
        counted = from_edges(network.labels, *network.arcs.T, counts=counts)
    plain = dcsbm.build_model(counted, prior, mu)
    modes = np.zeros(n, np.int64) if "modes" not in uses or network.modes is None else network.modes.astype(np.int64)
    sizes = np.bincount(modes, minlength=2).tolist()
    carried = _carried(network, uses) if directed or "weights" in uses else np.zeros((0, 5))
    out_degrees = np.bincount(plain.owners, carried[:, FORTH], n) if directed else np.zeros(n)
    model = GeneralModel(
        **plain._replace(k_terms=np.zeros_like(plain.k_terms))._asdict(),
        kind=list(LIKELIHOODS).index(name),
        planted=likelihood.planted,
        loops=likelihood.counts_edges,
        directed=directed,
        two_mode="modes" in uses,
        weighted="weights" in uses,
        edges=int(plain.degrees.sum()) // 2,
        pairs=(sizes[0] * sizes[1] or n * (n - 1) // 2) * (1 + directed),
        constant=0.0,
        out_degrees=read_only(out_degrees.astype(np.int64)),
        modes=read_only(modes),
        mode_terms=np.array([_mode_terms(size, n, prior, mu) for size in sizes]),
        carried=carried,
        tables=np.zeros((0, 0)),
    )
    return likelihood.prepare(model), 0.0


def _mode_terms(size: int, n: int, prior: Prior, mu: float) -> Floats:
    ks = np.arange(min(n, MAX_GROUPS) + 2).clip(1, size)
    if not size:
        return np.zeros(len(ks))
    return np.asarray(gammaln(ks + 1) + log_weight(size, prior, mu, ks) + log_normaliser(size, prior, mu))


def _carried(network: Network, uses: Collection[Use]) -> Floats:
    """See `model.FORTH`. An undirected edge is two arcs of half the weight."""
    n, directed = network.node_count, "direction" in uses
    rows = network.arcs if directed and network.arcs is not None else network.edges
    loads = np.zeros((len(rows), 3))
    loads[:, 0] = network.arc_multiplicity if directed and network.arc_multiplicity is not None else 1
    if "weights" in uses:
        loads[:, 1], loads[:, 2] = standardised(values_of(network, uses))
    if not directed:
        rows, loads = np.vstack((rows, rows[:, ::-1])), np.vstack((loads, loads)) / 2
    codes = np.repeat(np.arange(n, dtype=np.int64), network.degrees) * n + network.indices
    tails, heads = rows.astype(np.int64).T
    carried = np.zeros((len(codes), 5))
    carried[np.searchsorted(codes, tails * n + heads), :3] = loads
    carried[np.searchsorted(codes, heads * n + tails), 3:] = loads[:, 1:]
    return carried
