"""The names of groups that a network takes from earlier work: on itself, its other columns, or a file it corrects."""

from dataclasses import replace

import numpy as np

from kposterior.arrays import Floats
from kposterior.io.wording import listed
from kposterior.mcmc.settings import Settings
from kposterior.network import Network, same_graph
from kposterior.results.names import GroupNames, carried_names
from kposterior_dashboard.visit.shelf import Work, related_works
from kposterior_dashboard.visit.sources import Source, Upload, columns_of, lineage, owner_of_names, saved_run_in

_SAME_EDGES = 0.8  # the share that a corrected file has in common with the file before
_TAKEN_OVER = "Your names of groups were taken over from the earlier file of this name."
_OTHER_NAMES = "Those that you gave under other columns appear when you choose those columns again."
_COPIED = "These columns begin with a copy of your names of groups, and keep their own from now on."


def inherited_names(
    source: Source, network: Network, settings: Settings, works: list[Work]
) -> tuple[GroupNames, list[str]]:
    """The names of groups that a reading opens with, and what to tell a visitor if they are another network's."""
    if sharing := _sharing_names(works, source, network):
        return _names(network, sharing), []
    related = related_works(works, source)
    earlier = [work for work in works if _is_corrected(work, source, network)]
    lacking = _left_behind(earlier[0], source, settings, network) if earlier and not related else []
    same_ties = next((work for work in earlier if _has_same_columns(work, source, network)), None)
    # Other columns will not do for a file with work of its own, whose names are newer.
    for work in filter(None, (same_ties, *([] if related else earlier[:1]))):
        if (named := _sharing_names(works, work.source, work.run.network)[0]).names:
            other = [_OTHER_NAMES] * bool(not related and earlier[0].names and earlier[0].names != named.names)
            return carried_names(named.names, named.run.network, network, {}), [_TAKEN_OVER, *other, *lacking]
    names = _names(network, related if isinstance(source, Upload) and source.base is None else [])
    return names, [_COPIED] * bool(names) + lacking


def names_left_out(work: Work, works: list[Work]) -> list[str]:
    """The names that wait in other readings of a work's file, since this one has none of their nodes."""
    network = work.run.network
    sharing = _sharing_names(works, work.source, network)
    others = {other.run.network.node_count: other.run.network for other in reversed(sharing)}
    every = dict.fromkeys(name for other in others.values() for name in _names(other, sharing))
    return [name for name in every if name not in work.names]


def _sharing_names(works: list[Work], source: Source, network: Network) -> list[Work]:
    """The works whose names are this reading's too, the latest first. Columns that give the same graph are the same."""
    keys, owner = lineage(source), owner_of_names(source)
    return [
        work
        for work in works
        if work.owner_of_names == owner or (work.source.key in keys and same_graph(work.run.network, network))
    ]


def _has_same_columns(work: Work, source: Source, network: Network) -> bool:
    """Whether a work read the same columns. Where the reader found them for just one of the two, the weights tell."""
    before, now = columns_of(work.source), columns_of(source)
    return before == now or (not (before and now) and _nearly_same(work.run.network, network, weighted=True))


def _names(network: Network, same_nodes: list[Work]) -> GroupNames:
    if not same_nodes:
        return {}
    own = next((work.names for work in same_nodes if same_graph(work.run.network, network)), {})
    return carried_names(same_nodes[0].names, same_nodes[0].run.network, network, own)


def _is_corrected(work: Work, source: Source, network: Network) -> bool:
    """Whether a work was on an earlier file of the same name with nearly the same edges."""
    before, old = work.source, work.run.network
    if not (isinstance(before, Upload) and isinstance(source, Upload)) or before.arrival >= source.arrival:
        return False
    return source.title == (old.name if saved_run_in(before) else before.title) and _nearly_same(old, network)


def _nearly_same(old: Network, new: Network, *, weighted: bool = False) -> bool:
    """Whether two networks share nearly all their edges, and if `weighted` have the same weights on them."""
    numbers = {label: node for node, label in enumerate(new.labels)}
    ends = np.array([numbers.get(label, -1) for label in old.labels], dtype=np.int64)[old.edges]
    was, now = (np.sort(edges, axis=1) @ (new.node_count + 1, 1) for edges in (ends, new.edges.astype(np.int64)))
    shared, in_old, in_new = np.intersect1d(was, now, return_indices=True)
    if weighted:
        shared = shared[_weights(old)[in_old] == _weights(new)[in_new]]
    return len(shared) >= _SAME_EDGES * max(old.edge_count, new.edge_count)


def _weights(network: Network) -> Floats:
    return np.ones(network.edge_count) if network.pair_weights is None else network.pair_weights


def _left_behind(earlier: Work, source: Source, settings: Settings, network: Network) -> list[str]:
    """Sentences on what a corrected file lacks of the work on the file before."""
    said = []
    if isinstance(earlier.source, Upload) and earlier.source.second_files:
        files = list(dict.fromkeys(file.given_as for file in earlier.source.second_files))
        said.append(f"Add {listed(files)} again if you need the groups or attributes that the earlier file was given.")
    if saved_run_in(earlier.source) and _describes_more(earlier.run.network, network):
        said.append("The saved run has groups or attributes that this file lacks. Add them again if you need them.")
    before = earlier.run.settings
    same = replace(before, use=before.uses(earlier.run.network)) == replace(settings, use=settings.uses(network))
    if not (same and _reading_options(earlier.source) == _reading_options(source)):
        said.append(
            "The earlier file had other settings or reading options, which were not taken over, "
            "so the answers may differ for that reason too."
        )
    return said


def _describes_more(first: Network, second: Network) -> bool:
    return bool(first.attributes.keys() - second.attributes.keys() or set(first.known_names) - set(second.known_names))


def _reading_options(source: Source) -> dict[str, object]:
    """How an upload is read, apart from its second files."""
    if not isinstance(source, Upload):
        return {}
    return {name: value for name, value in source.options.items() if not source.in_use(name)}
