"""Names that are given to groups, and how sure the nodes of any partition are."""

import io
import json
import zipfile

import numpy as np
import pytest

import kposterior as kp
from kposterior.errors import InputError
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.network import from_edges
from kposterior.plots.data.grouping import arrange, one_move_on
from kposterior.results.membership import consensus, membership, membership_in
from kposterior.results.names import assign_names, carried_names, with_name
from kposterior.results.saved_run import load_run
from kposterior.results.tree import cut, group_tree

GROUPS = np.repeat([0, 1, 2], [8, 2, 5])
UNIONS = [[0], [1], [2], [0, 1], [0, 1, 2]]
MERGED = np.repeat([0, 1], [10, 5])


def named(names, name, nodes):
    return with_name(names, name, np.array(nodes), GROUPS, UNIONS)


def test_the_name_of_a_small_group_does_not_pass_to_a_large_one():
    names = named({}, "Small", [8, 9])
    assert assign_names(names, GROUPS) == {1: "Small"} and assign_names(names, MERGED) == {}


def test_a_merged_group_and_its_largest_part_have_names_of_their_own():
    names = named(named(named({}, "Part", range(8)), "Whole", range(10)), "Better", range(8))
    assert (assign_names(names, GROUPS), assign_names(names, MERGED)) == ({0: "Better"}, {0: "Whole"})
    assert list(named(names, "", range(8))) == ["Whole"]
    with pytest.raises(InputError, match="already called “Whole”"):
        named(names, "Whole", range(10, 15))


def test_renaming_a_group_spares_a_name_from_another_run_that_fits_it_less():
    names = {"Elsewhere": tuple(range(7)), "Here": tuple(range(8))}
    assert list(named(names, "New", range(8))) == ["Elsewhere", "New"]


def test_names_follow_the_labels_into_a_part_of_the_network_and_back():
    whole, part = from_edges(list("xyabc"), [0, 2, 3], [1, 3, 4]), from_edges(list("abc"), [0, 1], [1, 2])
    names = {"Apart": (0, 1), "Across": (1, 2, 3)}
    assert carried_names(names, whole, part, {}) == {"Across": (0, 1)}
    assert carried_names({"Across": (0, 1), "New": (2,)}, part, whole, names) == names | {"New": (4,)}


def test_no_two_groups_share_a_name_and_none_changes_its_own_by_one_move():
    karate = kp.read("karate")
    before = arrange(karate, karate.known)
    twice = before.renamed({before.names[1]: tuple(before.members(0).tolist())})
    assert twice.names[0] == before.names[1] != twice.names[1]
    moved = karate.known.copy()
    moved[before.hubs[0]] = 2
    after = one_move_on(before, moved)
    assert after.names[:2] == before.names and len(set(after.names)) == 3 and after.colours[:2] == before.colours
    assert one_move_on(after, karate.known).names == before.names


def test_a_name_does_not_drift_through_partitions_that_are_each_like_the_last():
    karate, names = kp.read("karate"), {"Mine": tuple(range(9))}
    first = arrange(karate, (np.arange(34) >= 12).astype(int)).renamed(names)
    second = arrange(karate, (np.arange(34) >= 15).astype(int), [first]).renamed(names)
    assert "Mine" in first.names and "Mine" not in second.names


def test_a_name_that_an_older_file_keeps_under_a_node_goes_to_that_nodes_group(tmp_path):
    result = kp.estimate("football", sweeps=60, seed=1)
    result.save(tmp_path / "run.kprun")
    with zipfile.ZipFile(tmp_path / "run.kprun") as new, zipfile.ZipFile(file := io.BytesIO(), "w") as old:
        for name in new.namelist():
            data = new.read(name)
            if name.endswith(".json"):
                data = json.dumps(json.loads(data) | {"group_names": {"7": "Mine"}})
            old.writestr(name, data)
    run = load_run(file.getvalue(), as_it_ended=True)
    assert {run.network.labels[node] for node in run.group_names["Mine"]} in result.consensus()
    assert 7 in run.group_names["Mine"] and run.ending == "sweeps"


def test_nodes_are_sure_of_groups_that_unite_the_sampled_ones():
    snapshot = sample_here(kp.read("football"), Settings(), 200)
    groups, nodes = consensus(snapshot).groups, np.arange(115)
    assert np.array_equal(membership_in(snapshot, groups), membership(snapshot.draws, groups))
    assert (membership_in(snapshot, np.zeros(115, int)) == 1).all()
    merged = cut(group_tree(snapshot), groups, 4)
    assert membership_in(snapshot, merged)[nodes, merged].mean() > 0.95
    # Groups that cut across the sampled ones are no surer for being few.
    assert membership_in(snapshot, nodes % 2)[nodes, nodes % 2].mean() < 0.75


@pytest.mark.parametrize(("node", "other"), [(32, 33), (33, 32)])
def test_a_node_that_leaves_takes_no_name_along(node, other):
    karate, apart = kp.read("karate"), np.array([0] * 32 + [1, 2])
    before = arrange(karate, apart)
    together = one_move_on(before, apart.clip(max=1), node)
    stayed = before.names[before.groups[other]]
    assert together.names[together.groups[other]] == stayed
    split = one_move_on(together, apart, node)
    assert split.names[split.groups[other]] == stayed


def test_an_attribute_that_is_a_slight_majority_in_every_group_is_not_sure():
    ring = kp.generators.ring_of_cliques(4, 20)
    snapshot, coin = sample_here(ring, Settings(), 60), (np.arange(80) % 5 < 2).astype(int)
    assert membership_in(snapshot, coin)[coin == 0, 0].mean() < 0.35


def test_typing_over_a_name_from_another_run_leaves_it_to_its_own_group():
    groups = np.repeat([0, 1], 10)
    earlier = {"Theirs": tuple(range(2, 12))}
    assert list(with_name(earlier, "Mine", np.arange(10), groups, [[0], [1]])) == ["Theirs", "Mine"]
    assert with_name(earlier, "", np.arange(10), groups, [[0], [1]]) == {}
