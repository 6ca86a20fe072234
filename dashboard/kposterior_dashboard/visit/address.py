"""The page's address, which holds all that is needed to set another page up the same way."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any
from urllib.parse import parse_qsl, urlencode

from kposterior.comparison.methods import METHODS
from kposterior.comparison.options import Options
from kposterior.mcmc.settings import Settings
from kposterior.models.choice import parse_uses
from kposterior.samples import catalogue
from kposterior.state.state import GROUP_LIMIT
from kposterior_dashboard.visit.lessons import lessons
from kposterior_dashboard.visit.parameters import (
    COMPARISON,
    SETTINGS,
    SPEED,
    WEIGHTS_AS,
    Choice,
    Number,
    Parameter,
    comparison_values,
)
from kposterior_dashboard.visit.recipes import RECIPES, strength_limit
from kposterior_dashboard.visit.sources import Generated, Sample, Source, Upload

PRIVATE_FILE = (
    "This address was for an uploaded file that this tab does not hold, so here is a sample instead. A file stays "
    "only in the tab that uploaded it, with its kept runs, and for a while after that tab was last open."
)

_SHOWN_K = Number("k", 1, 1, GROUP_LIMIT)
_SWEEPS = Number("Sweeps", 1, 1, 10**9)
_THEME = Choice("Theme", {"light": "Light", "dark": "Dark"})
_SHOWN = Choice("Showing", {key: key for key in ("live", "consensus", "best", "known", *METHODS) if key != "mcmc"})


class _Uses:
    expected = "none, or any of direction, modes and weights with commas between"
    parse = staticmethod(parse_uses)


@dataclass(frozen=True)
class Address:
    source: Source
    settings: Settings = field(default_factory=Settings)
    speed: str = "normal"
    showing: str | int | None = None  # None follows the chain while it runs, then shows the consensus
    lesson: str | None = None
    cut: int | None = None  # the number of groups to which the consensus is merged
    comparison: Options = field(default_factory=Options)  # but for its seed, which is the run's
    sweeps: int | None = None  # where the run was stopped, unless that is where it first ends by itself

    def query(self) -> str:
        """The address as a URL's query.

        Defaults are left out, apart from the seed. An upload leaves only a mark, which opens nothing.
        """
        pairs: dict[str, Any] = {}
        if isinstance(self.source, Sample):
            pairs["sample"] = self.source.name
        elif isinstance(self.source, Generated):
            pairs = {
                "generator": self.source.recipe,
                **_changed(self.source.values, RECIPES[self.source.recipe].parameters),
            }
        elif isinstance(self.source, Upload):
            pairs["file"] = "private"
        pairs |= _changed(asdict(self.settings), SETTINGS) | {"seed": self.settings.seed}
        pairs["use"] = None if self.settings.use is None else ",".join(self.settings.use) or "none"
        pairs |= {"weights_as": self.settings.weights_as, "sweeps": self.sweeps}
        pairs |= {name: getattr(self.comparison, name) or None for name in COMPARISON}
        pairs |= _changed({"speed": self.speed}, {"speed": SPEED}) | {
            "showing": self.showing,
            "cut": self.cut,
            "lesson": self.lesson,
        }
        return urlencode({name: str(value).lower() for name, value in pairs.items() if value is not None}, safe=",")


def _changed(values: Mapping[str, Any], parameters: Mapping[str, Parameter]) -> dict[str, Any]:
    return {name: values[name] for name, parameter in parameters.items() if values[name] != parameter.default}


def parse(query: str, default: Source) -> tuple[Address, list[str]]:
    """The address, with defaults in place of bad values, and a sentence on each of those."""
    reader = _Reader(dict(parse_qsl(query, keep_blank_values=True)))
    lesson = reader.take("lesson", Choice("Lesson", {key: key for key in lessons()}), None)
    if lesson and not reader.given.keys() & {"sample", "generator"}:
        reader.given = dict(parse_qsl(lessons()[lesson].steps[0].address)) | reader.given
    reader.take("theme", _THEME, None)  # the browser applies it
    source = reader.source() or default
    shown = _SHOWN_K if reader.given.get("showing", "").lstrip("-")[:1].isdigit() else _SHOWN
    factor = reader.take("weights_as", WEIGHTS_AS, "auto")
    used = {"use": reader.take("use", _Uses(), None), "weights_as": None if factor == "auto" else factor}
    address = Address(
        source,
        Settings(**reader.take_all(SETTINGS), **used),
        reader.take("speed", SPEED, "normal"),
        reader.take("showing", shown, None),
        lesson,
        reader.take("cut", _SHOWN_K, None),
        reader.comparison(),
        reader.take("sweeps", _SWEEPS, None),
    )
    return address, reader.problems


@dataclass
class _Reader:
    """Parses the values of a query, and gathers a sentence on each bad one."""

    given: dict[str, str]
    problems: list[str] = field(default_factory=list)

    def take(self, name: str, parameter: Parameter | _Uses, fallback: Any) -> Any:
        if name not in self.given:
            return fallback
        try:
            return parameter.parse(self.given[name])
        except ValueError:
            text = self.given[name][:40]
            self.problems.append(f"In the address, {name} must be {parameter.expected}, so “{text}” was ignored.")
            return fallback

    def take_all(self, parameters: Mapping[str, Parameter]) -> dict[str, Any]:
        return {name: self.take(name, parameter, parameter.default) for name, parameter in parameters.items()}

    def comparison(self) -> Options:
        chosen = {}
        for name in COMPARISON:
            values = comparison_values(name)
            chosen[name] = values[self.take(name, Choice(name, values), next(iter(values)))]
        return Options(**chosen)

    def source(self) -> Source | None:
        if "file" in self.given:
            self.problems.append(PRIVATE_FILE)
        if recipe := self.take("generator", Choice("Generator", {key: key for key in RECIPES}), None):
            values = self.take_all(RECIPES[recipe].parameters)
            if "strength" in values and values["strength"] > (limit := strength_limit(values)):
                self.problems.append(
                    f"With these settings the strength can be at most {limit:g}, so that is used in place of "
                    f"{values['strength']:g}."
                )
                values["strength"] = limit
            return Generated(recipe, values)
        name = self.take("sample", Choice("Sample", {key: key for key in catalogue()}), None)
        return Sample(name) if name else None
