"""The words, numbers and small pictures of the side panels, as the HTML of assets/comparison.html."""

import math
from base64 import b64encode
from collections.abc import Mapping
from functools import cache, lru_cache
from io import BytesIO
from typing import TYPE_CHECKING, Any

import jinja2
import numpy as np

from kposterior.comparison.methods import METHODS, POSTERIOR
from kposterior.comparison.options import Options
from kposterior.models.registry import LIKELIHOODS
from kposterior.plots.data.palette import GROUP_COLOURS
from kposterior.resources import data_folder
from kposterior_dashboard.views.comparison.curves import COLOURS, MARKERS
from kposterior_dashboard.views.comparison.jobs import CROSS_VALIDATIONS
from kposterior_dashboard.visit.parameters import COMPARISON

if TYPE_CHECKING:
    from kposterior.comparison.block_models.cv import CvDetails

SLOTS = ("vb", "cv", "methods")


def render(options: Options, **context: Any) -> dict[str, str]:
    """The HTML of the comparison's cards, by slot."""
    cards = _template().make_module({"options": options, **context})
    return {slot: str(getattr(cards, f"{slot}_card")()) for slot in SLOTS}


def render_models(**shown: Any) -> str:
    return str(_template().make_module().models_card(**shown))  # type: ignore[attr-defined]


def duration(seconds: float) -> str:
    if seconds >= 60:
        return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.0f} h"
    return f"{seconds:.0f} s" if seconds >= 9.95 else f"{seconds:.1f} s" if seconds >= 0.05 else "<0.1 s"


def estimate(expected: tuple[float, float]) -> str:
    """A range of expected seconds in words, to one figure, which is all that is known."""
    low, high = (duration(_rough(seconds) if seconds < 60 else 60 * _rough(seconds / 60)) for seconds in expected)
    return f"about {low}" if low == high else f"{low} to {high}"


def _rough(value: float) -> float:
    return float(f"{value:.1g}")


def beta_summary(shape: tuple[float, float]) -> Mapping[str, float]:
    a, b = shape
    return {"mean": a / (a + b), "spread": math.sqrt(a * b / (a + b + 1)) / (a + b)}


@lru_cache(maxsize=64)
def fold_picture(details: "CvDetails") -> str:
    """A PNG with a pixel for each pair, as an address. Pairs that are never held out, at −1, are left clear."""
    from PIL import Image

    colours = np.array([[*bytes.fromhex(colour[1:]), 255] for colour in GROUP_COLOURS] + [[0] * 4], dtype=np.uint8)
    Image.fromarray(colours[details.picture]).save(file := BytesIO(), "png")
    return "data:image/png;base64," + b64encode(file.getvalue()).decode()


@cache
def _template() -> jinja2.Template:
    loader = jinja2.FileSystemLoader(data_folder("assets"))
    environment = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {each.__name__: each for each in (duration, estimate, beta_summary, fold_picture)}
    constants = {
        "methods": METHODS,
        "models": LIKELIHOODS,
        "posterior_key": POSTERIOR,
        "settings": COMPARISON,
        "schemes": dict(zip(CROSS_VALIDATIONS, zip(COLOURS, MARKERS.values(), strict=True), strict=True)),
    }
    return environment.get_template("comparison.html", globals=constants)
