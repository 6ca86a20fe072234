"""What direction, modes and weights do to the pictures."""

from dataclasses import replace

import numpy as np
import pytest

import kposterior as kp
from kposterior.network import from_edges
from kposterior.plots.data.discs import place_discs
from kposterior.plots.data.grouping import arrange
from kposterior.plots.data.links import NEGATIVE, strongest_links
from kposterior.plots.data.matrices import PALETTE, edge_marks, reading_aid, shades
from kposterior.plots.data.raster import count_points
from kposterior.plots.data.sides import sides
from kposterior.plots.data.ties import densities, traffic
from kposterior.samples import load_sample

ARCS = from_edges(4, [0, 0, 1, 2, 2], [1, 2, 3, 3, 0], directed=True, weights=[5, -3, -2, 1, 4])
HALVES = arrange(ARCS, np.array([0, 0, 1, 1]))
ALL = range(4), range(4)


def edge_counts(grouping, rows, columns, uses=()):
    return count_points(*edge_marks(grouping, rows, columns, uses), (len(rows), len(columns)))


def omega_of(grouping, uses):
    return densities(grouping, uses, traffic(grouping, uses))


def by_node(cells):
    return cells[np.ix_(HALVES.places, HALVES.places)]


def test_an_arc_runs_from_its_row_to_its_column():
    assert np.argwhere(by_node(edge_counts(HALVES, *ALL, ["direction"]))).tolist() == ARCS.arcs.tolist()
    assert np.array_equal(edge_counts(HALVES, *ALL), edge_counts(HALVES, *ALL).T)
    assert traffic(HALVES, ["direction"]).edges.tolist() == [[1, 2], [1, 1]]
    assert omega_of(HALVES, ["direction"])[0, 1] == pytest.approx(3 / (4 + 16 / 5))


def test_a_heavier_edge_is_bolder():
    cells = by_node(shades(HALVES, *ALL, False, ["direction", "weights"]))
    alphas = [int(PALETTE[cells[source, target]][-2:], 16) for source, target in ARCS.arcs[np.argsort(ARCS.weights)]]
    assert alphas == sorted(alphas) and 0 < 3 * alphas[0] < alphas[-1]
    assert reading_aid(ARCS, ["weights"]) == "the most negative is palest"
    assert reading_aid(replace(ARCS, weights=abs(ARCS.weights)), ["weights"]) == "heavier is bolder"


def test_arrows_point_at_their_target_and_a_negative_total_is_marked():
    discs = place_discs(HALVES.sizes, 400, 400)
    links = strongest_links(traffic(HALVES, ["direction", "weights"]), discs)
    assert list(zip(links.first, links.second, strict=True)) == [(1, 0), (0, 1)]
    assert [colour == NEGATIVE for colour in links.colours] == [False, True]
    assert links.widths[1] / links.widths[0] == pytest.approx(5 / 4)
    for (x, y), target in zip(links.heads[:, :, 0], links.second, strict=True):
        assert np.hypot(x - discs.x[target], y - discs.y[target]) == pytest.approx(discs.radii[target], abs=8)
    assert len(strongest_links(traffic(HALVES, []), discs).heads) == 0


def test_a_two_mode_matrix_is_the_table_whatever_the_partition():
    davis = load_sample("davis")
    grouping = arrange(davis, np.arange(32) % 3)
    women, events = sides(grouping, ["modes"])
    cells = edge_counts(grouping, range(18), range(14), ["modes"])
    pairs = {frozenset((women.order[row], events.order[column])) for row, column in np.argwhere(cells)}
    assert cells.sum() == 89 and pairs == set(map(frozenset, davis.edges))


@pytest.mark.parametrize("backend", ["bokeh", "matplotlib"])
def test_the_still_figures_render_with_all_three(backend):
    import holoviews as hv

    davis = load_sample("davis")
    weights = np.random.default_rng(0).normal(size=89)
    network = replace(davis, arcs=davis.edges, weights=weights, mode_names=(r"$\oops$", "events"))
    result = kp.estimate(network, use="direction,modes,weights", sweeps=60)
    for name in ("matrix", "meta-network", "densities"):
        figure = hv.render(result.plot(name), backend)
        assert figure.renderers if backend == "bokeh" else figure.canvas.draw() is None
    left, bottom, right, top = result.plot("matrix").get(0).bounds.lbrt()
    assert (right - left, top - bottom) == pytest.approx((14, 18))


def test_two_modes_have_densities_only_between_them():
    davis = load_sample("davis")
    omega = omega_of(arrange(davis, davis.modes), ["modes"])
    assert np.isnan(omega.diagonal()).all() and omega[0, 1] == omega[1, 0] == pytest.approx(89 / (18 * 14))
    assert omega_of(arrange(davis, np.zeros(32, int)), ["modes"]) == pytest.approx(89 / (18 * 14))
    assert omega_of(arrange(davis, davis.modes), [])[0, 0] > 0
