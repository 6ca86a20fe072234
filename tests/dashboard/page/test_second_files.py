"""Files of groups and attributes: how they are recognised, kept and saved."""

import re

import pytest

from tests.dashboard.page.driver import Tab
from tests.dashboard.page.work import ARCS, GROUPS, has_its_work, named
from tests.io.reading.edge_styles import zipped

pytestmark = pytest.mark.usefixtures("quick_page")


def test_a_file_of_groups_stays_on_offer_while_other_groups_are_used():
    tab = Tab().upload("arcs.csv", ARCS).upload("two.csv", GROUPS, "groups")
    tab.upload("three.csv", GROUPS.replace(b"a,x", b"a,z"), "groups").send("groups", "file", "reading")
    assert tab.run.network.known is None and "From two.csv" in tab.html["reading"]
    assert [len(tab.send("groups", f"second:{at}", "reading").run.network.known_names) for at in (0, 1)] == [2, 3]


def test_saving_a_run_names_the_files_that_it_leaves_out():
    tab = Tab().upload("arcs.csv", ARCS).upload("two.csv", GROUPS, "groups").sample_for(20)
    tab.export("run")
    assert "Keep" not in tab.settle().shown["message"]
    tab.upload("three.csv", GROUPS.replace(b"a,x", b"a,z"), "groups").export("run")
    assert "Keep two.csv beside it" in tab.settle().shown["message"]


def test_saving_a_saved_run_with_other_groups_names_the_first_file():
    saved = Tab().upload("arcs.csv", ARCS).upload("two.csv", GROUPS, "groups").sample_for(20).export("run")
    tab = Tab().upload("first.kprun", saved).upload("three.csv", GROUPS.replace(b"a,x", b"a,z"), "groups")
    tab.export("run")
    assert "Keep the first.kprun that you opened beside it" in tab.settle().shown["message"]


def test_a_kept_run_is_listed_with_the_groups_that_it_will_open_with():
    tab = Tab().upload("arcs.csv", ARCS).upload("two.csv", GROUPS, "groups").send("seed", "5", "advanced")
    tab.upload("two.csv", GROUPS.replace(b"a,x", b"a,z"), "groups").sample_for(20).export("run")
    assert "Keep an older version of two.csv beside it" in tab.settle().shown["message"]
    assert "groups from two.csv" in tab.html["kept"] and "groups from two (earlier)" not in tab.html["kept"]


def with_ages(tab):
    rows = "".join(f"{label},{at % 3}\n" for at, label in enumerate(tab.run.network.labels))
    return tab.upload("ages.csv", f"id,age\n{rows}".encode(), "attributes")


@pytest.mark.parametrize(
    "away_and_back",
    [
        lambda tab: tab.pick("Karate club").go(-1),
        lambda tab: tab.pick("Karate club").send("seed", "5", "advanced").pick("Karate club (yours"),
        lambda tab: tab.send("teach", "spread/0").send("dismiss", "lesson"),
    ],
    ids=["back", "menu", "lesson"],
)
def test_a_sample_with_a_second_file_keeps_its_work_beside_the_plain_one(away_and_back):
    tab, progress = named(with_ages(Tab().sample_for(10)))
    assert has_its_work(away_and_back(tab), progress)


def test_a_generated_network_with_a_second_file_keeps_its_names_beside_others_of_its_generator():
    tab, progress = named(with_ages(Tab("generator=ring&cliques=4&size=7").sample_for(10)))
    tab.page._visit.follow("generator=ring&cliques=7&size=4")
    assert has_its_work(tab.settle().go(-1), progress)


@pytest.mark.parametrize("role", ["groups", "attributes"])
def test_a_table_of_the_open_networks_nodes_is_added_to_it(role):
    tab, progress = named(Tab())
    rows = "".join(f"{label},{at % 3}\n" for at, label in enumerate(tab.run.network.labels))
    assert has_its_work(tab.upload("teams.csv", f"id,team\n{rows}".encode()), progress)
    assert "34 of the 34 nodes of Karate club" in tab.html["question"]
    network = tab.send("role", role, "question").run.network
    assert has_its_work(tab, progress)
    assert tab.send("teach", "spread/0").send("dismiss", "lesson").run.network is network
    assert len(network.known_names if role == "groups" else set(network.attributes["team"])) == 3
    assert tab.page._visit.opened.source.python == f"kp.read(kp.read('karate'), {role}='teams.csv')"


def test_a_second_table_of_attributes_joins_the_first():
    tab = (
        Tab()
        .upload("arcs.csv", ARCS)
        .upload("one.csv", GROUPS, "attributes")
        .send("groups", "attribute:group", "reading")
    )
    network = tab.upload("two.csv", GROUPS.replace(b"group", b"floor"), "attributes").run.network
    assert (list(network.attributes), network.known_names) == (["group", "floor"], ("x", "y"))
    assert "attributes=('one.csv', 'two.csv')" in tab.page._visit.opened.source.python
    tab.sample_for(10).upload("run.kprun", tab.export("run")).send("groups", "attribute:floor", "reading")
    assert [note for note in tab.shown["notes"] if "known groups" in note] == [
        "Took the known groups from the attribute “floor”."
    ]


def test_a_tree_on_the_same_numbers_is_a_network():
    tree = "".join(f"{node} {node // 2}\n" for node in range(2, 34))
    assert Tab().upload("tree.txt", tree.encode()).shown["title"] == "tree.txt"


def test_a_file_of_groups_with_several_columns_is_asked_about():
    table = b"name,floor,team\na,1,x\nb,1,x\nc,2,x\nd,2,y\ne,3,y\nf,3,y\n"
    tab = Tab().upload("arcs.csv", ARCS).upload("staff.csv", table, "groups")
    network = tab.send("answer", "team", "question").run.network
    assert (network.known_names, list(network.attributes)) == (("x", "y"), ["floor", "team"])


def test_a_table_whose_numbers_have_lost_their_zeros_is_known_for_one_of_nodes():
    tab = Tab().upload("ring.csv", "".join(f"{n:03},{(n + 1) % 20:03}\n" for n in range(20)).encode())
    tab.upload("pens.csv", ("animal,pen\n" + "".join(f"{n},{n // 10}\n" for n in range(20))).encode())
    assert tab.send("role", "groups", "question").run.network.known.tolist() == [0] * 10 + [1] * 10


def test_a_workbook_of_tables_of_nodes_is_asked_about():
    tab = Tab().upload("arcs.csv", ARCS)
    tab.upload("staff.zip", zipped({"a.csv": GROUPS, "b.csv": GROUPS.replace(b"group", b"floor")}))
    assert list(tab.send("role", "attributes", "question").run.network.attributes) == ["group", "floor"]


def test_a_corrected_file_says_that_it_lacks_the_earlier_ones_groups():
    tab = Tab().upload("ties.csv", ARCS).upload("teams.csv", GROUPS, "groups")
    assert "Add “teams.csv” again" in tab.upload("ties.csv", ARCS + b"a,f,1\n", "network").page._visit.message


def return_to_the_oldest(tab):
    return tab.send("return", re.findall(r'"return" data-value="(\d+)"', tab.html["kept"])[-1], "kept")


def test_an_earlier_run_gets_the_files_that_its_network_was_given_since():
    tab = Tab().upload("ties.csv", ARCS).sample_for(20).send("forget", "", "kept").send("seed", "5", "advanced")
    tab.upload("teams.csv", GROUPS, "attributes").send("groups", "attribute:group", "reading")
    run = return_to_the_oldest(tab).run
    assert (run.settings.seed, run.snapshot().sweeps, run.network.known_names) == (0, 20, ("x", "y"))
    assert tab.send("seed", "5", "advanced").run.network.known_names == ("x", "y")


def test_a_run_on_other_columns_gets_later_files_too_if_it_has_the_same_nodes():
    tab = Tab().upload("ties.csv", ARCS.replace(b"\n", b",7\n").replace(b"weight,7", b"weight,hours"))
    tab.send("columns", "source, target, hours", "reading").send("forget", "", "kept")
    tab.send("columns", "", "reading").upload("teams.csv", GROUPS, "groups")
    network = return_to_the_oldest(tab).run.network
    assert network.weights.min() == 7 and network.known_names == ("x", "y")


def started_at_teams_since_corrected(role):
    tab = Tab().upload("ties.csv", ARCS).upload("teams.csv", GROUPS, role)
    if role == "attributes":
        tab.send("groups", "attribute:group", "reading")
    tab.send("start", "known", "advanced").sample_for(20).send("forget", "", "kept")
    tab.upload("teams.csv", GROUPS.replace(b",x", b",p").replace(b"c,p", b"c,y"), role)
    return tab.upload("floors.csv", GROUPS.replace(b"group", b"floor"), "attributes")


@pytest.mark.parametrize("role", ["groups", "attributes"])
def test_a_run_that_began_at_known_groups_keeps_them_and_names_their_version(role):
    tab = started_at_teams_since_corrected(role)
    assert f"{role} from teams (earlier).csv," in tab.html["kept"]
    run = return_to_the_oldest(tab).run
    assert (run.snapshot().sweeps, run.network.known_names) == (20, ("x", "y"))
    assert "“teams (earlier).csv” below stands for an older version" in tab.export("report").decode()


@pytest.mark.parametrize("role", ["groups", "attributes"])
def test_later_files_outlast_a_return_to_a_run_that_began_at_known_groups(role):
    tab = return_to_the_oldest(started_at_teams_since_corrected(role))
    assert "You will also lose" not in tab.html["kept"]
    tab.send("forget", "", "kept").send("start", "auto", "advanced")
    if role == "groups":
        tab.send("groups", "second:1", "reading")
    assert "floor" in tab.run.network.attributes and tab.run.network.known_names == ("p", "y")


def test_a_return_to_a_run_that_began_at_old_groups_gives_them_to_no_other():
    tab = Tab().upload("ties.csv", ARCS).upload("teams.csv", GROUPS, "groups").send("forget", "", "kept")
    tab.send("start", "known", "advanced").upload("teams.csv", GROUPS.replace(b"c,x", b"c,p"), "groups")
    tab.send("return", re.findall(r'"return" data-value="(\d+)"', tab.html["kept"])[0], "kept")
    assert tab.run.network.known_names == ("x", "y")
    tab.pick("Dolphins").go(-1)
    assert (return_to_the_oldest(tab).run.settings.start, len(tab.run.network.known_names)) == ("auto", 3)


def test_columns_with_other_nodes_keep_an_old_file_as_old_and_take_no_file_from_the_first_columns():
    helpers = ARCS.replace(b"\n", b",g\n").replace(b"weight,g", b"weight,helper")
    tab = Tab().upload("ties.csv", helpers).upload("teams.csv", GROUPS, "groups")
    tab.send("columns", "source, helper", "reading").send("forget", "", "kept").send("columns", "", "reading")
    tab.upload("teams.csv", GROUPS.replace(b",x", b",p"), "groups").upload("floors.csv", GROUPS, "attributes")
    assert (
        "x" in return_to_the_oldest(tab).run.network.known_names and "From teams (earlier).csv" in tab.html["reading"]
    )
    assert "groups from teams.csv" in tab.html["kept"]
    network = tab.send("columns", "", "reading").run.network
    assert (network.known_names, "group" in network.attributes) == (("p", "y"), True)


def test_a_reading_that_lacks_a_file_never_takes_the_place_of_one_that_has_it():
    tab = Tab().upload("ties.csv", ARCS).send("columns", "source, weight", "reading").send("forget", "", "kept")
    tab.send("seed", "5", "advanced").send("columns", "", "reading").upload("teams.csv", GROUPS, "attributes")
    return_to_the_oldest(tab).send("seed", "5", "advanced")
    assert "attributes from teams.csv" in tab.html["kept"] and "lose your upload of teams.csv." in tab.html["kept"]


def test_two_versions_of_a_node_table_have_two_names():
    tab = Tab().upload("ties.csv", ARCS).upload("teams.csv", GROUPS, "attributes")
    tab.upload("teams.csv", GROUPS.replace(b"c,x", b"c,y"), "attributes")
    assert "attributes=('teams (earlier).csv', 'teams.csv')" in tab.page._visit.opened.source.python
    report = tab.sample_for(20).export("report").decode()
    assert "“teams (earlier).csv” below stands for an older version of “teams.csv”." in report
    assert "Add “teams.csv” again" in tab.upload("ties.csv", ARCS + b"a,f,1\n", "network").page._visit.message
