"""On networks drawn from the model's own prior, are its probabilities the frequencies that they claim to be?"""

import numpy as np
import pandas as pd

from kposterior.arrays import Ints
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.models.choice import ModelName
from kposterior.network import Network, from_edges
from kposterior.studies.sections import Cell, Plot, Section, Table, curves, estimate
from kposterior.studies.study import Row, Study, Task, derive, grid

_CHAINS, _SWEEPS = 2, 500


def _queue(nodes: int, mu: float, rng: np.random.Generator) -> Ints:
    return np.concatenate(([0], np.cumsum(rng.random(nodes - 1) < mu / (nodes - 1))))


def draw_from_prior(nodes: int, mean_degree: float, mu: float, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """The groups, and the (n, n) upper triangle of edge counts, by Riolo et al.'s §II and their queue of §III."""
    groups = _queue(nodes, mu, rng)
    sizes = np.bincount(groups)
    theta = np.concatenate([size * rng.dirichlet(np.ones(size)) for size in sizes])
    omega = rng.exponential(mean_degree / nodes, (len(sizes), len(sizes)))
    # The groups ascend, so the upper triangle of the counts reads only the upper triangle of ω.
    return groups, np.triu(rng.poisson(np.outer(theta, theta) * omega[groups][:, groups]), 1)


def _from_the_papers_prior(
    seed: int, replicate: int, nodes: int, mean_degree: int, mu: int
) -> tuple[dict[str, Network], int]:
    """One draw in its two readings, and its true k."""
    cell = (replicate, nodes, mean_degree, mu)
    rng = np.random.default_rng(derive(seed, "network", *cell))
    groups, counts = draw_from_prior(nodes, mean_degree, mu, rng)
    while not counts.any():  # choosing networks by their data alone leaves a posterior calibrated
        groups, counts = draw_from_prior(nodes, mean_degree, mu, rng)
    order = rng.permutation(nodes)
    tails, heads = np.nonzero(counts)
    networks = {
        "parallel edges kept": from_edges(nodes, order[tails], order[heads], counts=counts[tails, heads]),
        "parallel edges merged": from_edges(nodes, order[tails], order[heads]),
    }
    return networks, int(groups[-1]) + 1


def cover(seed: int, replicate: int, nodes: int, mean_degree: int, mu: int) -> list[Row]:
    cell = (replicate, nodes, mean_degree, mu)
    networks, true_k = _from_the_papers_prior(seed, *cell)
    settings = Settings(chains=_CHAINS, seed=derive(seed, "run", *cell), mu=mu)
    return [{"edges": name, **_score(network, settings, true_k)} for name, network in networks.items()]


def cover_any_model(seed: int, replicate: int, nodes: int, mean_degree: int, mu: int) -> list[Row]:
    """The simple graphs of `cover`, read by models that did not draw them."""
    cell = (replicate, nodes, mean_degree, mu)
    networks, true_k = _from_the_papers_prior(seed, *cell)
    return [
        {"edges": f"model {model}", **_score(networks["parallel edges merged"], settings, true_k)}
        for model in ("adaptive", "auto")
        for settings in [Settings(chains=_CHAINS, seed=derive(seed, "run", *cell), mu=mu, model=model)]
    ]


def cover_simple(seed: int, replicate: int, nodes: int, mean_degree: int, mu: int) -> list[Row]:
    """Test the coverage of the models of simple graphs, each on a draw from its own prior.

    `mean_degree` sets sbm's prior between groups, and pp has no use for it.
    """
    cell, rows = (replicate, nodes, mean_degree, mu), []
    models: tuple[ModelName, ...] = ("sbm", "pp")
    for model in models:
        rng, joined = np.random.default_rng(derive(seed, "network", model, *cell)), np.zeros(0, bool)
        while not joined.any():
            groups = _queue(nodes, mu, rng)
            k = int(groups[-1]) + 1
            if model == "sbm":
                inside, between = rng.random(k), rng.beta(1, nodes / mean_degree - 1, (k, k))
            else:
                inside, between = np.full(k, rng.beta(2, 1)), np.full((k, k), rng.beta(1, 2))
            chances = np.where(np.eye(k, dtype=bool), inside, between)
            joined = np.triu(rng.random((nodes, nodes)) < chances[groups][:, groups], 1)
        network = from_edges(nodes, *rng.permutation(nodes)[np.argwhere(joined).T])
        settings = Settings(chains=_CHAINS, seed=derive(seed, "run", model, *cell), mu=mu, model=model)
        rows.append({"edges": f"model {model}", **_score(network, settings, k)})
    return rows


def _score(network: Network, settings: Settings, true_k: int) -> Row:
    """Sample a network's posterior, and give the row that sets it beside the true k."""
    snapshot = sample_here(network, settings, _SWEEPS)
    return {
        "true_k": true_k,
        "k": snapshot.k,
        "probability": snapshot.posterior[snapshot.k],
        "covered": true_k in snapshot.credible_set,
        "credible_mass": sum(snapshot.posterior[k] for k in snapshot.credible_set),
        "credible_size": len(snapshot.credible_set),
    }


def _tasks(quick: bool, replicates: int) -> list[Task]:
    nodes = (30, 100) if quick else (30, 100, 300)
    factors = {"replicate": range(replicates), "nodes": nodes, "mean_degree": (4, 12), "mu": (1, 4)}
    return grid(cover, **factors) + grid(cover_simple, **factors) + grid(cover_any_model, **factors)


def _summary(rows: pd.DataFrame) -> dict[str, Cell]:
    return {
        "Count": f"{len(rows):,}",
        "Set holds the true k": estimate(rows.covered),
        "Claimed by the set": estimate(rows.credible_mass),
        "Mode is the true k": estimate(rows.right),
        "Claimed by the mode": estimate(rows.probability),
        "Mode less the true k": estimate(rows.k - rows.true_k),
    }


def _sections(rows: pd.DataFrame) -> list[Section]:
    fifth = np.minimum(rows.probability // 0.2, 4)
    rows = rows.assign(
        right=rows.k == rows.true_k, claimed=rows.groupby(["edges", fifth]).probability.transform("mean")
    )
    tables = []
    for name, group in rows.groupby("edges", sort=False):
        cells = {"all": _summary(group)}
        for factor, words in (("nodes", "{} nodes"), ("mean_degree", "mean degree {}"), ("mu", "μ = {}")):
            cells |= {words.format(level): _summary(part) for level, part in group.groupby(factor)}
        tables.append(Table(name.capitalize(), "Networks", cells, digits=3))
    reliability = curves(rows, "edges", "claimed", "right")
    coverage = curves(rows, "edges", "nodes", "covered")
    coverage |= curves(rows.assign(edges="claimed"), "edges", "nodes", "credible_mass")
    plots = [
        Plot("The 95% credible set", "Nodes", "Share that hold the true k", coverage),
        Plot("The most probable k", "Its probability", "Share that are the true k", reliability, diagonal=True),
    ]
    text = (
        "Groups, θ, ω and edges are drawn from the prior, and the posterior uses the same μ. A set of whole numbers "
        "holds at least 95%, so compare its coverage with what it claims. The model draws parallel edges, which are "
        "merged unless weights are asked for; both readings are scored. In both, the self-loops that the model "
        "expects are dropped, and the mean of ω is estimated from the network, so the calibration is not exact. "
        "The models sbm and pp are scored on networks from their own priors. The adaptive model and auto are scored "
        "on the default model's networks with parallel edges merged, which is what a user's file would hold."
    )
    return [Section("Coverage and reliability", text, plots, tables)]


STUDY = Study(
    "calibration",
    "Is the posterior calibrated?",
    "On networks drawn from the model's own prior, how often the 95% credible set holds the true k.",
    _tasks,
    _sections,
    replicates=500,
    quick_replicates=30,
)
