"""The Checks tab: the network against its copies, what the groups correspond to, and a paragraph for a paper."""

from collections.abc import Iterator, Sequence
from functools import partial
from html import escape
from typing import Any

from kposterior.checks import associations, outcome
from kposterior.checks.checking import UNASKED_EDGES, runs_unasked
from kposterior.describing import methods_text
from kposterior.mcmc.snapshot import Snapshot
from kposterior.plots.data.checks import Strip, strips
from kposterior_dashboard.views.shared.changes import Change, assign
from kposterior_dashboard.views.shared.context import ViewContext
from kposterior_dashboard.views.shared.markup import button, chip, heading
from kposterior_dashboard.views.shared.request import CheckState
from kposterior_dashboard.views.shared.view import View

MOST_ATTRIBUTES = 50
_REAL = (
    "The network should have a higher log evidence than all of 19 copies in which there is nothing to find. The other "
    "rows set it against simulations from the fitted model; nearly every real network has small misses."
)
_ATTRIBUTES = (
    "Strength is 0 by chance and at most 1, averaged over the samples. The p comes from shuffling the attribute, and "
    "is corrected for the number of attributes. A strong log degree means the groups are largely classes of degree."
)
_PAPER = "It states the run as it is now, with the references to cite."
_UPLOAD = '<label class="file quiet"><input type="file" data-upload="attributes">Attributes from a file</label>'


class ChecksView(View):
    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        snapshot, state = context.started, context.request.checks
        rest = snapshot.activity == "running"
        ranked = None
        if snapshot.draws:
            rank = partial(associations.associations, snapshot)
            ranked = context.jobs.latest("attributes", snapshot.network, rank, snapshot, rest)
        return state, ranked, methods_text(snapshot, state.checks), bool(snapshot.ending)

    def changes(self, context: ViewContext) -> Iterator[Change]:
        state, ranked, text, _ = self.inputs(context)
        sections = _checks(state, context.started), _attributes(ranked), _paragraph(text)
        inside = "".join(f"<section>{section}</section>" for section in sections)
        yield assign(self, told=f'<div class="nodes checks scrolls" tabindex="0">{inside}</div>')


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """An HTML table of cells that are HTML already."""
    head = "".join(f"<th>{name}</th>" for name in headings)
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _checks(state: CheckState, snapshot: Snapshot) -> str:
    checks = state.checks
    key = chip("var(--kp-accent)", "this network", "spot") + chip("#8a919c", "its copies")
    top = heading("Are the groups real?", _REAL, key if checks else "")
    if state.share is not None:
        action = (
            f'<progress value="{state.share}" aria-label="Checking"></progress> Checking… {button("stop", "", "Stop")}'
        )
    elif checks is None:
        when = "The checks run when the chains have an answer."
        if not runs_unasked(snapshot.network):
            when = f"Above {UNASKED_EDGES:,} edges the checks wait for a click."
        action = f"{escape(state.error) or ('' if snapshot.ending and runs_unasked(snapshot.network) else when)} "
        action += button("check", "", "Check now")
    else:
        action = ""
    if checks is None:
        return f'{top}<p class="action">{action}</p>'
    drawn = map(_strip, strips(checks.record(), checks.uses))
    rows = [[*map(escape, row), picture] for row, picture in zip(checks.rows(), drawn, strict=True)]
    table = _table([*outcome.HEADINGS, "Side by side"], rows)
    return f'{top}<p>{escape(checks.sentence)}</p>{table}<p class="action">{action}</p>'


def _band(low: float, high: float, mark: float, doubt: bool = False) -> str:
    """A grey band and a dot, placed by shares of the width. The figures beside it say the same."""
    places = f"--low:{max(low, 0):.3f};--high:{max(high, 0):.3f};--mark:{max(mark, 0):.3f}"
    return f'<span class="band{" doubt" * doubt}" style="{places}" aria-hidden="true"></span>'


def _strip(strip: Strip) -> str:
    left, right = strip.limits
    low, high, own = ((value - left) / (right - left) for value in (strip.low, strip.high, strip.own))
    return _band(low, high, own, strip.failed)


def _attributes(ranked: list[associations.Association] | None) -> str:
    key = chip("var(--kp-accent)", "strength", "spot") + chip("#8a919c", "its interval")
    top = heading("What do the groups correspond to?", _ATTRIBUTES, key if ranked else "")
    if ranked is None:
        return f'{top}<p class="quiet">Waiting for samples…</p>'
    rows = [
        [*(f"<bdi>{escape(cell)}</bdi>" for cell in each.row()), _band(each.low, each.high, each.strength)]
        for each in ranked[:MOST_ATTRIBUTES]
    ]
    more = f"The Export menu has all {len(ranked):,}." * (len(ranked) > len(rows))
    return f'{top}{_table([*associations.HEADINGS, "From 0 to 1"], rows)}<p class="action">{_UPLOAD}{more}</p>'


def _paragraph(text: str) -> str:
    copy = '<button data-copy="methods-text">Copy</button>'
    return f'{heading("For a paper", _PAPER, copy)}<p id="methods-text">{escape(text)}</p>'
