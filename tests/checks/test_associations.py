"""Attributes against the groups."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_mutual_info_score

import kposterior as kp
from kposterior.checks.associations import associations, holm
from kposterior.mcmc.ordering import Draws
from kposterior.results.attributes import as_numbers

NODES = np.arange(120)
GROUP = NODES // 8


@pytest.fixture(scope="module")
def result_and_table():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "node": NODES,
            "team": [f"team {group // 3}" for group in GROUP],
            "department": GROUP,
            "age": (30 + GROUP + rng.normal(size=120)).round(1),
            "gappy": np.where(NODES % 3 == 0, np.nan, GROUP / 7),
            "luck": rng.random(120),
            "colour": rng.choice(["red", "green"], 120),
            "email": [f"{node}@example.org" for node in NODES],
            "row": NODES + 1000,
            "planet": "Earth",
        }
    )
    network = kp.read(kp.generators.ring_of_cliques(15, 8), attributes=table, groups="team")
    return kp.estimate(network, model="dcpp", sweeps=100, seed=1), table


def test_attributes_are_typed_ranked_and_tested(result_and_table):
    found = result_and_table[0].attributes()
    assert found["kind"].to_dict() == {
        **dict.fromkeys(("team", "department", "colour"), "category"),
        **dict.fromkeys(("age", "gappy", "luck", "log degree"), "number"),
    }
    assert found["strength"].is_monotonic_decreasing
    assert set(found.index[found["p"] < 0.05]) == {"team", "department", "age", "gappy"}
    assert found["p"].min() == pytest.approx(7 / 1000)


def test_strength_is_the_mean_over_the_draws(result_and_table):
    result, table = result_and_table
    found, draws = result.attributes(), result.draws()
    information = np.mean([adjusted_mutual_info_score(table["team"], draw) for draw in draws])
    residual = [
        (table["age"] - table["age"].groupby(d).transform("mean")).pow(2).sum() / (119 - d.max()) for d in draws
    ]
    assert found.loc["team", "strength"] == pytest.approx(information, abs=0.005)
    assert found.loc["age", "strength"] == pytest.approx(1 - np.mean(residual) / table["age"].var(), abs=0.005)


def test_holms_correction():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_a_strength_lies_in_its_interval_though_one_draw_is_odd(result_and_table):
    snapshot = result_and_table[0]._snapshot
    usual, odd = (snapshot.ordering.to_sampler(groups) for groups in (GROUP, NODES % 2))
    found = associations(replace(snapshot, draws=Draws(snapshot.ordering, (*[usual] * 99, odd))))
    assert all(each.low <= each.strength <= each.high for each in found)


@pytest.mark.parametrize(
    ("texts", "numbers"),
    [
        (["23,5", "", "-4", "1.250,5"], [23.5, np.nan, -4, 1250.5]),
        (["45,000", "900", "1,250,000"], [45000, 900, 1250000]),
        (["1,250", "3,175"], None),
        (["1,2", "1,2,3"], None),
        (["1.2.2020", "3.4.2021"], None),
        (["1,5", "tall"], None),
    ],
)
def test_a_column_with_commas_is_numbers_if_it_shows_what_they_mean(texts, numbers):
    np.testing.assert_equal(as_numbers(texts), numbers)
