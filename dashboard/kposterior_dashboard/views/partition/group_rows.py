"""The table of groups and the cross-table, as HTML."""

import math
from html import escape

import numpy as np

from kposterior.arrays import Floats
from kposterior.partitions import overlap
from kposterior.plots.data.grouping import Grouping
from kposterior.plots.data.tables import described
from kposterior.plots.data.words import percent, shortened
from kposterior.results.attributes import Attribute
from kposterior.results.groups import Profile, in_words, make_up, profiles
from kposterior_dashboard.views.shared.markup import button, dotted

LONGEST_NAME = 80
MOST_COLUMNS = 50


def group_table(
    grouping: Grouping, probability: Floats | None, against: Attribute | None, chosen: int | None, renaming: bool
) -> str:
    found = profiles(grouping.network, grouping.groups, probability, grouping.uses)
    headings = ["Nodes", "Kind", "Best-connected members", *described(found[0]), "Sure"]
    rows = list(map(_cells, found))
    if against is not None:
        headings.append(f"By {against.name}")
        for row, parts in zip(rows, make_up(grouping.groups, against), strict=True):
            row.append(f'<td class="words">{escape(in_words([(shortened(v, 40), share) for v, share in parts]))}</td>')
    return _table(grouping, headings, rows, chosen, renaming)


def cross_table(grouping: Grouping, against: Attribute, chosen: int | None, renaming: bool) -> str:
    """Columns follow the rows that they mostly belong to, so that agreement shows as a diagonal."""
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
        for row, size in zip(shown.tolist(), grouping.sizes.tolist(), strict=True)
    ]
    return _table(grouping, headings, rows, chosen, renaming, "cross")


def _cells(profile: Profile) -> list[str]:
    hubs = ", ".join(f"<bdi>{escape(shortened(hub, 40))}</bdi>" for hub in profile.hubs)
    sure = "" if math.isnan(profile.probability) else percent(profile.probability)
    return [
        f"<td>{profile.size:,}</td><td>{profile.kind}</td>",
        f'<td class="words">{hubs}</td>',
        *(f"<td>{escape(shortened(cell, 40))}</td>" for cell in (*described(profile).values(), sure)),
    ]


def _table(
    grouping: Grouping, headings: list[str], rows: list[list[str]], chosen: int | None, renaming: bool, kind: str = ""
) -> str:
    head = "".join(f"<th><span>{escape(heading)}</span></th>" for heading in headings)
    body = []
    for group in grouping.largest_first:
        number, tag, name = grouping.numbers[group], grouping.tags[group], escape(grouping.names[group])
        if renaming:
            sends = f'data-send="rename {number}" aria-label="Name of group {tag}" maxlength="{LONGEST_NAME}"'
            name = f'<input type="text" {sends} value="{name}">'
        mark = button("group", number, dotted(grouping.colours[group], tag), f'aria-label="Highlight group {tag}"')
        current = ' aria-current="true"' * (group == chosen)
        body.append(f'<tr{current}><td>{mark}</td><td class="name">{name}</td>{"".join(rows[group])}</tr>')
    table = f"<table><thead><tr><th>Group</th><th>Name</th>{head}</tr></thead><tbody>{''.join(body)}</tbody></table>"
    return f'<div class="scrolls nodes groups {kind}">{table}</div>'
