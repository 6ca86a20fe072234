"""kposterior prepare: Compile everything now, ahead of a class or in a container's build."""

from argparse import ArgumentParser, Namespace

from kposterior_dashboard.cli.terminal import say


def add_options(parser: ArgumentParser) -> None:
    parser.epilog = "The code is kept beside the package, or in NUMBA_CACHE_DIR, until the next upgrade."


def run(options: Namespace) -> int:
    from kposterior.preparing import compile_everything
    from kposterior_dashboard.cli.progress import progress_bar

    with progress_bar("Compiling") as report:
        compile_everything(report)
    say("Everything is compiled.")
    return 0
