"""`kposterior estimate`: sample the posterior over the number of communities."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from kposterior.errors import InputError, Interrupted
from kposterior_dashboard.cli.compare import compare_or_salvage, comparison_lines
from kposterior_dashboard.cli.interrupts import first_ctrl_c_waits
from kposterior_dashboard.cli.network_options import add_network_options, introduce, reading_options, saved_run_bytes
from kposterior_dashboard.cli.output_options import (
    FOUND_BY_A_RUN,
    add_output_options,
    check_output,
    check_writable,
    refuse_to_replace_input,
    write_exports,
)
from kposterior_dashboard.cli.progress import progress_bar
from kposterior_dashboard.cli.run_options import add_run_options
from kposterior_dashboard.cli.terminal import FAILED, INTERRUPTED, print_json, say, warn

if TYPE_CHECKING:
    from kposterior.mcmc.run import Run
    from kposterior.mcmc.snapshot import Snapshot
    from kposterior.results.search import Found
    from kposterior_dashboard.export.findings import Findings


def add_options(parser: ArgumentParser) -> None:
    parser.epilog = (
        "With neither --sweeps nor --seconds, it runs until the chains agree and every bar's Monte Carlo error is at "
        "most 0.01, or to a time cap, and says which. Ctrl-C prints the result so far. Give a saved run as NETWORK to "
        "resume it."
    )
    add_run_options(parser, "a fresh one")
    add = parser.add_argument
    add("--k", type=int, help="show the best partition into K groups (default: the most probable k)")
    add("--compare", action="store_true", help="run the other methods too, for the summary and the report")
    add("--save", metavar="FILE", type=Path, help="save the run, every minute and at the end, to resume or explore")
    add("--scheduler", metavar="ADDRESS", help="spread the chains over this Dask cluster")
    add_network_options(parser)
    add_output_options(parser)


def _start_compiling(options: Namespace) -> None:
    """On a first start, have workers compile the sampler and then the other methods while the network is read."""
    from kposterior.jit import compile_ahead
    from kposterior.mcmc.compiling import routines_of_models

    compile_ahead(*routines_of_models(options.model or "dcsbm"))
    if options.compare:
        from kposterior.comparison.compiling import REHEARSALS

        compile_ahead(*REHEARSALS)


def run(options: Namespace) -> int:
    from kposterior.cluster import connect_if_given
    from kposterior_dashboard.cli.sampling import open_run, sample, try_to_save

    saved = saved_run_bytes(options)
    if options.scheduler is None and saved is None:
        _start_compiling(options)
    with connect_if_given(options.scheduler) as executor:
        sampling = open_run(options, saved, executor)
        _check(options, sampling, resumed=saved is not None)
        finished = sample(sampling, options)
    snapshot = sampling.snapshot()
    if snapshot.failure:
        warn(f"kposterior: The run failed: {snapshot.failure}")
        if not snapshot.posterior:
            return FAILED
        options.compare = False
    if not snapshot.posterior:
        warn("kposterior: The run ended before its first sample.")
        return FAILED if finished else INTERRUPTED
    with first_ctrl_c_waits(not finished) as pressed:
        kept = options.save is None or _save(sampling, options.save)
    findings, finished = _report(options, sampling, finished and not pressed.is_set())
    if options.save and findings.checks:
        with first_ctrl_c_waits(not finished) as pressed:
            kept = try_to_save(sampling, options.save)
        finished = finished and not pressed.is_set()
    status = write_exports(options, findings, interrupted=not finished)
    cut_short = options.compare and len(findings.comparison) < len(_other_methods())
    cut_short = cut_short or (_wants_checks(options, snapshot) and not findings.checks)
    return (status or FAILED * (not kept or bool(snapshot.failure) or cut_short)) if finished else INTERRUPTED


def _save(sampling: "Run", path: Path) -> bool:
    from kposterior_dashboard.cli.sampling import try_to_save

    if saved := try_to_save(sampling, path):
        warn(f"Saved the run as {path}")
    return saved


def _check(options: Namespace, sampling: "Run", *, resumed: bool) -> None:
    from kposterior.state.state import GROUP_LIMIT

    least, most = (
        1 + ("modes" in sampling.settings.uses(sampling.network)),
        min(sampling.network.node_count, GROUP_LIMIT),
    )
    if options.k is not None and not least <= options.k <= most:
        raise InputError(f"--k must be from {least} to {most:,} for this network, not {options.k}.")
    asked = ({"comparison", "scores"} if options.compare else set()) | (
        {"checks"} if options.check is not False else set()
    )
    check_output(options, FOUND_BY_A_RUN | asked, resumed=resumed)
    made = min(chain.sweeps for chain in sampling.chains)
    if options.sweeps is not None and options.sweeps <= made:
        warn(f"The chains have made {made:,} sweeps already, so nothing is sampled: --sweeps is the new total.")
    if options.save:
        check_writable(options.save)
        if not resumed:
            refuse_to_replace_input(options, options.save)


def _report(options: Namespace, sampling: "Run", finished: bool) -> tuple["Findings", bool]:
    """Find, print and return a run's findings, and whether all of that was finished.

    Ctrl-C cuts short the search, the comparison or the checks, and what is known by then is printed all the same.
    """
    from kposterior.results.search import best_at
    from kposterior_dashboard.export.findings import best_findings, reading_call

    snapshot = sampling.snapshot()
    try:
        with progress_bar("Finding the best partition"):
            found = best_at(snapshot, options.k or snapshot.k)
    except KeyboardInterrupt:
        if options.k:
            warn(f"The search at k = {options.k} was interrupted, so the partition is the best at k = {snapshot.k}.")
        found, finished = best_at(snapshot, snapshot.k), False
    source = reading_call(options.network, **reading_options(options))
    findings = replace(best_findings(sampling, found.partition.k), source=source)
    if options.compare and finished:
        _announce(options, f"the comparison of {len(_other_methods())} other methods")
        try:
            findings, finished = _with_comparison(findings, options.scheduler)
        except KeyboardInterrupt:
            finished = False
    if not options.json:
        _print_summary(findings, found)
    if finished and not findings.checks and _wants_checks(options, snapshot):
        _announce(options, "the checks")
        try:
            findings = _with_checks(findings, options.scheduler)
        except KeyboardInterrupt:
            warn("The checks were interrupted.")
            finished = False
    if options.json:
        _print_record(findings)
    else:
        from kposterior_dashboard.cli.summary import attribute_lines, check_lines

        say(*check_lines(findings), *attribute_lines(snapshot) if finished else ())
    return findings, finished


def _wants_checks(options: Namespace, snapshot: "Snapshot") -> bool:
    from kposterior_dashboard.cli.sampling import wants_checks

    exports = options.export or ["report"] * (options.out is not None)
    return wants_checks(options.check, snapshot, exports, summarised=not options.json)


def _with_checks(findings: "Findings", scheduler: str | None) -> "Findings":
    """The findings with the checks run.

    A failure, such as a lost scheduler, costs the checks and not the posterior or its files.
    """
    from kposterior.checks.checking import CHECKING, check, for_keeping
    from kposterior.cluster import connect_if_given

    try:
        with connect_if_given(scheduler) as executor, progress_bar(CHECKING) as report:
            checks = check(findings.sampled, executor, report)
    except Exception as error:
        warn(f"kposterior: The checks failed: {error if isinstance(error, InputError) else repr(error)}")
        return findings
    assert findings.run is not None
    findings.run.checks = for_keeping(checks, findings.sampled)
    return replace(findings, checks=checks)


def _other_methods() -> list[str]:
    from kposterior.comparison.methods import METHODS, POSTERIOR

    return [key for key in METHODS if key != POSTERIOR]


def _with_comparison(findings: "Findings", scheduler: str | None) -> tuple["Findings", bool]:
    """The findings with the other methods that finished, and whether Ctrl-C let them all finish."""
    choices = {"methods": _other_methods(), "seed": findings.sampled.settings.seed, "scheduler": scheduler}
    results, cut_short = compare_or_salvage(findings.network, **choices)
    if isinstance(cut_short, InputError) and not results:
        warn(f"kposterior: The comparison failed: {cut_short}")
    return replace(findings, comparison=results), not isinstance(cut_short, Interrupted)


def _announce(options: Namespace, step: str) -> None:
    """Say what is still to come after a time limit, since whoever gave one expects the command to end now."""
    if options.seconds is not None:
        warn(
            f"Sampling has ended. Still to come, outside --seconds: {step}. Ctrl-C skips the rest and keeps the result."
        )


def _print_record(findings: "Findings") -> None:
    from kposterior.models.choice import doubts
    from kposterior.results.verdict import verdict
    from kposterior_dashboard.export.records import comparison_record, posterior_record

    comparison = comparison_record(findings.network, findings.comparison) if findings.comparison else {}
    print_json(posterior_record(findings) | comparison)
    words = verdict(findings.sampled)
    if not findings.sampled.converged:
        warn(words.headline, words.detail, words.advice)
    if doubtful := doubts(findings.network, findings.sampled.uses, findings.sampled.weights_as):
        warn(*doubtful)
    if findings.checks and not findings.checks.passed:
        warn(findings.checks.sentence)


def _print_summary(findings: "Findings", found: "Found") -> None:
    from kposterior_dashboard.cli.summary import (
        closing_lines,
        model_lines,
        odds_lines,
        partition_lines,
        posterior_lines,
    )

    snapshot = findings.sampled
    say(*introduce(findings.network, snapshot.uses), "", *posterior_lines(snapshot), "")
    say(*partition_lines(findings), *odds_lines(found, snapshot.k), "")
    if lines := model_lines(snapshot):
        say(*lines, "")
    if findings.comparison:
        say(*comparison_lines(findings), "")
    say(*closing_lines(snapshot))
