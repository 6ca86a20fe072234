"""Each figure as an image file, drawn by matplotlib so that no browser is needed."""

import io
import threading
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from kposterior.results.verdict import verdict
from kposterior_dashboard.export import curves, drawings, matrices
from kposterior_dashboard.export.findings import Findings, Need
from kposterior_dashboard.export.wording import label

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Kind: TypeAlias = Literal["png", "svg"]


@dataclass(frozen=True)
class Still:
    title: str
    caption: str
    draw: "Callable[[Figure, Findings], None]"
    needs: Need
    inches: tuple[float, float]


_WIDE, _SQUARE = (6.4, 4.0), (6.4, 6.0)

FIGURES = {
    "posterior": Still(
        "Posterior over k",
        "How probable each number of communities is. The darker bars hold 95%; the lines are Monte Carlo errors.",
        curves.posterior,
        "posterior",
        _WIDE,
    ),
    "k-eff": Still(
        "Effective number of communities",
        "The count again, with each community weighed by its size, so that tiny ones hardly add to it.",
        curves.k_eff,
        "posterior",
        _WIDE,
    ),
    "matrix": Still(
        "Adjacency matrix",
        "A mark for each edge, with the nodes sorted by group. Edges inside a group have its colour.",
        matrices.matrix,
        "partition",
        _SQUARE,
    ),
    "meta-network": Still(
        "Network of groups",
        "A circle for each group. Its area shows the group's size, and a line's width the edges between two groups.",
        drawings.meta_network,
        "partition",
        _SQUARE,
    ),
    "network": Still(
        "Network", "The nodes, coloured by group. Position is only a guide.", drawings.network, "partition", _SQUARE
    ),
    "densities": Still(
        "Block densities",
        "The expected number of edges, ω, between a node of one group and a node of another, on a log scale.",
        matrices.densities,
        "partition",
        _SQUARE,
    ),
    "pairs": Still(
        "Pairs",
        "How often two nodes share a group, over the sampled partitions.",
        matrices.pairs,
        "pairs",
        _SQUARE,
    ),
    "splits": Still(
        "Splits and merges",
        "Each column is a partition, and each band the nodes that two groups share.",
        drawings.splits,
        "splits",
        _SQUARE,
    ),
    "chains": Still(
        "Each chain's posterior",
        "The chains start apart, so their histograms are alike only if they have all found the same posterior.",
        curves.chains,
        "posterior",
        _WIDE,
    ),
    "traces": Still(
        "Traces", "A line for each chain. Chains that agree cross often.", curves.traces, "posterior", (6.4, 4.2)
    ),
    "scores": Still(
        "Scores of the other methods",
        "Each method scores every number of groups and picks the lowest score, marked with a dot.",
        curves.scores,
        "scores",
        _WIDE,
    ),
}

_STYLE: Any = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "figure.labelsize": 10,
    "legend.frameon": False,
    "svg.fonttype": "none",  # text stays text, in the reader's own fonts
    "svg.hashsalt": "kposterior",
    "text.parse_math": False,  # or a name between dollar signs would be typeset
}
# For the scripts that matplotlib's own font lacks, where the machine has one of them.
_FURTHER_FONTS = {"Arial Unicode MS", "Malgun Gothic", "Microsoft YaHei", "Noto Sans CJK JP", "WenQuanYi Zen Hei"}
# matplotlib's settings and fonts belong to the whole process.
_DRAWING = threading.Lock()


def image(name: str, findings: Findings, kind: Kind, *, titled: bool = True) -> bytes:
    with _drawn(name, findings, titled) as figure:
        return _saved(figure, kind)


@contextmanager
def _drawn(name: str, findings: Findings, titled: bool) -> Iterator["Figure"]:
    from matplotlib import font_manager, style
    from matplotlib.figure import Figure

    still = FIGURES[name]
    fonts = {"font.family": ["sans-serif", *sorted(_FURTHER_FONTS & set(font_manager.get_font_names()))]}
    with _DRAWING, style.context(["default", _STYLE, fonts]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=still.inches, layout="constrained")
        still.draw(figure, findings)
        if titled:
            lines = [f"{label(findings.network.name, 32)} · {still.title}", _subject(still, findings)]
            figure.suptitle("\n".join(filter(None, lines)), fontsize=11)
        yield figure


def _subject(still: Still, findings: Findings) -> str:
    """An image travels alone, so it says which partition it shows, or how far the chains can be trusted."""
    if still.needs in ("partition", "pairs"):
        return findings.partition_title
    return verdict(findings.sampled).headline if still.needs == "posterior" else ""


def _saved(figure: "Figure", kind: Kind) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=kind, dpi=200, metadata={"Date": None} if kind == "svg" else None)
    figure.set_layout_engine("none")  # the layout is half the work, and holds for a second format too
    return file.getvalue()


def available(findings: Findings) -> dict[str, Still]:
    return {name: still for name, still in FIGURES.items() if findings.has(still.needs)}


def archive(findings: Findings) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as bundle:
        for name in available(findings):
            with _drawn(name, findings, titled=True) as figure:
                bundle.writestr(f"{name}.png", _saved(figure, "png"))
                bundle.writestr(f"{name}.svg", _saved(figure, "svg"))
    return file.getvalue()
