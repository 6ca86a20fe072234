"""The page with other models, with weights, with two modes and with hundreds of groups."""

import json
import re
from collections import defaultdict
from html import unescape

import numpy as np
import pytest
from scipy.stats import norm

from kposterior.results.saved_run import dump_run
from kposterior_dashboard.export import images
from tests.dashboard.page.driver import Tab, without_waiting

HALF = np.arange(16) // 8
PAIRS = list(zip(*np.triu_indices(16, 1), strict=True))
SIGNS = np.where(HALF[:, None] == HALF, 1, -1) - np.eye(16, dtype=int)
SIGNED = {
    "matrix.csv": "".join(",".join(map(str, row)) + "\n" for row in SIGNS).encode(),
    "list.csv": b"source,target,sign\n" + "".join(f"{a},{b},{SIGNS[a, b]}\n" for a, b in PAIRS if (a + b) % 3).encode(),
}
COUNTS = b"source,target,weight\n" + "".join(f"{a},{b},{1 + 40 * (a * b % 7 == 1)}\n" for a, b in PAIRS[::2]).encode()


@pytest.fixture(autouse=True)
def at_once(monkeypatch):
    without_waiting(monkeypatch)
    monkeypatch.setattr(images, "image", lambda *_, **__: b"")  # drawing a report's figures takes seconds


def text(html):
    return unescape(" ".join(re.sub("<[^>]*>", " ", html).split()))


def model_row(tab, model):
    return text(re.search(f'<tbody data-model="{model}".*?</tbody>', tab.html["models"], re.DOTALL)[0])


def test_a_converged_answer_stays_in_the_panel_and_the_report_when_another_model_is_chosen():
    tab = Tab("generator=ring&cliques=6&size=6&model=pp").sample_for(1024)
    assert tab.run.snapshot().converged
    tab.send("model", "adaptive", "models").sample_for(60).reload()
    assert re.match(r"Plain communities 6 ", model_row(tab, "pp"))
    assert "Models seem to agree: k = 6" in tab.html["models"] and "Adaptive blocks: degrees are" in text(
        tab.html["models"]
    )
    report = text(tab.export("report").decode())
    assert "Models seem to agree: k = 6. Adaptive blocks: degrees are" in report
    assert re.search(r"plain communities \(pp\) k = 6 \S+ " + model_row(tab, "pp").partition(" 6 ")[2], report)
    assert model_row(tab.send("mu", "2", "advanced"), "pp") == "Plain communities"


def test_a_run_of_auto_that_is_cut_short_chooses_nowhere():
    tab = Tab("generator=ring&cliques=20&size=4&model=auto").sample_for(30)
    record = json.loads(tab.export("posterior-json"))
    assert not record["model_chosen"] and any("could not yet choose" in note for note in record["notes"])
    assert text(re.search("<table.*", tab.html["models"], re.DOTALL)[0]).count("too early to tell") == 5
    for words in (tab.shown["advice"], tab.export("methods").decode(), text(tab.export("report").decode())):
        assert "could not yet choose" in words
        assert not re.search("fits best|less likely|edge worse|the highest evidence of the", words)
    tab.sample_for(100)
    assert json.loads(tab.export("posterior-json"))["model_chosen"] and "fits best" in tab.html["models"]


def test_uneven_counts_offer_a_button_that_uses_them_as_weights():
    tab = Tab().upload("counts.csv", COUNTS)
    assert text(tab.html["uses"]).startswith("Use weights Its edges have weights, which the model now ignores.")
    tab.send("weights", "true", "reading").sample_for(60)
    assert "too uneven" in tab.shown["advice"] and tab.shown["remedy"] == "Use them as weights"
    tab.send("remedy").sample_for(60)
    assert tab.run.network.multiplicity is None and "using weights by rank" in tab.shown["detail"]
    assert "too uneven" not in tab.shown["advice"]
    assert tab.send("weights", "true", "reading").run.snapshot().uses == ()
    assert tab.send("weights", "true", "uses").run.snapshot().uses == ("weights",)


@pytest.mark.parametrize(("spread", "taken"), [(np.exp, "the weights' logarithms"), (np.positive, "the weights")])
def test_the_page_and_the_paragraph_say_whether_logarithms_are_what_is_normal(spread, taken):
    weights = spread(norm.ppf((np.arange(len(PAIRS)) + 0.5) / len(PAIRS)))
    rows = "".join(f"{a},{b},{weight}\n" for (a, b), weight in zip(PAIRS, weights, strict=True))
    tab = Tab().upload("ties.csv", f"from,to,weight\n{rows}".encode(), "network").sample_for(60)
    assert f"since {taken} look so" in unescape(tab.html["uses"])
    assert f"using {taken} as normal values" in tab.shown["detail"]
    assert f"It took {taken} to be normal" in tab.export("methods").decode()


def test_the_factor_is_named_and_can_be_overridden_in_the_address_and_the_saved_run():
    tab = Tab("sample=lesmis_weighted")
    assert "By rank, since 38% of the edges have the same weight." in tab.html["uses"]
    tab.send("weights_as", "normal", "uses").sample_for(20)
    assert "weights_as=normal" in tab.shown["address"] and "Take these groups with care" in tab.html["uses"]
    assert Tab(tab.shown["address"]).run.snapshot().weights_as == "normal"
    assert Tab().upload("run.kprun", dump_run(tab.run)).run.snapshot().weights_as == "normal"
    assert "weights_as" not in tab.send("weights", "false", "uses").shown["address"]


@pytest.mark.parametrize("name", SIGNED)
def test_a_signed_upload_opens_with_its_weights_and_its_two_camps(name):
    tab = Tab().upload(name, SIGNED[name]).sample_for(200)
    assert "2 communities" in tab.shown["headline"] and "using weights" in tab.shown["detail"]
    groups = [(row["size"], row["kind"], row["weight_inside"], row["weight_outside"]) for row in tab.table("groups")]
    assert groups == [("8", "positive inside", "1.0", "-1.0")] * 2
    assert "Mean weight inside / out" in tab.html["drawer"] and "<td>1 / -1</td>" in tab.html["drawer"]
    assert "Strength" in tab.send("tab", "nodes").send("sort", "strength", "drawer").html["drawer"]


def test_two_modes_are_never_counted_as_communities():
    tab = Tab("sample=davis").sample_for(200)
    report = text(tab.export("report").decode()).partition("The papers behind")[0].partition(" References ")[0]
    for words in (tab.shown["headline"], tab.html["k"], tab.html["k_eff"], tab.html["drawer"], report):
        assert "communit" not in words
    assert "Groups in both modes" in tab.html["k"] and "<span>Mode</span>" in tab.html["drawer"]
    assert "Number of communities" in tab.pick("Karate").sample_for(20).html["k"]


def test_hundreds_of_groups_are_all_in_the_tables_and_the_menu_stays_short():
    tab = Tab("generator=ring&cliques=500&size=8&model=adaptive&chains=2").sample_for(16).send("showing", "consensus")
    members = defaultdict(list)
    for row in tab.table("nodes"):
        members[row["group"], row["group_name"]].append(float(row["probability"]))
    groups = {(row["group"], row["name"]): (int(row["size"]), float(row["probability"])) for row in tab.table("groups")}
    assert len(groups) == 500 and groups.keys() == members.keys()
    assert np.allclose(
        [groups[key] for key in members], [(len(own), np.mean(own)) for own in members.values()], atol=1e-3
    )
    assert 'value="500"' in tab.html["other"] and tab.html["other"].count("<option") <= 201
    tab.send("next", "2", "drawer").rename(500, "The last")
    assert "401–500 of 500" in tab.html["drawer"] and 'value="The last"' in tab.html["drawer"]
    node = next(row for row in tab.table("nodes") if row["group_name"] == "The last")
    assert node["group"] == "500"
    assert "The last" in tab.send("tab", "nodes").send("search", node["node"], "drawer").html["drawer"]
