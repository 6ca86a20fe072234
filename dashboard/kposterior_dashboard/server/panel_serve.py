"""What `panel serve` was asked to do. Its hooks are not told, so its command line is read again."""

import os
import sys
from argparse import REMAINDER, ArgumentParser

from bokeh.settings import settings

from kposterior_dashboard.server.access import Access

ONE_PROCESS = (
    "kposterior must be served by one process, so leave out --num-procs. A visitor's uploads and run live in the "
    "memory of the process that received them, and another would not find them. The sampler uses every core anyway."
)
ONE_THREAD = (
    "kposterior must handle its pages on one thread, so leave out --num-threads and PANEL_NUM_THREADS. They would run "
    "a page's clicks at the same time and out of order. The sampler and the drawing have threads of their own."
)


def read_command_line() -> Access:
    """The access that the options of `panel serve` allow. Exits if the page cannot be served in that way."""
    parser = ArgumentParser(add_help=False)
    parser.add_argument("--address", default="localhost")
    parser.add_argument("--allow-websocket-origin", action="append", default=[])
    parser.add_argument("--num-procs", type=int, default=1)
    parser.add_argument("--num-threads", default=os.environ.get("PANEL_NUM_THREADS"))
    parser.add_argument("--args", nargs=REMAINDER)
    options, _ = parser.parse_known_args(sys.orig_argv[1:])  # Bokeh replaces sys.argv while it runs a hook
    if options.num_procs != 1:
        sys.exit(ONE_PROCESS)
    if options.num_threads is not None:
        sys.exit(ONE_THREAD)
    proxies = [*options.allow_websocket_origin, *settings.allowed_ws_origin()]
    return Access(options.address, proxies, "--allow-websocket-origin")
