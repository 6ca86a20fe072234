"""Still pictures of the posterior, the chains and the other methods' scores."""

import textwrap
from collections import defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from kposterior.plots.data.palette import ACCENT, NEUTRAL, SECOND, group_colours, ink
from kposterior_dashboard.export.findings import Findings
from kposterior_dashboard.export.wording import chain_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

K_LABEL = "Number of communities, k"


def posterior(figure: "Figure", findings: Findings) -> None:
    snapshot, axes = findings.sampled, figure.subplots()
    ks, mass = list(snapshot.posterior), list(snapshot.posterior.values())
    axes.bar(ks, mass, color=[ACCENT if k in snapshot.credible_set else f"{ACCENT}66" for k in ks])
    errors = np.nan_to_num([snapshot.errors.get(k, 0.0) for k in ks], posinf=0.0)
    axes.errorbar(ks, mass, errors, fmt="none", ecolor=ink(False), elinewidth=1.2)
    _k_axis(axes, snapshot.posterior)
    axes.set(xlabel=K_LABEL, ylabel="Probability", ylim=(0, 1.12 * min(1.0, (errors + mass).max())))
    axes.set_yticks([tick for tick in axes.get_yticks() if tick <= min(1.0, axes.get_ylim()[1])])
    if findings.comparison:
        _mark_methods(figure, axes, findings)


def _k_axis(axes: "Axes", *histograms: Mapping[int, float]) -> None:
    ks = [k for bars in histograms for k, mass in bars.items() if mass >= 1e-3 * max(bars.values())]
    low, high = max(1, min(ks) - 2), max(ks) + 2
    axes.set_xlim(low - 0.6, high + 0.6)
    axes.locator_params(axis="x", integer=True, nbins=14)
    axes.yaxis.set_major_formatter(lambda value, _: f"{100 * value:g}%")


def _mark_methods(figure: "Figure", axes: "Axes", findings: Findings) -> None:
    """The names go underneath, since over the bars of a wide posterior they would collide."""
    from kposterior.comparison.methods import METHODS

    names, (low, high) = defaultdict(list), axes.get_xlim()
    for key, result in sorted(findings.comparison.items(), key=lambda item: item[1].k):
        names[result.answer].append(METHODS[key].label)
        if low < result.k < high and not result.at_least:
            axes.plot(result.k, 0.98, "v", color=SECOND, clip_on=False, transform=axes.get_xaxis_transform())
    choices = (f"{answer}: {', '.join(labels)}".replace(" ", "\N{NO-BREAK SPACE}") for answer, labels in names.items())
    figure.supxlabel(textwrap.fill(f"▼ Other methods · {' · '.join(choices)}", 100), fontsize=8)


def k_eff(figure: "Figure", findings: Findings) -> None:
    snapshot, axes = findings.sampled, figure.subplots()
    axes.stairs(snapshot.k_eff_mass, snapshot.k_eff_edges, fill=True, color=SECOND)
    axes.axvline(snapshot.k_eff_mean, color=ink(False), linestyle="--", label=f"mean {snapshot.k_eff_mean:.2f}")
    axes.yaxis.set_major_formatter(lambda value, _: f"{100 * value:g}%")
    axes.set(xlabel="Effective number of communities", ylabel="Probability")
    axes.legend()


def chains(figure: "Figure", findings: Findings) -> None:
    snapshot = findings.sampled
    count = len(snapshot.chains)
    columns = max(min(count, 2), round(count**0.5))
    rows = -(-count // columns)
    figure.set_size_inches(max(6.4, 3.2 * columns), 0.8 + 1.7 * rows)
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for index, (chain, colour) in enumerate(zip(snapshot.chains, group_colours(range(count)), strict=True)):
        grid[index].bar(list(chain.posterior), list(chain.posterior.values()), color=colour)
        grid[index].set_title(chain_title(snapshot, index), fontsize=8)
    for unused in grid[count:]:
        unused.set_visible(False)
    _k_axis(grid[0], snapshot.posterior, *(chain.posterior for chain in snapshot.chains))
    figure.supxlabel(K_LABEL)
    figure.supylabel("Probability")


def traces(figure: "Figure", findings: Findings) -> None:
    summaries = findings.sampled.chains
    rows = figure.subplots(3, sharex=True)
    for axes, label, name in zip(
        rows, ("k", "Effective k", "Log posterior"), ("trace_k", "trace_k_eff", "trace_log_posterior"), strict=True
    ):
        for chain, colour in zip(summaries, group_colours(range(len(summaries))), strict=True):
            axes.plot(chain.trace_sweep, getattr(chain, name), color=colour, linewidth=0.7)
        # A chain's first steps are so far off that they would flatten everything after them.
        counted = np.concatenate([getattr(c, name)[c.trace_sweep >= c.warmup_sweeps] for c in summaries])
        if len(counted):
            margin = 0.25 * np.ptp(counted) + 0.5
            axes.set_ylim(counted.min() - margin, counted.max() + margin)
        axes.axvspan(0, max(chain.warmup_sweeps for chain in summaries), color=NEUTRAL, alpha=0.2, linewidth=0)
        axes.ticklabel_format(useOffset=False, style="plain")
        axes.set_ylabel(label)
    rows[0].locator_params(axis="y", integer=True)
    rows[-1].set(xlabel="Sweep (warm-up shaded)", xlim=(0, max(1, *(chain.sweeps for chain in summaries))))
    figure.align_ylabels()


def scores(figure: "Figure", findings: Findings) -> None:
    """A panel for each kind of score, with a dot on each method's choice."""
    from kposterior.comparison.methods import METHODS

    kinds = defaultdict(list)
    for key, result in findings.comparison.items():
        if result.scores and key != "mcmc":
            kinds[METHODS[key].score_name].append(key)
    columns = 2 if len(kinds) == 4 else min(len(kinds), 3)
    rows = -(-len(kinds) // columns)
    figure.set_size_inches(max(6.4, 3.6 * columns), 1.0 + 2.4 * rows)
    for position, (kind, keys) in enumerate(kinds.items(), start=1):
        axes = figure.add_subplot(rows, columns, position, xlabel="Number of groups, K", ylabel=kind)
        for key, colour in zip(keys, group_colours(range(len(keys))), strict=True):
            result = findings.comparison[key]
            ks, values = list(result.scores), np.array(list(result.scores.values()))
            errors = np.array([result.errors.get(k, 0.0) for k in ks])
            axes.fill_between(ks, values - errors, values + errors, color=colour, alpha=0.2, linewidth=0)
            axes.plot(ks, values, color=colour, label=f"{METHODS[key].label}: {result.answer}")
            axes.plot(result.k, result.scores[result.k], "o", color=colour)
        axes.locator_params(axis="x", integer=True, nbins=8, steps=[1, 2, 5, 10])
        axes.legend(fontsize=8)
