"""The first start, default runs, mixing, a sweep's cost and reading, here and in another checkout, taken in turns."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

MODELS = ("dcsbm", "sbm", "dcpp", "pp")
CLASSIC = ("karate", "football", "lesmis", "adjnoun", "dolphins", "polbooks")
# Only the public interface and the generator of the large graph, which every release has.
TIMED = """
import json, resource, sys, time
import kposterior as kp
from tests.benchmarks.planted import amazon_sized
kp.estimate("karate", sweeps=100)
network, rows = amazon_sized(seed=0) if sys.argv[1] == "335,000 nodes" else kp.read(sys.argv[1]), []
for seed in range(int(sys.argv[2])):
    started = time.monotonic()
    result = kp.estimate(network, seed=seed)
    rows.append((time.monotonic() - started, result.k, result.converged, resource.getrusage(0).ru_maxrss / 1e6))
print(json.dumps(rows))
"""
# The CPU seconds of one chain's sweep, between two estimates of its evidence.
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
# Effective samples of k for each CPU second of four chains, with their search and their estimates of the evidence.
MIXED = """
import json, statistics, sys, time
import kposterior as kp
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
network, rates = kp.read(sys.argv[1]), []
sample_here(network, Settings(chains=1), 600)
for seed in range(int(sys.argv[2])):
    started = time.process_time()
    rates.append(sample_here(network, Settings(seed=seed), 8000).ess / (time.process_time() - started))
print(json.dumps(statistics.median(rates)))
"""
READ = """
import json, sys, tempfile, time, pathlib
import kposterior as kp
from tests.benchmarks.reading import write_edges
with tempfile.TemporaryDirectory() as folder:
    write_edges(path := pathlib.Path(folder, "edges.txt"), 10**6, sys.argv[1])
    times = []
    for _ in range(int(sys.argv[2])):
        started = time.monotonic()
        kp.read(path)
        times.append(time.monotonic() - started)
print(json.dumps(min(times)))
"""
COMMAND = "import sys; from kposterior_dashboard.cli import main; sys.exit(main(sys.argv[1:]))"
HERE = Path(__file__).resolve().parents[2]


def python_in(checkout, *arguments, **variables):
    folders = checkout / "engine", checkout / "dashboard", checkout
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, folders))} | variables
    command = [sys.executable, "-W", "ignore", "-c", *map(str, arguments)]
    return subprocess.run(command, env=environment, cwd=checkout, stdout=subprocess.PIPE, check=True).stdout


def timed(checkout, name, argument, script=TIMED):
    return json.loads(python_in(checkout, script, name, argument))


def first_start(checkout, options):
    with tempfile.TemporaryDirectory() as empty:
        started = time.monotonic()
        python_in(checkout, COMMAND, "estimate", "karate", "--seed", 1, *options, NUMBA_CACHE_DIR=empty)
        return time.monotonic() - started


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=lambda path: Path(path).resolve())
    parser.add_argument("part", choices=["first-start", "classic", "large", "mixing", "sweeps", "reading"])
    parser.add_argument("networks", nargs="*", default=["karate", "football"], help="for mixing and sweeps")
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    both = options.checkout, HERE
    for flags in ([], ["--model", "auto", "--compare"]) if options.part == "first-start" else ():
        before, after = (first_start(checkout, flags) for checkout in both)
        print(
            f"estimate karate {' '.join(flags)}: {before:.1f} s there, {after:.1f} s here, {after / before:.2f}",
            flush=True,
        )
    for name in options.networks if options.part == "mixing" else ():
        before, after = (timed(checkout, name, options.seeds, MIXED) for checkout in both)
        print(
            f"{name}: {before:.0f} effective samples a second there, {after:.0f} here, {after / before:.2f}", flush=True
        )
    for kind in ("numbers", "names", "weighted") if options.part == "reading" else ():
        before, after = (timed(checkout, kind, options.seeds, READ) for checkout in both)
        print(f"A million edges, {kind}: {before:.3f} s there, {after:.3f} s here, {after / before:.2f}", flush=True)
    for name in options.networks if options.part == "sweeps" else ():
        for model in MODELS:
            before, after = (timed(checkout, name, model, SWEPT) for checkout in both)
            print(f"{name} {model}: a sweep {before * 1e3:.3f} ms there, {after * 1e3:.3f} here, {after / before:.2f}")
        print(f"{name} adaptive: a sweep {timed(HERE, name, 'adaptive', SWEPT) * 1e3:.3f} ms", flush=True)
    for name in {"classic": CLASSIC, "large": ["335,000 nodes"]}.get(options.part, ()):
        there, here = (timed(checkout, name, options.seeds if options.part == "classic" else 1) for checkout in both)
        before, after = (np.median([row[0] for row in rows]) for rows in (there, here))
        print(
            f"{name:14} {before:5.2f} s and {there[-1][3]:.2f} GB there, {after:5.2f} s and {here[-1][3]:.2f} GB here, "
            f"{after / before:.2f}; {sorted({(k, converged) for _, k, converged, _ in here})}",
            flush=True,
        )
