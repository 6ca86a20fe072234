"""Every export that holds a graph reads back as the same network."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from kposterior.io.reading import read_bytes
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from kposterior.network import from_edges
from kposterior_dashboard.export import data_files
from kposterior_dashboard.export.findings import Findings

ATTRIBUTES = {
    "age": [str(20 + node) if node % 5 else "" for node in range(12)],
    "x": [f"{node / 7:.3f}" for node in range(12)],
    "y": [str(-node) for node in range(12)],
    "size": ["S", "M", "L"] * 4,
    "color": ["red", "#00ff00"] * 6,
    "id": [f"{node:03}" for node in range(12)],
    "name": list("ABCDEFGHIJKL"),
    "member": ["true", "false"] * 6,
}
WEIGHTS = {"none": None, "ones": [1], "signs": [1, -1, 0], "fractions": [0.1, 1250.125, -3e-9]}


def example(directed, modes, weights):
    pairs = np.array([(one, other) for one, other in product(range(7), range(7, 11)) if (one + other) % 3])
    values = WEIGHTS[weights] and np.resize(WEIGHTS[weights], len(pairs))
    network = from_edges([str(90 - node) for node in range(12)], *pairs.T, directed=directed, weights=values)
    network = replace(network, attributes={name: tuple(texts) for name, texts in ATTRIBUTES.items()})
    if modes is None:
        return network
    return replace(network, modes=(np.arange(12) >= 7).astype(np.int32), mode_names=modes)


def facts(network):
    arrays = network.edges, network.arcs, network.weights, network.modes
    attributes = {name: network.attributes.get(name) for name in ATTRIBUTES}
    return network.labels, network.mode_names, attributes, [None if part is None else part.tolist() for part in arrays]


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("modes", [None, ("first mode", "second mode"), ("person", "firm")])
@pytest.mark.parametrize("directed", [False, True])
def test_an_export_reads_back_as_the_same_network(directed, modes, weights):
    network = example(directed, modes, weights)
    run = Run(network, Settings(seed=1, chains=1), sweeps=20)
    run.finish()
    findings = Findings(network, run.snapshot(), run=run)
    for export in (data_files.graphml, data_files.gexf, data_files.saved_run):
        assert facts(read_bytes(export(findings), "export")) == facts(network), export.__name__
