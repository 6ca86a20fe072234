import re

import numpy as np
import pytest

from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.network import from_edges
from kposterior.results.membership import membership
from kposterior.samples import load_sample
from kposterior_dashboard.views.partition.node_rows import NameIndex


@pytest.fixture(scope="module")
def football():
    return sample_here(load_sample("football"), Settings(), sweeps=128)


def listed(shown):
    return [int(node) for node in re.findall(r'<tr data-send="node" data-value="(\d+)"', shown.html("nodes"))]


def press(shown, command, value):
    return listed(shown.send("nodes", command, value))


def test_pages_list_every_node_once_with_the_least_sure_first(screen, football):
    shown = screen(football, "nodes")
    nodes = listed(shown) + press(shown, "next", 1) + press(shown, "next", 2)
    groups = shown.views.shown()[0].groups
    assert sorted(nodes) == list(range(115))
    assert (np.diff(membership(football.draws, groups)[nodes, groups[nodes]]) >= 0).all()


def test_a_column_sorts_the_whole_table_either_way(screen, football):
    shown, degrees = screen(football, "nodes"), football.network.degrees
    assert list(degrees[press(shown, "sort", "degree")]) == sorted(degrees, reverse=True)[:50]
    assert list(degrees[press(shown, "sort", "degree")]) == sorted(degrees)[:50]


def test_the_table_turns_to_a_node_selected_elsewhere(screen, football):
    shown = screen(football, "nodes", "matrix")
    grouping, _ = shown.views.shown()
    unlisted = next(node for node in range(115) if node not in listed(shown))
    assert unlisted in listed(shown.tap("matrix_plot", 0, grouping.places[unlisted]))


@pytest.mark.parametrize("value", ["115", "-1", "x", ""])
def test_a_button_for_no_node_selects_nothing(screen, football, value):
    shown = screen(football, "nodes", "caption")
    assert len(press(shown, "node", value)) == 50
    assert "<aside" not in shown.caption


def test_names_are_found_in_any_case_and_sorted_as_people_count():
    names = NameIndex(from_edges(["Texas Tech", "10", "texas", "9", "Army"], [0], [1]))
    assert list(names.matching(" TEXAS")) == [0, 2]
    assert (names.closest("Texas"), names.closest(".*"), names.closest(" ")) == (2, None, None)
    assert list(np.argsort(names.ranks)) == [3, 1, 4, 2, 0]
