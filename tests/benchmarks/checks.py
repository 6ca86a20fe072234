"""How often the checks pass and warn, and what they cost.

uv run python -m tests.benchmarks.checks {null,fit,attributes,cost} [--count N] [--model M]
uv run python -m tests.benchmarks.checks real FILE...
"""

import argparse
import time

import networkx as nx
import numpy as np
import pandas as pd

import kposterior as kp
from kposterior.checks.associations import associations
from kposterior.checks.checking import COPIES, check, gathered, planned
from kposterior.checks.outcome import NullTest
from kposterior.checks.tasks import perform_here
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings

SAMPLES = "karate", "dolphins", "lesmis", "polbooks", "adjnoun"


def answer(network, seed, model, sweeps=100, **settings):
    network = network if isinstance(network, kp.Network) else kp.read(network)
    return sample_here(network, Settings(seed=seed, chains=1, model=model, **settings), sweeps)


def plan_of(snapshot):
    job = planned(snapshot)
    try:
        while True:
            next(job)
    except StopIteration as end:
        return end.value


def passes(snapshot, kind):
    """What `check` would find, from its own tasks, but given up at the first copy that is as high."""
    material, tasks = plan_of(snapshot)
    own = perform_here(material, tasks[0])[0]
    copies = (perform_here(material, task) for task in tasks if task.kind == kind)
    return all(NullTest.of(own, [copy] * COPIES).passed for copy in copies)


def misses(snapshot):
    """What `check` would find of the fit alone."""
    material, tasks = plan_of(snapshot)
    wanted = (task for task in tasks if task.kind in ("observed", "fit"))
    return gathered({task[:2]: perform_here(material, task) for task in wanted}).fit.misses


def tally(title, outcomes):
    outcomes = list(outcomes)
    print(f"{title}: {sum(outcomes)} of {len(outcomes)}", flush=True)


def rewired(name, seed):
    """By networkx, so that the checks' own swaps are not their own judge."""
    graph = nx.Graph(kp.read(name).edges.tolist())
    return nx.double_edge_swap(graph, 20 * len(graph.edges), 10**7, seed)


def shuffled(seed):
    network = kp.read("lesmis_weighted")
    weights = np.random.default_rng(seed).permutation(network.weights)
    return pd.DataFrame({"source": network.edges[:, 0], "target": network.edges[:, 1], "weight": weights})


def null(options):
    seeds = range(options.count or 200)
    graphs = ((rewired(SAMPLES[seed % len(SAMPLES)], seed), seed) for seed in seeds)
    tally("Rewired networks that pass", (passes(answer(g, seed, options.model, 1), "degrees") for g, seed in graphs))
    answers = (answer(kp.read(shuffled(seed), directed=False), seed, options.model, 1, use="weights") for seed in seeds)
    tally("Shuffled weights that pass", (passes(snapshot, "weights") for snapshot in answers))


def from_the_model(snapshot, seed):
    """A degree-corrected block model at the best partition's own rates, drawn pair by pair."""
    network, groups = snapshot.network, snapshot.best[snapshot.k].groups
    counts = np.zeros((snapshot.k, snapshot.k))
    np.add.at(counts, tuple(groups[network.edges].T), 1)
    counts += counts.T
    shares = network.degrees / counts.sum(axis=1)[groups]
    rates = np.outer(shares, shares) * counts[np.ix_(groups, groups)]
    return nx.from_numpy_array(np.triu(np.random.default_rng(seed).poisson(rates) > 0, 1))


def fit(options):
    seeds, fitted = range(options.count or 20), [answer(name, 1, options.model) for name in ("football", *SAMPLES[1:4])]
    kinds = {
        "Geometric graphs": lambda seed: kp.generators.geometric_graph(400, seed=seed),
        "Small worlds": lambda seed: nx.watts_strogatz_graph(400, 8, 0.1, seed),
        "Graphs from a fitted model": lambda seed: from_the_model(fitted[seed % len(fitted)], seed),
    }
    for title, make in kinds.items():
        tally(f"{title} that miss the fit", (bool(misses(answer(make(s), s, options.model))) for s in seeds))


def attributes(options):
    """Beside log degree alone, where the correction hides the least."""
    network, found = kp.read(options.files[0] if options.files else "dolphins"), []
    for seed in range(options.count or 200):
        rng, n = np.random.default_rng(seed), network.node_count
        table = pd.DataFrame({"name": network.labels, "x": rng.random(n) if seed % 2 else rng.choice(list("abc"), n)})
        snapshot = answer(kp.read(network, attributes=table), seed, options.model, sweeps=40)
        found += [each.p < 0.05 for each in associations(snapshot) if each.attribute == "x"]
    tally("Random columns with p below 0.05", found)


def cost(options):
    check(answer("karate", 1, options.model))
    for nodes in (250, 1000, 4000, 16_000)[: options.count]:
        snapshot = answer(kp.generators.block_model(nodes, 5, mean_degree=12, seed=1), 1, options.model)
        began = time.process_time()
        check(snapshot), associations(snapshot)
        print(f"{snapshot.network.edge_count:,} edges: {time.process_time() - began:.1f} CPU seconds", flush=True)


def real(options):
    passed = []
    for file in options.files:
        snapshot = sample_here(kp.read(file), Settings(seed=1, chains=1, model="auto"), options.count or 100)
        checks = check(snapshot)
        passed.append(checks.degrees.passed)
        test = f"p = {checks.degrees.p:.2f}, gain {checks.degrees.gain:,.0f}"
        print(f"{snapshot.network.name}: {snapshot.model}, k = {snapshot.k}, {test}", *checks.fit.misses, flush=True)
    tally("Networks that pass", passed)


if __name__ == "__main__":
    studies = {study.__name__: study for study in (null, fit, attributes, cost, real)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=studies)
    parser.add_argument("files", nargs="*")
    parser.add_argument("--count", type=int, help="of networks; for cost, of sizes; for real, of sweeps")
    parser.add_argument("--model", default="dcsbm")
    options = parser.parse_args()
    studies[options.study](options)
