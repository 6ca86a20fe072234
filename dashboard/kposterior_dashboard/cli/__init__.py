"""The `kposterior` command. Each subcommand imports the engine only once it runs, so that `--help` is instant."""

import argparse
import io
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from kposterior.errors import InputError, InputWarning
from kposterior.plain_text import SPELL_OUT
from kposterior_dashboard.cli import batch, compare, estimate, info, prepare, serve, study
from kposterior_dashboard.cli.interrupts import stop_signals_interrupt
from kposterior_dashboard.cli.terminal import BAD_INPUT, FAILED, INTERRUPTED, output_was_lost, say, warn

COMMANDS = (serve, info, estimate, batch, compare, study, prepare)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="kposterior",
        description="How many communities does this network have, and how sure can we be?",
        epilog="Try `kposterior serve` or `kposterior estimate football`.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="store_true", help="print the version and exit")
    parser.set_defaults(run=None)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for module in COMMANDS:
        name = module.__name__.rpartition(".")[2]
        summary = (module.__doc__ or "").partition(": ")[2]
        command = commands.add_parser(name, help=summary.rstrip("."), description=summary, allow_abbrev=False)
        module.add_options(command)
        command.set_defaults(run=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)
    warnings.simplefilter("ignore", InputWarning)  # The commands print the notes that these repeat.
    try:
        status = _dispatch(arguments)
        return (status or FAILED) if output_was_lost() else status
    except InputError as error:
        warn(f"kposterior: {error}", *getattr(error, "__notes__", ()))
        return BAD_INPUT
    except MemoryError:
        warn("kposterior: This machine does not have enough memory for that.")
        return FAILED
    except KeyboardInterrupt:
        return INTERRUPTED


def _dispatch(arguments: Sequence[str] | None) -> int:
    """Parse the command line, run its command and return the exit status."""
    parser = build_parser()
    options = parser.parse_args(arguments)
    if options.version:
        from importlib.metadata import version

        say(f"kposterior {version('kposterior')}")
    elif options.run is None:
        parser.print_help()
    elif options.run is serve.run:  # which has nothing to save
        return int(serve.run(options))
    else:
        return _run_until_stopped(options)
    return 0


def _run_until_stopped(options: argparse.Namespace) -> int:
    """Run a command and return its status; after a signal, the status by which a shell would name that."""
    with stop_signals_interrupt() as received:
        try:
            status = int(options.run(options))
        except KeyboardInterrupt:
            status = INTERRUPTED
    return 128 + received[0] if received else status
