"""What the other columns of a table, and a corrected file of the same name, take from earlier work."""

import re

import pytest

from tests.dashboard.page.driver import Tab
from tests.dashboard.page.work import ARCS, GROUPS, has_its_work, named
from tests.io.reading.edge_styles import zipped

pytestmark = pytest.mark.usefixtures("quick_page")


def test_the_ties_of_other_columns_have_names_of_their_own():
    pairs = [(a, b) for group in ("abcde", "vwxyz") for a in group for b in group if a < b]
    rows = "".join(f"{a},{b},{c}\n" for (a, b), (_, c) in zip(pairs, pairs[1:10] + pairs[:1] + pairs[10:], strict=True))
    tab = Tab().upload("ties.csv", f"source,target,helper\n{rows}".encode())
    tab, progress = named(tab)
    tab.send("columns", "source, helper", "reading").sample_for(40).send("showing", "consensus").rename(1, "Helpers")
    assert has_its_work(tab.send("columns", "", "reading"), progress)


def test_the_ties_that_another_third_column_marks_have_names_of_their_own():
    pairs = [(a, b) for group in ("abcde", "vwxyz") for a in group for b in group if a < b]
    rows = "".join(f"{a},{b},{int(a + b != 'vw')},{int(a + b != 'ab')}\n" for a, b in pairs)
    tab = Tab().upload("ties.csv", f"from,to,friend,advice\n{rows}".encode())
    tab, progress = named(tab.send("third", "2", "question").send("read", "", "question"))
    assert "begin with a copy of your names" in tab.send("columns", "from, to, advice", "reading").shown["message"]
    assert "Took each row's value from “advice”." in tab.shown["notes"]
    tab.sample_for(40).send("showing", "consensus")
    tab.rename(next(number for number, name, _ in tab.groups if name == "Mine"), "Advice")
    assert has_its_work(tab.send("columns", "from, to, friend", "reading"), progress)
    assert list(tab.send("columns", "from, to, advice", "reading").run.group_names) == ["Advice"]
    corrected = f"from,to,friend,advice\n{rows}a,z,1,1\n".encode()
    tab.upload("ties.csv", corrected, "network").send("columns", "from, to, friend", "reading")
    assert list(tab.run.group_names) == ["Mine"] and tab.run.network.edge_count == 20


def two_versions_with_a_name_each():
    pairs = [(a, b) for group in ("abcde", "vwxyz") for a in group for b in group if a < b]
    rows = "source,target,weight,trust\n" + "".join(f"{a},{b},{at + 1},{30 - at}\n" for at, (a, b) in enumerate(pairs))
    tab, _ = named(Tab().upload("ties.csv", rows.encode()))
    tab.upload("ties.csv", f"{rows}a,z,1,1\n".encode(), "network").sample_for(40).send("showing", "consensus")
    return tab.rename(next(number for number, name, _ in tab.groups if name == "Mine"), "Later")


@pytest.mark.parametrize(("version", "name"), [(1, "Mine"), (2, "Later")])
def test_other_columns_copy_the_names_of_their_own_version_of_a_file(version, name):
    tab = two_versions_with_a_name_each().pick(f"ties.csv (yours, {version}")
    assert list(tab.send("columns", "source, target, trust", "reading").run.group_names) == [name]
    assert "taken over" not in tab.shown["message"]


def test_a_later_file_gives_no_names_to_an_earlier_one():
    tab = two_versions_with_a_name_each().send("columns", "source, target, trust", "reading").pick("ties.csv (yours, 1")
    assert list(tab.send("columns", "source, target, trust", "reading").run.group_names) == ["Mine"]


def test_a_warning_says_which_columns_would_lose_their_names():
    tab = two_versions_with_a_name_each().send("columns", "source, target, trust", "reading")
    assert "groups of ties.csv (2 of 2) with no columns chosen." in tab.html["kept"]
    kept = tab.send("columns", "", "reading").html["kept"]
    assert "groups of ties.csv (2 of 2) with the columns “source, target, trust”." in kept


def test_the_question_about_columns_offers_the_third_that_it_asks_for():
    pairs = [(a, b) for a in "abcdef" for b in "abcdef" if a != b]
    rows = "".join(f"{a},{b},{int((a < 'd') == (b < 'd'))},{int(a < b)}\n" for a, b in pairs)
    tab = Tab().upload("class.csv", f"ego,alter,friend,advice\n{rows}".encode())
    assert "Choose that column as the third" in tab.html["question"]
    assert tab.send("third", "2", "question").send("read", "", "question").run.network.edge_count == 6


def test_uploads_of_one_name_have_the_same_number_wherever_they_are_named():
    tab = Tab().upload("arcs.csv", ARCS).upload("arcs.csv", ARCS + b"a,new\n", "network")
    assert "arcs.csv (yours, 1 of 2)" in tab.html["sample"] and "<b>arcs.csv (1 of 2)</b>" in tab.html["kept"]
    assert "lose your upload of arcs.csv (1 of 2)." in tab.html["kept"]
    assert tab.shown["title"] == "arcs.csv (2 of 2)"
    assert "<b>arcs.csv (2 of 2)</b>" in tab.pick("arcs.csv (yours, 1").html["kept"]


def test_a_warning_names_each_file_once_and_numbers_only_those_with_namesakes():
    tab = Tab().upload("arcs.csv", ARCS).upload("teams.csv", GROUPS, "groups")
    tab.upload("arcs.csv", ARCS + b"a,new\n", "network")
    waves = zipped({"one.csv": ARCS, "two.csv": ARCS + b"a,f,1\n"})
    tab.upload("waves.zip", waves, "network").send("answer", "one.csv", "question")
    assert tab.send("sheet", "two.csv", "reading").run.network.edge_count == 8
    assert "waves.zip" not in " ".join(re.findall("also lose[^<]*", tab.html["kept"]))
    lost = "lose your upload of waves.zip, arcs.csv (2 of 2), arcs.csv (1 of 2), teams.csv."
    assert lost in tab.pick("Karate club").html["kept"]


def test_a_corrected_file_takes_the_names_for_each_pair_of_its_columns():
    advice = [(a, b) for group in ("abcdef", "uvwxyz") for a in group for b in group if a != b]
    friend = dict(zip("abcdefuvwxyz", "xyzuvwdefabc", strict=True))
    rows = ["source,target,friend\n", *(f"{a},{b},{friend[b]}\n" for a, b in advice)]
    tab, _ = named(Tab().upload("ties.csv", "".join(rows).encode()))
    tab.send("columns", "source, friend", "reading").sample_for(40).send("showing", "consensus").rename(1, "Friends")
    assert list(tab.upload("ties.csv", "".join(rows[:-1]).encode(), "network").run.group_names) == ["Mine"]
    assert "Friends" in tab.send("columns", "source, friend", "reading").run.group_names
    assert "taken over" in tab.shown["message"]


@pytest.mark.parametrize(("name", "step", "kept"), [("ties.csv", 1, True), ("ties.csv", 2, False), ("b.csv", 1, False)])
def test_names_pass_to_a_corrected_file_and_to_no_other(name, step, kept):
    pairs = [f"{a},{b}\n" for group in ("abcdefg", "tuvwxyz") for a in group for b in group if a < b]
    tab, _ = named(Tab().upload("ties.csv", "".join(pairs).encode()))
    assert bool(tab.upload(name, "".join(pairs[1::step]).encode(), "network").run.group_names) == kept
    assert ("taken over" in tab.page._visit.message) == kept


def test_a_corrected_file_takes_the_names_of_a_saved_run_and_says_that_it_lacks_its_settings():
    first = Tab().upload("ties.csv", ARCS).send("seed", "5", "advanced").sample_for(40).send("showing", "consensus")
    tab = Tab().upload("monday.kprun", first.rename(1, "Mine").export("run"))
    tab.upload("ties.csv", ARCS + b"a,f,1\n", "network")
    assert "Mine" in tab.run.group_names and "had other settings" in tab.page._visit.message


@pytest.mark.parametrize(
    "change",
    [None, ("seed", "5", "advanced"), ("largest_component", True, "reading"), ("directed", "False", "reading")],
)
def test_a_corrected_file_says_when_it_is_not_read_or_run_as_the_earlier_one(change):
    tab = Tab().upload("ties.csv", ARCS)
    if change:
        tab.send(*change)
    message = tab.upload("ties.csv", ARCS + b"a,f,1\n", "network").page._visit.message
    assert "had other settings or reading options" in message if change else not message


def test_the_header_tells_columns_and_saved_runs_of_one_network_apart():
    tab = Tab().upload("arcs.csv", ARCS).send("columns", "source, target", "reading").sample_for(5)
    assert tab.shown["size"].endswith("pairs · columns source, target")
    assert tab.upload("monday.kprun", tab.export("run")).shown["size"].endswith("pairs · from monday.kprun")


def test_a_saved_run_is_called_after_its_sheet_and_its_version_too():
    tab = Tab().upload("waves.v1.2.zip", zipped({"spring.csv": ARCS, "autumn.csv": ARCS + b"f,g,1\n"}))
    tab.send("answer", "autumn.csv", "question").sample_for(5).export("run")
    assert tab.saved_as == "waves-v1-2-autumn.kprun"


@pytest.mark.parametrize("named_before", [False, True])
def test_a_corrected_file_is_compared_with_the_columns_that_were_last_in_use(named_before):
    pairs = [(a, b) for group in ("abcde", "vwxyz") for a in group for b in group if a < b]
    rows = "source,target,weight,trust\n" + "".join(f"{a},{b},{at + 1},{40 - at}\n" for at, (a, b) in enumerate(pairs))
    tab = Tab().upload("ties.csv", rows.encode())
    if named_before:
        named(tab)
    tab.send("columns", "source, target, trust", "reading").sample_for(40).send("showing", "consensus")
    tab.rename(next(number for number, name, _ in tab.groups if name != "Mine"), "Trusted")
    message = tab.upload("ties.csv", f"{rows}a,z,1,1\n".encode(), "network").shown["message"]
    assert list(tab.run.group_names) == ["Mine" if named_before else "Trusted"]
    assert "other settings or reading options" in message and ("under other columns" in message) == named_before
    assert "Trusted" in tab.send("columns", "source, target, trust", "reading").run.group_names
