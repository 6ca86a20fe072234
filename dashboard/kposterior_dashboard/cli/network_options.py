"""The NETWORK argument and the reading options, which are the same for every command."""

import csv
import os
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kposterior.errors import InputError
from kposterior_dashboard.cli.terminal import table, warn

if TYPE_CHECKING:
    from kposterior.network import Network

PREVIEW_ROWS = 5


def add_network_options(parser: ArgumentParser, *, required: bool = True) -> None:
    parser.add_argument(
        "network",
        metavar="NETWORK",
        nargs=None if required else "?",
        help="a graph file in any common format, a saved run, or a sample's name such as karate or football",
    )
    add_reading_options(parser)


def add_reading_options(parser: ArgumentParser) -> None:
    reading = parser.add_argument_group("reading the network")
    reading.add_argument("--columns", metavar="A,B", type=comma_separated, help="the columns that hold an edge's ends")
    reading.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook, or the file of an archive, to read")
    direction = reading.add_mutually_exclusive_group()
    direction.add_argument("--directed", action="store_const", const=True, help="read each pair as an arc")
    direction.add_argument("--undirected", dest="directed", action="store_const", const=False, help="ignore direction")
    reading.add_argument(
        "--two-mode", action=BooleanOptionalAction, help="whether the two columns hold different kinds of node"
    )
    reading.add_argument("--decimal", metavar="MARK", choices=(".", ","), help="the decimal mark, a point or a comma")
    reading.add_argument("--largest-component", action="store_true", help="keep only the largest connected component")
    reading.add_argument("--weights", action="store_true", help="count whole-number weights as parallel edges")
    reading.add_argument("--groups", metavar="NAME", help="known groups: a node attribute, or a file of node and group")
    reading.add_argument("--attributes", metavar="FILE", help="a table with a row for each node, and any columns")


def comma_separated(text: str) -> tuple[str, ...]:
    """The names in a list, split as in a CSV file so that a name with a comma in it can be quoted."""
    return tuple(name.strip() for row in csv.reader(text.splitlines(), skipinitialspace=True) for name in row)


def reading_options(options: Namespace) -> dict[str, Any]:
    """The keywords for `kposterior.read` that differ from its defaults."""
    names = "columns", "largest_component", "weights", "groups", "attributes", "decimal", "sheet"
    chosen = {name: getattr(options, name) for name in names}
    overrides = {name: value for name in ("directed", "two_mode") if (value := getattr(options, name)) is not None}
    return {name: value for name, value in chosen.items() if value} | overrides


def read_network(options: Namespace) -> "Network":
    from kposterior.io.reading import AmbiguousColumns, read

    try:
        network = read(options.network, **reading_options(options))
    except AmbiguousColumns as error:
        width = len(error.header)
        rows = [error.header, *([*row, *[""] * width][:width] for row in error.rows[:PREVIEW_ROWS])]
        for line in table(rows, "<" * width):
            error.add_note(line)
        error.add_note("Name the two columns that hold an edge's ends with --columns A,B.")
        raise
    if getattr(options, "json", False):  # so that no summary shows the notes
        warn(*network.doubts)
    return network


def saved_run_bytes(options: Namespace) -> bytes | None:
    """The content of the file NETWORK if it is a saved run, and otherwise None."""
    import zipfile

    if not os.path.isfile(options.network) or not zipfile.is_zipfile(options.network):  # noqa: PTH113 - never raises
        return None
    from kposterior.io.run_archive import is_saved_run

    data = Path(options.network).read_bytes()
    if not is_saved_run(data):
        return None
    if reading_options(options):
        raise InputError("A saved run keeps its network as it was first read, so it takes no reading options.")
    return data


def introduce(network: "Network", uses: tuple[str, ...] = ()) -> list[str]:
    from kposterior.io.assembly.weights import notes_for
    from kposterior.network import edges_in_words

    direction = " · directed" if network.directed else ""
    title = f"{network.name} · {network.node_count:,} nodes · {edges_in_words(network)}{direction}"
    return [title, *(f"  {note}" for note in notes_for(network, uses))]
