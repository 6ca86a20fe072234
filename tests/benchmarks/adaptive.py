"""The adaptive model on rings of cliques, on LFR graphs, and on published networks beside graph-tool."""

import argparse
import resource
import time
from pathlib import Path

import kposterior as kp
from kposterior.jit import compile_now
from kposterior.mcmc.compiling import all_routines
from kposterior.mcmc.mix import fast_mix
from kposterior.mcmc.run import Run, sample_here
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.sweeper import Sweeper
from kposterior.models.building import build
from kposterior.results.grading import assess
from kposterior.results.search import best_at
from tests.benchmarks.against_graph_tool import peer
from tests.benchmarks.model_choice import networks_in


def answer(name, network, sweeps):
    started, run = time.monotonic(), Run(network, Settings(model="adaptive", seed=1), sweeps=sweeps)
    run.finish()
    snapshot, peak = run.snapshot(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(
        f"{name}: k = {snapshot.k} ({snapshot.posterior[snapshot.k]:.0%}) for {network.known.max() + 1}, "
        f"{assess(snapshot).status} after {snapshot.sweeps} sweeps, {time.monotonic() - started:.0f} s and "
        f"{snapshot.cpu_seconds:.0f} CPU s; a chain {run.chains[0].nbytes / 1e6:.0f} MB, peak {peak:.2f} GB",
        flush=True,
    )


def best_partitions(folder, python):
    """One chain's search and 20 sweeps, polished."""
    for name, network in networks_in(folder):
        started = time.process_time()
        snapshot = sample_here(network, Settings(model="adaptive", chains=1, seed=1), 20)
        best = max(snapshot.best.values(), key=lambda partition: partition.log_posterior)
        ours, seconds = best_at(snapshot, snapshot.k).partition, time.process_time() - started
        line = f"{name:16} {max(ours.log_posterior, best.log_posterior):9,.0f} at k = {ours.k} in {seconds:.1f} CPU s"
        if python:
            theirs = peer(python, "nested", network)
            line += f"; graph-tool {theirs['log_joint']:9,.0f} in {theirs['cpu']:.1f} s"
        print(line, flush=True)


def grades(folder, seconds):
    """The CPU time after which the answer is first approximate or converged, checked at doublings of the sweeps."""
    for name, network in networks_in(folder):
        run, sweeps = Run(network, Settings(model="adaptive", seed=1)), 128
        while True:
            run.finish_here(sweeps)
            snapshot, sweeps = run.snapshot(), 2 * sweeps
            if (found := assess(snapshot)).status != "unsettled" or snapshot.cpu_seconds > seconds / 2:
                break
        print(f"{name:16} {found.status} {found.k_range} after {snapshot.cpu_seconds:.0f} CPU s", flush=True)


def costs(folder, sweeps):
    """What a sweep costs beside dcsbm's from the same partition, and what auto costs beside its winner alone."""
    for name, network in [("football", kp.read("football")), ("jazz", kp.read(folder / "jazz.csv.gz"))]:
        auto = sample_here(network, Settings(model="auto", seed=1), sweeps)
        alone = sample_here(network, Settings(model=auto.model, seed=1), sweeps)
        seconds, groups = {}, auto.tried["dcsbm"].best[auto.tried["dcsbm"].k].groups
        for model in (build(network, each)[0] for each in ("dcsbm", "adaptive")):
            sweeper, started = Sweeper(model, fast_mix(model, groups), groups, 1), time.process_time()
            list(sweeper.sweep(500))
            seconds[model.learns] = time.process_time() - started, sweeper.state.k
        print(
            f"{name}: an adaptive sweep costs {seconds[True][0] / seconds[False][0]:.1f} of dcsbm's (k = "
            f"{seconds[True][1]} and {seconds[False][1]}); auto costs "
            f"{sum(run.cpu_seconds for run in auto.tried.values()) / alone.cpu_seconds:.1f} of {auto.model} alone",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["rings", "lfr", "best", "grades", "costs"])
    parser.add_argument("folder", nargs="?", type=Path, help="of published networks, for best, grades and costs")
    parser.add_argument("--python", help="an interpreter that has graph-tool")
    parser.add_argument("--sweeps", type=int, help="for rings and lfr; by default the stopping rule")
    options = parser.parse_args()
    compile_now(*all_routines())
    for cliques, size in [(30, 6), (64, 8), (500, 8), (5000, 8)] * (options.part == "rings"):
        answer(f"{cliques} cliques of {size}", kp.generators.ring_of_cliques(cliques, size), options.sweeps)
    for nodes in [10_000, 100_000] * (options.part == "lfr"):
        answer(f"LFR, {nodes:,} nodes", kp.generators.lfr(nodes, seed=1), options.sweeps)
    if options.part == "best":
        best_partitions(options.folder, options.python)
    if options.part == "grades":
        grades(options.folder, 60)
    if options.part == "costs":
        costs(options.folder, options.sweeps or 1024)
