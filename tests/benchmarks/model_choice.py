"""What the model "auto" makes of planted and of random networks. These are counts, so other work may run beside."""

import argparse
import random
from collections import Counter
from pathlib import Path

import igraph
import numpy as np

import kposterior as kp
from kposterior.comparison.agreement import agreement
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.network import from_edges
from kposterior.results.membership import consensus

MOST_SWEEPS = 1024


def drawn(chances, rng, directed=False, **details):
    joined = rng.random(chances.shape) < chances
    rows = np.argwhere(joined & ~np.eye(len(joined), dtype=bool) if directed else np.triu(joined, 1))
    return from_edges(len(joined), *rows.T, directed=directed, **details)


def blocks(table, size):
    return np.kron(np.asarray(table, float), np.ones((size, size)))


def ring(seed):
    cliques = int(np.linspace(10, 64, 20).round()[seed % 20])
    return kp.generators.ring_of_cliques(cliques, 4 + seed % 3), cliques


def dense_groups(seed):
    k = 2 + seed % 3
    return drawn(blocks(0.6 + 0.38 * np.eye(k), 30), np.random.default_rng(seed)), k


def directed_groups(seed):
    """Every pair is as likely to be joined, once at most, and only the arcs' direction tells the groups apart."""
    rng, k = np.random.default_rng(seed), 3
    rows = drawn(np.full((30 * k, 30 * k), 0.25), rng).edges
    forward = np.choose((rows[:, 1] // 30 - rows[:, 0] // 30) % k, [0.5, 0.9, 0.1])
    return from_edges(
        30 * k, *np.where((rng.random(len(rows)) < forward)[:, None], rows, rows[:, ::-1]).T, directed=True
    ), k


def similarities(seed):
    k = 2 + seed % 4
    tails, heads = np.triu_indices(15 * k, 1)
    values = np.random.default_rng(seed).normal(0.5 * (tails // 15 == heads // 15), 0.3)
    return from_edges(15 * k, tails, heads, weights=values), k


def two_modes(table, size, rng):
    chances, rows = blocks(table, size), len(table) * size
    whole = np.zeros((sum(chances.shape),) * 2)
    whole[:rows, rows:] = chances
    return drawn(whole, rng, modes=(np.arange(len(whole)) >= rows).astype(np.int32))


def two_mode_groups(seed):
    return two_modes([[0.5, 0.05], [0.05, 0.5], [0.5, 0.5]], 25, np.random.default_rng(seed)), 5


def random_graph(density, directed=False):
    return lambda seed: (drawn(np.full((100, 100), density), np.random.default_rng(seed), directed), 1)


def random_table(density):
    return lambda seed: (two_modes([[density]], 50, np.random.default_rng(seed)), 2)


def shuffled_weights(density, tied=0.0, planted=1, spread="lognormal"):
    """Weights that have nothing to do with the groups that the edges hold. The lowest share of them is tied."""

    def make(seed):
        rng = np.random.default_rng(seed)
        edges = drawn(blocks(density * (0.1 + 0.9 * np.eye(planted)), 60 // planted), rng).edges
        values = getattr(rng, spread)(size=len(edges))
        return from_edges(60, *edges.T, weights=values.clip(np.quantile(values, tied))), planted

    return make


def block_model(**options):
    return lambda seed: (kp.generators.block_model(240, k := 2 + seed % 3, strength=2.5, seed=seed, **options), k)


def valued(draw):
    """A random graph whose weights alone hold three groups. `draw` gives them, from whether each edge is inside one."""

    def make(seed):
        rng = np.random.default_rng(seed)
        tails, heads = drawn(np.full((90, 90), 0.25), rng).edges.T
        return from_edges(90, tails, heads, weights=draw(tails // 30 == heads // 30, rng).astype(float)), 3

    return make


WEIGHTS = {
    "signs, a tenth of them wrong": valued(
        lambda inside, rng: np.where(inside ^ (rng.random(len(inside)) < 0.1), 1, -1)
    ),
    "counts of mean 8 inside and 3 between": valued(lambda inside, rng: 1 + rng.poisson(np.where(inside, 7, 2))),
    "a noisy similarity matrix": similarities,
}
PLANTED = {
    "plain blocks": block_model(),
    "degree-corrected blocks": block_model(degree_exponent=2.5),
    "disassortative blocks": block_model(structure="disassortative", mean_degree=70),
    "directed blocks": block_model(directed=True),
    "rings of 10 to 64 cliques": ring,
    "2 to 4 dense groups": dense_groups,
    "groups that differ in direction": directed_groups,
    "a noisy similarity matrix": similarities,
    "two-mode groups": two_mode_groups,
}
RANDOM = {
    "sparse": random_graph(0.05),
    "dense": random_graph(0.6),
    "directed, sparse": random_graph(0.05, True),
    "directed, dense": random_graph(0.6, True),
    "two-mode, sparse": random_table(0.1),
    "two-mode, dense": random_table(0.6),
    "shuffled weights, dense": shuffled_weights(0.8),
    "shuffled weights, uniform": shuffled_weights(0.8, spread="uniform"),
    "shuffled weights, exponential": shuffled_weights(0.8, spread="exponential"),
    "shuffled weights on two groups": shuffled_weights(0.99, planted=2),
    "shuffled weights, most of them tied": shuffled_weights(0.8, tied=0.9),
}


def score(kinds, seeds, sweeps, **settings):
    for name, make in kinds.items():
        wrong, models = [], Counter()
        for seed in range(seeds):
            network, k = make(seed)
            snapshot = sample_here(network, Settings(seed=seed, **settings), sweeps, most=MOST_SWEEPS)
            if snapshot.k != k:
                shares = f"{snapshot.posterior[snapshot.k]:.2f} against {snapshot.posterior.get(k, 0):.2f}"
                wrong.append(f"{snapshot.k} for {k} ({shares}; the consensus has {consensus(snapshot).k})")
            models[snapshot.model] += 1
        print(f"{name:38} right on {seeds - len(wrong)} of {seeds} {wrong}, by {dict(models)}", flush=True)


def networks_in(folder):
    for path in sorted(folder.glob("*.csv.gz")):
        groups = path.with_name(path.name.replace(".csv.gz", ".groups.csv"))
        yield path.name.removesuffix(".csv.gz"), kp.read(path, groups=groups if groups.exists() else None)


def published(folder, sweeps):
    for name, network in networks_in(folder):
        snapshot, cells = sample_here(network, Settings(seed=1, model="auto"), sweeps), []
        for other in snapshot.tried.values():
            cells.append(f"{other.k}; {other.log_evidence_simple - snapshot.log_evidence_simple:,.0f}")
            if network.known is not None:
                cells[-1] += f"; AMI {agreement(consensus(other).groups, network.known):.2f}"
        print(f"| {name} | {snapshot.log_evidence_simple:,.0f} |", " | ".join(cells), "|", flush=True)


def rewired(folder, sweeps):
    """igraph swaps the edges' ends, so that this does not lean on our own rewiring."""
    for name, network in networks_in(folder):
        random.seed(0)
        graph = igraph.Graph(network.node_count, network.edges.tolist())
        graph.rewire(30 * graph.ecount())
        copy = from_edges(network.node_count, *np.array(graph.get_edgelist()).T)
        snapshot = sample_here(copy, Settings(seed=1, model="auto"), sweeps)
        others = {model: other.k for model, other in snapshot.tried.items()}
        print(f"{name:16} k = {snapshot.k} by {snapshot.model}; {others}", flush=True)


def shuffled_counts(folder, seeds, sweeps):
    """Each network's own weights, dealt over a random graph with as many nodes and edges."""
    for path in sorted(path for path in folder.glob("*.csv*") if ".nodes." not in path.name):
        real, ks = kp.read(path), []
        for seed in range(seeds if real.weights is not None else 0):
            rng, n, values = np.random.default_rng(seed), real.node_count, real.pair_weights
            ends = np.array(np.triu_indices(n, 1))[:, rng.choice(n * (n - 1) // 2, len(values), replace=False)]
            network = from_edges(n, *ends, weights=rng.permutation(values))
            ks.append(sample_here(network, Settings(seed=seed, use=("weights",)), sweeps, most=MOST_SWEEPS).k)
        if ks:
            print(f"{path.name:28} one group in {ks.count(1)} of {seeds}: {ks}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["planted", "random", "weights", "published", "rewired", "counts"])
    parser.add_argument("folder", nargs="?", type=Path, help="of edge lists NAME.csv.gz, some with a NAME.groups.csv")
    parser.add_argument("--only", default="", help="the kinds whose names hold this")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--sweeps", type=int, help=f"by default the stopping rule, or {MOST_SWEEPS}")
    options = parser.parse_args()
    if options.part in ("published", "rewired"):
        {"published": published, "rewired": rewired}[options.part](options.folder, options.sweeps or MOST_SWEEPS)
    elif options.part == "counts":
        shuffled_counts(options.folder, options.seeds, options.sweeps)
    else:
        kinds = {"planted": PLANTED, "random": RANDOM, "weights": WEIGHTS}[options.part]
        settings = {"use": ("weights",)} if options.part == "weights" else {"model": "auto"}
        score(
            {name: make for name, make in kinds.items() if options.only in name},
            options.seeds,
            options.sweeps,
            **settings,
        )
