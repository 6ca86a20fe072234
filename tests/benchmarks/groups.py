"""How long the consensus, the tree and the table of groups take, and how well the tree finds the political camps."""

import time

import numpy as np

import kposterior as kp
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.plots.data.subject import Subject
from kposterior.plots.data.tables import group_columns
from kposterior.results.membership import consensus
from kposterior.results.tree import cut, group_tree
from tests.benchmarks.planted import planted


def timed(name, work):
    started = time.perf_counter()
    work()
    print(f"  {name}: {time.perf_counter() - started:.2f} s", flush=True)


def large(groups):
    network = planted(100_000, groups, 10, 0.8, seed=0)
    snapshot = sample_here(network, Settings(chains=2, start="known"), 24)
    print(f"100,000 nodes, {network.edge_count:,} edges, {snapshot.k} groups, {len(snapshot.draws)} draws")
    timed("consensus", lambda: consensus(snapshot))
    timed("tree", lambda: group_tree(snapshot))
    timed("names and table", lambda: group_columns(Subject(network, snapshot).shown, consensus(snapshot).probability))


def camps(seed):
    network = kp.read("polblogs")
    snapshot = sample_here(network, Settings(seed=seed), 128)
    largest = np.isin(network.labels, kp.read("polblogs", largest_component=True).labels)
    right = np.mean((cut(group_tree(snapshot), consensus(snapshot).groups, 2) == network.known)[largest])
    print(f"polblogs, seed {seed}: {max(right, 1 - right):.1%} of {largest.sum():,} blogs in their camp", flush=True)


if __name__ == "__main__":
    for seed in (1, 2, 3):
        camps(seed)
    for groups in (30, 150):
        large(groups)
