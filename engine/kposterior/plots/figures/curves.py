"""The chains' traces, and the other methods' scores."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from kposterior.plots.data.chains import MEASURES, history, value_limits, warm_up_end
from kposterior.plots.data.method import Method
from kposterior.plots.data.palette import NEUTRAL, group_colours
from kposterior.plots.data.subject import Subject
from kposterior.plots.figures.axes import Axis, counts, grid, padded, panel
from kposterior.plots.figures.marks import boxes, dots, line, shapes


def traces(subject: Subject) -> Any:
    chains, panels = subject.sampled.chains, []
    sweeps = (0, max(1, *(chain.sweeps for chain in chains)))
    for measure, name in MEASURES.items():
        low, high = limits = value_limits(chains, measure)
        marks = [boxes((0, low, warm_up_end(chains), high), NEUTRAL, 0.2)]
        for chain, colour in zip(chains, group_colours(range(len(chains))), strict=True):
            marks.append(line(chain.trace_sweep, history(chain, measure), colour, 0.9))
        x = counts("sweep (warm-up shaded)", sweeps, 8) if measure == "log_posterior" else Axis("", sweeps, [])
        y = Axis(name, limits) if measure == "k_eff" else counts(name, limits, 4)
        panels.append(panel(marks, x, y, (6.4, 1.3)))
    return grid(panels, 1)


def scores(subject: Subject) -> Any:
    """A panel for each kind of score, with a dot on each method's choice."""
    kinds = defaultdict(list)
    for method in subject.methods.values():
        if method.scores:
            kinds[method.score_name].append(method)
    columns = 2 if len(kinds) == 4 else min(len(kinds), 3)
    return grid([_scores(methods, (max(3.6, 6.4 / columns), 2.7)) for methods in kinds.values()], columns)


def _scores(methods: Sequence[Method], inches: tuple[float, float]) -> Any:
    marks, reached = [], []
    for method, colour in zip(methods, group_colours(range(len(methods))), strict=True):
        ks, values = np.array(sorted(method.scores.items())).T
        errors = np.array([method.errors.get(int(k), 0.0) for k in ks])
        band = np.append(values + errors, (values - errors)[::-1])
        reached += band[np.isfinite(band)].tolist()
        marks += [
            shapes([(np.append(ks, ks[::-1]), band)], [colour], 0.2),
            line(ks, values, colour, label=f"{method.label}: {method.answer}"),
            dots(method.k, method.scores[method.k], colour),
        ]
    x = counts("number of groups, K", (0.5, max(max(method.scores) for method in methods) + 0.5), 8)
    return panel(marks, x, Axis(methods[0].score_name, padded(reached)), inches)
