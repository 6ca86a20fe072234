"""`--out` and `--export`: checked before the work starts, so that a slip does not cost a long run."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from kposterior.errors import InputError
from kposterior_dashboard.cli.interrupts import first_ctrl_c_waits
from kposterior_dashboard.cli.network_options import comma_separated
from kposterior_dashboard.cli.progress import progress_bar
from kposterior_dashboard.cli.terminal import FAILED, INTERRUPTED, warn

if TYPE_CHECKING:
    from kposterior_dashboard.export.findings import Findings
    from kposterior_dashboard.export.table import Export

FOUND_BY_A_RUN = {"posterior", "partition", "tree", "groups", "draws", "pairs", "splits", "run"}


def add_output_options(parser: ArgumentParser) -> None:
    output = parser.add_argument_group("taking results away")
    output.add_argument("--json", action="store_true", help="print one JSON object")
    output.add_argument("--out", metavar="DIR", type=Path, help="write the report, tables, graphs and figures here")
    output.add_argument(
        "--export",
        metavar="A,B",
        type=comma_separated,
        action="extend",
        default=[],
        help="write only these; without --out, in the current folder: report, nodes, groups, blocks, attributes, "
        "draws, methods, posterior-csv, posterior-json, comparison-csv, comparison-json, graphml, gexf, run, "
        "figures, or one figure such as matrix-png",
    )


def check_output(options: Namespace, will_have: set[str], *, resumed: bool = False) -> None:
    """Make the output folder, and raise InputError now if the exports could not be written later.

    `will_have` names what the command is going to find, in the terms of `Export.needs`.
    """
    if not options.export and options.out is None:
        return
    offered = offered_exports(options.export, will_have)
    folder = options.out or Path()
    for name in options.export or offered:
        if not (resumed and name == "run"):
            refuse_to_replace_input(options, folder / offered[name].file_name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from error
    if not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write to the folder {folder}: it is read-only.")


def offered_exports(asked: list[str], will_have: set[str]) -> "dict[str, Export]":
    """The exports that a command can make. Raises InputError if others are asked for."""
    from kposterior_dashboard.export.table import EXPORTS

    offered = {name: export for name, export in EXPORTS.items() if export.needs in will_have}
    for name in asked:
        if name not in offered:
            raise InputError(f"{name!r} is not among this command's exports, which are {', '.join(offered)}.")
    return offered


def check_writable(path: Path) -> None:
    if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises on a name that is too long
        raise InputError(f"Cannot write {path}: it is a folder.")
    if not os.access(f"{path.parent}{os.sep}.", os.W_OK):
        raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist or is read-only.")


def refuse_to_replace_input(options: Namespace, path: Path) -> None:
    for source in (options.network, options.groups, options.attributes):
        try:
            same = source is not None and path.samefile(source)
        except OSError:
            continue
        if same:
            raise InputError(f"Writing {path} would replace the file that is being read. Choose another place.")


def write_exports(options: Namespace, findings: "Findings", *, interrupted: bool = False) -> int:
    """Write the exports that were asked for, and return the exit status.

    A file that cannot be made or written does not keep the others from being written.
    """
    if not options.export and options.out is None:
        return 0

    from kposterior_dashboard.export.table import EXPORTS

    folder = options.out or Path()
    # The archive of figures would repeat the images that are written one by one.
    names = options.export or [name for name, export in EXPORTS.items() if name != "figures" and export.ready(findings)]
    # The saved run goes first, since everything else can be made again from it.
    exports = [EXPORTS[name] for name in sorted(dict.fromkeys(names), key=lambda name: name != "run")]
    written: dict[str, bool] = {}
    try:
        with first_ctrl_c_waits(interrupted) as pressed, progress_bar("Writing") as report:
            for export in exports:
                report(f"Writing {export.file_name}", len(written) / len(exports))
                written[export.file_name] = _write(export, findings, folder)
    except KeyboardInterrupt:
        warn(f"Interrupted, so not written: {', '.join(export.file_name for export in exports[len(written) :])}")
        raise
    finally:
        if files := ", ".join(name for name, done in written.items() if done):
            warn(f"Wrote {files}" if options.out is None else f"Wrote to {folder}: {files}")
    return INTERRUPTED if pressed.is_set() else 0 if all(written.values()) else FAILED


def _write(export: "Export", findings: "Findings", folder: Path) -> bool:
    from kposterior.io.atomic import write_atomically

    try:
        write_atomically(folder / export.file_name, export.make(findings))
    except InputError as error:
        warn(f"kposterior: {error}")
    except Exception as error:
        warn(f"kposterior: Cannot make {export.file_name}: {error!r}")
    else:
        return True
    return False
