import gc
import re
import weakref

from kposterior.generators import ring_of_cliques
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.samples import load_sample
from kposterior_dashboard.views.comparison import model_trial, models
from kposterior_dashboard.views.comparison.models import ModelsPanel
from tests.browser.harness import wait_until


def filled(snapshot, panel=None):
    panel = panel or ModelsPanel(object(), print)
    wait_until(lambda: panel.update(snapshot) or not panel.busy)
    return panel


def row(panel, model):
    html = re.search(f'<tbody data-model="{model}".*?</tbody>', panel.html, re.DOTALL)[0]
    return " ".join(re.sub("<[^>]*>", " ", html).split())


def test_one_trial_serves_every_model_and_every_page_and_lets_the_network_go():
    network = ring_of_cliques(20)
    first = filled(sample_here(network, Settings(), 100))
    assert re.fullmatch(r"Plain communities 20\?? fits best", row(first, "pp"))
    assert row(first, "dcsbm").endswith("less likely")
    second = ModelsPanel(object(), print)
    second.update(sample_here(network, Settings(model="pp"), 100))
    assert not second.busy and second.others is first.others
    first.close(), second.close()
    alive = weakref.ref(network)
    del network
    wait_until(lambda: gc.collect() >= 0 and alive() is None, seconds=20)


def test_a_model_that_does_not_apply_says_why():
    panel = filled(sample_here(load_sample("davis"), Settings(use=("modes",)), 100))
    assert set(panel.others) == {"dcsbm", "sbm"}
    assert row(panel, "pp") == "Plain communities needs edges within a mode"


def test_a_large_network_waits_for_a_click_and_a_failure_is_shown(monkeypatch):
    def refuse(*_, **__):
        raise MemoryError

    monkeypatch.setattr(models, "UNASKED_SIZE", 10)
    snapshot = sample_here(ring_of_cliques(4), Settings(), 50)
    panel = filled(snapshot)
    assert not panel.others and 'data-send="start"' in panel.html
    with monkeypatch.context() as patch:
        patch.setattr(model_trial, "Run", refuse)
        panel.obey("start", "models")
        assert "not have enough memory" in filled(snapshot, panel).html
    panel.obey("start", "models")
    assert len(filled(snapshot, panel).others) == 4 and "memory" not in panel.html
