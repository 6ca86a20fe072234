"""The figures as image files."""

import io
import zipfile
from functools import partial
from typing import TYPE_CHECKING

from kposterior.plots.catalogue import FIGURES, available, describe
from kposterior.plots.data.look import PLACINGS
from kposterior.plots.data.subject import Subject
from kposterior.plots.data.words import for_modes, label
from kposterior.results.attributes import attributes_of
from kposterior.results.verdict import verdict
from kposterior_dashboard.export.findings import Findings

if TYPE_CHECKING:
    from kposterior.plots.images import Kind


def image(name: str, findings: Findings, kind: "Kind", *, titled: bool = True) -> bytes:
    return _files(name, findings.subject, kind, titled=titled)[0]


def archive(findings: Findings) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as bundle:
        for name in available(findings.subject):
            png, svg = _files(name, findings.subject, "png", "svg")
            bundle.writestr(f"{name}.png", png)
            bundle.writestr(f"{name}.svg", svg)
    return file.getvalue()


def _files(name: str, subject: Subject, *kinds: "Kind", titled: bool = True) -> list[bytes]:
    from kposterior.plots.images import render

    title = _title(name, subject) if titled else _with_placing(_colouring(name, subject), name, subject)
    return render(partial(describe, name, subject), *kinds, title=title)


def _colouring(name: str, subject: Subject) -> str:
    """What a figure is coloured by, if that is not the partition."""
    attribute = subject.look.colour_by
    return f"Coloured by {label(attribute, 32)}" * (name == "network" and attribute in attributes_of(subject.network))


def _with_placing(words: str, name: str, subject: Subject) -> str:
    """The words, and a warning if the nodes were moved: gathered groups look apart whether they are or not."""
    gathered = name == "network" and subject.look.placing == "groups"
    return " · ".join(filter(None, (words, PLACINGS["groups"] * gathered)))


def _title(name: str, subject: Subject) -> str:
    """A figure's title.

    An image travels alone, so it says which partition it shows, or how far the chains can be trusted.
    """
    figure = FIGURES[name]
    title = f"{label(subject.network.name, 32)} · {for_modes(figure.title, subject.uses)}"
    if figure.needs in ("partition", "pairs"):
        return f"{title}\n{_with_placing(_colouring(name, subject) or subject.partition_title, name, subject)}"
    return f"{title}\n{verdict(subject.sampled).headline}" if figure.needs == "posterior" else title
