"""The table of groups and the cross-table, as HTML."""

import math
from dataclasses import dataclass
from html import escape

import numpy as np

from kposterior.arrays import Floats
from kposterior.partitions import overlap
from kposterior.plots.data.grouping import MAX_GROUPS, Grouping
from kposterior.plots.data.tables import described
from kposterior.plots.data.words import percent, shortened
from kposterior.results.attributes import Attribute
from kposterior.results.groups import Profile, in_words, make_up, profiles
from kposterior_dashboard.views.shared.markup import button, dotted, pager

LONGEST_NAME = 80
MOST_COLUMNS = 50


@dataclass(frozen=True)
class Rows:
    """One page of a table. The first has the groups that the pictures draw, and only those can be highlighted."""

    grouping: Grouping  # with every group listed
    page: int
    chosen: int | None  # the number of the group that is highlighted
    edition: str  # tells this partition from the next, as the chains go on; empty if its groups cannot be renamed

    @property
    def groups(self) -> list[int]:
        return self.grouping.largest_first[self.page * MAX_GROUPS : (self.page + 1) * MAX_GROUPS]


def group_table(shown: Rows, probability: Floats | None, against: Attribute | None) -> str:
    grouping = shown.grouping
    found = profiles(grouping.network, grouping.groups, probability, grouping.uses)
    headings = ["Nodes", "Kind", "Best-connected members", *described(found[0]), "Sure"]
    rows = [_cells(found[group]) for group in shown.groups]
    if against is not None:
        headings.append(f"By {against.name}")
        made_of = make_up(grouping.groups, against)
        for row, parts in zip(rows, (made_of[group] for group in shown.groups), strict=True):
            row.append(f'<td class="words">{escape(in_words([(shortened(v, 40), share) for v, share in parts]))}</td>')
    return _table(shown, headings, rows)


def cross_table(listed: Rows, against: Attribute) -> str:
    """An HTML table of the groups against an attribute's values.

    Columns follow the rows that they mostly belong to, so that agreement shows as a diagonal.
    """
    grouping = listed.grouping
    counts = overlap(grouping.groups, against.codes)
    totals = counts.sum(axis=0)
    kept = np.sort(np.argsort(-totals, kind="stable")[: min(MOST_COLUMNS, np.count_nonzero(totals))])
    if not against.banded:
        kept = kept[np.argsort(counts[grouping.largest_first][:, kept].argmax(axis=0), kind="stable")]
    headings, shown = [shortened(against.values[code], 24) for code in kept], counts[:, kept]
    if shown.sum() < counts.sum():
        headings, shown = [*headings, "all others"], np.column_stack((shown, grouping.sizes - shown.sum(axis=1)))
    rows = [
        [f'<td style="--share: {count / size:.2f}">{count:,}</td>' if count else "<td></td>" for count in row]
        for row, size in zip(shown[listed.groups].tolist(), grouping.sizes[listed.groups].tolist(), strict=True)
    ]
    return _table(listed, headings, rows, "cross")


def _cells(profile: Profile) -> list[str]:
    hubs = profile.separator.join(f"<bdi>{escape(shortened(hub, 40))}</bdi>" for hub in profile.hubs)
    sure = "" if math.isnan(profile.probability) else percent(profile.probability)
    return [
        f"<td>{profile.size:,}</td><td>{profile.kind}</td>",
        f'<td class="words">{hubs}</td>',
        *(f"<td>{escape(shortened(cell, 40))}</td>" for cell in (*described(profile).values(), sure)),
    ]


def _table(shown: Rows, headings: list[str], rows: list[list[str]], kind: str = "") -> str:
    head = "".join(f"<th><span>{escape(heading)}</span></th>" for heading in headings)
    grouping, body = shown.grouping, []
    for group, cells in zip(shown.groups, rows, strict=True):
        number, tag, name = grouping.numbers[group], grouping.tags[group], escape(grouping.names[group])
        if shown.edition:
            sends = f'data-send="rename {number}" data-holds="{shown.edition}" aria-label="Name of group {tag}"'
            name = f'<input type="text" {sends} maxlength="{LONGEST_NAME}" value="{name}">'
        mark, current = dotted(grouping.colours[group], tag), ""
        if number < MAX_GROUPS:
            mark = button("group", number, mark, f'aria-label="Highlight group {tag}"')
            current = ' aria-current="true"' * bool(number == shown.chosen)
        body.append(f'<tr{current}><td>{mark}</td><td class="name">{name}</td>{"".join(cells)}</tr>')
    table = f"<table><thead><tr><th>Group</th><th>Name</th>{head}</tr></thead><tbody>{''.join(body)}</tbody></table>"
    foot = pager(shown.page, grouping.k, MAX_GROUPS) * (grouping.k > MAX_GROUPS)
    return f'<div class="scrolls nodes groups {kind}">{table}</div>{foot}'
