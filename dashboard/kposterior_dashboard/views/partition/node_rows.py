"""The table of nodes as data: which nodes, in which order, and what each row says."""

import unicodedata
from functools import cached_property
from html import escape

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.network import Network
from kposterior.plots.data.grouping import Grouping
from kposterior.plots.data.words import figure, percent, shortened
from kposterior.results.connections import connections
from kposterior_dashboard.views.partition.certainty import Certainty
from kposterior_dashboard.views.shared.markup import button, dotted

COLUMNS = {
    "node": "Node",
    "degree": "Degree",
    "out_degree": "Arcs out",
    "in_degree": "Arcs in",
    "strength": "Strength",
    "mode": "Mode",
    "group": "Group",
    "probability": "Probability",
    "rival": "Likeliest other group",
    "known": "Known group",
}
_CONTESTED = 0.005
_STROKED = str.maketrans("øłđħı", "oldhi")  # Unicode does not take these apart


def _folded(text: str) -> str:
    """The letters and digits of a text, without case or accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold()).translate(_STROKED)))


class NameIndex:
    """Searches and sorts one network's names, and remembers the last answer: that takes a while on a large network."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._last: tuple[str, Ints] = ("", np.arange(network.node_count))

    def matching(self, search: str) -> Ints:
        wanted, last = _folded(search) or search.strip(), self._last
        if wanted != last[0]:
            labels = self._folded_labels if _folded(search) else self.network.labels
            found = [node for node, label in enumerate(labels) if wanted in label]
            last = self._last = (wanted, np.array(found, dtype=int))
        return last[1]

    def closest(self, search: str) -> int | None:
        """The node with the shortest name that matches, which is the exact one if there is one."""
        found = self.matching(search).tolist() if search.strip() else []
        return min(found, key=lambda node: len(self.network.labels[node]), default=None)

    @cached_property
    def _folded_labels(self) -> list[str]:
        return list(map(_folded, self.network.labels))

    @cached_property
    def ranks(self) -> Ints:
        """(n,) each node's rank by name: alphabetical, but with 9 before 10."""
        keys = [label.zfill(20) if label.isdecimal() else label.casefold() for label in self.network.labels]
        return np.argsort(sorted(range(len(keys)), key=keys.__getitem__))


def columns_of(grouping: Grouping) -> list[str]:
    """Those of `COLUMNS` that this network has, given what the run used of it."""
    seen, known = connections(grouping.network, grouping.uses), grouping.network.known is not None
    measures = ["degree", *seen.node_measures, *["mode"] * (seen.modes is not None)]
    return ["node", *measures, "group", "probability", "rival", *["known"] * known]


def sorted_nodes(
    nodes: Ints, column: str, descending: bool, grouping: Grouping, sure: Certainty | None, names: NameIndex
) -> Ints:
    """The nodes sorted by a column of the table; equal ones keep the order of the matrix."""
    network, seen = grouping.network, connections(grouping.network, grouping.uses)
    key: Ints | Floats
    match column:
        case "node":
            key = names.ranks
        case "degree":
            key = network.degrees
        case "probability" if sure is not None:
            key = sure.own
        case "rival" if sure is not None:
            key = sure.rival_share
        case "known" if network.known is not None:
            key = np.argsort(np.argsort(network.known_names))[network.known]
        case "mode" if seen.modes is not None:
            key = seen.modes
        case _ if column in seen.node_measures:
            key = seen.node_measures[column]
        case _:
            key = grouping.groups
    return nodes[np.lexsort((grouping.places[nodes], -key[nodes] if descending else key[nodes]))]


def row(node: int, grouping: Grouping, sure: Certainty | None, selected: bool) -> str:
    network, group = grouping.network, grouping.groups[node]
    seen, probability, rival = connections(network, grouping.uses), "", ""
    if sure is not None:
        share = float(sure.own[node])
        gauge = f'<i style="width:{share:.0%};background:{grouping.colours[group]}"></i>'
        probability = f'<span class="gauge">{gauge}</span>{escape(percent(share))}'
        if sure.rival_share[node] >= _CONTESTED:
            rival = f"{_group(grouping, sure.rival[node])}, {escape(percent(float(sure.rival_share[node])))}"
    cells = [
        button("node", node, escape(shortened(network.labels[node], 80))),
        f"{network.degrees[node]:,}",
        *(figure(values[node]) for values in seen.node_measures.values()),
        *([] if seen.modes is None else [escape(shortened(network.mode_names[seen.modes[node]], 40))]),
        _group(grouping, group),
        probability,
        rival,
    ]
    if network.known is not None:
        cells.append(escape(shortened(network.known_names[network.known[node]], 40)))
    current = ' aria-current="true"' * selected
    return f'<tr data-send="node" data-value="{node}"{current}><td>{"</td><td>".join(cells)}</td></tr>'


def _group(grouping: Grouping, group: int) -> str:
    return dotted(grouping.colours[group], shortened(grouping.names[group], 40))
