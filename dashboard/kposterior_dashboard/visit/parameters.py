"""Values that a visitor may set. One description gives both the control and the parsing of the address."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from kposterior.models.registry import LIKELIHOODS


@dataclass(frozen=True)
class Number:
    """A parameter that is a number within bounds, and whole if its default is."""

    label: str
    default: float
    low: float
    high: float
    step: float = 1
    stops: tuple[float, ...] = ()  # for a slider over orders of magnitude
    landmark: tuple[float, str] | None = None  # a value that is named under the slider

    @property
    def expected(self) -> str:
        return f"{'a whole' if isinstance(self.default, int) else 'a'} number from {self.low:,} to {self.high:,}"

    def parse(self, text: str) -> float:
        value = type(self.default)(text)
        if not self.low <= value <= self.high:
            raise ValueError(text)
        return value


@dataclass(frozen=True)
class Choice:
    label: str
    options: Mapping[str, str]  # value -> label
    usual: str | None = None  # the default, if it is not the first
    ordered: bool = False  # a slider, not a menu

    @property
    def default(self) -> str:
        return self.usual or next(iter(self.options))

    @property
    def expected(self) -> str:
        return "one of " + ", ".join(self.options)

    def parse(self, text: str) -> str:
        if text not in self.options:
            raise ValueError(text)
        return text


@dataclass(frozen=True)
class Switch:
    label: str
    default: bool = False
    expected = "true or false"

    def parse(self, text: str) -> bool:
        return bool(("false", "true").index(text.lower()))


Parameter: TypeAlias = Number | Choice | Switch

SPEED = Choice(
    "Speed", {"proposals": "Slow motion", "slow": "Slow", "normal": "Normal", "full": "Full"}, "normal", ordered=True
)

# The page allows fewer chains than the library, because visitors share one server's memory.
MOST_CHAINS = 16
WEIGHTS_AS = Choice(
    "Take the weights", {"auto": "As suits them", "ranks": "By rank", "normal": "As normal or log-normal"}
)
# The fields of `Settings` but `use`, which has a switch for each of its parts, and `weights_as`, which goes with those.
SETTINGS: dict[str, Parameter] = {
    "model": Choice(
        "Model", {**{name: model.title for name, model in LIKELIHOODS.items()}, "auto": "Whichever fits best"}
    ),
    "sampler": Choice("Sampler", {"fast": "Fast (merge and split)", "paper": "The paper's"}),
    "start": Choice("Start from", {"auto": "Automatic", "prior": "A draw from the prior", "known": "The known groups"}),
    "prior": Choice("Prior", {"queue": "Queue (the paper's)", "flat": "Flat on k"}),
    "mu": Number("μ of the queue prior", 1.0, 0.001, 1_000_000, step=0.1),
    "chains": Number("Chains", 4, 1, MOST_CHAINS),
    "seed": Number("Seed", 0, 0, 2**53 - 1),
}

# Fields of the comparison's `Options`: a label, and the words for each value that the page offers, the default first.
COMPARISON: dict[str, tuple[str, dict[Any, str]]] = {
    "degree_corrected": ("Predictor", {False: "Plain", True: "Degree-corrected"}),
    "folds": ("Folds", {None: "10, NCV 3", **{count: str(count) for count in (2, 3, 5, 10, 20)}}),
    "draws": ("Draws of the folds", {None: "By size", **{count: str(count) for count in (1, 3, 5, 10, 20)}}),
    "max_k": ("Largest K, for all", {None: "As needed", **{k: str(k) for k in (5, 10, 20, 40, 60)}}),
}


def comparison_values(name: str) -> dict[str, Any]:
    """The values of one of those fields, by their text in lower case."""
    return {str(value).lower(): value for value in COMPARISON[name][1]}
