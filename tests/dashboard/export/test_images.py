import io
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from kposterior.generators import ring_of_cliques
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.network import from_edges
from kposterior.plots.data.grouping import MAX_GROUPS, arrange
from kposterior_dashboard.export import images
from kposterior_dashboard.export.findings import Findings


def drawn(name, findings):
    figure = Figure()
    images.FIGURES[name].draw(figure, findings)
    return figure.axes[0]


def words(name, findings):
    return list(ElementTree.fromstring(images.image(name, findings, "svg")).itertext())


def test_the_bars_are_the_posterior(findings):
    bars = {round(bar.get_center()[0]): bar.get_height() for bar in drawn("posterior", findings).patches}
    assert bars == findings.snapshot.posterior


def test_the_matrix_has_a_mark_for_each_edge_in_the_order_of_the_groups(findings):
    rows, columns = np.nonzero(drawn("matrix", findings).images[0].get_array()[..., 3])
    order = findings.shown.order
    assert {tuple(sorted(pair)) for pair in zip(order[rows], order[columns], strict=True)} == {
        tuple(pair) for pair in findings.network.edges
    }


def test_names_are_drawn_as_they_are_written(findings):
    assert {r"$\frac{$", r"\x1b[2J", "<script>alert(1)<…"} <= set(words("matrix", findings))


def test_a_log_scale_has_plain_numbers(findings):
    assert "0.1" in words("densities", findings)


def test_an_image_of_chains_that_disagree_says_so(findings):
    stuck = replace(findings, snapshot=replace(findings.snapshot, status="disagree"))
    assert any("Chains disagree" in text for text in words("posterior", stuck))


def test_a_png_is_large_enough_for_a_slide(findings):
    picture = Image.open(io.BytesIO(images.image("k-eff", findings, "png")))
    assert (picture.format, picture.size) == ("PNG", (1280, 800))


def test_splits_set_the_partition_shown_beside_its_rivals(findings):
    def titles(findings):
        return [alternative.title.partition(" (")[0] for alternative in findings.alternatives]

    snapshot, network = findings.snapshot, findings.network
    assert titles(findings) == ["k = 1", "k = 2", "k = 3", "k = 4"]
    certain = replace(findings, snapshot=replace(snapshot, k=2, posterior={2: 1.0}))
    assert titles(certain) == ["k = 2", "Known groups"]
    assert not replace(certain, network=replace(network, known=None)).has("splits")
    by_method = replace(certain, grouping=arrange(network, np.arange(34) % 3), showing="Infomap")
    assert titles(by_method) == ["Infomap, 3 groups", "k = 2"]
    assert len(drawn("splits", by_method).patches) == 3 + 2


def warming_up():
    network = from_edges("abc", [0], [1])
    snapshot = sample_here(network, Settings(chains=1), 1)
    return Findings(network, snapshot, grouping=arrange(network, np.zeros(3, int)))


def many_groups():
    network = ring_of_cliques(MAX_GROUPS // 2 + 3, 2)
    return Findings(network, grouping=arrange(network, np.arange(network.node_count)))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("extreme", [warming_up, many_groups])
def test_extreme_findings_get_figures_with_something_in_them(extreme):
    findings = extreme()
    assert len(images.available(findings)) >= 4
    for name in images.available(findings):
        axes = drawn(name, findings)
        assert axes.has_data() or name == "chains"
        assert np.isfinite([axes.get_xlim(), axes.get_ylim()]).all()
