"""How often a short run on a hard graph calls a wrong k converged. These are counts, so other work may run beside."""

import argparse
from collections import Counter

from kposterior.generators import block_model
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.samples import load_sample
from tests.benchmarks.planted import figure_1

SWEEPS = (500, 2000)
GRAPHS = {
    "football": (11, lambda seed: load_sample("football")),
    "lesmis": (6, lambda seed: load_sample("lesmis")),
    "polbooks": (5, lambda seed: load_sample("polbooks")),
    "Fig. 1a, 32 groups": (32, lambda seed: figure_1("a", 32, seed)),
    "Fig. 1c, 16 groups": (16, lambda seed: figure_1("c", 16, seed)),
    "4 groups, 1.4 times the threshold": (4, lambda seed: block_model(1000, 4, strength=1.4, seed=seed)),
}


def outcome(snapshot, k):
    return ("right" if snapshot.k == k else "wrong") + (", converged" if snapshot.converged else ", flagged")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--samplers", nargs="+", default=["fast", "paper"])
    options = parser.parse_args()
    seeds = options.seeds
    for sampler in options.samplers:
        total = Counter()
        for name, (k, generate) in GRAPHS.items():
            runs = (sample_here(generate(s), Settings(sampler, seed=s), n) for s in range(seeds) for n in SWEEPS)
            counts = Counter(outcome(run, k) for run in runs)
            total += counts
            print(f"{sampler:6}{name:36}", dict(sorted(counts.items())), flush=True)
        print(f"{sampler:6}{'all':36}", dict(sorted(total.items())))
