"""Default runs on the six networks with reference posteriors."""

import argparse
import time

import numpy as np

from kposterior.mcmc.compiling import compile_default
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from kposterior.samples import load_sample
from tests.mcmc.exact import REFERENCE


def worst_gap(name, snapshot):
    expected = {int(k): chance for k, chance in REFERENCE["real_networks"][name]["posterior"].items()}
    return max(abs(snapshot.posterior.get(k, 0) - expected.get(k, 0)) for k in {*expected, *snapshot.posterior})


def default_run(network, seed=0, **limits):
    """The snapshot at the end, and the seconds that passed."""
    started = time.monotonic()
    run = Run(network, Settings(seed=seed), **limits)
    run.finish()
    return run.snapshot(), time.monotonic() - started


def referenced(seeds):
    for name, expected in REFERENCE["real_networks"].items():
        runs, seconds = zip(*(default_run(load_sample(name), seed) for seed in range(seeds)), strict=True)
        right = sum(run.k == expected["mode"] and run.converged for run in runs)
        print(
            f"{name:9} k = {expected['mode']:2} and converged in {right} of {seeds}; "
            f"worst bar off by {max(worst_gap(name, run) for run in runs):.3f}; "
            f"median {np.median(seconds):.1f} s, longest {max(seconds):.1f} s"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    compile_default()
    referenced(options.seeds)
