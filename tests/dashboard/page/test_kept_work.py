"""Work stays with its network: one case of each kind, by the page's own commands."""

import re

import pytest

import kposterior as kp
from kposterior.checks.checking import check, for_keeping
from kposterior_dashboard.export import findings
from kposterior_dashboard.server import workers
from kposterior_dashboard.visit import shelf
from tests.browser.harness import wait_until
from tests.dashboard.page.driver import Tab
from tests.dashboard.page.work import ARCS, GROUPS, has_its_work, named
from tests.io.reading.edge_styles import zipped

pytestmark = pytest.mark.usefixtures("quick_page")


@pytest.mark.parametrize(
    "away_and_back",
    [
        lambda tab: tab.pick("Dolphins").pick("Karate club"),
        lambda tab: tab.pick("Dolphins").go(-1),
        lambda tab: tab.send("teach", "spread/0").go(-1),
        lambda tab: tab.send("teach", "spread/0").send("dismiss", "lesson").pick("Dolphins").pick("Karate club"),
        lambda tab: tab.send("seed", "5", "advanced").send("seed", "0", "advanced"),
    ],
    ids=["menu", "back", "lesson", "closed lesson", "setting"],
)
def test_a_run_and_its_names_wait_for_their_visitor(away_and_back):
    tab, progress = named(Tab())
    assert has_its_work(away_and_back(tab), progress)


def test_a_lessons_speed_ends_with_the_lesson():
    tab = Tab("sample=karate&speed=full").send("teach", "spread/0")
    assert "speed" not in tab.address and tab.send("dismiss", "lesson").address["speed"] == "full"


def test_a_reading_option_that_changes_nothing_keeps_the_run():
    tab, progress = named(Tab().upload("arcs.csv", ARCS))
    assert has_its_work(tab.send("largest_component", "true", "reading"), progress)


def test_a_saved_run_that_has_gone_on_does_not_roll_back():
    tab = Tab().upload("arcs.csv", ARCS).sample_for(10)
    tab, progress = named(tab.upload("run.kprun", tab.export("run")))
    assert has_its_work(tab.upload("groups.csv", GROUPS, "groups").send("groups", "file", "reading"), progress)


@pytest.mark.parametrize(
    "away_and_back",
    [
        lambda tab: tab.upload("bad", b"graph [ node [ id 1 "),
        lambda tab: tab.pick("Karate club").pick("arcs.csv (yours"),
    ],
    ids=["refusal", "menu"],
)
def test_an_upload_keeps_its_switches_and_its_showing(away_and_back):
    tab = Tab().upload("arcs.csv", ARCS).send("weights", "true", "uses").send("showing", "best")
    before = tab.shown["address"]
    assert away_and_back(tab).shown["address"] == before and "weights" in before


def test_a_copy_of_the_tab_and_the_tab_both_have_the_upload():
    tab, progress = named(Tab().upload("arcs.csv", ARCS))
    copy = tab.duplicate()
    assert has_its_work(copy, progress)
    copy.sample_for(5).rename(1, "Theirs")
    assert has_its_work(tab.settle().reload(), progress)


def test_the_cross_validations_settings_outlast_a_reload_and_are_in_the_address():
    tab = Tab().send("folds", "5", "cv").reload()
    assert '<option value="5" selected>' in tab.html["cv"] and tab.address["folds"] == "5"


def test_the_address_has_where_the_run_stopped():
    tab = Tab().sample_for(30)
    other = Tab(tab.shown["address"])
    assert (other.shown["progress"], other.run.snapshot().posterior) == (
        tab.shown["progress"],
        tab.run.snapshot().posterior,
    )


def test_back_finds_a_saved_run_whose_settings_no_address_can_hold(tmp_path):
    kp.estimate("karate", sweeps=20, chains=17, seed=1).save(tmp_path / "run.kprun")
    tab = Tab().upload("run.kprun", (tmp_path / "run.kprun").read_bytes())
    assert tab.pick("Dolphins").go(-1).shown["progress"] == "20 sweeps · finished"


def test_the_chains_view_says_how_often_each_move_is_accepted():
    tab = Tab().sample_for(20).send("tab", "traces")
    made = [move for move, counts in tab.run.snapshot().acceptance.items() if counts["proposed"]]
    assert made and all(move.replace("_", " ") in tab.html["drawer"].partition("Accepted")[2] for move in made)


def test_a_finished_run_is_finished_when_it_is_opened(tmp_path):
    kp.estimate("karate", sweeps=20, seed=1).save(tmp_path / "run.kprun")
    tab = Tab().upload("run.kprun", (tmp_path / "run.kprun").read_bytes())
    assert (tab.shown["progress"], tab.shown["play"]) == ("20 sweeps · finished", "Continue")


def test_what_will_be_dropped_is_named_beforehand_and_earlier_runs_go_before_a_networks_last(monkeypatch):
    monkeypatch.setattr(shelf, "MOST_RUNS", 2)
    tab, progress = named(Tab())
    assert not tab.pick("Dolphins").html["dropping"]
    assert "drop 1 run: Dolphins, 62 nodes, 159 edges. To" in tab.send("seed", "1", "advanced").html["dropping"]
    assert tab.send("seed", "2", "advanced").html["kept"].count("Dolphins") == 1
    assert has_its_work(tab.pick("Karate club"), progress)
    assert "Dolphins" not in tab.send("forget", "", "kept").html["kept"]


def test_a_full_tab_keeps_the_run_that_was_just_left(monkeypatch):
    monkeypatch.setattr(shelf, "MOST_RUNS", 8)
    tab = Tab()
    for number in range(8):
        tab.upload(f"{number}.csv", ARCS, "network")
    assert "drop 1 run: 0.csv" in tab.send("seed", "1", "advanced").html["dropping"]


def test_files_and_names_that_go_with_a_run_are_named_too(monkeypatch):
    tab, _ = named(Tab().upload("arcs.csv", ARCS).upload("groups.csv", GROUPS, "groups"))
    lost = "also lose your upload of arcs.csv, groups.csv, and your names for the groups of arcs.csv."
    assert "also lose" not in tab.send("seed", "1", "advanced").html["kept"]
    assert lost in tab.pick("Karate club").html["kept"]
    monkeypatch.setattr(shelf, "MOST_RUNS", 1)
    assert lost in tab.send("speed", "1", "speed").html["dropping"]


def test_a_run_that_is_asked_for_again_is_never_paused_meanwhile(monkeypatch):
    tab, pauses = Tab(), []
    monkeypatch.setattr(tab.page._visit.playback, "suspend", lambda: pauses.append(True))
    tab.page._visit.follow("sample=karate")
    assert tab.settle().shown["title"] == "Karate club" and not pauses


@pytest.mark.parametrize("go_on", [lambda tab: tab.pick("Dolphins"), lambda tab: tab.send("teach", "spread/0")])
def test_no_setting_follows_to_another_network_or_into_a_lesson(go_on):
    tab = go_on(Tab().send("mu", "3", "advanced").send("max_k", "5", "cv"))
    assert tab.run.settings.mu == 1 and tab.page._slots.comparison.options.max_k is None


def test_a_table_can_be_declared_two_mode():
    pairs = "source,target\n" + "".join(f"{a},{(a + b) % 5}\n" for a in range(5) for b in (1, 2))
    tab = Tab().upload("pairs.csv", pairs.encode()).send("two_mode", "True", "reading")
    assert tab.shown["size"].startswith("10 nodes") and tab.run.snapshot().uses == ("modes",)


def test_a_switch_stays_as_it_is_when_an_earlier_reading_comes_back():
    tab = Tab().upload("arcs.csv", ARCS.replace(b"-1", b"4") + b"x,y,2\n").send("largest_component", "true", "reading")
    tab.send("weights", "true", "uses").send("largest_component", "false", "reading")
    assert (tab.run.network.node_count, tab.run.snapshot().uses) == (8, ("direction", "weights"))


def test_a_switch_that_a_reading_lacked_comes_back_with_its_run():
    tab, progress = named(Tab().upload("arcs.csv", ARCS).send("direction", "false", "uses"))
    assert has_its_work(tab.send("directed", "False", "reading").send("directed", "None", "reading"), progress)


def test_one_kept_run_can_be_forgotten():
    tab = Tab().pick("Dolphins").upload("arcs.csv", ARCS).upload("two.csv", GROUPS, "groups").pick("Karate club")
    assert "groups from two.csv" in tab.html["kept"]
    dolphins = re.search(r'"return" data-value="(\d+)" ><b>Dolphins', tab.html["kept"])[1]
    kept = tab.send("forget", dolphins, "kept").html["kept"]
    assert "Dolphins" not in kept and "arcs.csv" in kept


def test_each_graph_of_a_file_can_be_chosen_and_keeps_its_run():
    waves = zipped({"spring.csv": ARCS, "autumn.csv": ARCS + b"f,g,1\n"})
    tab = Tab().upload("waves.zip", waves)
    assert "waves.zip holds several graphs" in tab.html["question"]
    tab, progress = named(tab.send("answer", "autumn.csv", "question"))
    assert tab.send("sheet", "spring.csv", "reading").run.network.node_count == 6
    assert "waves.zip (autumn.csv)" in tab.html["kept"]
    tab.sample_for(40).send("showing", "consensus").rename(1, "In spring")
    assert has_its_work(tab.send("sheet", "autumn.csv", "reading"), progress)
    assert tab.page._visit.opened.source.python == "kp.read('waves.zip', sheet='autumn.csv')"
    assert has_its_work(tab.upload("waves.zip", waves), progress)
    assert "open already" in tab.shown["message"] and "Sheet opens its other sheets" in tab.shown["message"]


def test_an_unclear_decimal_mark_is_asked_about_and_can_be_changed():
    tab = Tab().upload("sums.csv", b"from;to;weight\na;b;1,250\nb;c;2,125\nc;d;3,375\nd;a;1,125\n")
    assert "1,250 is 1250" in tab.html["question"]
    assert tab.send("answer", ".", "question").run.network.weights.max() == 3375
    assert tab.send("decimal", ",", "reading").run.network.weights.max() == 3.375


def test_checks_of_an_earlier_sweep_outlast_a_reload_and_saving():
    tab = Tab().sample_for(60)
    tab.run.checks = for_keeping(check(tab.run.snapshot()), tab.run.snapshot())
    sentence = tab.reload().sample_for(10).shown["checked"]
    assert sentence and tab.reload().shown["checked"] == sentence
    assert tab.upload("run.kprun", tab.export("run")).shown["checked"] == sentence


def test_the_page_takes_up_the_checks_that_an_export_has_run(monkeypatch):
    monkeypatch.setattr(findings, "runs_unasked", lambda _: True)
    tab = Tab().sample_for(60)
    assert not tab.shown["checked"] and b"19 copies" in tab.export("methods")
    assert tab.settle().shown["checked"]


def test_a_reading_that_leaves_the_graph_keeps_the_methods_answers():
    tab = Tab().upload("arcs.csv", ARCS).sample_for(40).send("start", "modularity", "methods")
    result = wait_until(lambda: tab.settle().page._slots.comparison.results.get("modularity"))
    assert tab.upload("two.csv", GROUPS, "groups").page._slots.comparison.results["modularity"] is result


def test_a_generators_sliders_push_no_other_run_off_the_shelf(monkeypatch):
    monkeypatch.setattr(shelf, "MOST_RUNS", 4)
    tab = Tab().sample_for(30).send("seed", "1", "advanced")
    for size in range(4, 11):
        tab.send("back", {"address": f"generator=ring&cliques=4&size={size}", "place": ""})
    assert tab.html["kept"].count("Karate club") == 2


def hold_the_table(tab):
    return tab.send("hold", re.search(r'data-holds="(\w+)"', tab.html["drawer"])[1], "drawer")


def test_a_name_goes_to_the_group_that_was_in_its_row_when_the_typing_began():
    tab = Tab("generator=ring&cliques=8&size=6").sample_for(60).send("showing", "consensus")
    members = {row["node"] for row in tab.table("nodes") if row["group"] == "1"}
    hold_the_table(tab)
    for cut in range(7, 0, -1):
        tab.page._visit.choose(cut=cut)
        tab.settle()
    assert [size for _, _, size in tab.groups] == [48]
    tab.send("showing", "best")
    assert {tab.run.network.labels[node] for node in tab.rename(1, "Mine").run.group_names["Mine"]} == members


def test_a_name_typed_for_one_network_never_goes_to_the_next():
    tab = hold_the_table(Tab().sample_for(40).send("showing", "consensus"))
    tab.pick("Dolphins").sample_for(40).send("showing", "consensus").rename(1, "Mine")
    assert not tab.run.group_names and "“Mine”" in tab.page._visit.message


def test_a_merge_waits_while_another_partition_is_shown():
    tab = Tab("sample=football").sample_for(40).send("cut", "3", "cut").send("showing", "known")
    assert tab.page._slots.views.shown()[0].k == 12 and "Merge into" not in tab.html["cut"]
    assert tab.send("showing", "consensus").page._slots.views.shown()[0].k == 3
    assert b"do not give the partition in this report" in tab.export("report")


def test_the_report_says_that_pasted_text_must_be_saved():
    report = Tab().upload("Pasted text", ARCS).sample_for(20).export("report").decode()
    assert "“Pasted text” below stands for what you pasted." in report


def test_an_old_run_is_not_spared_for_names_that_a_later_one_holds(monkeypatch):
    monkeypatch.setattr(shelf, "MOST_RUNS", 4)
    tab, _ = named(Tab().upload("arcs.csv", ARCS).send("forget", "", "kept"))
    tab.send("seed", "1", "advanced").upload("groups.csv", GROUPS, "groups").pick("Karate club")
    tab.send("seed", "1", "advanced").send("seed", "2", "advanced")
    assert "will drop 1 run: arcs.csv" in tab.html["dropping"] and "also lose" not in tab.html["dropping"]


def test_going_back_to_a_forgotten_upload_leaves_its_settings_behind():
    tab = Tab().upload("ties.csv", b"from,to,weight\na,b,1\nb,c,2\nc,a,5\nc,d,1\n", "network")
    tab.send("weights", "true", "uses").pick("Dolphins").send("forget", "", "kept").go(-1)
    assert "does not hold" in tab.shown["message"] and "weights" not in tab.shown["message"]


def test_the_address_follows_a_second_step_back_to_a_forgotten_upload():
    ties = b"from,to\na,b\nb,c\nc,a\nc,d\n"
    tab = Tab().upload("one.csv", ties, "network").upload("two.csv", ties, "network").pick("Dolphins")
    tab.send("forget", "", "kept").go(-1).go(-1)
    assert tab.history[tab.at][0] == tab.shown["address"] == "sample=karate&seed=0"


def test_saving_names_the_groups_whose_nodes_the_reading_leaves_out():
    pairs = "".join(f"{a},{b}\n" for group in ("abcdefgh", "uvwxyz") for a in group for b in group if a < b)
    tab = Tab().upload("ties.csv", f"from,to\n{pairs}".encode()).sample_for(60).send("showing", "consensus")
    tab.rename(1, "Main").rename(2, "Remote").export("run")
    assert not tab.settle().shown["message"]
    saved = tab.send("largest_component", "true", "reading").sample_for(20).export("run")
    assert "To keep “Remote”, also save" in tab.settle().shown["message"]
    kept = tab.upload("ties.kprun", saved).pick("Dolphins").html["kept"]
    assert "the groups of ties.csv as opened from ties.kprun" in kept


def test_a_saved_run_does_not_wait_for_a_report_and_the_header_names_every_file_to_come(monkeypatch):
    tab, held = Tab().sample_for(20), []
    with monkeypatch.context() as slowly:
        slowly.setattr(workers.FILES, "submit", lambda job, owner: held.append(job))
        tab.send("export", "report").send("export", "figures")
    assert len(held) == 1 and tab.shown["busy"] == "Writing report.html and figures.zip…"
    assert tab.export("run") and tab.saved_as == "Karate-club.kprun"


def test_files_that_were_being_written_arrive_after_a_reload(monkeypatch):
    tab, held = Tab().sample_for(20), []
    with monkeypatch.context() as slowly:
        slowly.setattr(workers.FILES, "submit", lambda job, owner: held.append(job))
        tab.send("export", "run").send("export", "nodes")
    assert tab.reload().shown["busy"] == "Writing Karate-club.kprun and nodes.csv…"
    assert not tab.duplicate().shown["busy"]
    list(held.pop())
    assert [file["name"] for file in tab.settle().settle()._downloads] == ["Karate-club.kprun", "nodes.csv"]


def test_kept_runs_say_how_a_file_was_read():
    tab = Tab().upload("ties.csv", b"from,to\na,b\nb,a\nb,c\nc,a\nx,y\n").send("directed", "False", "reading")
    saved = tab.send("largest_component", "true", "reading").sample_for(20).export("run")
    assert "5 nodes, 4 edges, read as undirected" in tab.html["kept"]
    kept = Tab().upload("ties.kprun", saved).pick("Dolphins").html["kept"]
    assert "from ties.kprun, 3 nodes, 3 edges, largest component" in kept
