"""`kposterior study`: repeat an experiment from the papers."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from kposterior_dashboard.cli.progress import progress_bar
from kposterior_dashboard.cli.terminal import FAILED, INTERRUPTED, say, warn


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "name",
        metavar="NAME",
        help="planted-k, detectability, real-networks, resolution-limit, model-selection, cv-variance or calibration",
    )
    parser.add_argument("--quick", action="store_true", help="a minute or two, instead of the paper's full design")
    parser.add_argument("--out", metavar="DIR", type=Path, help="for results.csv and report.html (default: ./NAME)")
    parser.add_argument("--seed", metavar="N", type=int, default=0, help="(default: %(default)s)")
    parser.add_argument("--replicates", metavar="N", type=int, help="of each setting (default: the design's)")
    parser.add_argument("--workers", metavar="N", type=int, help="local processes (default: one for each core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def run(options: Namespace) -> int:
    folder = options.out or Path(options.name)
    try:
        with progress_bar(options.name) as report:
            from kposterior.studies.runner import run_study

            outcome = run_study(
                options.name,
                folder,
                **{name: getattr(options, name) for name in ("quick", "seed", "replicates", "workers", "scheduler")},
                progress=lambda done, total: report(f"{done:,} of {total:,} tasks done", done / max(total, 1)),
            )
    except KeyboardInterrupt:
        warn(f"Interrupted. The finished tasks are kept in {folder}, and the same command resumes.")
        return INTERRUPTED

    from kposterior_dashboard.export.study_report import write_report

    write_report(outcome, folder / "report.html")
    say(
        f"{outcome.study.title}: {outcome.tasks:,} tasks, {outcome.resumed:,} of them from an earlier run",
        f"Wrote {folder / 'results.csv'} and {folder / 'report.html'}",
    )
    warn(*(f"Task {failure.task} failed: {failure.message}" for failure in outcome.failures))
    return FAILED if outcome.failures else 0
