"""Random visits to the versions of one file and to its columns, against a model of the names and files of each."""

import random
import re

from tests.dashboard.page.driver import Tab
from tests.dashboard.page.wandering import CLIQUES, visit_at_random

ROWS = "".join(f"{a},{b},{1 + n % 4},{1 + n % 3},{1 + n % 5}\n" for n, (a, b) in enumerate(CLIQUES))
ADDED = ("", "a2,b2,1,1,1\n", "a2,b2,1,1,1\nc2,new,2,2,2\nc3,new,1,1,1\n")
VERSIONS = [f"source,target,weight,trust,hours\n{ROWS}{rows}".encode() for rows in ADDED]
# What can be typed under Columns, and the ties that it gives.
TIES = {"": "weight"} | {f"source, target, {third}": third for third in ("weight", "trust", "hours")}


class Visitor:
    def __init__(self, seed):
        self.rng, self.tab = random.Random(seed), Tab()
        self.columns = {}  # version -> as last typed
        self.names = {}  # (version, ties) -> names, the last visited last
        self.given = {}  # (version, role) -> the value in the last file that it was given
        self.entries = {}  # the version at each position of the history
        self.upload()
        self.check()

    def upload(self):
        self.version = self.rng.randrange(min(len(self.columns) + 1, len(VERSIONS)))
        self.columns.setdefault(self.version, "")
        self.tab.upload("ties.csv", VERSIONS[self.version], "network")

    def choose_version(self):
        self.version = self.rng.choice(list(self.columns))
        self.tab.pick("ties.csv (yours" + f", {self.version + 1}" * (len(self.columns) > 1))

    def choose_columns(self):
        self.columns[self.version] = self.rng.choice(list(TIES))
        self.tab.send("columns", self.columns[self.version], "reading")

    def rename(self):
        if not self.tab.run.snapshot().samples:
            self.tab.sample_for(20)
        (number, old, _), name = self.rng.choice(self.tab.send("showing", "consensus").groups), f"n{self.rng.random()}"
        self.tab.rename(number, name)
        # A name that was given to rather different members stays, and is listed above the table.
        replaced = set() if old in self.tab.html["drawer"] else {old}
        self.names[self.here] = self.names[self.here] - replaced | {name}

    def change_seed(self):
        self.tab.send("seed", self.rng.choice("01"), "advanced")

    def add_second_file(self):
        role, value = self.rng.choice(["groups", "attributes"]), self.rng.choice("xyz")
        rows = "".join(f"{label},{value}{label[0]}\n" for label in self.tab.run.network.labels)
        self.tab.upload(f"{role}.csv", f"node,team\n{rows}".encode(), role)
        self.given[self.version, role] = f"{value}a"

    def return_to_a_kept_run(self):
        if kept := re.findall(r'"return" data-value="(\d+)" ><b>ties.csv', self.tab.html["kept"]):
            self.tab.send("return", self.rng.choice(kept), "kept")
            self.version = VERSIONS.index((source := self.tab.page._visit.opened.source).data)
            self.columns[self.version] = ", ".join(source.options.get("columns", ()))

    def go_back_or_forward(self):
        step = self.rng.choice([-1, 1])
        if 0 < self.tab.at + step < len(self.tab.history):
            self.version = self.entries[self.tab.at + step]
            self.tab.go(step)

    def reload(self):
        self.tab.reload()

    ACTIONS = (
        *(upload, choose_version, choose_columns, choose_columns, rename, rename, change_seed, add_second_file),
        *(return_to_a_kept_run, go_back_or_forward, reload),
    )

    @property
    def here(self):
        return self.version, TIES[self.columns[self.version]]

    def inherited(self):
        """The names of the same ties in an earlier version, or else of this version's other ties."""
        (version, ties), latest_first = self.here, list(reversed(self.names.items()))
        corrected = [names for (other, its), names in latest_first if other < version and its == ties]
        own = [names for (other, _), names in latest_first if other == version]
        earlier = [names for (other, _), names in latest_first if other < version]
        return next(filter(None, corrected[:1] + (own or earlier)[:1]), set())

    def check(self):
        names = self.names.pop(self.here) if self.here in self.names else self.inherited()
        self.names[self.here], self.entries[self.tab.at] = names, self.version
        assert set(self.tab.run.group_names) == names
        network, node = self.tab.run.network, self.tab.run.network.labels.index("a0")
        known = None if network.known is None else network.known_names[network.known[node]]
        team = network.attributes["team"][node] if "team" in network.attributes else None
        assert [known, team] == [self.given.get((self.version, role)) for role in ("groups", "attributes")]
        assert network.edge_count == len(CLIQUES) + ADDED[self.version].count("\n")
        assert network.weights.max() == {"weight": 4, "trust": 3, "hours": 5}[self.here[1]]
        assert self.tab.shown["title"] == "ties.csv" + f" ({self.version + 1} of {len(self.columns)})" * (
            len(self.columns) > 1
        )


def test_each_version_and_each_of_its_columns_keeps_its_own_names(quick_page):
    visit_at_random(Visitor)
