"""The bound on a Poisson model's probability of a simple graph."""

import itertools

import numpy as np
import pytest
from scipy.special import logsumexp

from kposterior.models.simple_graph import simple_gain
from tests.models.definitions import SIMPLE_BOUND, Graph, log_joint

CLIQUES, HALVES = Graph(8, np.array(SIMPLE_BOUND["edges"])), np.array(SIMPLE_BOUND["groups"])


@pytest.mark.parametrize(
    ("model", "bound"), [("adaptive", SIMPLE_BOUND["simple_bound"]), ("dcsbm", -19.9142), ("dcpp", -19.1237)]
)
def test_the_bound_has_its_reference_value(model, bound):
    prior = log_joint("adaptive", CLIQUES, HALVES)[0] - SIMPLE_BOUND["log_likelihood"]
    gain = simple_gain(CLIQUES.network, model, (), HALVES, tolerance=1e-7)
    assert log_joint(model, CLIQUES, HALVES)[0] - prior + gain == pytest.approx(bound, abs=3e-4)
    assert gain - 0.05 < simple_gain(CLIQUES.network, model, (), HALVES) <= gain


@pytest.mark.parametrize("directed", [False, True])
def test_the_bound_lies_below_the_sum_over_multigraphs_and_near_it(directed):
    """With two modes there are no loops to sum over. The prior's scale stays that of the three observed edges."""
    rows, modes, groups = np.array([[0, 2], [2, 1], [1, 3]]), np.array([0, 0, 1, 1]), np.array([0, 0, 1, 2])

    def log_probability(times):
        m = sum(times)
        rescaled = m * np.log(3 / m) - (m + 1) * np.log(4 / (m + 1))
        return (
            log_joint("adaptive", Graph(4, np.repeat(rows, times, axis=0), directed, modes), groups, mu=0.5)[0]
            + rescaled
        )

    graph = Graph(4, rows, directed, modes)
    whole = logsumexp([log_probability(times) for times in itertools.product(range(1, 6), repeat=3)])
    gain = simple_gain(graph.network, "adaptive", graph.uses, groups)
    assert 0.5 < gain / (whole - log_probability((1, 1, 1))) < 1
