"""Each chain's history, and its title."""

import math

import numpy as np

from kposterior.arrays import Floats
from kposterior.mcmc.snapshot import ChainSummary, Snapshot

MEASURES = {"k": "k", "k_eff": "effective k", "log_posterior": "log posterior"}


def value_limits(chains: tuple[ChainSummary, ...], measure: str) -> tuple[float, float]:
    """The ends of a trace's axis.

    They span the counted samples, or the warm-up's later half: its start is far away and would flatten the rest.
    """
    kept = [
        getattr(chain, f"trace_{measure}")[chain.trace_sweep >= min(chain.warmup_sweeps, chain.sweeps // 2)]
        for chain in chains
    ]
    values = np.concatenate(kept)
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    margin = max(0.08 * (high - low), 0.1 if measure == "k_eff" else 1.1)
    return low - margin, high + margin


def history(chain: ChainSummary, measure: str) -> Floats:
    return np.asarray(getattr(chain, f"trace_{measure}"), dtype=float if measure == "log_posterior" else np.float32)


def warm_up_end(chains: tuple[ChainSummary, ...]) -> int:
    return max(min(chain.warmup_sweeps, chain.sweeps) for chain in chains)


def leading_chain(snapshot: Snapshot) -> int | None:
    """Of chains that disagree, the one of highest evidence, which the answer follows most."""
    if snapshot.status != "disagree":
        return None
    return max(range(len(snapshot.chains)), key=lambda index: snapshot.chains[index].log_evidence)


def chain_title(snapshot: Snapshot, index: int) -> str:
    chain = snapshot.chains[index]
    if math.isnan(chain.mean_log_posterior):
        return f"Chain {index + 1} (warming up)"
    leading = " (leading)" * (index == leading_chain(snapshot))
    return f"Chain {index + 1}{leading}: log evidence {chain.log_evidence:,.1f}"
