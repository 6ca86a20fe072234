"""A study's report.html: one file that needs no network and no script."""

import base64
import math
from html import escape
from pathlib import Path

from kposterior.io.atomic import write_atomically
from kposterior.plots.images import render
from kposterior.studies.picture import picture
from kposterior.studies.runner import Outcome
from kposterior.studies.sections import Cell, Plot, Section, Table

_KEY = (
    "Our figures are means ± one standard error; a share of all or none has its count instead. Where the paper gives a "
    "number, it follows in brackets, and in the plots it is a dotted line. <mark>Marked</mark> figures differ from the "
    "paper's by more than three standard errors. Hover over a figure for the count behind it."
)
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1f2630; background: #fff; max-width: 76rem; margin: 2rem auto;
       padding: 0 1rem }
h2 { margin-top: 2.5rem; padding-top: 1rem; border-top: 1px solid #d9dde3 }
p { max-width: 52rem }
img { width: 25rem; max-width: 100% }
.table { overflow-x: auto; margin: 1.2rem 0 }
table { border-collapse: collapse; font-size: 0.85rem; font-variant-numeric: tabular-nums }
caption { text-align: left; font-weight: 600; font-size: 0.95rem; white-space: nowrap }
th, td { padding: 0.2rem 0.6rem; text-align: right; white-space: nowrap; border-bottom: 1px solid #e6e9ed }
th:first-child { text-align: left }
tbody th { font-weight: normal }
small { color: #5d6673 }
mark { background: #ffe2b8 }
code { background: #f1f3f6; padding: 0.15rem 0.4rem }
.failures { border-left: 4px solid #b5304f; padding-left: 1rem }
"""


def write_report(outcome: Outcome, path: Path) -> None:
    study = outcome.study
    sections = [] if outcome.rows.empty else study.sections(outcome.rows)
    page = (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f"<title>{escape(study.title)}</title><style>{_STYLE}</style>\n"
        f"<h1>{escape(study.title)}</h1><p>{escape(study.summary)}</p>{_provenance(outcome)}<p>{_KEY}</p>\n"
        f"{_failures(outcome)}{''.join(map(_section, sections))}</html>\n"
    )
    write_atomically(path, page.encode())


def _provenance(outcome: Outcome) -> str:
    quick = " --quick" if outcome.quick else ""
    command = f"kposterior study {outcome.study.name}{quick} --replicates {outcome.replicates} --seed {outcome.seed}"
    design = "The reduced design" if outcome.quick else "Every cell of the design"
    return (
        f"<p><code>{escape(command)}</code><br>{design}, with {outcome.replicates:,} of the full study's "
        f"{outcome.study.replicates:,} replicates: {outcome.tasks:,} tasks, whose rows are in results.csv.</p>"
    )


def _failures(outcome: Outcome) -> str:
    if not outcome.failures:
        return ""
    items = "".join(f"<li><code>{escape(item.task)}</code> {escape(item.message)}</li>" for item in outcome.failures)
    return (
        f'<div class="failures"><p><b>{len(outcome.failures):,} of {outcome.tasks:,} tasks failed</b>, and the figures '
        f"below leave them out. The same command tries them again.</p><ul>{items}</ul></div>\n"
    )


def _section(section: Section) -> str:
    parts = "\n".join([*map(_picture, section.plots), *map(_table, section.tables)])
    return f"<h2>{escape(section.title)}</h2><p>{escape(section.text)}</p>\n{parts}\n"


def _table(table: Table) -> str:
    columns = list(dict.fromkeys(column for row in table.cells.values() for column in row))
    head = "".join(f'<th scope="col">{escape(column)}</th>' for column in (table.corner, *columns))
    body = "\n".join(
        f'<tr><th scope="row">{escape(name)}</th>{"".join(_cell(row.get(c, ""), table.digits) for c in columns)}</tr>'
        for name, row in table.cells.items()
    )
    return (
        f'<div class="table"><table><caption>{escape(table.caption)}</caption>'
        f"<thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table></div>"
    )


def _cell(cell: Cell, digits: int) -> str:
    if isinstance(cell, str):
        return f"<td>{escape(cell)}</td>"
    text = f"{cell.mean:z.{digits}f}"
    if cell.differs:
        text = f"<mark>{text}</mark>"
    if cell.share and cell.mean in (0, 1):  # a standard error of zero would claim too much
        text += f" <small>of {cell.count:,}</small>"
    elif not math.isnan(cell.error):
        text += f" <small>± {cell.error:.{digits}f}</small>"
    if cell.paper is not None:
        text += f" ({cell.paper:.{digits}f})"
    return f'<td title="from {cell.count:,}">{text}</td>'


def _picture(plot: Plot) -> str:
    (svg,) = render(lambda: picture(plot), "svg")
    source = base64.b64encode(svg).decode()
    description = escape(f"{plot.title}: {plot.y_label} against {plot.x_label}")
    return f'<img alt="{description}" src="data:image/svg+xml;base64,{source}">'
