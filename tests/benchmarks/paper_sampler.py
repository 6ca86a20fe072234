"""The paper's sampler: steps per CPU second, the cost of a rejected proposal as k grows, and long runs."""

import time

import numpy as np

from kposterior.mcmc.compiling import compile_default
from kposterior.mcmc.mix import paper_mix
from kposterior.mcmc.moves.paper import paper_moves
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.models.building import build
from kposterior.models.parameters import state_for
from kposterior.samples import load_sample
from tests.benchmarks.planted import planted
from tests.benchmarks.real_networks import worst_gap

STEPS = 2_000_000


def rejected_nanoseconds(groups):
    """With nine edges in ten inside the planted groups, next to nothing is accepted."""
    network = planted(16_384, groups, 24, 0.9, seed=0)
    model, _ = build(network, "dcsbm")
    state = state_for(model, network.known, np.array([1], np.uint64))
    mix = paper_mix(model.graph, 1.0).replace(parts=1, paper_steps=STEPS)
    timings = []
    for _ in range(3):
        started = time.process_time()
        paper_moves(model, state, mix, 0)
        timings.append(time.process_time() - started)
    return np.median(timings) / STEPS * 1e9, np.mean(state.groups != network.known)


def main():
    compile_default()
    runs = [sample_here(load_sample("football"), Settings("paper", 1, seed), 100_000) for seed in range(5)]
    rates = sorted(run.steps / run.cpu_seconds / 1e6 for run in runs)
    print(f"football: {rates[2]:.1f} million steps a CPU second (five runs, {rates[0]:.1f} to {rates[-1]:.1f})")
    for groups in (4, 16, 64, 256):
        nanoseconds, moved = rejected_nanoseconds(groups)
        print(f"16,384 nodes, degree 24, k = {groups:3}: {nanoseconds:4.0f} ns a proposal, {moved:.2%} of nodes moved")
    for name, sweeps in (("karate", 200_000), ("lesmis", 300_000), ("adjnoun", 100_000)):
        run = sample_here(load_sample(name), Settings("paper"), sweeps)
        print(f"{name}: k = {run.k} after {sweeps:,} sweeps, bars within {worst_gap(name, run):.3f} of the reference")


if __name__ == "__main__":
    main()
