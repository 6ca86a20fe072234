"""Random visits, against a model of what their visitor has made."""

import json
import random
import re
from collections import Counter, defaultdict
from copy import copy, deepcopy
from dataclasses import dataclass, field
from urllib.parse import parse_qsl

import numpy as np

from kposterior.memo import memoised
from kposterior.results import membership
from kposterior_dashboard.visit.lessons import step_addresses
from tests.dashboard.page.driver import Tab
from tests.dashboard.page.wandering import CLIQUES, visit_at_random

EDGES = "".join(f"{a},{b},{1 + n % 4}\n" for n, (a, b) in enumerate(CLIQUES))
FILES = {
    "whole.csv": f"source,target,weight\n{EDGES}".encode(),
    "apart.csv": f"source,target,weight\nx,y,1\n{EDGES}".encode(),
}
GROUPS = ("node,group\n" + "".join(f"{c}{i},{c}\n" for c in "abc" for i in range(6))).encode()
SAMPLES = ("Karate club", "Southern women")
OWN_KARATE = "Karate club (yours)"  # the sample with a second file
AGES = ("id,age\n" + "".join(f"{node},{node % 3}\n" for node in range(1, 35))).encode()
STEPS = ("spread/0", "spread/1", "spread/2")
CHOICES = ("seed", "mu", "showing", "cut", "folds")  # keys of the address
USUAL = {"seed": "0"}


@dataclass
class Place:
    """A network as the visitor has set it up, on their own or in a lesson."""

    network: str
    title: str
    lesson: bool = False
    choices: dict = field(default_factory=lambda: dict(USUAL))
    weights: bool = False


class Visitor:
    def __init__(self, seed):
        self.rng, self.tab = random.Random(seed), Tab("sample=karate")
        self.here = Place(SAMPLES[0], SAMPLES[0])
        self.left = {}  # network -> Place, outside lessons
        self.entries = {}  # of the history, by their position
        self.runs = {}  # all that defines a run -> what it had last come to
        self.names = defaultdict(dict)  # network -> name -> members
        self.names[OWN_KARATE] = self.names[SAMPLES[0]]
        self.last_karate = SAMPLES[0]  # which a lesson closes onto
        self.overlays = set()  # the (network, lesson) whose prior is drawn
        self.trimmed, self.grouped = set(), set()  # files read as their largest component; with known groups
        self.given_groups = set()  # files that hold groups.csv, in use or not
        self.saved = []
        self.check()

    # The actions. Each tells the page, and the model.

    def choose_network(self):
        network = self.rng.choice(sorted({*SAMPLES, *self.left}))
        self.tab.pick(network + " (yours" * (network not in (*SAMPLES, OWN_KARATE)))
        self.here = deepcopy(self.left.get(network)) or Place(network, network)

    def upload(self):
        name = self.rng.choice(list(FILES))
        self.tab.upload(name, FILES[name])
        if self.tab.shown["question"]:
            self.tab.send("role", "network", "question")
        if self.here.network == name:
            assert "open already" in self.tab.shown["message"]
            self.tab.send("dismiss", "message")
        self.here = deepcopy(self.left.get(name)) or Place(name, name)

    def be_refused(self):
        self.tab.upload("bad.gml", self.rng.choice([b"graph [ node [ id 1 ", b"a b\n"]))
        assert self.tab.shown["message"]
        self.tab.send("dismiss", "message")

    def change_setting(self):
        name, value = self.rng.choice([("seed", "0"), ("seed", "1"), ("mu", "1.0"), ("mu", "2.0")])
        self.tab.send(name, value, "advanced")
        self.here.choices[name] = None if value == "1.0" else value

    def switch_weights(self):
        if self.here.network in FILES:
            self.here.weights ^= True
            self.tab.send("weights", str(self.here.weights), "uses")

    def read_again(self):
        if self.here.network == "whole.csv":  # which is all one component, so that this changes nothing
            self.trimmed ^= {self.here.network}
            self.tab.send("largest_component", str(self.here.network in self.trimmed), "reading")

    def change_known_groups(self):
        if self.here.network in self.grouped:
            self.tab.send("groups", "file", "reading")
        elif self.here.title in FILES:
            self.tab.upload("groups.csv", GROUPS).send("role", "groups", "question")
            self.given_groups.add(self.here.network)
        else:
            return
        self.grouped ^= {self.here.network}

    def add_attributes_to_a_sample(self):
        if self.here.network == SAMPLES[0] and not self.here.lesson and OWN_KARATE not in self.left:
            self.tab.upload("ages.csv", AGES, "attributes")
            self.here.network = OWN_KARATE
            if (SAMPLES[0], False) in self.overlays:
                self.overlays.add((OWN_KARATE, False))

    def show(self):
        showing = self.rng.choice(["live", "consensus", "consensus", "best", "2", "3"])
        self.tab.send("other" if showing.isdigit() else "showing", showing, "other" * showing.isdigit())
        if showing == self.here.choices.get("showing") == "consensus":
            self.here.choices["cut"] = None
        self.here.choices["showing"] = showing

    def merge(self):
        if (size := self.tab.page._slots.views.consensus_size) > 1:
            cut = self.rng.randrange(1, size)
            self.tab.send("cut", str(cut), "cut")
            self.here.choices |= {"showing": "consensus", "cut": str(cut)}

    def rename(self):
        if self.tab.shown["showing"] == "consensus":
            (number, old, _), name = self.rng.choice(self.tab.groups), f"n{self.rng.randrange(10**6)}"
            names = self.names[self.here.network]
            if len(names) < 10:
                self.tab.rename(number, name)
                if old not in self.tab.html["drawer"]:
                    names.pop(old, None)
                names[name] = {row["node"] for row in self.tab.table("nodes") if row["group"] == str(number)}

    def set_side_panel(self):
        folds = self.rng.choice(["None", "2", "5"])
        self.tab.send("folds", folds, "cv")
        self.here.choices["folds"] = None if folds == "None" else folds

    def draw_prior(self):
        self.overlays ^= {key := (self.here.network, self.here.lesson)}
        self.tab.send("overlay", str(key in self.overlays), "prior")

    def take_lesson(self):
        step = self.rng.choice(STEPS)
        self.tab.send("teach", step)
        self.here = Place(SAMPLES[0], SAMPLES[0], True, USUAL | dict(parse_qsl(step_addresses()[step])))

    def close_lesson(self):
        if self.here.lesson:
            self.tab.send("dismiss", "lesson")
            self.here = deepcopy(self.left[self.last_karate])

    def go_back_or_forward(self):
        step = self.rng.choice([-1, -1, 1])
        if 0 <= self.tab.at + step < len(self.tab.history):
            self.here = deepcopy(self.entries[self.tab.at + step])
            self.tab.go(step)

    def reload(self):
        self.tab.reload()

    def duplicate(self):
        """Both tabs have all the work; the visitor goes on in one of them."""
        original, self.tab = self.tab, self.tab.duplicate()
        self.check()
        if self.rng.random() < 0.5:
            original, self.tab = self.tab, original
        original.page.close()
        self.tab.settle()

    def sample_on(self):
        self.tab.sample_for(self.rng.randrange(1, 5))
        if self.rng.random() < 0.3:
            self.tab.run.stop("seconds")
            self.tab.settle()
        self.runs[self.run_key] = self.state

    def save(self):
        if len(self.saved) < 3:
            self.saved.append(
                (self.tab.export("run"), copy(self.state), deepcopy((self.here, self.names[self.here.network])))
            )
            network, message = self.here.network, self.tab.settle().shown["message"]
            assert ("groups.csv" in message) == (network in self.given_groups - self.grouped)
            assert ("saved" in message.partition("Keep")[2]) == (network in self.grouped and network not in FILES)
            self.tab.send("dismiss", "message")

    def open_saved(self):
        if self.saved:
            data, state, (place, names) = self.rng.choice(self.saved)
            name = f"saved{len(self.left)}.kprun"
            self.tab.upload(name, data)
            settings = {key: place.choices.get(key) for key in ("seed", "mu")}
            self.here = Place(name, place.title, False, settings, place.weights)
            self.runs[self.run_key], self.names[name] = state, dict(names)

    ACTIONS = (
        *(choose_network, choose_network, upload, be_refused, change_setting, switch_weights, read_again),
        *(change_known_groups, show, show, merge, rename, rename, set_side_panel, draw_prior, take_lesson),
        *(close_lesson, go_back_or_forward, go_back_or_forward, reload, duplicate, sample_on, save, open_saved),
        add_attributes_to_a_sample,
    )

    # The checks.

    @property
    def run_key(self):
        here = self.here
        return here.network, here.lesson, here.choices["seed"], here.choices.get("mu"), here.weights

    @property
    def state(self):
        return self.tab.shown["progress"], self.tab.shown["headline"], self.tab.run.snapshot().steps

    def check(self):
        if self.run_key not in self.runs:
            # Each run gets a length of its own, so that one that was lost cannot be made again unnoticed.
            self.tab.sample_for(self.rng.randrange(12, 40))
            self.runs[self.run_key] = self.state
        self.nothing_is_lost()
        self.all_describe_one_partition()
        self.entries[self.tab.at] = deepcopy(self.here)
        if not self.here.lesson:
            self.left[self.here.network] = deepcopy(self.here)
            if self.here.network in (SAMPLES[0], OWN_KARATE):
                self.last_karate = self.here.network

    def nothing_is_lost(self):
        tab, here, address = self.tab, self.here, self.tab.address
        assert (tab.shown["title"], tab.shown["message"], bool(tab.shown["lesson"])) == (here.title, "", here.lesson)
        assert {key: address.get(key) for key in CHOICES} == {key: here.choices.get(key) for key in CHOICES}
        assert tab.shown["showing"] == address.get("showing", tab.shown["showing"])
        assert f'<option value="{address.get("folds")}" selected>' in tab.html["cv"].partition('"folds"')[2]
        assert self.state == self.runs[self.run_key]
        assert ("weights" in tab.run.snapshot().uses) == here.weights
        assert ('"overlay" checked' in tab.html["prior"]) == ((here.network, here.lesson) in self.overlays)
        assert here.network not in FILES or tab.shown["known"] == (here.network in self.grouped)
        assert all(name in tab.html["drawer"] for name in self.names[here.network])

    def all_describe_one_partition(self):
        tab = self.tab
        posterior, nodes = json.loads(tab.export("posterior-json")), tab.table("nodes")
        verdict = f"{tab.shown['headline']} {tab.shown['detail']}"
        verdict = verdict.replace("no groups within either mode", "1 group of each and 1")
        said = re.search(r"(\d+) (?:communit|groups in all|groups? of \D+ (\d+))", verdict)
        by_mode = None if said[0].endswith("in all") else posterior["k_by_mode"]
        assert [int(k) for k in said.groups() if k] == (by_mode or [posterior["k"]])
        assert tab.shown["progress"].startswith(f"{posterior['sweeps']:,} sweep")
        sizes = Counter((int(row["group"]), row["group_name"]) for row in nodes)
        listed = sorted((int(row["group"]), row["name"], int(row["size"])) for row in tab.table("groups"))
        assert sorted(tab.groups) == listed == sorted((*group, size) for group, size in sizes.items())
        assert len({name for _, name, _ in listed}) == len(listed)
        showing = self.here.choices.get("showing")
        if count := self.here.choices.get("cut") if showing == "consensus" else showing:
            assert not count.isdigit() or len(listed) <= int(count)
        for name, members in self.names[self.here.network].items():
            bearers = {row["node"] for row in nodes if row["group_name"] == name}
            assert not bearers or len(bearers & members) > max(len(bearers), len(members)) / 2


def test_nothing_made_is_lost_and_all_that_is_shown_is_of_one_run(monkeypatch, quick_page):
    shares_in = membership.shares_in  # every check asks for the same ones three times
    once = memoised(lambda snapshot, groups: shares_in(snapshot, np.array(groups)))
    monkeypatch.setattr(membership, "shares_in", lambda snapshot, groups: once(snapshot, tuple(groups.tolist())))
    visit_at_random(Visitor)
