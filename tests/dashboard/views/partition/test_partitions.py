"""The pictures of a partition show what the network holds."""

from dataclasses import replace
from itertools import combinations, pairwise, product

import numpy as np
import pytest

from kposterior import generators
from kposterior.mcmc.run import Run, sample_here
from kposterior.mcmc.settings import Settings
from kposterior.network import from_edges
from kposterior.plots.data.discs import Places, place_discs
from kposterior.plots.data.flows import flows
from kposterior.plots.data.grouping import arrange, arrange_row
from kposterior.plots.data.layout import ASPECT, layout
from kposterior.plots.data.matrices import visible_cells
from kposterior.plots.data.sketch import LIVE, sketch
from kposterior.results.membership import co_assignment, membership
from kposterior.samples import load_sample
from tests.plots.test_uses import edge_counts

FOOTBALL = load_sample("football")


def adjacency(network):
    matrix = np.zeros((network.node_count,) * 2, bool)
    matrix[tuple(network.edges.T)] = True
    return matrix | matrix.T


def test_colours_follow_the_nodes_however_groups_are_numbered():
    before = arrange(FOOTBALL, FOOTBALL.known)
    renumbered = np.random.default_rng(0).permutation(12)[FOOTBALL.known]
    renumbered[:3] = 12
    after = arrange(FOOTBALL, renumbered, [before])
    assert np.array_equal(after.numbers[after.groups][3:], before.numbers[before.groups][3:])
    assert len(set(after.colours)) == 13


def test_groups_keep_their_places_when_one_appears_or_goes():
    best = arrange(FOOTBALL, FOOTBALL.known)
    places = Places(best, (360, 340))
    home = places.of(best)
    split, merged = FOOTBALL.known.copy(), np.where(best.groups == 11, 10, best.groups)
    split[:2] = 12
    for partition in (split, merged):
        grouping = arrange(FOOTBALL, partition, [best])
        discs, old = places.of(grouping), grouping.numbers < 12
        assert np.array_equal(discs.x[old], home.x[grouping.numbers[old]])
        assert np.array_equal(discs.y[old], home.y[grouping.numbers[old]])


@pytest.mark.parametrize("k", [1, 2, 7, 26, 81, 200])
def test_discs_have_area_for_size_and_neither_touch_nor_leave_the_plot(k):
    sizes = np.sort(np.random.default_rng(k).zipf(1.8, k).clip(max=300))[::-1]
    discs = place_discs(sizes, 360, 260)
    assert discs.radii**2 / sizes == pytest.approx(np.full(k, discs.radii[0] ** 2 / sizes[0]))
    assert (abs(discs.x) + discs.radii <= 180).all() and (abs(discs.y) + discs.radii <= 130).all()
    for a, b in combinations(range(k), 2):
        assert np.hypot(discs.x[a] - discs.x[b], discs.y[a] - discs.y[b]) > discs.radii[a] + discs.radii[b]


def test_a_disc_counts_arcs_as_its_links_do_when_direction_is_used(screen):
    network = generators.block_model(nodes=90, groups=3, mean_degree=20, strength=3, directed=True, seed=1)
    shown = screen(sample_here(network, Settings(use=("direction",)), sweeps=40), "meta")
    inside, outside = (sum(shown.column("meta_groups", name)) for name in ("inside", "outside"))
    assert outside == 2 * sum(int(edges.replace(",", "")) for edges in shown.column("meta_links", "edges")) > 0
    assert inside + outside / 2 == len(network.arcs) > network.edge_count


def test_the_matrix_is_the_sorted_adjacency_matrix_also_when_zoomed(screen, karate):
    shown = screen(karate, "matrix")
    order = shown.views.shown()[0].order
    expected = adjacency(karate.network)[np.ix_(order, order)]
    assert np.array_equal(shown.column("matrix_image", "image")[0] > 0, expected)
    shown.zoom("matrix_plot", 9.5, 19.5, 12.5, 2.5)
    assert np.array_equal(shown.column("matrix_image", "image")[0] > 0, expected[3:13, 10:20])
    assert shown.column("matrix_names", "name")[0].startswith(
        f"{karate.network.labels[order[3]]} · {shown.views.shown()[0].names[0]}"
    )


def test_a_large_matrix_counts_every_edge_and_is_exact_in_its_far_corner():
    n = 300_000
    network = from_edges(n, np.arange(n - 1), np.arange(1, n))
    grouping = arrange(network, np.zeros(n, int))
    whole = edge_counts(grouping, *visible_cells(None, (n, n), 300))
    assert whole.sum() == 2 * network.edge_count and len(whole) <= 200
    corner = edge_counts(grouping, *visible_cells((n - 20.5, n - 10.5) * 2, (n, n), 300))
    assert np.array_equal(corner, np.eye(10, k=1) + np.eye(10, k=-1))


def test_rings_and_pairs_show_the_sampled_probabilities(screen, karate):
    shown = screen(karate, "network", "together")
    grouping, _ = shown.views.shown()
    shares = membership(karate.draws, grouping.groups)
    assert shown.column("network_nodes", "certainty") == pytest.approx(shares[range(34), grouping.groups], abs=1e-5)
    arcs = (shown.column("network_rings", "end_angle") - shown.column("network_rings", "start_angle")) / (2 * np.pi)
    of_first_node = shown.column("network_rings", "x") == shown.column("network_nodes", "x")[0]
    assert arcs[of_first_node][:2] == pytest.approx(shares[0], abs=1e-3)
    pairs = co_assignment(karate.draws)[np.ix_(grouping.order, grouping.order)]
    assert np.abs(shown.column("together_image", "image")[0] - 100 * pairs).max() <= 0.5


def test_ribbons_fill_both_of_their_groups_without_overlap():
    rng = np.random.default_rng(0)
    columns = [arrange(FOOTBALL, rng.integers(k, size=115)) for k in (3, 4, 6)]
    diagram = flows(columns, fixed=1)
    for index, group in [*product([0], range(3)), *product([1], range(4))]:
        leaving = sorted((r.leaves_at, r.nodes) for r in diagram.ribbons if (r.column, r.source) == (index, group))
        starts, nodes = np.array(leaving).T
        assert nodes.sum() == columns[index].sizes[group]
        assert starts == pytest.approx(diagram.tops[index][group] + (np.cumsum(nodes) - nodes) * diagram.unit)
    for group in range(6):
        arriving = [r for r in diagram.ribbons if (r.column, r.target) == (1, group)]
        assert min(r.arrives_at for r in arriving) == pytest.approx(diagram.tops[2][group])
        assert sum(r.nodes for r in arriving) == columns[2].sizes[group]


@pytest.mark.parametrize("shown_at", range(4))
@pytest.mark.parametrize("reference_at", range(4))
def test_a_group_that_goes_on_keeps_its_number_and_colour_along_a_row(shown_at, reference_at):
    finest = np.repeat(np.arange(5), (45, 30, 20, 12, 8))
    splits = (0, 1, 0, 1, 1), (0, 1, 0, 1, 2), (0, 1, 3, 1, 2), (0, 1, 3, 4, 2)
    partitions = [np.take(split, finest) for split in splits]
    reference = arrange(FOOTBALL, partitions[reference_at])
    reference = replace(reference, colours=[f"#00000{group}" for group in range(reference.k)])
    shown = arrange(FOOTBALL, partitions[shown_at], [reference])
    row = arrange_row(shown, reference, [(groups, ()) for groups in partitions], {})
    for coarse, fine in pairwise(row):
        for group in range(coarse.k):
            heir = np.bincount(fine.groups[coarse.groups == group]).argmax()
            assert (coarse.numbers[group], coarse.colours[group]) == (fine.numbers[heir], fine.colours[heir])


def test_the_alluvial_diagram_compares_with_neighbouring_k_or_the_known_groups(screen, karate):
    shown = screen(karate, "alluvial")
    assert [text[:5] for text in shown.column("alluvial_texts", "text") if "k =" in text] == [
        f"k = {k}" for k in (1, 2, 3, 4)
    ]
    shown.send("alluvial", "against", "known")
    assert set(shown.show().column("alluvial_ribbons", "target")) == set(karate.network.known_names)


def test_a_layout_keeps_markers_apart_and_neighbours_near():
    places = layout(FOOTBALL) * (ASPECT, 1)
    distances = np.hypot(*(places[:, None] - places).T)
    assert distances[np.triu_indices(115, 1)].min() > 0.02
    assert np.median(distances[adjacency(FOOTBALL)]) < np.median(distances) / 3


def test_a_large_drawing_is_pixels_until_zoomed_in():
    network = generators.random_graph(4 * LIVE.markers, mean_degree=4, seed=1)
    places = np.random.default_rng(0).random((network.node_count, 2), dtype=np.float32)
    whole, part = (sketch(network, places, window, (800, 500)) for window in ((0, 1, 0, 1), (0, 0.1, 0.5, 0.6)))
    rows, columns = np.nonzero(whole.top_node >= 0)
    assert len(whole.nodes) == 0 and len(rows) > LIVE.markers
    assert (
        np.abs(places[whole.top_node[rows, columns]] * (400, 250) - np.column_stack((columns, rows)) - 0.5).max() < 0.51
    )
    assert part.top_node is None
    assert len(part.nodes) == ((places[:, 0] <= 0.1) & (abs(places[:, 1] - 0.55) <= 0.05)).sum()


@pytest.mark.parametrize("accepted", [True, False])
def test_a_proposal_is_told_and_its_node_highlighted(screen, karate, accepted):
    run = Run(karate.network, Settings())
    proposal = replace(run.propose(), accepted=accepted, probability=0.25)
    shown = screen(karate, "proposal", "network").show(proposal=proposal, showing="live")
    grouping = arrange(karate.network, proposal.before.groups, [shown.views.shown()[0]])
    told = shown.html("proposal")
    assert (
        f"<b>{karate.network.labels[proposal.node]}</b> from group “{grouping.names[grouping.groups[proposal.node]]}”"
        in told
    )
    assert "25%" in told and ("Accepted" if accepted else "Rejected") in told
    assert shown.column("network_halo", "x") == pytest.approx(shown.column("network_nodes", "x")[proposal.node])
