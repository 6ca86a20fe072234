"""Still matrices of nodes and of groups, in the order and the colours of the page."""

from typing import TYPE_CHECKING, Any

import numpy as np

from kposterior.partitions import block_densities
from kposterior.plots.data.palette import ACCENT, NEUTRAL
from kposterior_dashboard.export.findings import Findings
from kposterior_dashboard.export.wording import MOST_NAMES, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MATRIX_CELLS = 500


def matrix(figure: "Figure", findings: Findings) -> None:
    from matplotlib.colors import to_rgba_array
    from matplotlib.patches import Rectangle

    grouping, n = findings.shown, findings.network.node_count
    cells = min(n, MATRIX_CELLS)
    first, second = np.concatenate((findings.network.edges, findings.network.edges[:, ::-1])).T
    cell = grouping.places.astype(np.int64) * cells // n
    pixel = cell[first] * cells + cell[second]
    inside = grouping.groups[first] == grouping.groups[second]
    colour = np.full(cells**2, -1)
    colour[pixel[inside]] = grouping.groups[first[inside]]
    image = to_rgba_array([*grouping.colours, "#59616d"])[colour]
    counts = np.bincount(pixel, minlength=cells**2)
    image[:, 3] = np.where(counts > 0, 0.5 + 0.5 * np.log1p(counts) / np.log1p(counts.max()), 0)
    axes = figure.subplots()
    axes.imshow(image.reshape(cells, cells, 4), extent=(0, n, n, 0), interpolation="none", zorder=2)
    for start, size, edge in zip(grouping.starts, grouping.sizes, grouping.colours, strict=False):
        axes.add_patch(Rectangle((start, start), size, size, facecolor=f"{edge}22", edgecolor=edge, linewidth=0.8))
    _node_axes(axes, findings)


def _node_axes(axes: "Axes", findings: Findings) -> None:
    grouping, network = findings.shown, findings.network
    if network.node_count <= MOST_NAMES:
        names = [label(network.labels[node]) for node in grouping.order]
        _name_both_axes(axes, np.arange(network.node_count) + 0.5, names)
    else:
        roomy = np.flatnonzero(grouping.sizes >= network.node_count / 30)
        middles = grouping.starts[roomy] + grouping.sizes[roomy] / 2
        _name_both_axes(axes, middles, [label(grouping.tags[group]) for group in roomy])
    axes.set(xlabel="Nodes, by group", ylabel="Nodes, by group")


def _name_both_axes(axes: "Axes", places: Any, names: list[str]) -> None:
    size = 9 if len(names) <= 20 else 7
    crowded = len(names) > 20 or max(map(len, names), default=0) > 2
    axes.set_xticks(places, names, fontsize=size, rotation=90 if crowded else 0)
    axes.set_yticks(places, names, fontsize=size)
    axes.tick_params(length=0)
    axes.spines[:].set(visible=True, color=NEUTRAL)


def densities(figure: "Figure", findings: Findings) -> None:
    grouping, axes = findings.shown, figure.subplots()
    omega = block_densities(grouping.sizes, grouping.between)
    low, high = 10 ** np.floor(np.log10(omega.min())), 10 ** np.ceil(np.log10(omega.max()) + 1e-9)
    picture = axes.imshow(omega, norm="log", vmin=low, vmax=high, interpolation="none")
    scale = figure.colorbar(picture, label="Block density, ω", shrink=0.7, format="{x:g}")
    scale.minorticks_off()
    named = range(0, len(grouping.tags), 1 + len(grouping.tags) // 30)
    _name_both_axes(axes, named, [label(grouping.tags[group]) for group in named])
    axes.set(xlabel="Group", ylabel="Group")


def pairs(figure: "Figure", findings: Findings) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    from kposterior.results.membership import co_assignment

    order, n, axes = findings.shown.order, findings.network.node_count, figure.subplots()
    together = co_assignment(findings.sampled.draws)[np.ix_(order, order)]
    shades = LinearSegmentedColormap.from_list("together", ["white", ACCENT, "#12305c"])
    picture = axes.imshow(together, shades, vmin=0, vmax=1, extent=(0, n, n, 0), interpolation="none")
    figure.colorbar(picture, label="Probability of sharing a group", shrink=0.7)
    _node_axes(axes, findings)
