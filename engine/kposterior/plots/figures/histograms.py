"""The posterior over k: pooled, effective, and chain by chain."""

import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from kposterior.plots.data.bars import (
    K_EFF_LABEL,
    K_LABEL,
    Bar,
    chain_series,
    k_eff_bins,
    k_limits,
    pooled_bars,
    side_by_side,
)
from kposterior.plots.data.chains import chain_title
from kposterior.plots.data.palette import SECOND
from kposterior.plots.data.subject import Subject
from kposterior.plots.figures.axes import WIDE, Axis, counts, grid, panel, percentages
from kposterior.plots.figures.marks import INK, boxes, dots, line, segments


def posterior(subject: Subject) -> Any:
    bars, methods = pooled_bars(subject.sampled), sorted(subject.methods.values(), key=lambda method: method.k)
    low, high = k_limits(bars, [method.k for method in methods if not method.at_least], subject.network.node_count)
    top = 1.12 * max(bar.high for bar in bars)
    marks = list(_bars(bars))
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
    x, inches = counts(K_LABEL, (low - 0.6, high + 0.6), 14), (WIDE[0], WIDE[1] + 0.1 * len(alike))
    return panel(marks, x, percentages("probability", top), inches, legend_below=2)


def k_eff(subject: Subject) -> Any:
    bins, mean = k_eff_bins(subject.sampled), subject.sampled.k_eff_mean
    top = 1.05 * bins.mass.max()
    marks = (
        boxes((bins.left, 0, bins.right, bins.mass), bins.colour),
        line([mean, mean], [0, top], INK, dash="dashed", label=f"mean {mean:.2f}"),
    )
    return panel(marks, Axis(K_EFF_LABEL, bins.limits), percentages("probability", top))


def chains(subject: Subject) -> Any:
    snapshot = subject.sampled
    each = [side_by_side([series]) for series in chain_series(snapshot)]
    every = [bar for bars in each for bar in bars] or pooled_bars(snapshot)
    (low, high), top = k_limits(every, [], subject.network.node_count), 1.05 * max(bar.high for bar in every)
    columns = max(min(len(each), 2), round(len(each) ** 0.5))
    panels = [
        panel(
            _bars(bars),
            counts(K_LABEL * (index >= len(each) - columns), (low - 0.6, high + 0.6), 8),
            percentages("probability" * (index % columns == 0), top, 4),
            (max(3.2, 6.4 / columns), 1.9),
            title=chain_title(snapshot, index),
        )
        for index, bars in enumerate(each)
    ]
    return grid(panels, columns)


def _bars(bars: Sequence[Bar]) -> Iterator[Any]:
    for colour, alpha in dict.fromkeys((bar.colour, bar.alpha) for bar in bars):
        sides = [
            (bar.k - bar.width / 2, 0, bar.k + bar.width / 2, bar.probability)
            for bar in bars
            if (bar.colour, bar.alpha) == (colour, alpha)
        ]
        yield boxes(list(np.transpose(sides)), colour, alpha)
