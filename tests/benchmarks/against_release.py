"""Seconds to the end of default runs, here and in another checkout, taken in turns."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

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


def timed(checkout, name, seeds):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join((str(checkout / "engine"), str(checkout)))}
    command = [sys.executable, "-W", "ignore", "-c", TIMED, name, str(seeds)]
    return json.loads(subprocess.run(command, env=environment, cwd=checkout, stdout=subprocess.PIPE, check=True).stdout)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("part", choices=["classic", "large"])
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    for name in CLASSIC if options.part == "classic" else ["335,000 nodes"]:
        seeds = options.seeds if options.part == "classic" else 1
        there, here = (timed(folder.resolve(), name, seeds) for folder in (options.checkout, Path(__file__).parents[2]))
        before, after = (np.median([row[0] for row in rows]) for rows in (there, here))
        answers = sorted({(k, converged) for _, k, converged in here})
        print(
            f"{name:14} {before:5.2f} s there, {after:5.2f} s here, ratio {after / before:.2f}; {answers}", flush=True
        )
