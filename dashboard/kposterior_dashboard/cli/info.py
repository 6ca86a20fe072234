"""`kposterior info`: say what a file holds and how it was read."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from kposterior_dashboard.cli.network_options import add_network_options, introduce, read_network
from kposterior_dashboard.cli.terminal import print_json, say, some_of


def add_options(parser: ArgumentParser) -> None:
    add_network_options(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(options: Namespace) -> int:
    network = read_network(options)
    total_weight = None if network.weights is None else float(network.weights.sum())
    mode_sizes = None if network.modes is None else [int((network.modes == mode).sum()) for mode in (0, 1)]
    if options.json:
        print_json(
            {
                "nodes": network.node_count,
                "edges": network.edge_count,
                "directed": network.directed,
                "arcs": None if network.arcs is None else len(network.arcs),
                "total_weight": total_weight,
                "mode_sizes": mode_sizes,
                "labels": network.labels,
                "notes": network.notes,
            }
        )
        return 0
    say(*introduce(network), "")
    _list("Nodes", network.labels)
    if total_weight is not None:
        say(f"Total weight: {total_weight:,.10g}")
    if mode_sizes:
        say(f"Modes: {network.mode_names[0]} ({mode_sizes[0]:,}) and {network.mode_names[1]} ({mode_sizes[1]:,})")
    _list(f"Known groups ({len(network.known_names)})", network.known_names)
    _list("Node attributes", tuple(network.attributes))
    return 0


def _list(title: str, names: Sequence[str]) -> None:
    if names:
        say(f"{title}: {some_of(names[:6], len(names))}")
