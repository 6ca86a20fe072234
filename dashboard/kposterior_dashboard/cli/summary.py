"""The result of `estimate`, as lines for people."""

from kposterior.checks import associations, outcome
from kposterior.checks.checking import UNASKED_EDGES, runs_unasked
from kposterior.io.wording import counted
from kposterior.mcmc.snapshot import Snapshot
from kposterior.plots.data.bars import chain_marks
from kposterior.plots.data.chains import chain_title
from kposterior.plots.data.words import odds, shortened
from kposterior.results.models import notes_on
from kposterior.results.search import Found
from kposterior.results.verdict import verdict
from kposterior_dashboard.cli.histogram import histogram
from kposterior_dashboard.cli.terminal import some_of, table
from kposterior_dashboard.export.findings import Findings
from kposterior_dashboard.export.wording import diagnostics, grade, members, model_table

MOST_GROUPS = 20
MOST_ATTRIBUTES = 10


def posterior_lines(snapshot: Snapshot) -> list[str]:
    words = verdict(snapshot)
    lines = [words.headline, words.detail]
    if snapshot.status != "warming up":
        lines += ["", *["k counts the groups of both modes, so it is at least 2."] * ("modes" in snapshot.uses)]
        lines += histogram(snapshot.posterior, snapshot.errors if snapshot.converged else None)
    if marks := chain_marks(snapshot):
        lines += ["", *(f"{chain_title(snapshot, index)}, favours {mark.k}" for index, mark in enumerate(marks))]
    return lines


def partition_lines(findings: Findings) -> list[str]:
    grouping = findings.shown
    rows = [
        (
            grouping.tags[group],
            shortened(grouping.names[group], 30),
            counted(size, "node"),
            some_of(members(grouping, group, 3), size),
        )
        for group in grouping.largest_first[:MOST_GROUPS]
        for size in [int(grouping.sizes[group])]
    ]
    rest = grouping.k - len(rows)
    more = [f"  and {counted(rest, 'smaller group')}; --export groups,nodes lists them all"] if rest else []
    return [findings.subject.partition_title, *table(rows, "><><"), *more]


def odds_lines(found: Found, most_probable: int) -> list[str]:
    if found.partition.k == most_probable:
        return []
    lines = [f"This partition is {odds(found.log_odds)} the best at k = {most_probable}."]
    if found.log_odds > 0:
        lines.append("A bar adds up all the partitions at its k, so the tallest need not hold the best one.")
    if not found.sampled:
        lines.append("No sample that counts has this k, so the partition comes from a search.")
    return lines


def model_lines(snapshot: Snapshot) -> list[str]:
    """The summary's lines on the model: after auto a table of all, and what the network carries that was not used."""
    if (models := model_table(snapshot)) is None:
        return notes_on(snapshot)
    rows = [("Model", "", "Simple-graph evidence", ""), *(row[:4] for row in models.rows)]
    return [models.heading, *table(rows, "<>><"), *notes_on(snapshot)]


def check_lines(findings: Findings) -> list[str]:
    if checks := findings.checks:
        return ["", checks.sentence, *table([outcome.HEADINGS, *checks.rows()], "<>><")]
    large = f"A network of more than {UNASKED_EDGES:,} edges is checked against chance only with --check."
    return [] if runs_unasked(findings.network) else ["", large]


def attribute_lines(snapshot: Snapshot) -> list[str]:
    """The summary's table of the attributes that the groups correspond to.

    Empty unless there are draws, and the network says something about its nodes.
    """
    if not snapshot.draws or (not snapshot.network.attributes and snapshot.network.known is None):
        return []
    rows = [association.row() for association in associations.associations(snapshot)]
    listed = [(shortened(name, 30), *figures) for name, *figures in rows[:MOST_ATTRIBUTES]]
    more = [f"  and {len(rows) - len(listed):,} more; --export attributes lists them all"] * (len(rows) > len(listed))
    return ["", "What the groups correspond to", *table([associations.HEADINGS, *listed], "<<>>>"), *more]


def closing_lines(snapshot: Snapshot) -> list[str]:
    settings, advice = snapshot.settings, verdict(snapshot).advice
    run = f"{settings.sampler.capitalize()} sampler · {settings.chains} × {counted(snapshot.sweeps, 'sweep')}"
    return [f"{run} · seed {settings.seed}", diagnostics(snapshot), grade(snapshot), *([advice] if advice else [])]
