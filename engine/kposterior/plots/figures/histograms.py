"""The posterior over k: pooled, effective, and chain by chain."""

import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from kposterior.mcmc.snapshot import Snapshot
from kposterior.plots.data.bars import (
    K_EFF_LABEL,
    K_LABEL,
    Bar,
    always_in_view,
    chain_marks,
    chain_series,
    height_label,
    k_eff_bins,
    k_limits,
    posterior_bars,
    shaded_range,
    side_by_side,
)
from kposterior.plots.data.chains import chain_title
from kposterior.plots.data.palette import ACCENT, SECOND
from kposterior.plots.data.subject import Subject
from kposterior.plots.data.words import for_modes
from kposterior.plots.figures.axes import WIDE, Axis, counts, grid, panel, percentages
from kposterior.plots.figures.marks import INK, boxes, dots, line, segments


def posterior(subject: Subject) -> Any:
    snapshot = subject.sampled
    bars, methods = posterior_bars(snapshot), sorted(subject.methods.values(), key=lambda method: method.k)
    chosen = [method.k for method in methods if not method.at_least]
    low, high = k_limits(bars, chosen, subject.network.node_count, always_in_view(snapshot))
    top = 1.12 * max(bar.high for bar in bars)
    marks = list(_bars(bars))
    if band := shaded_range(snapshot):
        marks.insert(0, boxes((band[0] - 0.5, 0, band[1] + 0.5, top), ACCENT, 0.12))
    for leading, name in ((False, "a chain's favourite"), (True, "the leading chain's")):
        if own := [(m.k, (m.level + 1) * top / 20) for m in chain_marks(snapshot) if m.leading == leading]:
            x, y = np.transpose(own)
            marks.append(dots(x, y, INK, 9, label=name, hollow=not leading))
    if unsure := [(bar.k, max(0, bar.probability - bar.error), bar.k, bar.high) for bar in bars if bar.error]:
        marks.append(segments(list(np.transpose(unsure)), INK))

    # The names go underneath, since over the bars of a wide posterior they would collide.
    alike = defaultdict(list)
    for method in methods:
        alike[method.answer].append(method)
    for answer, (first, *others) in alike.items():
        names = textwrap.fill(", ".join(method.label for method in (first, *others)), 40)
        at = np.nan if first.at_least else first.k
        marks.append(dots(at, 0.97 * top, SECOND, 9, "inverted_triangle", label=f"{answer}: {names}"))
    across, inches = (
        counts(for_modes(K_LABEL, subject.uses), (low - 0.6, high + 0.6), 14),
        (WIDE[0], WIDE[1] + 0.1 * len(alike)),
    )
    return panel(marks, across, _heights(snapshot, top), inches, legend_below=2)


def k_eff(subject: Subject) -> Any:
    bins, mean = k_eff_bins(subject.sampled), subject.sampled.k_eff_mean
    top = 1.05 * bins.mass.max()
    marks = (
        boxes((bins.left, 0, bins.right, bins.mass), bins.colour),
        line([mean, mean], [0, top], INK, dash="dashed", label=f"mean {mean:.2f}"),
    )
    return panel(marks, Axis(for_modes(K_EFF_LABEL, subject.uses), bins.limits), _heights(subject.sampled, top))


def chains(subject: Subject) -> Any:
    snapshot = subject.sampled
    each = [side_by_side([series]) for series in chain_series(snapshot)]
    every = [bar for bars in each for bar in bars] or posterior_bars(snapshot)
    (low, high), top = k_limits(every, [], subject.network.node_count), 1.05 * max(bar.high for bar in every)
    columns = max(min(len(each), 2), round(len(each) ** 0.5))
    panels = [
        panel(
            _bars(bars),
            counts(for_modes(K_LABEL, subject.uses) * (index >= len(each) - columns), (low - 0.6, high + 0.6), 8),
            _heights(snapshot, top, 4, named=index % columns == 0),
            (max(3.2, 6.4 / columns), 1.9),
            title=chain_title(snapshot, index),
        )
        for index, bars in enumerate(each)
    ]
    return grid(panels, columns)


def _heights(snapshot: Snapshot, top: float, most: int = 7, named: bool = True) -> Axis:
    name = height_label(snapshot) * named
    return percentages(name, top, most) if snapshot.converged else Axis(name, (0, top), [])


def _bars(bars: Sequence[Bar]) -> Iterator[Any]:
    for colour, alpha in dict.fromkeys((bar.colour, bar.alpha) for bar in bars):
        sides = [
            (bar.k - bar.width / 2, 0, bar.k + bar.width / 2, bar.probability)
            for bar in bars
            if (bar.colour, bar.alpha) == (colour, alpha)
        ]
        yield boxes(list(np.transpose(sides)), colour, alpha)
