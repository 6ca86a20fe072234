"""From an address to a run, ready to start. This is slow, and so is done on a worker."""

from dataclasses import dataclass, replace
from functools import lru_cache
from weakref import ref

from kposterior.mcmc.chain import Starts
from kposterior.mcmc.ordering import Ordering
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.warmup.refining import GROUP_LIMIT
from kposterior.models.choice import doubts, misfit, obstacle, parse_uses
from kposterior.network import Network, require_analysable
from kposterior.results.kept_run import KeptRun
from kposterior.results.saved_run import load_run
from kposterior_dashboard.server.warm_up import warm_up
from kposterior_dashboard.visit.address import Address
from kposterior_dashboard.visit.sources import Source, Upload, saved_run_in

_BYTES_A_NAME = 64
_SHARED_START_NODES = 10_000


@dataclass(frozen=True)
class Opened:
    source: Source
    run: Run
    restored: bool = False
    remark: str = ""
    continued: bool = False  # it has the chains of the run before

    @property
    def nbytes(self) -> int:
        """An estimate, for the run and its network."""
        network = self.run.network
        names = _BYTES_A_NAME * network.node_count * (1 + len(network.attributes))
        return self.run.nbytes + 3 * network.indices.nbytes + names


def open_run(wanted: Address, current: Opened | None, owner: str) -> Opened:
    warm_up().result()
    source = wanted.source
    if current is not None and source == current.source:
        network = current.run.network
    elif saved := saved_run_in(source):
        return Opened(source, load_run(saved, owner=owner), restored=True)
    else:
        network = source.load()
        require_analysable(network)
        if (
            current is not None
            and _only_known_groups_differ(wanted, current)
            and network.labels == current.run.network.labels
        ):
            return Opened(source, _continued(current.run, network, owner), current.restored, continued=True)
    # Settings of its own, even if equal to the last, tell this run's snapshots from those of the run before.
    settings, remark = _fitted(replace(wanted.settings), network, source)
    doubts(network, settings.uses(network))  # slow the first time, and the page asks on the event loop
    starts = _starts(ref(network), settings) if network.node_count <= _SHARED_START_NODES else None
    run = Run(network, settings, owner=owner, starts=starts)
    if current is not None and network is current.run.network:
        run.group_names.update(current.run.group_names)
    return Opened(source, run, remark=remark)


def _only_known_groups_differ(wanted: Address, current: Opened) -> bool:
    old, new = current.source, wanted.source
    if not (isinstance(old, Upload) and isinstance(new, Upload) and old.data is new.data):
        return False
    same_graph = {**old.options, "groups": None} == {**new.options, "groups": None}
    return same_graph and wanted.settings == current.run.settings and wanted.settings.start != "known"


def _continued(before: Run, network: Network, owner: str) -> Run:
    ordering = Ordering(network, before.ordering.nodes)
    return replace(KeptRun.of(before), ordering=ordering, settings=replace(before.settings)).reopen(owner=owner)


@lru_cache(maxsize=32)
def _starts(network: ref[Network], settings: Settings) -> dict[str, Starts]:
    """A class that follows one link would otherwise search for the same starts thirty times."""
    return {}


def _fitted(settings: Settings, network: Network, source: Source) -> tuple[Settings, str]:
    """Settings that suit this network, and what had to change."""
    remarks = []
    if settings.start == "known" and network.known is None:
        settings = replace(settings, start="auto")
        remarks.append("This network has no known groups to start from, so the start is automatic.")
    if settings.mu >= network.node_count - 1:
        settings = replace(settings, mu=1.0)
        remarks.append(f"On this network μ must be below {network.node_count - 1:,}, so it is back at 1.")
    if settings.use is None and settings.model != "auto":
        usable = [use for use in parse_uses(source.use) or () if not obstacle(network, use, settings.mu)]
        settings = replace(settings, use=tuple(usable) or None)
    for use in settings.use or ():
        if cause := obstacle(network, use, settings.mu):
            settings = replace(settings, use=tuple(other for other in settings.use or () if other != use))
            remarks.append(cause)
    if settings.model != "auto" and (cause := misfit(network, settings.model, settings.uses(network))):
        settings = replace(settings, model="dcsbm")
        remarks.append(f"{cause} The model is now dcsbm.")
    return settings, " ".join(remarks)


def why_not_shown(showing: str | int | None, network: Network) -> str:
    """Empty if this network can have such a partition."""
    most = min(network.node_count, GROUP_LIMIT)
    if isinstance(showing, int) and showing > most:
        return f"On this network, showing must be a number of groups from 1 to {most:,}, so {showing:,} was ignored."
    return "This network has no known groups to show." if showing == "known" and network.known is None else ""
