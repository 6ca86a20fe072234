"""`kposterior batch`: estimate the number of communities of many networks."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from kposterior_dashboard.cli.interrupts import first_ctrl_c_waits
from kposterior_dashboard.cli.network_options import add_reading_options, comma_separated
from kposterior_dashboard.cli.progress import progress_bar
from kposterior_dashboard.cli.run_options import add_run_options
from kposterior_dashboard.cli.terminal import FAILED, INTERRUPTED, say, warn


def add_options(parser: ArgumentParser) -> None:
    parser.epilog = (
        "It writes summary.csv and summary.png. A bad file gets a row with its error. After an interruption the same "
        "command resumes."
    )
    add = parser.add_argument
    add("paths", metavar="PATH", nargs="+", help="a graph file, a sample's name, or a folder to search")
    add("--out", metavar="DIR", type=Path, required=True, help="for the summary")
    add_run_options(parser, "0")
    add(
        "--export",
        metavar="A,B",
        type=comma_separated,
        action="extend",
        default=[],
        help="also write these for each network, as estimate does, in a folder of its own",
    )
    add("--workers", metavar="N", type=int, help="local processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, whose workers must see the same files")
    add_reading_options(parser)


def run(options: Namespace) -> int:
    from kposterior_dashboard.cli.batch_work import Batch

    batch, interrupted = Batch(options), False
    earlier = len(batch.rows())
    try:
        with progress_bar("Estimating") as report:
            batch.work(report)
    except KeyboardInterrupt:
        interrupted = True
    finally:
        with first_ctrl_c_waits(interrupted):
            written = batch.write(figure=not interrupted)
    rows = batch.rows()
    failed = [row for row in rows if row["status"] == "error"]
    warn(*(f"{row['file']}: {row['error']}" for row in failed))
    if interrupted:
        warn(f"Interrupted after {len(rows):,} of {len(batch.tasks):,} networks. The same command resumes.")
        return INTERRUPTED
    say(f"Networks: {len(rows):,}, of which {len(failed):,} failed and {earlier:,} were done by an earlier run")
    say(f"Wrote to {options.out}: {', '.join(written)}")
    return FAILED if failed else 0
