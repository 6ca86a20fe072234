"""One HTML file with everything in it, which opens offline and runs no script."""

from base64 import b64encode
from dataclasses import asdict
from datetime import UTC, datetime
from importlib.metadata import version

from kposterior.checks import associations, outcome
from kposterior.describing import methods_text
from kposterior.io.assembly.weights import notes_for
from kposterior.io.writers.text import printable
from kposterior.models.registry import LIKELIHOODS
from kposterior.plots.catalogue import available
from kposterior.plots.data.subject import BEST, CONSENSUS
from kposterior.plots.data.tables import described
from kposterior.plots.data.words import for_modes, percent
from kposterior.resources import data_folder
from kposterior.results.attributes import attributes_of
from kposterior.results.groups import in_words, make_up, profiles
from kposterior.results.models import in_full, no_choice, notes_on
from kposterior_dashboard.export import images
from kposterior_dashboard.export.findings import Findings, python_call
from kposterior_dashboard.export.wording import comparison_table, diagnostics, grade, members, model_table

MOST_MEMBERS = 100


def report(findings: Findings) -> bytes:
    from jinja2 import Environment, StrictUndefined

    from kposterior.comparison.methods import METHODS
    from kposterior.results.verdict import verdict

    findings = findings.checked()
    snapshot, listed = findings.sampled, findings.listed
    template = (data_folder("assets") / "report.html").read_text(encoding="utf-8")
    environment = Environment(autoescape=True, undefined=StrictUndefined, finalize=_shown, trim_blocks=True)
    page = environment.from_string(template).render(
        findings=findings,
        network=findings.network,
        snapshot=snapshot,
        verdict=verdict(snapshot, findings.other_models),
        model=" ".join(
            (f"{in_full(snapshot).capitalize()}.", *no_choice(snapshot), LIKELIHOODS[snapshot.model].assumes)
        ),
        models=model_table(snapshot, findings.other_models),
        network_notes=notes_for(snapshot.network, snapshot.uses),
        model_notes=notes_on(snapshot),
        grade=grade(snapshot),
        diagnostics=diagnostics(snapshot),
        figures=available(findings.subject),
        svg=lambda name: b64encode(images.image(name, findings, "svg", titled=False)).decode(),
        checks=findings.checks,
        check_headings=outcome.HEADINGS,
        attributes=[association.row() for association in associations.associations(snapshot)],
        attribute_headings=associations.HEADINGS,
        methods_text=methods_text(snapshot, findings.checks).splitlines(),
        grouping=listed,
        profiles=profiles(findings.network, listed.groups, findings.certainty, listed.uses),
        described=described,
        made_of={name: make_up(listed.groups, each) for name, each in attributes_of(findings.network).items()},
        in_words=in_words,
        percent=percent,
        worded=lambda text: for_modes(text, snapshot.uses),
        members=lambda group: members(listed, group, MOST_MEMBERS),
        comparison=comparison_table(findings) if findings.comparison else [],
        comparison_settings=", ".join(f"{name} = {value}" for name, value in _comparison_settings(findings).items()),
        methods=[(METHODS[key], result) for key, result in findings.comparison.items()],
        python=python_lines(findings),
        level=len({chain.sweeps for chain in snapshot.chains}) == 1,
        version=version("kposterior"),
        date=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
    )
    return page.encode()


def _shown(value: object) -> object:
    return printable(value) if type(value) is str else value


def _comparison_settings(findings: Findings) -> dict[str, object]:
    """The other methods' settings, where they are not the defaults."""
    names = ("max_k", "folds", "draws", "degree_corrected")
    return {name: value for name in names if (value := getattr(findings.comparison_options, name, None))}


def python_lines(findings: Findings) -> list[str]:
    snapshot = findings.sampled
    settings = {**asdict(snapshot.settings), "sweeps": snapshot.sweeps}
    lines = [
        "import kposterior as kp",
        "",
        *(
            printable(line)
            for name, content in findings.files_to_save.items()
            for line in (f"# “{name}” below stands for {content}.", "# Save it under this name first.")
        ),
        f"network = {findings.source or python_call('kp.read', repr(findings.network.name))}",
        f"result = {python_call('kp.estimate', 'network', **settings)}",
        "print(result.k, result.posterior)",
    ]
    if findings.grouping is None or findings.showing == CONSENSUS:
        lines.append("communities = result.consensus()")
    elif findings.showing in ("", BEST):
        lines.append(f"communities = result.communities({'' if findings.shown.k == snapshot.k else findings.shown.k})")
    else:
        lines.append("# These lines do not give the partition in this report. Export the table of nodes to keep it.")
    if findings.checks:
        lines.append("checks = result.check()")
    if findings.comparison:
        choices = {"seed": next(iter(findings.comparison.values())).seed, **_comparison_settings(findings)}
        lines.append(
            f"comparison = {python_call('kp.compare', 'network', methods=list(findings.comparison), **choices)}"
        )
    return lines
