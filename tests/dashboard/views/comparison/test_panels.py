import gc
import re
import threading
import weakref
from dataclasses import replace
from types import SimpleNamespace

import pytest

from kposterior.comparison.agreement import agreement
from kposterior.comparison.api import compare_here
from kposterior.comparison.block_models import criteria
from kposterior.comparison.methods import METHODS, POSTERIOR
from kposterior.comparison.options import Options
from kposterior.comparison.plan import Curve, Stage
from kposterior.comparison.variational import vb
from kposterior.errors import InputError
from kposterior.generators import random_graph, ring_of_cliques
from kposterior.mcmc.ordering import Draws, by_name
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.snapshot import Partition, Snapshot
from kposterior_dashboard.server.compiling import comparison_ready
from kposterior_dashboard.views.comparison import cards
from kposterior_dashboard.views.comparison import shared_work as shared
from kposterior_dashboard.views.comparison.panels import ComparisonPanels
from tests.browser.harness import wait_until

OTHERS = [key for key in METHODS if key != POSTERIOR]


class Page:
    """The panels as the page drives them, with a run that has settled on the known groups."""

    def __init__(self, network, max_k=4):
        self.chosen = []
        self.panels = ComparisonPanels(object(), self.chosen.append, lambda change: None)
        self.panels.options = Options(max_k=max_k, draws=1)
        self.open(network)

    def open(self, network, seed=0):
        best = {} if network.known is None else {3: Partition(network.known, 3, 0.0)}
        ordering = by_name(network)
        rest = ("agree", "finished", None, "", (), 0, 0.0, Draws(ordering))
        self.snapshot = Snapshot(ordering, Settings(seed=seed), *rest, k=3, best=best)
        self.panels.update(self.snapshot, self.panels.options)

    def click(self, command, value):
        self.panels.obey(command, value)

    def until(self, condition):
        wait_until(lambda: self.panels.update(self.snapshot, self.panels.options) or condition())
        return self

    def filled(self):
        return self.until(lambda: not self.panels.busy)

    def text(self, card, pattern="(.*)"):
        inside = re.search(pattern, self.panels.html[card], re.DOTALL)[1]
        return " ".join(re.sub("<[^>]*>", " ", inside).split())

    def row(self, key):
        row = self.text("methods", f'<tbody data-method="{key}"[^>]*>(.*?)</tbody>')
        return row.removeprefix(METHODS[key].label).strip()


@pytest.fixture
def open_page():
    comparison_ready().result()
    pages = []
    yield lambda network, **options: pages.append(Page(network, **options)) or pages[-1]
    for page in pages:
        page.panels.close()


@pytest.fixture
def ring():
    return ring_of_cliques(3, 5)


@pytest.fixture
def held_vb(monkeypatch):
    """Variational Bayes, kept at K = 2 until it is released."""
    held, plan = SimpleNamespace(release=threading.Event(), waiting=set(), starts=0), vb.plan

    def wait(network):
        held.waiting.add(network)
        try:
            while not held.release.wait(0.01):
                yield
        finally:
            held.waiting.discard(network)

    def held_plan(request):
        held.starts += 1
        yield Stage([lambda: wait(request.network)], {"vb": Curve({1: 9.0, 2: 8.0}, {})})
        return (yield from plan(request))

    monkeypatch.setattr(vb, "plan", held_plan)
    return held


def test_the_panels_fill_by_themselves_with_the_librarys_answers(open_page, ring):
    page = open_page(ring).filled()
    assert list(page.panels.results) == OTHERS
    for key, result in compare_here(ring, OTHERS, page.panels.options).items():
        alike = f"{agreement(result.partition, ring.known):.2f}"
        assert page.panels.results[key].scores == result.scores
        assert re.fullmatch(f"{result.answer.replace('at least', '≥')} .* s {alike} {alike}", page.row(key))
    for key in ("icl", "mcmc", "tarot"):
        page.click("show", key)
    assert page.chosen == ["icl", "mcmc"]
    page.panels.set_shown("icl")
    assert METHODS["icl"].assumes in page.text("methods")


def test_a_slow_method_shows_its_progress_and_can_be_stopped_and_run_again(open_page, ring, held_vb):
    page = open_page(ring)
    page.until(lambda: page.row("vb") == "K = 2… Stop" and len(page.panels.results) == len(OTHERS) - 1)
    page.click("stop", "vb")
    assert page.filled().row("vb") == "Stopped Run"
    wait_until(lambda: not held_vb.waiting)
    held_vb.release.set()
    page.click("start", "vb")
    assert page.filled().panels.results["vb"].k == 3


def test_another_network_cancels_the_work_and_gets_only_its_own_answers(open_page, ring, held_vb):
    page, other = open_page(ring), ring_of_cliques(4, 4)
    page.until(lambda: ring in held_vb.waiting and page.panels.results)
    page.open(other)
    assert {len(result.partition) for result in page.panels.results.values()} <= {16}
    wait_until(lambda: held_vb.waiting == {other})
    held_vb.release.set()
    assert [len(result.partition) for result in page.filled().panels.results.values()] == [16] * len(OTHERS)


def test_pages_share_the_work_and_one_leaving_does_not_end_it(open_page, ring, held_vb):
    first, second = open_page(ring), open_page(ring)
    wait_until(lambda: held_vb.waiting)
    first.panels.close()
    held_vb.release.set()
    results = second.filled().panels.results
    second.panels.close()
    assert open_page(ring).panels.results == results
    assert (held_vb.starts, list(results)) == (1, OTHERS)


def test_what_is_kept_is_bounded_and_goes_with_its_network(open_page, monkeypatch):
    monkeypatch.setattr(shared, "KEPT_FOR_A_NETWORK", 10)
    page = open_page(ring_of_cliques(3, 3)).filled()
    page.open(page.snapshot.network, seed=1)
    assert {result.seed for result in page.filled().panels.results.values()} == {1}
    assert len(shared._works(page.snapshot.network)) == 10
    network = weakref.ref(page.snapshot.network)
    page.panels.close()
    del page.snapshot
    wait_until(lambda: gc.collect() >= 0 and network() is None, seconds=30)


def test_a_setting_repeats_only_the_methods_that_it_concerns(open_page, ring):
    page = open_page(ring).filled()
    before = page.panels.results
    for name, value in (("folds", "5"), ("folds", "1000000"), ("seed", "7")):
        page.click(name, value)
    after = page.filled().panels.results
    assert page.panels.options == Options(max_k=4, folds=5, draws=1)
    assert [key for key in OTHERS if after[key] is not before[key]] == ["latin_cv", "random_cv", "ncv"]
    assert "NCV 5 folds" in page.text("cv")


def test_a_failure_shows_as_text_in_its_own_place_and_the_others_go_on(open_page, ring, monkeypatch, caplog):
    def fail(error):
        raise error

    with monkeypatch.context() as broken:
        broken.setattr(vb, "descend", lambda *_: fail(ZeroDivisionError()))
        broken.setattr(criteria, "criteria_of", lambda *_: fail(InputError("<b>No</b>")))
        page = open_page(ring).filled()
    assert list(page.panels.results) == ["latin_cv", "random_cv", "ncv", "modularity", "infomap"]
    assert "ZeroDivisionError" in page.text("vb")
    assert "ZeroDivisionError" in caplog.text
    assert page.row("bic") == "Failed Run &lt;b&gt;No&lt;/b&gt;"
    page.click("start", "all")
    assert list(page.filled().panels.results) == OTHERS


def test_what_would_take_minutes_shows_an_estimate_and_waits_for_a_click(open_page, held_vb):
    page = open_page(random_graph(400_000, mean_degree=0.1, seed=0), max_k=None)
    assert re.fullmatch(r"\d+ min to \d+ min Run", page.row("vb"))
    assert "Press Run" in page.text("cv")
    assert held_vb.starts == 0
    page.click("start", "vb")
    page.until(lambda: page.row("vb") == "K = 2… Stop")


def test_estimates_have_one_figure():
    estimates = [cards.estimate(seconds) for seconds in ((17, 270), (57, 57), (1400, 30_000))]
    assert estimates == ["20 s to 4 min", "about 1 min", "20 min to 8 h"]


def test_a_large_network_clears_the_panels_and_lets_its_chains_start_first(open_page):
    page = open_page(ring_of_cliques(3, 6)).filled()
    answered = page.row("vb")
    large = random_graph(15_000, seed=0)
    page.panels.update(
        Snapshot(by_name(large), Settings(), "starting", "running", None, "", (), 0, 0.0, Draws(by_name(large))),
        page.panels.options,
    )
    assert not page.panels.busy and not page.panels.results and page.row("vb") != answered
    page.open(large)
    assert page.panels.busy


def test_a_new_run_is_not_credited_with_the_last_runs_agreements(open_page, ring):
    page = open_page(ring).filled()
    assert page.row("icl").count("1.00") == 2
    page.snapshot = replace(page.snapshot, settings=Settings(model="pp"), status="warming up", activity="running")
    page.until(lambda: page.row("icl").count("1.00") == 1)
