"""From an address to a run, ready to start. This is slow, and so is done on a worker."""

from dataclasses import dataclass, replace
from functools import lru_cache
from weakref import ref

import numpy as np

from kposterior.errors import InputError
from kposterior.io.assembly.weights import doubts_without_weights
from kposterior.io.wording import NO_COLUMNS
from kposterior.mcmc.chain import Starts
from kposterior.mcmc.ordering import Ordering
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from kposterior.models.choice import USES, Use, misfit, obstacle, parse_uses
from kposterior.network import Network, require_analysable, same_graph
from kposterior.results.kept_run import KeptRun
from kposterior.results.names import GroupNames
from kposterior.results.saved_run import load_run
from kposterior.state.state import GROUP_LIMIT
from kposterior_dashboard.server.compiling import sampler_ready
from kposterior_dashboard.visit.address import Address
from kposterior_dashboard.visit.inheriting import inherited_names
from kposterior_dashboard.visit.second_files import require_a_network
from kposterior_dashboard.visit.shelf import Work, related_works
from kposterior_dashboard.visit.sources import Source, Upload, columns_of, saved_run_in

_SHARED_START_NODES = 10_000


@dataclass(frozen=True)
class Manner:
    """How an address is to be opened."""

    afresh: bool = False  # in place of the run that there is for it
    exactly: Work | None = None  # among several works that fit it
    read_again: Network | None = None  # the network whose switches the address still has
    beside: Network | None = None  # the open network, which a file that has just arrived may only describe


@dataclass(frozen=True)
class Opened:
    run: Run
    names: GroupNames
    before: Work | None = None  # that had this run, or the one that it copies or replaces
    continued: bool = False  # it has the chains of `before`
    restored: bool = False
    remark: str = ""


def open_run(wanted: Address, manner: Manner, works: list[Work], owner: str) -> Opened:
    """The run that one of `works` has for this address, or else a new one. The latest work comes first."""
    sampler_ready().result()
    source = wanted.source
    if manner.beside is not None and isinstance(source, Upload):
        require_a_network(source, manner.beside)
    related = related_works(works, source)
    if not related and (saved := saved_run_in(source)):
        run = load_run(saved, owner=owner, as_it_ended=True)
        return Opened(run, run.group_names, restored=True)
    # Files with one content are equal under any name, but the notes give the name, as the line of Python does.
    read = (work.run.network for work in related if (work.source, work.source.python) == (source, source.python))
    network = next(read, None) or source.load()
    require_analysable(network)
    if columns_of(source) and NO_COLUMNS in network.notes:
        raise InputError(f"{NO_COLUMNS} This file is read as before.")
    alike = [work for work in related if same_graph(work.run.network, network)]
    settings = wanted.settings
    if manner.read_again is not None:
        settings = _with_switches_kept(settings, manner.read_again, network, alike, source)
    # Settings of its own, even if equal to the last, tell this run's snapshots from those of the run before.
    settings, remark = _fitted(replace(settings), network, source)
    names, on_names = inherited_names(source, network, settings, works)
    remark = " ".join(filter(None, (remark, *on_names)))
    fitting = (
        work for work in alike if work.address.lesson == wanted.lesson and _same_run(work.run, network, settings)
    )
    before = manner.exactly if manner.exactly in alike else next(fitting, None)
    if before is None or manner.afresh or (wanted.sweeps or np.inf) < min(chain.sweeps for chain in before.run.chains):
        starts = _starts(ref(network), settings) if network.node_count <= _SHARED_START_NODES else None
        run = Run(network, settings, owner=owner, starts=starts)
        return Opened(run, names, before if manner.afresh else None, remark=remark)
    run = before.run
    if before.borrowed or before.source.key != source.key or not _same_details(run.network, network):
        ordering = Ordering(network, run.ordering.nodes)
        run = replace(KeptRun.of(run), ordering=ordering, settings=settings).as_it_ended(owner)
    return Opened(run, names, before, continued=True, restored=before.restored, remark=remark)


def _same_details(first: Network, second: Network) -> bool:
    return first is second or (
        all(getattr(first, name) == getattr(second, name) for name in ("name", "notes", "attributes", "known_names"))
        and all(np.array_equal(getattr(first, name), getattr(second, name)) for name in ("known", "positions"))
    )


def _same_run(run: Run, network: Network, settings: Settings) -> bool:
    same_start = settings.start != "known" or np.array_equal(run.network.known, network.known)  # type: ignore[arg-type]
    return same_start and len({replace(each, use=each.uses(network)) for each in (run.settings, settings)}) == 1


def _with_switches_kept(settings: Settings, old: Network, new: Network, alike: list[Work], source: Source) -> Settings:
    """The settings for a file that was read again, with the switches for what the model uses carried over.

    A switch that the last reading lacked is as it was left on this graph, or else at its default.
    """
    earlier = alike[0].run.settings if alike and not same_graph(old, new) else None
    if settings.use is None and earlier is None:
        return settings
    defaults, chosen = earlier.uses(new) if earlier else _usual_uses(source, new), settings.uses(old)
    on = (use for use in USES if use in (defaults if obstacle(old, use, settings.mu) else chosen))
    if earlier and obstacle(old, "weights", settings.mu):
        settings = replace(settings, weights_as=earlier.weights_as)
    use = tuple(use for use in on if not obstacle(new, use, settings.mu))
    return replace(settings, use=earlier.use if earlier and use == earlier.uses(new) else use)


@lru_cache(maxsize=32)
def _starts(network: ref[Network], settings: Settings) -> dict[str, Starts]:
    """The shared store of the chains' starts, so that a class on one link does not search for them thirty times."""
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
        usable = [use for use in _usual_uses(source, network) if not obstacle(network, use, settings.mu)]
        settings = replace(settings, use=tuple(usable) or None)
    for use in settings.use or ():
        if cause := obstacle(network, use, settings.mu):
            settings = replace(settings, use=tuple(other for other in settings.use or () if other != use))
            remarks.append(cause)
    if settings.model != "auto" and (cause := misfit(network, settings.model, settings.uses(network))):
        settings = replace(settings, model="dcsbm")
        remarks.append(f"{cause} The model is now dcsbm.")
    if "weights" not in settings.uses(network):
        settings = replace(settings, weights_as=None)
    return settings, " ".join(remarks)


def _usual_uses(source: Source, network: Network) -> tuple[Use, ...]:
    """What a model uses unless the visitor has said. An upload's weights are among it if its edges alone mislead."""
    needed = isinstance(source, Upload) and bool(doubts_without_weights(network))
    return parse_uses([*(parse_uses(source.use) or ()), *["weights"] * needed]) or ()


def why_not_shown(showing: str | int | None, network: Network) -> str:
    """Why this network cannot have the partition that was asked for; empty if it can."""
    most = min(network.node_count, GROUP_LIMIT)
    if isinstance(showing, int) and showing > most:
        return f"On this network, showing must be a number of groups from 1 to {most:,}, so {showing:,} was ignored."
    return "This network has no known groups to show." if showing == "known" and network.known is None else ""
