"""When chains are said to agree, when they look for further basins, and when a run may stop."""

from collections.abc import Sequence

import numpy as np

from kposterior.mcmc.chain import Progress
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.snapshot import Status
from kposterior.mcmc.tally import Tally, common_cells
from kposterior.network import Network

RHAT_LIMIT = 1.05
MIN_ESS = 100
PRECISION = 0.01

# In networks of these sizes all the chains can miss the best basin, so they look for others even if they agree.
_PROBED_NODES, _LAST_PROBE = range(150, 601), 2048
# In larger ones sweeps gain more than exploring does: at first, and beyond this size always.
_MOST_EXPLORED_NODES, _LATE_EXPLORATION, _MOST_EXPLORED_EDGES = 1600, 8192, 100_000
# Chains that agree, but whose bars are this rough, would need over ten times as long without jumps.
_SLOW_ERROR = 0.032
# A new epoch is counted alone once the run is this much longer than when it began.
_EPOCH_GROWTH = 1.25


def least_sweeps(network: Network) -> int:
    """The fewest sweeps at which chains may be said to agree: before they have left their starts it means nothing."""
    return int(np.clip(10**7 // (network.node_count + 2 * network.edge_count), 100, 500))


def independent(settings: Settings) -> bool:
    return settings.chains > 1 and settings.start != "known"


def counted(chains: Sequence[Progress], settings: Settings, share: float = 1.0) -> Tally:
    """The tally of the sweeps that count. A `share` below 1 gives it as it stood earlier in the run."""
    histories = [chain.history for chain in chains]
    stride, cells = common_cells(histories)
    grown = [
        epoch for chain in chains for epoch in chain.basins.epochs if _EPOCH_GROWTH * epoch <= share * stride * cells
    ]
    return Tally(histories, settings.sampler, share, first_sweep=max(grown, default=0))


def _steady(tally: Tally, chains: Sequence[Progress], network: Network, settings: Settings) -> bool:
    if tally.sweeps < least_sweeps(network) or _probing(chains, network, settings):
        return False
    if any(epoch > tally.warmup_sweeps for chain in chains for epoch in chain.basins.epochs):
        return False
    return tally.rhat < RHAT_LIMIT and min(tally.ess, tally.log_posterior_ess) >= MIN_ESS


def status(tally: Tally, chains: Sequence[Progress], network: Network, settings: Settings, finished: bool) -> Status:
    """How far the chains agree.

    While a run goes on, agreement must also have held a quarter of it ago, so that it is seldom taken back.
    """
    if _steady(tally, chains, network, settings) and (
        finished or _steady(counted(chains, settings, 0.75), chains, network, settings)
    ):
        return "agree" if independent(settings) else "sampling"
    # Early in a healthy run R̂ is high by chance, so while it goes on only a clear difference is called one.
    maturity = tally.sweeps / least_sweeps(network)
    limit = RHAT_LIMIT if finished or maturity >= 32 else 1.15 if maturity >= 4 else 1.6 if maturity >= 1 else np.inf
    if settings.chains > 1 and tally.rhat >= limit and (finished or maturity >= 1):
        return "disagree"
    return "sampling" if finished or maturity >= 0.1 else "warming up"


def precise(chains: Sequence[Progress], network: Network, settings: Settings) -> bool:
    """The stopping rule. It must also have held a quarter of the run ago, so that no lucky moment ends a run."""
    if min(chain.history.sweeps for chain in chains) < least_sweeps(network):
        return False
    tallies = (counted(chains, settings, share) for share in (1.0, 0.75))
    return all(tally.errors.max() <= PRECISION and _steady(tally, chains, network, settings) for tally in tallies)


def next_check(sweeps: int) -> int:
    """The next sweep at which all chains wait to be checked: four to each doubling, whatever the threads do."""
    step = max(16, 2 ** sweeps.bit_length() // 8)
    return (sweeps // step + 1) * step


def _explored(network: Network, settings: Settings) -> bool:
    small = network.node_count <= _MOST_EXPLORED_NODES and network.edge_count <= _MOST_EXPLORED_EDGES
    return small and settings.sampler == "fast"


def _probing(chains: Sequence[Progress], network: Network, settings: Settings) -> bool:
    if not _explored(network, settings) or network.node_count not in _PROBED_NODES:
        return False
    return any(not chain.basins.exhausted and chain.basins.explored_at < _LAST_PROBE for chain in chains)


def exploration_due(chains: Sequence[Progress], network: Network, settings: Settings) -> bool:
    """Whether chains that all stand at one check are to look for further basins. They do so only at powers of two."""
    sweeps = chains[0].history.sweeps
    if sweeps.bit_count() != 1 or any((chain.history.sweeps, chain.history.part) != (sweeps, 0) for chain in chains):
        return False
    if _probing(chains, network, settings):
        return 2 * sweeps > least_sweeps(network)
    first = _LAST_PROBE if network.node_count < _PROBED_NODES.stop else _LATE_EXPLORATION
    if not _explored(network, settings) or sweeps < first:
        return False
    # Exploring discards the samples so far. So chains that nearly agree are first given time, and the more so once
    # their libraries have had several explorations to fill.
    filled = first < _LATE_EXPLORATION < sweeps
    rested = sweeps >= (16 if filled else 4) * max(first, *(chain.basins.explored_at for chain in chains))
    tally, never = counted(chains, settings), not any(chain.basins.explored_at for chain in chains)
    if never and first == _LAST_PROBE and tally.errors.max() > _SLOW_ERROR:
        return True
    return tally.rhat >= (RHAT_LIMIT if rested else 1.25 if filled else 1.1)
