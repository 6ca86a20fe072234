from dataclasses import replace

import numpy as np
import pytest

from kposterior.models.priors import prior_over_k
from kposterior.plots.data.method import Method
from kposterior.plots.data.words import odds, percent
from kposterior.results.reweighting import reweight
from kposterior.results.verdict import verdict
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


def test_chains_that_disagree_are_marked_beside_the_weighted_bars_and_the_range(screen, karate):
    first, *others = karate.chains
    chains = (replace(first, posterior={9: 1.0}), others[0], replace(others[1], log_evidence=0.0), others[2])
    snapshot = replace(karate, status="disagree", best_chain=0, chains=chains)
    shown = screen(snapshot, "k")
    assert list(shown.column("k_bars", "probability")) == list(karate.posterior.values())
    assert (shown.column("k_range", "left")[0] + 0.5, shown.column("k_range", "right")[0] - 0.5) == verdict(
        snapshot
    ).k_range
    assert "Chain 1 favours 9" in shown.column("k_marks", "told") and shown.model("k_plot").x_range.end > 9
    assert "chain 3 leads" in shown.texts
    assert len(shown.column("k_errors", "xs")) == 0


@pytest.mark.parametrize("status", ["sampling", "disagree", "agree"])
def test_only_a_converged_run_has_percentages_or_probabilities(screen, karate, status):
    shown = screen(replace(karate, status=status), "k", "k_eff", "caption").show(showing=3)
    axes = [shown.model(plot).left[0] for plot in ("k_plot", "k_eff_plot")]
    columns = [("k_bars", "label"), ("k_bars", "told"), ("k_eff_bars", "told")]
    for text in (shown.html("k"), shown.caption, axes[1].axis_label, *(" ".join(shown.column(*c)) for c in columns)):
        assert ("%" in text or "probability" in text.lower()) == (status == "agree"), text
    assert all((getattr(axis.ticker, "ticks", None) == []) == (status != "agree") for axis in axes)


def test_a_click_picks_the_nearest_k_on_the_axis(screen, karate):
    assert screen(karate, "k").tap("k_plot", 3.3, 0.9).tap("k_plot", 0.2, 0.1).picked == [3]


def test_methods_are_marked_at_their_k_or_at_the_end_of_the_axis(screen, karate):
    methods = {key: Method(key, k, np.zeros(34, int)) for key, k in (("Near", 4), ("Far", 30))}
    shown = screen(karate, "k").show(methods=methods)
    marks = dict(zip(shown.column("k_marks", "told"), shown.column("k_marks", "x"), strict=True))
    assert marks["Near: 4"] == pytest.approx(4)
    assert marks["Far: 30"] == pytest.approx(shown.model("k_plot").x_range.end, abs=0.5)


def test_methods_give_up_their_colour_to_reweighted_bars(screen, karate):
    shown = screen(karate, "k", "prior").show(methods={"Near": Method("Near", 4, np.zeros(34, int))})
    assert "Near: 4" in shown.column("k_marks", "told")
    assert "Near: 4" not in shown.send("prior", "mu", MU_STEPS.index(0.5)).column("k_marks", "told")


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


def test_the_band_is_the_verdicts_range_only_where_that_says_about(screen, karate):
    for start, quoted in (("auto", True), ("known", False)):
        snapshot = replace(karate, status="sampling", settings=replace(karate.settings, start=start))
        shown, headline = screen(snapshot, "k"), verdict(snapshot).headline
        low, high = shown.column("k_range", "left")[0] + 0.5, shown.column("k_range", "right")[0] - 0.5
        assert headline.startswith("About") == (f"{low:.0f} to {high:.0f}" in headline) == quoted
        assert "only where the verdict says “About”" in shown.views.view("k").explanation
