"""CPU time to a planted partition, and effective samples of k, beside graph-tool (Debian's or conda-forge's).

graph-tool's block model has other priors, so its posterior and its k differ a little from ours.
"""

import argparse
import json
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import kposterior as kp
from kposterior.jit import compile_now
from kposterior.mcmc import diagnostics
from kposterior.mcmc.chain import Chain
from kposterior.mcmc.compiling import all_routines, compile_default
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.starts.finding import find_start
from kposterior.mcmc.tally import Tally
from kposterior.models.building import build
from kposterior.partitions import by_size, match_groups
from kposterior.samples import load_sample
from tests.benchmarks.planted import figure_1
from tests.benchmarks.published_networks import watch


def peer(python, task, network, seconds=0, seed=1):
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder) / "edges.npy", network.edges)
        command = [
            python,
            "-W",
            "ignore",
            Path(__file__).with_name("graph_tool_peer.py"),
            task,
            path,
            str(seconds),
            str(seed),
        ]
        return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def chains_of(network, settings):
    model, _ = build(network, settings.model, (), "queue", 1.0)
    return [Chain(network, model, settings, index) for index in range(settings.chains)]


def time_to_planted(network, seed, model="dcsbm"):
    """Of one chain, through its whole search and first sweep. Also its k and the share of nodes placed right."""
    (chain,) = chains_of(network, Settings(chains=1, seed=seed, model=model))
    while chain.sweeps < 1:
        chain.work(1)
    live = chain.progress.live
    return chain.progress.cpu_seconds, live.k, placed_right(live.groups, network)


def time_to_first_sight(network, seed):
    """Until the search under dcpp first holds the planted k with 99% of the nodes right."""
    model, _ = build(network, "dcpp", (), "queue", 1.0)
    started = time.process_time()
    for state in find_start(network, model, Settings(model="dcpp"), 0, np.random.default_rng(seed)):
        spent = time.process_time() - started
        if state and state.groups.max() == network.known.max() and placed_right(state.groups, network) > 0.99:
            return spent
    return np.inf


def placed_right(groups, network):
    return np.mean(match_groups(groups, network.known)[groups] == network.known)


def effective_rate(network, settings, seconds):
    """Over four chains, for each CPU second spent on counted sweeps."""
    chains, sweeps = chains_of(network, settings), 0
    while (spent := sum(chain.progress.cpu_seconds for chain in chains)) < seconds:
        sweeps += 100 + sweeps // 10
        for chain in chains:
            while chain.sweeps < sweeps:
                chain.work(sweeps)
    tally = Tally([chain.progress.history for chain in chains], "fast")
    return tally.ess / (spent * (1 - tally.warmup_sweeps / tally.sweeps))


def search(python):
    for groups in (16, 64):
        network = figure_1("b", groups, seed=0)
        seconds, ks, right = zip(*(time_to_planted(network, seed) for seed in range(5)), strict=True)
        theirs, ours = peer(python, "minimise", network), np.median(seconds)
        print(
            f"{groups} groups: {ours:.2f} CPU s, k = {ks}, {min(right):.2%} of nodes right; graph-tool "
            f"{theirs['cpu']:.0f} s, k = {theirs['k']}; ratio {theirs['cpu'] / ours:.0f}",
            flush=True,
        )


def planted_model(python):
    compile_now(*all_routines())
    for groups in (16, 64):
        network = figure_1("b", groups, seed=0)
        seconds, ks, right = zip(*(time_to_planted(network, seed, "dcpp") for seed in range(5)), strict=True)
        theirs, ours = peer(python, "planted", network), np.median(seconds)
        found, first = by_size(theirs["groups"]), np.median([time_to_first_sight(network, seed) for seed in range(5)])
        print(
            f"{groups} groups: {ours:.2f} CPU s, k = {ks}, {min(right):.2%} of nodes right; PPBlockState "
            f"{theirs['cpu']:.1f} s, k = {found.max() + 1}, {placed_right(found, network):.2%} right; "
            f"ratio {theirs['cpu'] / ours:.0f}; first seen after {first:.3f} s, ratio {theirs['cpu'] / first:.0f}",
            flush=True,
        )


def mixing(python, seconds):
    for name in ("karate", "football", "lesmis", "adjnoun"):
        network = load_sample(name)
        fast, paper = (effective_rate(network, Settings(sampler), seconds) for sampler in ("fast", "paper"))
        theirs = peer(python, "sample", network, seconds)
        ks = np.array([theirs["ks"]], float)
        rate = float(diagnostics.effective_size(diagnostics.rank_normalise(ks))) / theirs["cpu"]
        beside = f"{rate:.1f} (ratio {fast / rate:.0f})" if np.ptp(ks) else f"never left k = {ks.max():.0f}"
        print(
            f"{name:9} effective samples of k a CPU second: fast {fast:.0f}; "
            f"paper {paper:.0f} (ratio {fast / paper:.2f}); graph-tool {beside}",
            flush=True,
        )
    known = effective_rate(load_sample("football"), Settings("paper", start="known"), seconds)
    print(f"football  the paper's sampler started at the conferences: {known:.0f}")


def basins(python, folder, seconds):
    """Four independent chains on each side, with equal CPU time. graph-tool's search for a start is free."""
    for name in ("jazz", "foodweb", "celegans", "eu-core"):
        network = kp.read(folder / f"{name}.csv.gz")
        ours = watch(Run(network, Settings(seed=1), seconds=10**6), seconds).snapshot
        with ThreadPoolExecutor(2) as pool:
            chains = list(pool.map(partial(peer, python, "sample", network, ours.cpu_seconds / 4), range(1, 5)))
        length = min(len(chain["ks"]) for chain in chains)
        ks = np.array([chain["ks"][length // 10 : length] for chain in chains], float)
        print(
            f"{name:9} {ours.cpu_seconds:.0f} CPU s: R-hat {ours.rhat:.2f}, {ours.ess:.0f} effective samples of k; "
            f"graph-tool {diagnostics.rhat(ks):.2f}, {diagnostics.effective_size(diagnostics.rank_normalise(ks)):.0f}",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["search", "planted", "mixing", "basins"])
    parser.add_argument("folder", nargs="?", type=Path, help="of published networks, for basins")
    parser.add_argument("--python", default="/usr/bin/python3", help="an interpreter that has graph-tool")
    parser.add_argument("--seconds", type=float, default=15, help="of sampling, for each sampler and network")
    options = parser.parse_args()
    compile_default()
    if options.part == "basins":
        basins(options.python, options.folder, options.seconds)
    elif options.part == "planted":
        planted_model(options.python)
    else:
        search(options.python) if options.part == "search" else mixing(options.python, options.seconds)
