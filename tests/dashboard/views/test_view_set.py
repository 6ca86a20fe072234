"""What holds for all the views together."""

from dataclasses import replace

import numpy as np
import pytest

from kposterior.generators import ring_of_cliques
from kposterior.mcmc.run import Run, sample_here
from kposterior.mcmc.settings import Settings
from kposterior.network import from_edges, with_known_groups
from kposterior.partitions import overlap
from kposterior.plots.data.grouping import MAX_GROUPS
from kposterior.plots.data.method import Method
from kposterior_dashboard.views.partition.meta_network import MetaNetwork
from kposterior_dashboard.views.view_set import VIEWS

MARKUP = '<img src=x onerror="alert(1)">'


def ring(count, labels=None):
    return from_edges(labels or count, np.arange(count), (np.arange(count) + 1) % count)


def sampled(network):
    return sample_here(network, Settings(chains=2), sweeps=32)


def test_every_view_copes_with_every_stage_of_a_run_and_odd_networks(screen, karate):
    shown = screen(Run(karate.network, Settings()).snapshot(), *VIEWS)
    assert "Press Run" in shown.texts
    lone_edge = from_edges(3, [0], [1])
    for snapshot in (sample_here(karate.network, Settings(), sweeps=1), karate, sampled(lone_edge), sampled(ring(3))):
        for showing in ("live", "consensus", "best", "known", 3, "absent"):
            shown.show(snapshot=snapshot, showing=showing, dark=showing == "best")
            assert "could not be drawn" not in shown.texts + shown.caption
    assert "Waiting for" in shown.caption and "no answer" in shown.caption


def test_an_unchanged_request_sends_nothing(screen, karate):
    shown = screen(karate, *VIEWS).show()
    assert not shown.views.wants(shown.request)
    assert shown.show().sent == []
    # Equal numbers in a new snapshot are worked out again, but not sent.
    texts = shown.texts
    assert shown.show(snapshot=replace(karate)).sent == [] and shown.texts == texts


def test_a_view_that_fails_says_so_and_the_others_go_on(screen, karate, monkeypatch, caplog):
    monkeypatch.setattr(MetaNetwork, "picture", lambda *_: 1 / 0)
    shown = screen(karate, "meta", "k").show()
    assert "could not be drawn" in shown.texts
    assert list(shown.column("k_bars", "k")) == list(karate.posterior)
    assert len(caplog.records) == 1
    caplog.clear()


@pytest.mark.parametrize(("showing", "k"), [("best", 2), (3, 3), (12, 12), ("known", 2), ("other", 5)])
def test_one_choice_drives_every_picture(screen, karate, showing, k):
    methods = {"other": Method("Other", 5, np.arange(34) % 5)}
    shown = screen(karate, "meta", "omega", "network", "caption").show(showing=showing, methods=methods)
    grouping, _ = shown.views.shown()
    assert grouping.k == k == shown.column("omega_image", "k")[0]
    assert list(shown.column("meta_groups", "size")) == list(np.bincount(shown.column("network_nodes", "group")))
    assert len(shown.column("meta_groups", "size")) == k
    assert ("No sample has k = 12" in shown.caption and "times less probable" in shown.caption) == (showing == 12)


def test_a_consensus_says_how_many_nodes_the_best_partition_puts_elsewhere(screen, karate):
    shown = screen(karate, "caption")
    best = shown.views.shown()[0].groups
    agreeing = overlap(best, shown.show(showing="consensus").views.shown()[0].groups)
    assert f"Best puts {34 - max(agreeing.trace(), agreeing[::-1].trace())} nodes elsewhere." in shown.caption
    cliques = sample_here(ring_of_cliques(3, 8), Settings(), sweeps=200)
    assert ">Each node in its likeliest group.<" in shown.show(snapshot=cliques).caption


def test_every_decade_of_the_densities_has_a_tick(screen, karate):
    view = screen(karate, "omega").show(showing=4).views.view("omega")
    ticks = np.array([view._mapper.low, *view._levels.ticks, view._mapper.high])
    assert all(1 <= ratio <= 2.51 for ratio in ticks[1:] / ticks[:-1])


def test_a_seldom_sampled_k_shows_a_better_partition_than_its_few_samples(screen, karate):
    rare = max(karate.posterior)
    assert karate.posterior[rare] * karate.samples < 20
    grouping, _ = screen(karate, "meta").show(showing=rare).views.shown()
    assert grouping.k == rare
    assert not np.array_equal(grouping.source, karate.best[rare].groups)


def test_a_selection_reaches_every_view_and_ends_with_the_network(screen, karate):
    shown = screen(karate, "meta", "matrix", "network", "caption", "nodes")
    grouping, _ = shown.views.shown()
    outlines = len(shown.column("matrix_outlines", "left"))
    shown.tap("meta_plot", shown.column("meta_groups", "x")[1], shown.column("meta_groups", "y")[1])
    assert shown.caption.count('data-send="node"') == grouping.sizes[1]
    assert shown.html("nodes").count("<tr data-send") == grouping.sizes[1]
    assert len(shown.column("matrix_outlines", "left")) == outlines + 2
    assert np.array_equal(shown.column("network_nodes", "colour") & 255 == 255, grouping.groups == 1)
    shown.tap("network_plot", shown.column("network_nodes", "x")[33], shown.column("network_nodes", "y")[33])
    assert len(shown.column("network_ties", "x0")) == karate.network.degrees[33]
    assert "<aside" not in shown.show(snapshot=sampled(ring(3))).caption


def test_names_are_escaped_wherever_html_is_written(screen):
    network = with_known_groups(ring(6, [f"{MARKUP}{node}" for node in range(6)]), [MARKUP] * 6)
    run = Run(network, Settings())
    shown = screen(sampled(network), *VIEWS).show(showing="known").tap("matrix_plot", 0, 0)
    written = [
        shown.caption,
        shown.html("nodes"),
        shown.html("groups"),
        shown.show(proposal=run.propose()).html("proposal"),
    ]
    assert all("&lt;img" in html and "<img" not in html for html in written)


def test_thousands_of_groups_are_drawn_with_the_smallest_pooled(screen):
    network = ring(6000)
    shown = screen(sample_here(network, Settings(chains=1), sweeps=1), "meta", "matrix", "omega", "k")
    shown.show(showing="many", methods={"many": Method("Many", 3000, np.arange(6000) // 2)})
    assert len(shown.column("meta_groups", "size")) == MAX_GROUPS + 1
    assert shown.column("meta_groups", "size").sum() == 6000
    assert shown.column("meta_groups", "name")[-1] == "The 2,800 smallest groups"


def test_a_row_of_the_densities_bears_the_number_of_its_column(screen, karate):
    shown = screen(karate, "omega").show(showing=4)
    rows, columns = shown.column("omega_names", "name"), shown.column("omega_tags", "name")
    assert [row.rpartition(" · ")[2] for row in rows] == list(columns) and len(columns) == 4
