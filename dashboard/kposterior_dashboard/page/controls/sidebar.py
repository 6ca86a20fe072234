"""The left column as a whole."""

from dataclasses import asdict

from kposterior_dashboard.page.controls import kept, reading, uses
from kposterior_dashboard.page.controls.generate import GeneratorPanel
from kposterior_dashboard.page.controls.questions import Question, question_about
from kposterior_dashboard.page.controls.samples import SamplePicker
from kposterior_dashboard.views.shared.fields import field, fields, value_of
from kposterior_dashboard.visit.address import Address
from kposterior_dashboard.visit.parameters import SETTINGS, SPEED
from kposterior_dashboard.visit.shelf import Shelf
from kposterior_dashboard.visit.sources import Generated, Source, Upload
from kposterior_dashboard.visit.visit import Visit

MODES = ("sample", "upload", "generate")


class Sidebar:
    def __init__(self, home: Source) -> None:
        self.mode = "sample"
        self._samples = SamplePicker(home)
        self._generators = GeneratorPanel()
        self._question: Question | None = None
        self._source: Source | None = None
        self._made_from: object = None
        self._html: dict[str, str] = {}

    def html(self, visit: Visit) -> dict[str, str]:
        """The sidebar's HTML, by slot. This costs next to nothing when nothing has changed."""
        wanted = visit.wanted
        # After a failure the panel stays open, for another try.
        if self._source is None or (wanted.source != self._source and not visit.message and not visit.ambiguity):
            self.mode = _mode_of(wanted.source)
        self._source = wanted.source
        made_from = (wanted, visit.opened, visit.ambiguity, self.mode, visit.playing)
        if made_from != self._made_from:
            self._made_from = made_from
            if visit.ambiguity is not (self._question and self._question.ambiguity):
                self._question = question_about(visit.ambiguity) if visit.ambiguity else None
            self._html = self.controls(wanted, visit.shelf) | {
                "kept": kept.html(visit),
                "dropping": kept.warning_html(visit),
                "reading": reading.html(visit),
                "uses": uses.html(visit),
                "question": self._question.html() if self._question else "",
            }
        return self._html

    def controls(self, wanted: Address, shelf: Shelf) -> dict[str, str]:
        """The HTML of the slots that need no visit, which are in the page from the start."""
        return {
            "sample": self._samples.html(wanted.source, shelf),
            "generate": self._generators.html(wanted.source) if self.mode == "generate" else "",
            "speed": field("speed", SPEED, wanted.speed),
            "advanced": fields(SETTINGS, asdict(wanted.settings)),
        }

    def obey(self, visit: Visit, slot: str, command: str, value: object) -> None:
        self._made_from = None
        match slot:
            case "sample":
                self._samples.obey(visit, command, value)
            case "generate":
                self._generators.obey(visit, command, value)
            case "reading":
                reading.obey(visit, command, value)
            case "uses":
                uses.obey(visit, command, value)
            case "question" if self._question:
                self._question.obey(visit, command, value)
            case "kept":
                kept.obey(visit, command, value)
            case "speed":
                visit.choose(speed=value_of(SPEED, value))
            case "advanced" if command in SETTINGS:
                visit.configure(**{command: value_of(SETTINGS[command], value)})

    def close(self) -> None:
        self._source = self._question = self._made_from = None


def _mode_of(source: Source) -> str:
    return "upload" if isinstance(source, Upload) else "generate" if isinstance(source, Generated) else "sample"
