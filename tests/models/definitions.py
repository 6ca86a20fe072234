"""Every model from its equations, for all partitions of a tiny network at once. It shares no code with the engine."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.special import betaln, gammaln, logsumexp, softmax

from kposterior.network import from_edges
from tests.mcmc.exact import partitions

FIXTURES = Path(__file__).parents[1] / "fixtures"
ADAPTIVE = json.loads((FIXTURES / "adaptive.json").read_text())
SIMPLE_BOUND = ADAPTIVE.pop("simple bound")
EXACT = json.loads((FIXTURES / "models.json").read_text()) | {f"{name} (2)": case for name, case in ADAPTIVE.items()}
GRID, WIDE_GRID = 2 ** (np.arange(-20, 21) / 2), 2 ** (np.arange(-60, 21) / 2)


@dataclass(frozen=True)
class Graph:
    n: int
    rows: np.ndarray  # (m, 2), a parallel edge repeating its row
    directed: bool = False
    modes: np.ndarray | None = None
    values: np.ndarray | None = None
    weights_as: str | None = None

    @property
    def uses(self):
        present = {"direction": self.directed, "modes": self.modes is not None, "weights": self.values is not None}
        return tuple(use for use in present if present[use])

    @property
    def network(self):
        counts = np.ones(len(self.rows), int) if len(np.unique(self.rows, axis=0)) < len(self.rows) else None
        return from_edges(
            self.n, *self.rows.T, directed=self.directed, counts=counts, weights=self.values, modes=self.modes
        )


def published(name):
    case = EXACT[name]
    modes, values, ranks = (np.array(case[key]) if key in case else None for key in ("sides", "weights", "ranks"))
    factor = "ranks" if "ranks" in case else "normal" if "weights" in case else None
    values = ranks.astype(float) if factor == "ranks" else values
    return Graph(case["n"], np.array(case["edges"]), case.get("directed", False), modes, values, factor)


def ln_factorial(x):
    return gammaln(x + 1.0)


def rising(shapes, counts):
    """Summed over all axes but the first; a cell of no weight has no count."""
    return (gammaln(shapes.clip(1e-300) + counts) - gammaln(shapes.clip(1e-300))).reshape(len(counts), -1).sum(axis=1)


def grid_mean(terms):
    terms = np.array(list(terms))
    return logsumexp(terms, axis=0) - np.log(len(terms))


def dirichlet(weights, counts):
    """Of one ordered sequence of draws."""
    whole, total = (array.reshape(len(counts), -1).sum(axis=1) for array in (weights, counts))
    return rising(weights, counts) - rising(whole, total)


def adaptive(graph, member, edges, exists):
    m, sizes, own = len(graph.rows), member.sum(axis=1), np.eye(member.shape[2], dtype=bool)
    total = -ln_factorial(np.unique(graph.rows, axis=0, return_counts=True)[1]).sum()
    for ends in graph.rows.T if graph.directed else [graph.rows.ravel()]:
        for nodes in [slice(None)] if graph.modes is None else [graph.modes == 0, graph.modes == 1]:
            degrees, held = np.bincount(ends, minlength=graph.n)[nodes], member[:, nodes]
            sums = np.einsum("i,pir->pr", degrees, held)
            total = total + grid_mean(
                rising(np.array([c]), degrees[None]) - rising(c * held.sum(axis=1), sums) for c in GRID
            )

    def poisson(count):
        return ln_factorial(count) + count * np.log(m) - (count + 1) * np.log(m + 1)

    inside, across = edges[:, own].sum(axis=1), exists & ~own
    if graph.modes is None:
        total += poisson(inside) + inside * np.log(2) * (not graph.directed)
        total += grid_mean(dirichlet(c * sizes, edges[:, own]) for c in GRID)
    pairs = sizes[:, :, None] * sizes[:, None, :]
    spread = grid_mean(dirichlet(c * across * pairs**power, edges * across) for power in (0, 0.5, 1) for c in WIDE_GRID)
    return total + across.any(axis=(1, 2)) * (poisson(m - inside) + spread)


def bins_of(values):
    below, equal = (values[:, None] > values).sum(axis=1), (values[:, None] == values).sum(axis=1)
    return 2 * np.floor(6 * (below + equal / 2) / len(values)) + (values > 0)


def log_joint(model, graph, groups, mu=1.0):
    """ln P(A, g) under the queue prior, for each row of `groups`."""
    groups, (tails, heads), m = np.atleast_2d(groups), graph.rows.T, len(graph.rows)
    member = np.eye(groups.max() + 1)[groups]
    sizes, own = member.sum(axis=1), np.eye(member.shape[2], dtype=bool)
    k, occupied = (sizes > 0).sum(axis=1), sizes > 0

    def by_block(amounts):
        totals = np.einsum("e,per,pes->prs", amounts, member[:, tails], member[:, heads], optimize=True)
        return totals if graph.directed else np.triu(totals + totals.transpose(0, 2, 1) * ~own)

    exists = occupied[:, :, None] & occupied[:, None, :] & (graph.directed | np.triu(np.ones_like(own)))
    if graph.modes is not None:
        second = np.einsum("i,pir->pr", graph.modes, member) > 0
        exists &= second[:, :, None] != second[:, None, :]
    half = np.where(own & (not graph.directed), 0.5, 1)
    cells = sizes[:, :, None] * sizes[:, None, :] * half * exists
    pairs, edges = cells - own * sizes[:, :, None] * half * exists, by_block(np.ones(m))
    inside, pairs_inside, all_pairs = edges[:, own].sum(axis=1), pairs[:, own].sum(axis=1), pairs[0].sum()

    corrected = -ln_factorial(np.unique(graph.rows, axis=0, return_counts=True)[1]).sum()
    for ends in (tails, heads) if graph.directed else (graph.rows.ravel(),):
        shares = gammaln(sizes.clip(1)) - gammaln((sizes + member[:, ends].sum(axis=1)).clip(1))
        corrected = corrected + shares.sum(axis=1) + ln_factorial(np.bincount(ends)).sum()

    def bernoulli(hits, tries, a, b):
        return betaln(hits + a, tries - hits + b) - betaln(a, b)

    if model == "dcsbm":
        p = m / cells[0].sum()
        total = (
            corrected + m * np.log(p) + (member[:, graph.rows.ravel()].sum(axis=1) * np.log(sizes.clip(1))).sum(axis=1)
        )
        total += (ln_factorial(edges) - (edges + 1) * np.log1p(p * cells)).sum(axis=(1, 2))
    elif model == "adaptive":
        total = adaptive(graph, member, edges, exists)
    elif model == "sbm":
        odds = (m + 1) / (all_pairs - m + 1)
        total = bernoulli(edges, pairs, np.where(own, 1, max(1, odds)), np.where(own, 1, max(1, 1 / odds))).sum(
            axis=(1, 2)
        )
    elif model == "pp":
        total = bernoulli(inside, pairs_inside, 2, 1) + bernoulli(m - inside, all_pairs - pairs_inside, 1, 2)
    else:
        s = 1 if graph.directed else 0.5
        total = corrected + m * np.log(m) - (m + 1) * np.log(m + 1) + ln_factorial(edges[:, own]).sum(axis=1)
        total -= inside * np.log(s) + ln_factorial(k + inside - 1) - ln_factorial(inside) - ln_factorial(k - 1)
        total += (k > 1) * (ln_factorial(m - inside) - (m - inside) * np.log((s * k * (k - 1)).clip(s)) - np.log(m + 1))

    def in_blocks(amounts):
        totals = by_block(amounts)
        if model.endswith("pp"):
            return np.stack((totals[:, own].sum(axis=1), totals[:, ~own].sum(axis=1)), axis=1)[:, :, None]
        return totals

    if graph.weights_as == "ranks":
        bins = bins_of(graph.values)
        held = [((bins == kind).mean(), in_blocks(1.0 * (bins == kind))) for kind in np.unique(bins)]
        every = in_blocks(np.ones(m))
        total += grid_mean(
            sum(rising(np.array(c * share), counts) for share, counts in held) - rising(np.array(c), every)
            for c in GRID
        )
    elif graph.values is not None:
        x = np.log(graph.values) if graph.values.min() > 0 else graph.values
        x = (x - x.mean()) / x.std()
        count, first, squares = (in_blocks(x**power) for power in range(3))
        normal = gammaln(1 + count / 2) - count / 2 * np.log(np.pi) - np.log(count + 1) / 2
        total += (normal - (1 + count / 2) * np.log(1 + squares - first**2 / (count + 1))).sum(axis=(1, 2))

    for nodes in [slice(None)] if graph.modes is None else [graph.modes == 0, graph.modes == 1]:
        part = member[:, nodes].sum(axis=1)
        n, used = part[0].sum(), (part > 0).sum(axis=1)
        total += ln_factorial(used) + ln_factorial(part).sum(axis=1) - ln_factorial(n)
        total += (used - 1) * np.log(mu / (n - 1)) + (n - used) * np.log1p(-mu / (n - 1))
    return total


class Enumeration:
    def __init__(self, model, graph):
        every = np.array(partitions(graph.n))
        if graph.modes is not None:
            every = every[
                [len(set(zip(groups, graph.modes, strict=True))) == max(groups) + 1 for groups in every.tolist()]
            ]
        self.groups, self.log_weights, ks = every, log_joint(model, graph, every), every.max(axis=1) + 1
        self.log_evidence, chances = logsumexp(self.log_weights), softmax(self.log_weights)
        self.posterior = {int(k): chances[ks == k].sum() for k in np.unique(ks)}
        shares = np.eye(graph.n)[every].mean(axis=1)
        self.k_eff_mean = chances @ np.exp(-(shares * np.log(shares.clip(1e-9))).sum(axis=1))
        self.log_posterior_mean = chances @ self.log_weights


def random_graph(uses, n, seed, weights=None, density=None):
    """Two loose groups, in each mode if there are two. `weights` is a factor's name, or "parallel"."""
    rng, nodes = np.random.default_rng(seed), np.arange(n)
    modes = (nodes >= n // 2).astype(int) if "modes" in uses else None
    allowed = nodes[:, None] != nodes if "direction" in uses else nodes[:, None] < nodes
    allowed &= True if modes is None else modes[:, None] != modes
    alike = nodes[:, None] % 2 == nodes % 2
    rows = np.argwhere(allowed & (rng.random((n, n)) < (density or np.where(alike, 0.85, 0.25))))
    values = rng.normal(alike[tuple(rows.T)], 0.7) if "weights" in uses else None
    if weights == "parallel":
        return Graph(n, np.vstack((rows, rows[::3])), "direction" in uses, modes)
    return Graph(n, rows, "direction" in uses, modes, values, weights)


# Every model with every use that it allows, and the models that count parallel edges with those.
COMBINATIONS = [
    (model, tuple(filter(None, (direction, modes, "weights" * (weights in ("normal", "ranks"))))), weights)
    for model in ("dcsbm", "sbm", "dcpp", "pp", "adaptive")
    for direction in ("", "direction")
    for modes in ("", "modes")[: 1 if model.endswith("pp") else 2]
    for weights in (None, "normal", "ranks", "parallel")[: 3 if model in ("sbm", "pp") else 4]
    if model != "dcsbm" or direction or modes or weights in ("normal", "ranks")
]
NAMES = ["-".join(filter(None, (model, *uses, weights))) for model, uses, weights in COMBINATIONS]


@cache
def tiny(model, uses, weights):
    graph = random_graph(uses, 7, seed=0, weights=weights)
    return graph, Enumeration(model, graph)
