from dataclasses import replace

import numpy as np
import pytest

from kposterior.comparison.result import MethodResult
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from kposterior.samples import load_sample
from kposterior_dashboard.export.findings import Findings

AWKWARD = ("<script>alert(1)</script>", "=1+1", r"$\frac{$", 'Zoë, "東京"', "\x1b[2J")


@pytest.fixture(scope="session")
def findings():
    """The karate club, with an awkward name wherever one can go."""
    karate = load_sample("karate")
    network = replace(
        karate,
        labels=(*AWKWARD, *karate.labels[len(AWKWARD) :]),
        name="<img src=x>.csv",
        notes=("Edges run from column <b>a</b>.",),
        known_names=("<i>red</i>", "@blue"),
        attributes={"group": ("x",) * karate.node_count},
    )
    run = Run(network, Settings(seed=4, chains=2), sweeps=600)
    run.finish()
    comparison = {
        "bic": MethodResult(2, network.known, {1: 9.5, 2: 4.25, 3: 6.0}, {2: 0.5}),
        "infomap": MethodResult(3, np.arange(34) % 3),
    }
    return Findings(network, run.snapshot(), comparison=comparison, run=run)
