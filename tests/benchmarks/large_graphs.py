"""A graph the size of the paper's Amazon network, and how a sweep's time and a chain's memory grow with the edges."""

import resource
import time

import numpy as np

from kposterior.mcmc.chain import Chain
from kposterior.mcmc.compiling import compile_default
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from kposterior.models.building import build
from tests.benchmarks.planted import amazon_sized, planted


def amazon():
    run, started, found, snapshots = Run(amazon_sized(seed=0), Settings()), time.monotonic(), None, []
    run.start()
    while not run.wait(0.5):
        before = time.thread_time()
        snapshot = run.snapshot()
        snapshots.append(time.thread_time() - before)
        if found is None and snapshot.status not in ("starting", "warming up") and snapshot.k == 81:
            found = time.monotonic() - started
    snapshot, peak = run.snapshot(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(
        f"335,000 nodes, {run.network.edge_count:,} edges: the verdict gave k = 81 after {found or np.nan:.0f} s; "
        f"ended after {time.monotonic() - started:.0f} s with k = {snapshot.k}, status {snapshot.status!r}; "
        f"peak {peak:.2f} GB; a snapshot takes {np.median(snapshots) * 1e3:.1f} ms",
        flush=True,
    )


def scaling():
    for nodes in (10**4, 10**5, 10**6):
        network = planted(nodes, 8, 10, 0.8, seed=0)
        model, _ = build(network, "dcsbm")
        chain, marks = Chain(network, model, Settings(start="known"), 0), []
        for sweeps in (2, 2 + max(10, 4 * 10**6 // nodes)):
            while chain.sweeps < sweeps:
                chain.work(sweeps)
            marks.append((chain.progress.cpu_seconds, sweeps))
        seconds, sweeps = np.diff(marks, axis=0)[0]
        size = chain.nbytes + model.nbytes + model.graph.nbytes
        print(
            f"{nodes:9,} nodes: {seconds / sweeps * 1e3:6.1f} ms a sweep, "
            f"{seconds / sweeps / network.edge_count * 1e9:.0f} ns an edge; "
            f"{size / 1e6:.0f} MB, {size / network.edge_count:.0f} bytes an edge"
        )


if __name__ == "__main__":
    compile_default()
    amazon()
    scaling()
