import io
from dataclasses import replace
from xml.etree import ElementTree

from PIL import Image

from kposterior_dashboard.export import images


def words(name, findings):
    return list(ElementTree.fromstring(images.image(name, findings, "svg")).itertext())


def test_names_are_drawn_as_they_are_written(findings):
    assert {r"$\frac{$", r"\x1b[2J", "<script>alert(1)<…"} <= set(words("matrix", findings))


def test_a_log_scale_has_plain_numbers(findings):
    assert "0.1" in words("densities", findings)


def test_an_image_of_chains_that_disagree_says_so(findings):
    stuck = replace(
        findings,
        snapshot=replace(
            findings.snapshot, status="disagree", settings=replace(findings.snapshot.settings, sampler="paper")
        ),
    )
    assert any("Chains disagree" in text for text in words("posterior", stuck))


def test_a_png_is_large_enough_for_a_slide(findings):
    picture = Image.open(io.BytesIO(images.image("k-eff", findings, "png")))
    assert (picture.format, picture.size) == ("PNG", (1280, 800))
