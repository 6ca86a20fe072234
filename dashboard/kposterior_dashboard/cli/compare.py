"""`kposterior compare`: put the other ways of choosing the number of communities beside the posterior."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from kposterior.errors import InputError, Interrupted
from kposterior_dashboard.cli.network_options import add_network_options, comma_separated, introduce, read_network
from kposterior_dashboard.cli.output_options import add_output_options, check_output, write_exports
from kposterior_dashboard.cli.progress import progress_bar
from kposterior_dashboard.cli.terminal import FAILED, INTERRUPTED, print_json, say, table, warn

if TYPE_CHECKING:
    from kposterior.comparison.result import MethodResult
    from kposterior.network import Network
    from kposterior_dashboard.export.findings import Findings


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--methods",
        metavar="A,B",
        type=comma_separated,
        help="some of mcmc, vb, latin_cv, random_cv, ncv, log_likelihood, aic, bic, icl, modularity, infomap "
        "(default: all)",
    )
    parser.add_argument("--max-k", metavar="K", type=int, help="try 1 to K groups (default: as many as it takes)")
    parser.add_argument("--seed", metavar="N", type=int, help="makes the result repeatable (default: a fresh one)")
    parser.add_argument("--folds", metavar="N", type=int, help="of cross-validation (default: 10, and 3 for ncv)")
    parser.add_argument("--draws", metavar="N", type=int, help="of the folds, averaged (default: by network size)")
    parser.add_argument("--degree-corrected", action="store_true", help="cross-validate with degree correction")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="spread the fits over this Dask cluster")
    add_network_options(parser)
    add_output_options(parser)


def run(options: Namespace) -> int:
    from kposterior_dashboard.export.findings import Findings
    from kposterior_dashboard.export.records import comparison_record

    network = read_network(options)
    check_output(options, {"groups", "comparison", "scores"})
    names = ("methods", "max_k", "seed", "folds", "draws", "degree_corrected", "scheduler")
    results, cut_short = compare_or_salvage(network, **{name: getattr(options, name) for name in names})
    if cut_short is not None and not results:
        raise cut_short
    findings = Findings(network, comparison=results)
    if options.json:
        print_json(comparison_record(network, findings.comparison))
    else:
        say(*introduce(network), "", *comparison_lines(findings))
    interrupted = isinstance(cut_short, Interrupted)
    status = write_exports(options, findings, interrupted=interrupted)
    return INTERRUPTED if interrupted else status or FAILED * (cut_short is not None)


def compare_or_salvage(
    network: "Network", **choices: Any
) -> "tuple[dict[str, MethodResult], InputError | Interrupted | None]":
    """The methods that finished, and what kept any others from it. If some finished, the user is told the cause."""
    try:
        return compare_with_progress(network, **choices), None
    except (InputError, Interrupted) as error:
        if error.result:
            cause = "it was interrupted." if isinstance(error, Interrupted) else error
            warn(f"kposterior: The comparison was cut short: {cause}")
        return dict(error.result or {}), error


def compare_with_progress(network: "Network", **choices: Any) -> "dict[str, MethodResult]":
    with progress_bar("Comparing methods") as report:
        from kposterior.comparison.api import compare

        return compare(
            network, **choices, progress=lambda done, total: report(f"{done} of {total} methods done", done / total)
        )


def comparison_lines(findings: "Findings") -> list[str]:
    from kposterior.comparison.methods import METHODS
    from kposterior_dashboard.export.wording import comparison_table

    rows = comparison_table(findings)
    results = findings.comparison
    notes = [f"{METHODS[key].label}: {note}" for key, result in results.items() for note in result.notes]
    if any(heading.startswith("AMI") for heading in rows[0]):
        notes.append("AMI is adjusted mutual information: 1 for the same groups, 0 for a chance likeness.")
    seed = next(iter(results.values())).seed
    return [*table(rows, "<" + ">" * (len(rows[0]) - 1)), "", *notes, f"Seed {seed}"]
