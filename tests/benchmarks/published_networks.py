"""Answers on a folder of published networks: NAME.csv.gz, and a posteriors.json with reference values for some.

Each network is also thinned at random by a twelfth of its edges. Finished runs are kept in --runs and not repeated, so
the parts can be run at different times, and a change to the verdict can be tried on the same samples.
"""

import argparse
import json
import pickle
from collections import Counter
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np

import kposterior as kp
from kposterior.mcmc.compiling import compile_default
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.snapshot import Snapshot
from kposterior.network import from_edges
from kposterior.results.grading import assess
from kposterior.results.saved_run import dump_run, load_run

SMALL, SAMPLES = 500, ("polblogs", "netscience", "power")
SMALL_CPU, SHORT_SECONDS, RESEARCH_CPU = 120, 15, 240


@dataclass
class Outcome:
    snapshot: Snapshot
    converged_after: float  # the CPU seconds since which every look found it converged; inf if the last did not
    saved: bytes


def thinned(network):
    kept = network.edges[np.random.default_rng(network.edge_count).random(network.edge_count) >= 1 / 12]
    return from_edges(network.labels, *kept.T)


def networks_in(folder, thin):
    found = {path.name.removesuffix(".csv.gz"): kp.read(path) for path in sorted(folder.glob("*.csv.gz"))}
    found |= {name: kp.read(name) for name in SAMPLES}
    return {f"{name}-thinned": thinned(network) for name, network in found.items()} if thin else found


def watch(run, cpu_limit=np.inf, settled_for=np.inf):
    """Until the run ends by itself, has used `cpu_limit`, or has been converged for `settled_for` CPU seconds."""
    since = np.inf
    run.start()
    while not run.wait(0.25):
        snapshot = run.snapshot()
        since = min(since, snapshot.cpu_seconds) if snapshot.converged else np.inf
        if snapshot.cpu_seconds >= min(cpu_limit, since + settled_for):
            run.stop()
    snapshot = run.snapshot()
    return Outcome(snapshot, min(since, snapshot.cpu_seconds) if snapshot.converged else np.inf, dump_run(run))


class Runs:
    def __init__(self, folder, make):
        self.folder, self._make = folder, make
        folder.mkdir(parents=True, exist_ok=True)

    def _kept(self, name, work):
        path = self.folder / f"{name}.pickle"
        if not path.exists() and self._make:
            path.write_bytes(pickle.dumps(work()))
        return pickle.loads(path.read_bytes()) if path.exists() else None

    def small(self, name, network, seed):
        """Ended by the usual rule, or half a minute of CPU time after converging."""
        return self._kept(f"{name}-{seed}", lambda: watch(Run(network, Settings(seed=seed)), SMALL_CPU, 30))

    def short(self, name, network, seed):
        return self._kept(f"{name}-{seed}", lambda: watch(Run(network, Settings(seed=seed), seconds=SHORT_SECONDS)))

    def long(self, name, short):
        """A short run, continued until it has had ten times the CPU time."""
        limit = 10 * short.snapshot.cpu_seconds
        return self._kept(f"{name}-long", lambda: watch(load_run(short.saved, seconds=10**6), limit))


def gap(first, second):
    return max(abs(first.get(k, 0) - second.get(k, 0)) for k in {*first, *second})


def clashes(outcomes):
    converged = [outcome.snapshot.posterior for outcome in outcomes if outcome.snapshot.converged]
    return [gap(*pair) for pair in combinations(converged, 2)]


def small_networks(runs, networks, seeds, references):
    times, gaps = [], []
    for name, network in networks.items():
        if outcomes := [outcome for seed in seeds if (outcome := runs.small(name, network, seed))]:
            times += [outcome.converged_after for outcome in outcomes]
            gaps += clashes(outcomes)
            off = [round(gap(o.snapshot.posterior, references[name]), 3) for o in outcomes if name in references]
            print(
                f"{name:24} k {[o.snapshot.k for o in outcomes]}, converged after "
                f"{[round(o.converged_after, 1) for o in outcomes]} CPU s, "
                f"ended after {[round(o.snapshot.cpu_seconds) for o in outcomes]}, off the reference by {off}, "
                f"seeds differ by {max(clashes(outcomes), default=np.nan):.3f}",
                flush=True,
            )
    print(f"Converged in {np.isfinite(times).sum()} of {len(times)}; median {np.median(times):.1f} CPU s")
    print(f"Pairs of converged seeds whose bars differ by more than 0.1: {sum(g > 0.1 for g in gaps)} of {len(gaps)}")


def large_networks(runs, networks, seeds, with_long):
    counts, research = Counter(), {}
    for name, network in networks.items():
        if not (outcomes := [outcome for seed in seeds if (outcome := runs.short(name, network, seed))]):
            continue
        long = runs.long(name, outcomes[0]) if with_long else None
        line = f"{name:24}"
        for outcome in outcomes:
            found, k = assess(outcome.snapshot), outcome.snapshot.k
            low, high = found.k_range
            line += f" {k} ({low} to {high}) {found.status},"
            counts["answered", found.status != "unsettled"] += 1
            counts["narrow enough", high - low <= max(3, k / 5)] += 1
            counts.update(("holds another seed's k", low <= o.snapshot.k <= high) for o in outcomes if o is not outcome)
            counts.update(("holds the long run's k", low <= o.snapshot.k <= high) for o in [long] if o)
        counts.update(("converged seeds within 0.1", clash <= 0.1) for clash in clashes(outcomes))
        if long:
            line += f" long: {long.snapshot.k}, R-hat {long.snapshot.rhat:.2f}, {assess(long.snapshot).status}"
            if network.node_count <= 1500:
                research[name] = min(long.converged_after, outcomes[0].converged_after) <= RESEARCH_CPU
        print(line, flush=True)
    for check in dict.fromkeys(check for check, _ in counts):
        print(f"{check}: {counts[check, True]} of {counts[check, True] + counts[check, False]}")
    if research:
        print(f"Of {len(research)} up to 1,500 nodes, converged in two minutes:", [n for n in research if research[n]])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("part", choices=["small", "large", "long"])
    parser.add_argument("--runs", type=Path, required=True, help="a folder for the finished runs")
    parser.add_argument("--thinned", action="store_true")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--only", nargs="+", help="names of networks")
    parser.add_argument("--report", action="store_true", help="make no new runs")
    options = parser.parse_args()
    compile_default()
    runs = Runs(options.runs, not options.report)
    chosen = {
        name: network
        for name, network in networks_in(options.folder, options.thinned).items()
        if (network.node_count <= SMALL) == (options.part == "small")
        and (not options.only or name.removesuffix("-thinned") in options.only)
    }
    if options.part == "small":
        known = json.loads((options.folder / "posteriors.json").read_text())
        small_networks(runs, chosen, options.seeds, {n: {int(k): p for k, p in v.items()} for n, v in known.items()})
    else:
        large_networks(runs, chosen, options.seeds, options.part == "long")
