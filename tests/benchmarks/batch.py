"""`kposterior batch` against a Python loop over the same small networks, each from a fresh process.

uv run python -m tests.benchmarks.batch [COUNT [SWEEPS]]
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import networkx as nx

LOOP = """
import pathlib, sys, kposterior as kp
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    kp.estimate(path, seed=0, sweeps=int(sys.argv[2]) if sys.argv[2:] else None)
"""
BATCH = "import sys; from kposterior_dashboard.cli import main; sys.exit(main())"


def timed(*arguments):
    """The seconds on the clock, and the cores kept busy."""
    before, began = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.monotonic()
    subprocess.run([sys.executable, "-c", *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)
    seconds = time.monotonic() - began
    return seconds, (sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before) / seconds


if __name__ == "__main__":
    count, sweeps = int(sys.argv[1]) if sys.argv[1:] else 200, sys.argv[2:]
    with tempfile.TemporaryDirectory() as networks, tempfile.TemporaryDirectory() as out:
        for seed in range(count):
            graph = nx.planted_partition_graph(2 + seed % 3, 12, 0.6, 0.04, seed)
            nx.write_edgelist(graph, Path(networks, f"{seed}.txt"), data=False)
        loop = timed(LOOP, networks, *sweeps)
        batch = timed(BATCH, "batch", networks, "--out", out, *(["--sweeps", *sweeps] if sweeps else []))
    for name, (seconds, cores) in (("Loop", loop), ("Batch", batch)):
        print(f"{name}: {seconds:.1f} s on {cores:.2f} cores")
    print(f"Ratio: {batch[0] / loop[0]:.2f}")
