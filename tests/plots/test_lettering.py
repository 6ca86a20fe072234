"""Names in pictures can be told apart and read."""

import io
from itertools import combinations

import numpy as np
import pytest
from PIL import Image

import kposterior as kp
from kposterior.network import from_edges, with_known_groups
from kposterior.plots import fonts
from kposterior.plots.catalogue import describe
from kposterior.plots.data.discs import disc_labels, place_discs
from kposterior.plots.data.grouping import arrange
from kposterior.plots.data.labels import extent
from kposterior.plots.data.subject import Subject
from kposterior.plots.data.words import labels
from kposterior.plots.images import lay_out, render

PREFIX = "Department of Comparative "


def subject_with(*names):
    ring = np.arange(3 * len(names))
    network = with_known_groups(from_edges(len(ring), ring, np.roll(ring, 1)), np.repeat(names, 3).tolist())
    return Subject(network, grouping=arrange(network, network.known, names=network.known_names))


def test_long_names_are_not_cut_where_they_differ():
    names = [PREFIX + end for end in ("Literature, north wing", "Literature, south wing", "Law")] + ["Short"]
    assert all(len(set(cut := labels(names, most))) == 4 and max(map(len, cut)) <= most for most in (14, 22, 36))
    axes = lay_out(describe("densities", subject_with(*names))).axes[0]
    assert len({tick.get_text() for tick in axes.get_yticklabels()}) == 4


@pytest.mark.parametrize("frame", [(290, 200), (370, 260), (520, 520)])
@pytest.mark.parametrize("count", [5, 9, 14, 24])
def test_no_name_in_the_network_of_groups_covers_another(frame, count):
    network = kp.read("football")
    for seed in range(10):
        rng = np.random.default_rng(seed)
        grouping = arrange(network, rng.choice(count, 115, p=rng.dirichlet(np.ones(count))))
        discs = place_discs(grouping.sizes, *frame)
        inside, beside = disc_labels(grouping, discs, frame, 12)
        for name in beside:
            corner = np.abs([discs.x - name.x, discs.y - name.y]).T - np.divide(extent(name.text, 12), 2)
            nearest = (np.hypot(*np.maximum(corner, 0).T) - discs.radii).argmin()
            assert nearest == name.mark or name.text.startswith(f"{grouping.tags[name.mark]}: ")
        written = [row for row in zip(discs.x, discs.y, inside, strict=True) if row[2]]
        for first, second in [
            *combinations([name[1:] for name in beside], 2),
            *((a[1:], b) for a in beside for b in written),
        ]:
            reach = np.add(extent(first[2], 12), extent(second[2], 12)) / 2
            assert (np.abs(np.subtract(first[:2], second[:2])) >= reach - 1e-6).any()


def pixels_of(*names):
    (png,) = render(lambda: describe("densities", subject_with(*names)), "png")
    return np.asarray(Image.open(io.BytesIO(png)))


def test_chinese_and_japanese_names_are_drawn_in_a_system_font():
    if fonts.fonts_for(["東京大阪さくら"])[1]:
        pytest.skip("No font on this machine has these letters.")
    assert not np.array_equal(pixels_of("東京", "さくら"), pixels_of("大阪", "さくら"))


def test_a_picture_says_so_if_no_font_has_its_letters(monkeypatch):
    monkeypatch.setattr(fonts, "_system_fonts", list)
    said = []
    monkeypatch.setattr("kposterior.plots.images._saved", lambda figure, kind: said.append(figure.get_supxlabel()))
    for names in (("東京", "大阪"), ("Tōkyō", "Ōsaka")):
        render(lambda names=names: describe("densities", subject_with(*names)), "png")
    assert said[0].startswith("No font on this machine") and not said[1]
