from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from kposterior.models.priors import prior_over_k
from kposterior.plots.data.method import Method
from kposterior.plots.data.words import odds, percent
from kposterior.results.reweighting import reweight
from kposterior_dashboard.views.posterior.k_marks import LETTER_PIXELS, MAX_ROWS, place_marks
from kposterior_dashboard.views.posterior.prior import MU_STEPS


def test_bars_and_whiskers_are_the_posterior_and_its_errors(screen, karate):
    shown = screen(karate, "k", "k_eff")
    assert (
        dict(zip(shown.column("k_bars", "k"), shown.column("k_bars", "probability"), strict=True)) == karate.posterior
    )
    stems, ends = shown.column("k_errors", "xs")[:, 2], shown.column("k_errors", "ys")
    assert {1, 2, 3, 4} <= set(stems)
    assert np.ptp(ends, axis=1) == pytest.approx([2 * karate.errors[k] for k in stems])
    assert shown.column("k_eff_bars", "mass").sum() == pytest.approx(1, abs=1e-4)


def test_chains_that_disagree_get_a_histogram_each(screen, karate):
    shown = screen(replace(karate, status="disagree", best_chain=2), "k")
    colours, heights = shown.column("k_bars", "colour"), shown.column("k_bars", "probability")
    drawn = [list(heights[colours == colour]) for colour in dict.fromkeys(colours)]
    assert drawn == [list(chain.posterior.values()) for chain in karate.chains]
    assert "3 (best)" in shown.texts
    assert len(shown.column("k_errors", "xs")) == 0


def test_a_click_picks_the_nearest_k_on_the_axis(screen, karate):
    assert screen(karate, "k").tap("k_plot", 3.3, 0.9).tap("k_plot", 0.2, 0.1).picked == [3]


def test_methods_are_marked_at_their_k_or_at_the_end_of_the_axis(screen, karate):
    methods = {key: Method(key, k, np.zeros(34, int)) for key, k in (("Near", 4), ("Far", 30))}
    shown = screen(karate, "k").show(methods=methods)
    marks = dict(zip(shown.column("k_marks", "label"), shown.column("k_marks", "x"), strict=True))
    assert marks["Near"] == pytest.approx(4)
    assert marks["Far 30"] == pytest.approx(shown.model("k_plot").x_range.end, abs=0.5)


@pytest.mark.parametrize("width", [220, 320, 600])
def test_no_method_name_covers_another(width):
    rng = np.random.default_rng(0)
    for _ in range(50):
        methods = [Method("Modularity"[: rng.integers(2, 11)], int(k), np.zeros(1)) for k in rng.integers(5, 20, 10)]
        marks = place_marks(methods, 8, 15, width)
        assert sum(mark.told.count(":") for mark in marks) == 10
        assert max(mark.row for mark in marks) < MAX_ROWS
        spans = []
        for mark in marks:
            length = len(mark.label) * LETTER_PIXELS * 8 / width * (1 if mark.side == "left" else -1)
            spans.append((mark.row, *sorted((mark.x, mark.label_x + length))))
        assert all(a[0] != b[0] or a[2] < b[1] or b[2] < a[1] for a, b in combinations(spans, 2))


def test_another_prior_is_drawn_reweights_and_warns(screen, karate):
    shown = screen(karate, "k", "prior").show()
    shown.send("prior", "overlay", "true").send("prior", "mu", MU_STEPS.index(0.5))
    ks = shown.column("k_prior", "k")
    assert shown.column("k_prior", "probability") == pytest.approx(prior_over_k(34, "queue", 0.5, ks))
    expected = [*karate.posterior.values(), *reweight(karate, "queue", 0.5).posterior.values()]
    assert shown.column("k_bars", "probability") == pytest.approx(expected)
    assert "seldom or never" not in shown.texts
    shown.send("prior", "flat", "true")
    assert "seldom or never" in shown.show().texts
    shown.send("prior", "rerun")
    assert shown.reruns == [("flat", 1.0)]
    # The new run's own prior needs no reweighting.
    shown.show(snapshot=replace(karate, settings=replace(karate.settings, prior="flat"))).show()
    assert list(shown.column("k_bars", "k")) == list(karate.posterior)


@pytest.mark.parametrize(
    ("probability", "text"),
    [(0, "0%"), (1e-5, "<0.1%"), (0.004, "0.4%"), (0.37, "37%"), (0.996, "99.6%"), (0.9999, ">99.9%"), (1, "100%")],
)
def test_percentages_never_round_a_doubt_away(probability, text):
    assert percent(probability) == text


def test_odds_beyond_the_range_of_a_float():
    assert odds(-np.log(250)) == "250 times less probable than"
    assert odds(2000 * np.log(10)) == "10²⁰⁰⁰ times more probable than"
