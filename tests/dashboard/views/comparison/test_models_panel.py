import gc
import re
import weakref
from dataclasses import replace

import pytest

from kposterior.generators import ring_of_cliques
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.results.models import Score, agreement_on_k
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
    assert re.search(r" \d\.\d bits per edge worse$", row(first, "dcsbm"))
    assert re.search(r'data-model="dcsbm".*\s*<tr title="10\^\d+ times less likely than the best', first.html)
    assert re.search("<h3>Models differ: k = [2-6] to 20</h3>", first.html)
    assert "Adaptive blocks:</b> degrees are even" in first.html
    second = ModelsPanel(object(), print)
    second.update(sample_here(network, Settings(model="pp"), 100))
    assert not second.busy and second.others == first.others
    first.close(), second.close()
    alive = weakref.ref(network)
    del network
    wait_until(lambda: gc.collect() >= 0 and alive() is None, seconds=20)


def test_the_row_of_the_pages_model_has_the_verdicts_answer_while_the_trial_ranks_it():
    snapshot = sample_here(ring_of_cliques(20), Settings(), 100)
    panel = filled(snapshot)
    panel._tried = {**panel._tried, "dcsbm": replace(panel._tried["dcsbm"], k=99)}
    panel.update(replace(snapshot, activity="running"))
    assert f" {Score.of(snapshot).answer} " in row(panel, "dcsbm")


def test_a_model_that_does_not_apply_says_why():
    panel = filled(sample_here(load_sample("davis"), Settings(use=("modes",)), 100))
    assert set(panel.others) == {"adaptive", "dcsbm", "sbm"}
    assert row(panel, "pp") == "Plain communities needs edges within a mode"
    for model in ("adaptive", "sbm"):
        score = panel.others[model]
        assert (f"{score.k} in all" if score.total_only else "{} + {}".format(*score.by_mode)) in row(panel, model)
    assert " + " in panel.html and " in all</h3>" in panel.html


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
    assert len(filled(snapshot, panel).others) == 5 and "memory" not in panel.html


@pytest.mark.parametrize(
    ("answers", "heading"),
    [
        ([(4, (4, 5)), (4, (3, 4))], "Models agree: k = 4"),
        ([(4, (4, 5)), (5, (5, 6))], "Models nearly agree: k = 4 to 5"),
        ([(2, (1, 5)), (5, (4, 6))], "Models differ: k = 2 to 5"),
        ([(4, (4, 5)), (5, (5, 6)), (9, (8, 9))], "Models differ: k = 4 to 9"),
        ([(4, (4, 5))], ""),
    ],
)
def test_models_agree_if_their_answers_do_and_nearly_if_their_ranges_meet(answers, heading):
    judged = [Score("sbm", k, k_range, "converged", 0, 0, 0, 10, sampled=True) for k, k_range in answers]
    assert agreement_on_k([*judged, replace(judged[0], k=99, sampled=False)]) == heading


def test_models_that_have_not_converged_only_seem_to_agree():
    judged = [Score("sbm", 4, (4, 5), status, 0, 0, 0, 10, sampled=True) for status in ("converged", "approximate")]
    assert agreement_on_k(judged) == "Models seem to agree: k = 4"
