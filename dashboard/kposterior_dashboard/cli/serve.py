"""`kposterior serve`: open the dashboard in a browser."""

import re
from argparse import ArgumentParser, Namespace
from functools import partial

from kposterior.errors import InputError
from kposterior_dashboard.cli.network_options import add_network_options, read_network, reading_options, saved_run_bytes


def add_options(parser: ArgumentParser) -> None:
    add_network_options(parser, required=False)
    parser.add_argument("--port", type=int, default=5006, help="the port to listen on (default: %(default)s)")
    parser.add_argument(
        "--address",
        default="localhost",
        help="the address to listen on; 0.0.0.0 lets in everyone who can reach this machine (default: %(default)s)",
    )
    parser.add_argument(
        "--allow-host",
        metavar="NAME",
        action="append",
        default=[],
        help="the name at which a proxy serves the page, such as class.example.org; may be repeated",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(options: Namespace) -> int:
    from kposterior.network import require_analysable
    from kposterior_dashboard.export.findings import reading_call
    from kposterior_dashboard.visit.sources import DEFAULT_SOURCE, Source, served

    if not 0 <= options.port <= 65535:
        raise InputError(f"The port must be from 0 to 65535, not {options.port}.")
    for name in options.allow_host:
        if not re.fullmatch(r"[\w.*-]+(:\d+)?", name):
            raise InputError(
                f"--allow-host takes a name such as class.example.org, with or without a port, not {name!r}."
            )
    home: Source = DEFAULT_SOURCE
    if options.network is not None:
        saved, network = saved_run_bytes(options), read_network(options)
        require_analysable(network)
        home = served(network, saved, reading_call(options.network, **reading_options(options)))
    elif reading_options(options):
        raise InputError("The options for reading a network need a NETWORK to read.")

    from kposterior_dashboard.page.app import create_page
    from kposterior_dashboard.server.serve import serve

    serve(partial(create_page, home), options.port, options.address, not options.no_browser, options.allow_host)
    return 0
