"""CPU time to a planted partition, and effective samples of k, beside graph-tool (Debian's python3-graph-tool).

graph-tool's block model has other priors, so its posterior and its k differ a little from ours.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from kposterior.mcmc import diagnostics
from kposterior.mcmc.chain import Chain
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.tally import Tally
from kposterior.mcmc.warm import compile_kernels
from kposterior.models.dcsbm import build_model
from kposterior.partitions import match_groups
from kposterior.samples import load_sample
from tests.benchmarks.planted import figure_1


def peer(python, task, network, seconds=0):
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder) / "edges.npy", network.edges)
        command = [python, "-W", "ignore", Path(__file__).with_name("graph_tool_peer.py"), task, path, str(seconds)]
        return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def chains_of(network, settings):
    model = build_model(network, "queue", 1.0)
    return [Chain(network, model, settings, index) for index in range(settings.chains)]


def time_to_planted(network, seed):
    """Of one chain, through its whole search and first sweep. Also its k and the share of nodes placed right."""
    (chain,) = chains_of(network, Settings(chains=1, seed=seed))
    while chain.sweeps < 1:
        chain.work(1)
    live = chain.progress.live
    right = np.mean(match_groups(live.groups, network.known)[live.groups] == network.known)
    return chain.progress.cpu_seconds, live.k, right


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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["search", "mixing"])
    parser.add_argument("--python", default="/usr/bin/python3", help="an interpreter that has graph-tool")
    parser.add_argument("--seconds", type=float, default=15, help="of sampling, for each sampler and network")
    options = parser.parse_args()
    compile_kernels()
    search(options.python) if options.part == "search" else mixing(options.python, options.seconds)
