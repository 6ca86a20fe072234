"""The model and its uses, as a visit carries them from one network to the next."""

from dataclasses import replace

import pytest

from kposterior.results.saved_run import dump_run
from kposterior_dashboard.page.controls import uses
from kposterior_dashboard.visit.address import parse
from kposterior_dashboard.visit.sources import Sample, Upload
from tests.dashboard.visit.conftest import HOME, settled

ARCS = b"*Vertices 4\n*Arcs\n1 2 1.5\n2 3 2\n3 1 4\n3 4 7\n"
RATINGS = b"user_id,movie_id\n" + b"".join(b"u%d,m%d\n" % (user, (user + k) % 5) for user in range(6) for k in (0, 1))


def used(visit):
    return settled(visit).opened.run.snapshot().uses


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (Upload("arcs.net", ARCS), ("direction",)),
        (Upload("ratings.csv", RATINGS), ("modes",)),
        (Sample("lesmis_weighted"), ("weights",)),
        (Sample("polblogs"), ()),
    ],
)
def test_a_network_opens_with_its_own_uses_and_the_next_without_them(visit, source, expected):
    visit.open(source)
    assert used(visit) == expected and visit.message == ""
    visit.open(HOME)
    assert used(visit) == () and visit.message == "" and "use=" not in visit.address.query()


def test_a_switch_holds_while_the_file_is_read_again(visit):
    visit.open(upload := Upload("arcs.net", ARCS))
    settled(visit)
    uses.obey(visit, "weights", "true")
    assert used(visit) == ("direction", "weights")
    uses.obey(visit, "direction", "false")
    visit.open(replace(upload, options={"largest_component": True}))
    assert used(visit) == ("weights",)
    assert uses.html(visit).count(" checked") == 1 and "one kind of node" in uses.html(visit)


@pytest.mark.parametrize(
    ("query", "cause", "model", "left"),
    [
        ("use=modes&model=sbm", "one kind of node", "sbm", ()),
        ("sample=davis&model=pp", "with two modes there are none", "dcsbm", ("modes",)),
        ("use=colour", "direction, modes and weights", "dcsbm", ()),
    ],
)
def test_an_address_that_cannot_work_opens_with_the_cause(visit, query, cause, model, left):
    visit.follow(f"{query}&speed=slow")
    assert used(visit) == left and cause in visit.message and visit.address.settings.model == model


@pytest.mark.parametrize(
    "query", ["sample=davis&model=sbm&seed=0&use=none", "sample=karate&seed=0&use=direction,modes"]
)
def test_the_address_carries_the_model(query):
    assert parse(query, HOME)[0].query() == query


def test_a_model_chosen_after_auto_keeps_its_uses_and_a_saved_run_keeps_both(visit):
    visit.follow("sample=polblogs&model=auto&speed=slow")
    assert used(visit) == ("direction",)
    visit.use_model("pp")
    assert used(visit) == ("direction",)
    visit.follow("sample=davis&model=sbm&speed=full")
    run = settled(visit).opened.run
    run.wait()
    visit.follow("speed=slow")
    visit.open(Upload("davis.kprun", dump_run(run)))
    assert used(visit) == ("modes",) and visit.address.settings.model == "sbm"
