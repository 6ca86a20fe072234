"""Seconds to the end of default runs, and the cost of a sweep, here and in another checkout, taken in turns."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

MODELS = ("dcsbm", "sbm", "dcpp", "pp")
CLASSIC = ("karate", "football", "lesmis", "adjnoun", "dolphins", "polbooks")
# Only the public interface and the generator of the large graph, which every release has.
TIMED = """
import json, sys, time
import kposterior as kp
from tests.benchmarks.planted import amazon_sized
kp.estimate("karate", sweeps=100)
network, rows = amazon_sized(seed=0) if sys.argv[1] == "335,000 nodes" else kp.read(sys.argv[1]), []
for seed in range(int(sys.argv[2])):
    started = time.monotonic()
    result = kp.estimate(network, seed=seed)
    rows.append((time.monotonic() - started, result.k, result.converged))
print(json.dumps(rows))
"""
# The CPU seconds of one chain's sweep, between two of its weighings.
SWEPT = """
import json, statistics, sys, time
import kposterior as kp
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from tests.benchmarks.planted import figure_1
network, first = (figure_1("b", 16, 0), 257) if sys.argv[1] == "4,000 nodes" else (kp.read(sys.argv[1]), 1025)
times = []
for chain in Run(network, Settings(chains=7, **{} if sys.argv[2] == "dcsbm" else {"model": sys.argv[2]})).chains:
    for last in (first, 2 * first - 3):
        started = time.process_time()
        while chain.sweeps < last:
            chain.work(last)
    times.append((time.process_time() - started) / (first - 3))
print(json.dumps(statistics.median(times)))
"""
HERE = Path(__file__).resolve().parents[2]


def timed(checkout, name, argument, script=TIMED):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join((str(checkout / "engine"), str(checkout)))}
    command = [sys.executable, "-W", "ignore", "-c", script, name, str(argument)]
    return json.loads(subprocess.run(command, env=environment, cwd=checkout, stdout=subprocess.PIPE, check=True).stdout)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("part", choices=["classic", "large", "sweeps"])
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    for name in ("football", "polbooks", "4,000 nodes") if options.part == "sweeps" else ():
        turns = [(options.checkout.resolve(), "dcsbm"), *((HERE, model) for model in MODELS)]
        before, *costs = np.min([[timed(at, name, model, SWEPT) for at, model in turns] for _ in range(2)], axis=0)
        now = dict(zip(MODELS, costs, strict=True))
        others = ", ".join(f"{model} {cost / now['dcsbm']:.2f}" for model, cost in now.items())
        print(f"{name:14} a sweep {before * 1e3:.3f} ms there, ratio {now['dcsbm'] / before:.2f}; {others}", flush=True)
    for name in {"classic": CLASSIC, "large": ["335,000 nodes"]}.get(options.part, ()):
        seeds = options.seeds if options.part == "classic" else 1
        there, here = (timed(folder.resolve(), name, seeds) for folder in (options.checkout, HERE))
        before, after = (np.median([row[0] for row in rows]) for rows in (there, here))
        answers = sorted({(k, converged) for _, k, converged in here})
        print(
            f"{name:14} {before:5.2f} s there, {after:5.2f} s here, ratio {after / before:.2f}; {answers}", flush=True
        )
