import subprocess
import sys
from dataclasses import replace

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import Axis, PlainText, Plot
from matplotlib.colors import to_hex
from matplotlib.text import Text
from param.parameterized import get_logger

from kposterior.checks.checking import check
from kposterior.errors import InputError
from kposterior.generators import block_model, ring_of_cliques
from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.network import from_edges
from kposterior.plots.catalogue import FIGURES, available, describe, plot
from kposterior.plots.data.grouping import MAX_GROUPS, arrange
from kposterior.plots.data.method import Method
from kposterior.plots.data.palette import GROUP_COLOURS, NEUTRAL
from kposterior.plots.data.subject import Subject
from kposterior.plots.images import lay_out
from kposterior.samples import load_sample

NAMES = (r"$\frac{$", "$$x^2$$", "{x}", "_<b>")


@pytest.fixture(scope="module")
def karate():
    network = load_sample("karate")
    network = replace(network, labels=(*NAMES, *network.labels[len(NAMES) :]))
    methods = {"bic": Method("BIC", 2, network.known, False, "BIC", {1: 9.5, 2: 4.25, 3: 6.0}, {2: 0.5})}
    snapshot = sample_here(network, Settings(seed=4, chains=2), 600)
    return Subject(network, snapshot, methods=methods, checks=check(snapshot).record())


def layers(picture, kind):
    return picture.traverse(specs=[kind])


@pytest.mark.parametrize("backend", ["bokeh", "matplotlib"])
@pytest.mark.parametrize("name", FIGURES)
def test_a_figure_renders_without_complaint(karate, name, backend, caplog):
    get_logger().addHandler(caplog.handler)
    drawn = hv.render(describe(name, karate), backend=backend)
    get_logger().removeHandler(caplog.handler)
    if backend == "bokeh":
        assert all(panel.renderers for panel in drawn.select({"type": Plot}))
    else:
        assert drawn.axes[0].has_data()
    assert caplog.text == ""


def test_figures_compose_and_keep_their_own_axes(karate):
    posterior, matrix = (plot(name, karate.snapshot) for name in ("posterior", "matrix"))
    both = posterior.opts(title="Mine", width=333, backend="bokeh") + matrix
    first, second = sorted(hv.render(both, backend="bokeh").select({"type": Plot}), key=lambda panel: panel.width)
    assert (first.title.text, first.width, first.y_range.end < 1.2) == ("Mine", 333, True)
    assert (second.y_range.start, second.y_range.end) == (34, 0)
    left, right = hv.render(both, backend="matplotlib").axes
    assert (left.get_ylim()[1] < 1.2, right.get_ylim()) == (True, (34, 0))


def test_the_bars_are_the_posterior(karate):
    rows = np.concatenate([bars.array() for bars in layers(plot("posterior", karate.snapshot), hv.Rectangles)])
    assert {round((left + right) / 2): top for left, _, right, top in rows} == karate.snapshot.posterior


def test_the_matrix_has_a_mark_for_each_edge_in_the_order_of_the_partition_given(karate):
    grouping = arrange(karate.network, np.arange(34) % 3)
    (image,) = layers(plot("matrix", karate.snapshot, grouping), hv.RGB)
    x, y = image.dframe().query("A > 0")[["x", "y"]].to_numpy().astype(int).T
    marked = {tuple(sorted(pair)) for pair in zip(grouping.order[x], grouping.order[y], strict=True)}
    assert marked == {tuple(pair) for pair in karate.network.edges}


@pytest.mark.parametrize("name", ["matrix", "densities", "network", "meta-network"])
def test_names_stay_text_under_both_back_ends(karate, name):
    picture = plot(name, karate.snapshot, arrange(karate.network, np.arange(34) % 4, names=NAMES))
    figure = hv.render(picture, backend="matplotlib")
    figure.draw_without_rendering()
    assert set(NAMES) <= {text.get_text() for text in figure.findobj(Text) if not text.get_parse_math()}
    for axis in hv.render(picture, backend="bokeh").select({"type": Axis}):
        assert all(isinstance(text, PlainText) for text in axis.major_label_overrides.values())


@pytest.mark.parametrize("name", ["matrix", "meta-network", "network", "splits"])
def test_groups_have_their_own_colours(karate, name):
    marks = lay_out(describe(name, karate)).axes[0].collections
    used = {to_hex(colour) for layer in marks for colour in layer.get_facecolor()}
    assert set(karate.shown.colours) <= used <= {*GROUP_COLOURS, NEUTRAL}


def test_splits_set_the_partition_shown_beside_its_rivals(karate):
    def titles(subject):
        return [alternative.title.partition(" (")[0] for alternative in subject.alternatives]

    snapshot, network = karate.snapshot, karate.network
    spread = replace(karate, snapshot=replace(snapshot, k=2, posterior={1: 0.2, 2: 0.4, 3: 0.3, 4: 0.095, 5: 0.005}))
    assert titles(spread) == ["k = 1", "k = 2", "k = 3", "k = 4"]
    certain = replace(karate, snapshot=replace(snapshot, k=2, posterior={2: 1.0}))
    assert titles(certain) == ["k = 2", "Known groups"]
    assert not replace(certain, network=replace(network, known=None)).has("splits")
    by_method = replace(certain, grouping=arrange(network, np.arange(34) % 3), showing="Infomap")
    assert titles(by_method) == ["Infomap, 3 groups", "k = 2"]
    assert [len(column) for column in layers(describe("splits", by_method), hv.Rectangles)] == [3, 2]


def test_the_edges_of_a_large_drawing_are_pixels():
    network = block_model(nodes=2000, groups=2, mean_degree=35, seed=1)
    picture = describe("network", Subject(network, grouping=arrange(network, network.known)))
    (image,) = layers(picture, hv.RGB)
    assert image.dimension_values("A").any() and not layers(picture, hv.Segments)


@pytest.mark.parametrize(("name", "cause"), [("bars", "The figures are posterior, "), ("scores", "no method")])
def test_a_figure_that_cannot_be_had_is_refused_with_the_cause(karate, name, cause):
    with pytest.raises(InputError, match=cause):
        plot(name, karate.snapshot)


def warming_up():
    network = from_edges("abc", [0], [1])
    snapshot = sample_here(network, Settings(chains=1), 1)
    return Subject(network, snapshot, grouping=arrange(network, np.zeros(3, int)))


def many_groups():
    network = ring_of_cliques(MAX_GROUPS // 2 + 3, 2)
    return Subject(network, grouping=arrange(network, np.arange(network.node_count)))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("extreme", [warming_up, many_groups])
def test_an_extreme_subject_gets_figures_with_something_in_them(extreme):
    subject = extreme()
    assert len(available(subject)) >= 4
    for name in available(subject):
        axes = lay_out(describe(name, subject)).axes[0]
        assert axes.has_data() or name == "chains"
        assert np.isfinite([axes.get_xlim(), axes.get_ylim()]).all()


def test_no_plotting_library_is_loaded_until_something_is_drawn():
    script = """
import importlib, pkgutil, sys
from kposterior import *
from kposterior.plots import catalogue, data
for module in pkgutil.iter_modules(data.__path__, data.__name__ + "."):
    importlib.import_module(module.name)
print(*sys.modules)
"""
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "kposterior.plots.data.matrices" in loaded
    assert not {"bokeh", "datashader", "holoviews", "matplotlib", "panel"} & set(loaded)
