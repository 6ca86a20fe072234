"""The page says what it shows: one case of each kind, by the page's own commands."""

import io
import json
import re
import sys
import types
import zipfile
from html import unescape

import pytest

from kposterior.comparison.agreement import agreement
from kposterior.results.membership import consensus
from kposterior.results.search import best_at
from kposterior_dashboard.visit.address import PRIVATE_FILE
from tests.browser.harness import wait_until
from tests.dashboard.page.driver import Tab

ARCS = b"source,target,weight\na,b,2\nb,a,1\nb,c,3\nc,a,1\nc,d,1\nd,e,2\ne,f,5\nf,d,1\n"
GROUPS = b"node,group\na,x\nb,x\nc,x\nd,y\ne,y\nf,y\n"
RING = "generator=ring&cliques=4&size=7"

pytestmark = pytest.mark.usefixtures("quick_page")


def consensus_of_ring():
    return Tab(RING).sample_for(60).send("showing", "consensus")


def names(tab):
    return [name for _, name, _ in tab.groups]


def test_the_verdict_names_a_changed_prior():
    assert "μ = 3" in Tab().send("mu", "3", "advanced").sample_for(30).shown["detail"]


@pytest.mark.parametrize(
    ("query", "coarse"),
    [
        ("generator=blocks&groups=30&strength=3.5&seed=0", ("cut", "4", "cut")),
        ("sample=football&seed=0", ("other", "1", "other")),
    ],
    ids=["merged", "one group"],
)
def test_the_nodes_of_a_coarse_partition_are_sure_of_it(query, coarse):
    tab = Tab(query).sample_for(100).send("showing", "consensus").send(*coarse)
    sure = [float(row["probability"]) for row in tab.table("nodes")]
    assert sum(sure) / len(sure) > 0.95


def test_no_answer_is_given_for_a_prior_that_cannot_be_reweighted_to():
    told = Tab("sample=davis").sample_for(30).send("mu", "14", "prior").html["prior"]
    assert "cannot say what μ = 10 gives" in told and "<b>6</b>" not in told


def test_the_groups_table_says_that_it_is_not_of_the_live_draw():
    assert "Not the live draw, but the consensus" in Tab(RING).sample_for(40).html["drawer"]


def test_the_tree_says_that_it_is_of_the_consensus():
    tab = Tab(RING).sample_for(40).send("showing", "known").send("tab", "tree")
    assert "always that of the consensus" in tab.html["drawer"]


def test_slow_motion_follows_showing():
    tab = Tab(RING).sample_for(40).send("showing", "known")
    tab.send("speed", "0", "speed").send("step").settle().settle()
    assert "Move node" in tab.html["meta"] or "nowhere to move" in tab.html["meta"]
    assert "4 known groups" in tab.html["caption"]


def test_arcs_are_counted():
    tab = Tab().upload("arcs.csv", ARCS).send("directed", "True", "reading")
    assert tab.shown["size"] == "6 nodes · 8 arcs between 7 pairs"


def test_no_note_says_that_weights_in_use_are_ignored():
    tab = Tab().upload("arcs.csv", ARCS).send("weights", "true", "uses")
    assert "weights" in tab.run.snapshot().uses and "ignores" not in " ".join(tab.shown["notes"])
    tab.sample_for(40)
    assert not any(b"model ignores" in tab.export(name) for name in ("posterior-json", "report"))


def test_the_record_of_the_posterior_holds_the_partition_of_the_tables_too():
    tab = Tab(RING).sample_for(60).send("other", "2", "other")
    record = json.loads(tab.export("posterior-json"))
    assert (record["k"], len(tab.table("groups"))) == (4, 2)
    assert record["shown"]["groups"] == [int(row["group"]) for row in tab.table("nodes")]


def test_the_reports_python_names_both_files():
    tab = Tab().upload("arcs.csv", ARCS).upload("teams.csv", GROUPS, "groups").sample_for(20)
    code = unescape(re.search(r"<pre.*?</pre>", tab.export("report").decode(), re.DOTALL)[0])
    assert "'arcs.csv'" in code and "groups='teams.csv'" in code


def test_a_strength_beyond_the_limit_is_named():
    tab = Tab("generator=blocks&nodes=60&mean_degree=4&strength=8")
    assert tab.address["generator"] == "blocks" and float(tab.address.get("strength", 2)) == 2
    assert "at most 2, so that is used in place of 8" in tab.shown["message"]


def test_no_name_is_given_twice():
    tab = consensus_of_ring().rename(1, "Mine").rename(2, "Mine")
    assert names(tab).count("Mine") == 1 and "already called “Mine”" in tab.shown["message"]
    assert not tab.rename(2, "Yours").shown["message"]


def test_a_merged_group_says_why_it_keeps_the_name_of_its_largest_part():
    cliques = ("abcdefghijklmn", "opqrs", "ABCDEFGHIJKLM")
    pairs = "".join(f"{a},{b}\n" for group in cliques for a in group for b in group if a < b) + "a,o\nb,p\nc,q\nd,r\n"
    tab = Tab().upload("ties.csv", pairs.encode()).sample_for(100).send("showing", "consensus")
    tab.rename(tab.groups[0][0], "Mine").send("cut", "2", "cut")
    assert tab.groups[0][1:] == ("Mine", 19)
    assert "“Mine” was not removed" in tab.rename(tab.groups[0][0], "").shown["message"]


def test_the_name_of_a_small_group_does_not_pass_to_the_large_one_that_absorbs_it():
    for seed in range(6):
        tab = Tab(f"sample=karate&sampler=paper&seed={seed}").sample_for(20).send("showing", "consensus")
        number, _, size = min(tab.groups, key=lambda group: group[2])
        assert "Mine" in names(tab.rename(number, "Mine"))
        assert all(now <= 1.5 * size for _, name, now in tab.sample_for(1000).groups if name == "Mine")


def test_merged_groups_take_names_of_their_own():
    tab = consensus_of_ring().rename(1, "Mine").send("cut", "1", "cut")
    assert "Mine" not in names(tab)
    assert tab.rename(1, "All").groups == [(1, "All", 28)] and tab.table("groups")[0]["name"] == "All"
    assert (1, "Mine", 7) in tab.send("showing", "consensus").groups


def test_a_group_keeps_its_name_from_one_proposal_to_the_next():
    tab = Tab("sample=karate&seed=0").sample_for(30).send("speed", "0", "speed").send("step").settle()
    last_in, met_again = {}, 0
    for _ in range(200):
        told = tab.send("step").settle().html["meta"]
        if move := re.search(r"Move node <b>(\d+)</b> from (.*?) to (.*?)\? The chance", told):
            node, source, target = move.groups()
            met_again += node in last_in
            assert last_in.pop(node, source) == source
            if target != "a new group":
                last_in[node] = target if "Accepted" in told else source
    assert met_again > 20


@pytest.mark.parametrize(("text", "group"), [("Nôtre dame", None), ("NotreDame", "0"), ("NotreDame", "1")])
def test_a_node_is_found_whatever_its_case_spaces_accents_and_group(text, group):
    tab = Tab("sample=football&seed=0").sample_for(5).send("tab", "nodes")
    if group:
        tab.send("group", group, "drawer")
    rows = tab.send("search", text, "drawer").html["drawer"]
    assert re.findall(r'<tr data-send="node".*?>(\w+)</', rows) == ["NotreDame"]


def test_a_lesson_says_when_its_settings_have_been_left():
    tab = Tab().send("teach", "spread/0")
    assert not tab.send("showing", "best").shown["strayed"]
    assert tab.send("sampler", "paper", "advanced").shown["strayed"]
    assert not tab.send("teach", "spread/1").shown["strayed"]


def test_a_lesson_holds_while_the_slider_that_it_names_is_moved():
    tab = Tab().send("teach", "threshold/0").send("strength", "1.2", "generate")
    assert "strength=1.2" in tab.shown["address"] and not tab.shown["strayed"]
    assert tab.send("groups", "3", "generate").shown["strayed"]


def test_names_and_colours_stay_in_the_finer_columns_beside_a_merged_partition():
    tab = consensus_of_ring().rename(1, "Mine").rename(4, "Yours").send("tab", "alluvial")
    view = tab.page._slots.views.view("alluvial")

    def colours():
        return dict(zip(*map(view._bars.data_source.data.get, ("name", "colour")), strict=True))

    before = colours()
    tab.send("back", {"address": f"{RING}&showing=consensus&cut=3", "place": tab.shown["place"]})
    assert len(tab.table("groups")) == 3
    assert [colours()[name] for name in ("Mine", "Yours")] == [before[name] for name in ("Mine", "Yours")]


def test_a_method_that_agrees_has_the_shown_numbers_and_nodes_without_a_group_do_not_count_against_it():
    pairs = "".join(f"{a},{b}\n" for group in ("abcde", "mnopqr", "tuvwxyz") for a in group for b in group if a < b)
    groups = b"node,group\na,1\nb,1\nc,1\nm,2\nn,2\nt,3\nu,3\n"
    tab = Tab().upload("ties.csv", pairs.encode()).upload("some.csv", groups, "groups").sample_for(60)
    tab.send("showing", "consensus").send("start", "modularity", "methods")
    comparison = tab.page._slots.comparison
    assert wait_until(lambda: tab.settle() and comparison._with_known.values.get("modularity")) == 1
    assert all(row["group"] == row["group_modularity"] for row in tab.table("nodes"))


def test_the_agreements_on_the_page_are_those_of_the_polished_partition_as_in_the_report():
    tab = Tab("generator=blocks&nodes=400&groups=4&strength=1.6").sample_for(40).send("start", "modularity", "methods")
    snapshot, comparison = tab.run.snapshot(), tab.page._slots.comparison
    best = best_at(snapshot, snapshot.k).partition.groups
    assert agreement(best, snapshot.best[snapshot.k].groups) < 1
    wait_until(lambda: tab.settle() and "modularity" in comparison.results and not comparison.busy)
    assert comparison._with_posterior.values["modularity"] == agreement(
        comparison.results["modularity"].partition, best
    )
    assert comparison._with_known.values["mcmc"] == agreement(best, snapshot.network.known)


def test_no_node_of_the_consensus_has_a_likelier_group_and_python_gives_the_same_figures():
    tab = Tab("sample=karate").sample_for(2000).send("showing", "consensus").send("tab", "nodes")
    wait_until(lambda: "gauge" in tab.settle().html["drawer"])
    shares = re.findall(r"</span>(\d+)%</td><td>.*?, (\d+)%</td>", tab.html["drawer"])
    assert len(shares) > 20 and all(int(own) >= int(other) for own, other in shares)
    exported = [float(row["probability"]) for row in tab.table("nodes")]
    assert exported == pytest.approx(consensus(tab.run.snapshot()).probability, abs=1e-3)


def test_the_settings_of_a_private_file_do_not_follow_its_address():
    tab = Tab("file=private&use=direction&mu=3")
    assert tab.run.settings.mu == 1 and tab.page._visit.message == PRIVATE_FILE


def test_the_menu_names_the_network_of_a_saved_run():
    tab = Tab().sample_for(30)
    assert "run.kprun (yours): Karate club" in tab.upload("run.kprun", tab.export("run")).html["sample"]


def test_the_slider_does_not_pass_for_the_size_of_another_partition():
    tab = consensus_of_ring()
    assert "Merge into" in tab.html["cut"] and "Merge into" not in tab.send("other", "6", "other").html["cut"]


def test_planted_groups_that_were_not_found_are_not_passed_off_as_sure_or_as_the_pages_numbers():
    tab = Tab("generator=blocks&nodes=120&strength=0.2").sample_for(200).send("showing", "known")
    assert sorted(names(tab)) == [f"known group {number}" for number in "1234"]
    wait_until(lambda: "Most samples have fewer groups" in tab.settle().html["drawer"])
    assert "fewer groups" not in consensus_of_ring().html["drawer"]


def test_the_verdict_says_when_weights_are_counted_as_edges():
    tab = Tab().upload("arcs.csv", ARCS).sample_for(30)
    assert "parallel" not in tab.shown["detail"]
    assert "counting parallel edges" in tab.send("weights", "true", "reading").sample_for(30).shown["detail"]


def test_a_figure_waits_until_datashader_has_tried_its_optional_imports(monkeypatch):
    tab = Tab().sample_for(20)
    monkeypatch.setitem(sys.modules, "dask.dataframe", types.ModuleType("half imported"))
    monkeypatch.setattr(
        "kposterior_dashboard.page.downloads.load_datashader", lambda: sys.modules.pop("dask.dataframe")
    )
    assert tab.export("posterior-png").startswith(b"\x89PNG") and "dask.dataframe" not in sys.modules


def test_a_figure_that_is_coloured_by_an_attribute_says_so():
    tab = Tab().upload("arcs.csv", ARCS).upload("wards.csv", GROUPS.replace(b"group", b"ward"), "attributes")
    tab.sample_for(20).page._visit.opened.panels["network"] = {"colour_by": "ward"}
    with zipfile.ZipFile(io.BytesIO(tab.export("figures"))) as figures:
        assert [b"Coloured by ward" in figures.read(f"{name}.svg") for name in ("network", "matrix")] == [True, False]


def test_a_figure_whose_groups_were_gathered_says_so():
    tab = consensus_of_ring()
    tab.page._visit.opened.panels["network"] = {"placing": "groups"}
    with zipfile.ZipFile(io.BytesIO(tab.export("figures"))) as figures:
        assert [b"Gathered by group" in figures.read(f"{name}.svg") for name in ("network", "matrix")] == [True, False]


def test_nodes_without_a_known_group_are_not_counted_as_one():
    tab = Tab().upload("arcs.csv", ARCS).upload("some.csv", GROUPS.removesuffix(b"f,y\n"), "groups")
    assert "The 2 known groups, and 1 node without one." in tab.send("showing", "known").html["caption"]


@pytest.mark.parametrize("switch", ["largest_component", "weights"])
def test_a_saved_run_shows_the_switches_that_it_was_read_with(switch):
    tab = Tab().upload("arcs.csv", ARCS + b"y,z,1\n").send(switch, "true", "reading").sample_for(20)
    assert f'data-send="{switch}" checked' in tab.html["reading"]
    controls = tab.upload("run.kprun", tab.export("run")).html["reading"]
    assert f'data-send="{switch}" disabled checked' in controls and controls.count("checked") == 1
    assert "upload the network's own file" in controls


def test_a_file_says_what_it_lacks_of_its_saved_run():
    saved = Tab().upload("arcs.csv", ARCS).upload("teams.csv", GROUPS, "groups").sample_for(20).export("run")
    tab = Tab().upload("run.kprun", saved).upload("arcs.csv", ARCS)
    assert "The saved run has groups or attributes that this file lacks" in tab.shown["message"]


def test_the_paragraph_for_a_paper_is_provisional_until_the_run_ends():
    tab = consensus_of_ring()
    assert b"these figures are provisional" in tab.export("report")
    tab.run.stop("precision")
    assert b"provisional" not in tab.settle().export("report")


def test_the_report_states_the_changed_settings_of_other_methods():
    tab = Tab(f"{RING}&folds=3").sample_for(20).send("start", "modularity", "methods")
    wait_until(lambda: tab.settle().page._slots.comparison.results)
    assert b"Settings other than the defaults: folds = 3." in tab.export("report")


def test_a_refusal_names_the_file_and_not_the_network_on_the_screen():
    assert Tab().upload("bare.csv", b"source,target\n").shown["message"].startswith("bare.csv was not opened. The")


def test_uneven_counts_of_repeated_rows_get_advice_that_can_be_followed():
    rows = b"source,target\n" + b"a,b\n" * 40 + b"b,c\nc,d\nd,e\ne,f\nf,a\n"
    advice = Tab().upload("log.csv", rows).send("weights", "true", "reading").sample_for(30).shown["advice"]
    assert "give each pair one row with its count" in advice and "Use them as weights" not in advice


@pytest.mark.parametrize("role", ["groups", "attributes"])
def test_the_notes_name_a_second_file_as_it_was_last_given(role):
    tab = Tab().upload("arcs.csv", ARCS).upload("teams.csv", GROUPS, role)
    assert "“teams.csv”" in " ".join(tab.shown["notes"])
    notes = " ".join(tab.upload("wards.csv", GROUPS, role).shown["notes"])
    assert "“wards.csv”" in notes and "teams" not in notes


def test_a_table_out_of_sight_does_not_keep_the_last_networks_rows():
    tab = Tab().sample_for(20)
    assert tab.groups and not tab.send("drawer", False).pick("Dolphins").sample_for(20).groups
    assert sum(size for *_, size in tab.send("drawer", True).groups) == 62


def test_a_k_of_chains_that_do_not_count_is_not_called_unsampled_and_has_a_row():
    tab = Tab("sample=football&sampler=paper&start=prior&chains=8").sample_for(200)
    snapshot = tab.run.snapshot()
    k = min(set(snapshot.sampled_ks) - set(snapshot.posterior))
    tab.send("back", {"address": f"{tab.shown['address']}&showing={k}", "place": tab.shown["place"]})
    assert f"Only chains of far lower evidence have k = {k}." in tab.html["caption"]
    rows = tab.table("posterior-csv")
    for column in ("probability", *(f"chain_{number}" for number in range(1, 9))):
        assert sum(float(row[column]) for row in rows) == pytest.approx(1)


def test_columns_are_refused_for_a_file_that_has_none():
    nodes = "".join(f"node [ id {node} ] " for node in range(4))
    edges = "".join(f"edge [ source {node} target {(node + 1) % 4} ] " for node in range(4))
    tab = Tab().upload("ring.gml", f"graph [ {nodes}{edges}]".encode(), "network").send("columns", "a, b", "reading")
    assert "only to tables" in tab.shown["message"] and tab.shown["size"] == "4 nodes · 4 edges"


def test_modes_without_names_are_told_apart_by_a_node_of_each():
    table = b",oak,elm,ash,fir\nwren,1,1,0,0\ntit,1,1,0,1\nowl,0,0,1,1\njay,0,1,1,1\nrook,1,0,0,1\n"
    tab = Tab().upload("birds.csv", table).send("modes", "true", "uses").sample_for(20)
    assert "The first mode is that of “wren”, and the second that of “oak”." in tab.shown["notes"]


def test_a_run_saved_while_counting_says_how_to_follow_its_advice():
    rows = "".join(f"n{at},n{(at + step) % 12},{1 + 40 * (at % 3 == 0)}\n" for at in range(12) for step in (1, 2))
    tab = Tab().upload("ties.csv", f"from,to,weight\n{rows}".encode()).send("weights", "true", "reading").sample_for(60)
    assert tab.shown["remedy"] == "Use them as weights" and "own file" not in tab.shown["advice"]
    tab.upload("ties.kprun", tab.export("run"))
    assert "Use them as weights" in tab.shown["advice"] and tab.shown["advice"].endswith("the network's own file.")
