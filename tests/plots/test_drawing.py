"""Where nodes and names go, and what the tree does for the colours."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from kposterior.generators import ring_of_cliques
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.network import from_edges
from kposterior.plots.data.grouping import arrange
from kposterior.plots.data.labels import extent, place_labels
from kposterior.plots.data.layout import layout
from kposterior.plots.data.look import Look
from kposterior.plots.data.palette import FAMILIES, NEUTRAL
from kposterior.plots.data.subject import Subject
from kposterior.results.tree import branches, group_tree
from kposterior.samples import load_sample

FOOTBALL = load_sample("football")


def test_no_label_covers_another_or_leaves_the_picture():
    rng = np.random.default_rng(0)
    texts = ["Wide name " * int(rng.integers(1, 4)) for _ in range(80)]
    labels = place_labels(texts, rng.random((80, 2)) * (500, 300), np.full(80, 5.0), 13, (500, 300), 40)
    boxes = [(np.array(label[1:3]), np.array(extent(label.text, 13)) / 2) for label in labels]
    assert len(labels) > 15 and labels[0].mark == 0
    assert all((half - 1e-6 <= at).all() and (at + half <= (500.001, 300.001)).all() for at, half in boxes)
    assert all((abs(a - b) >= p + q - 1e-6).any() for (a, p), (b, q) in combinations(boxes, 2))


@pytest.mark.parametrize(("cliques", "size"), [(5, 8), (12, 6), (20, 4), (100, 5)])
def test_a_ring_of_cliques_is_a_ring(cliques, size):
    network = ring_of_cliques(cliques, size)
    middles = (layout(network) - 0.5).reshape(cliques, size, 2).mean(axis=1) @ (1, 1j)
    turns = np.angle(middles / np.roll(middles, 1))
    assert abs(np.sign(turns).sum()) == cliques and abs(middles).min() > 0.7 * abs(middles).max()


def test_small_components_leave_most_of_the_picture_to_the_large_one():
    pairs = np.arange(115, 135).reshape(-1, 2)
    places = layout(from_edges(140, *np.vstack((FOOTBALL.edges, pairs)).T))
    assert np.ptp(places[:115], axis=0).min() > 0.75 and places[115:, 1].max() < places[:115, 1].min()


def test_a_files_positions_keep_their_proportions_and_a_far_node_is_drawn_in():
    own = np.random.default_rng(0).random((115, 2))
    own[0] = 1000
    network = replace(FOOTBALL, positions=own)
    placed = Look().positions(arrange(network, network.known), 2)[1:] * (2, 1)
    scales = np.ptp(placed, axis=0) / np.ptp(own[1:], axis=0)
    assert scales[0] == pytest.approx(scales[1], rel=1e-3) and scales[0] > 0.5


def test_gathering_puts_each_node_nearest_to_one_of_its_own_group():
    grouping = arrange(FOOTBALL, FOOTBALL.known)
    places = Look("groups").positions(grouping, 1.5) @ (1.5, 1j)
    nearest = (abs(places[:, None] - places) + 9 * np.eye(115)).argmin(axis=1)
    assert np.array_equal(grouping.groups[nearest], grouping.groups)


def test_the_tree_orders_the_groups_and_each_hue_is_one_of_its_branches():
    snapshot = sample_here(FOOTBALL, Settings(), 100)
    shown, under = Subject(FOOTBALL, snapshot).shown, branches(group_tree(snapshot))
    assert shown.numbers.tolist() == under[-1] and len(set(shown.colours)) == shown.k > len(FAMILIES)
    for shades in FAMILIES:
        assert [number for number, colour in zip(under[-1], shown.colours, strict=True) if colour in shades] in under


def test_a_few_outlying_nodes_do_not_squeeze_the_rest():
    tail = [(0, 115), (115, 116), (116, 117), *combinations(range(117, 122), 2)]
    assert np.ptp(layout(from_edges(122, *np.vstack((FOOTBALL.edges, tail)).T))[:115], axis=0).min() > 0.65


@pytest.mark.parametrize("values", [("red", "blue") * 10, tuple(str(number / 2) for number in range(20))])
def test_nodes_without_a_value_are_grey_and_no_others(values):
    network = replace(from_edges(22, range(21), range(1, 22)), attributes={"kind": (*values, "", "")})
    painted = Look(colour_by="kind").painted(arrange(network, np.arange(22) // 11))
    assert [name for name, colour in zip(painted.names, painted.colours, strict=True) if colour == NEUTRAL] == [
        "(blank)"
    ]


def test_a_number_in_the_legend_is_called_after_its_attribute():
    floors = tuple("1" if node < 12 else "-2" for node in range(20))
    network = replace(ring_of_cliques(4, 5), attributes={"floor": floors})
    grouping = arrange(network, network.known)
    assert sorted(Look(colour_by="floor").painted(grouping).names) == ["floor -2", "floor 1"]
    assert "known group 1" in Look(colour_by="known group").painted(grouping).names
