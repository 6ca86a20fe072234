"""What the checks found, as objects and as JSON."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from kposterior import markup
from kposterior.plain_text import for_printing
from kposterior.plots.data.checks import statistic_name

LEVEL = 0.05
_DEVIATIONS = 3  # that a miss must also exceed, or a small network's noise would pass for one


@dataclass(frozen=True)
class NullTest:
    """The network's log evidence against that of copies in which there is nothing to find."""

    passed: bool
    p: float
    copies: int
    gain: float  # the network's log evidence less the copies' mean
    null_k: tuple[int, int]  # the least and the greatest k of the copies
    null_gains: tuple[float, ...]  # each copy's log evidence less that mean

    @classmethod
    def of(cls, own: float, copies: Sequence[tuple[float, int]]) -> "NullTest":
        """The test of the network's own log evidence against copies, each given as its log evidence and its k."""
        evidences, ks = np.array([evidence for evidence, _ in copies]), [k for _, k in copies]
        # Equal evidences that were summed in different orders are ties.
        p = (1 + int((evidences >= own - 1e-9 * abs(own)).sum())) / (1 + len(copies))
        mean = float(evidences.mean())
        return cls(p <= LEVEL, p, len(copies), own - mean, (min(ks), max(ks)), tuple((evidences - mean).tolist()))


@dataclass(frozen=True)
class Statistic:
    """One summary of the network, against networks simulated from the fitted model."""

    observed: float
    mean: float
    low: float  # the least of the simulations
    high: float
    large_miss: bool

    @classmethod
    def of(cls, name: str, observed: float, simulated: Sequence[float]) -> "Statistic | None":
        values = np.array([value for value in simulated if math.isfinite(value)])
        if not math.isfinite(observed) or len(values) < 2:
            return None
        mean, low, high = float(values.mean()), float(values.min()), float(values.max())
        beyond_noise = not low <= observed <= high and abs(observed - mean) > _DEVIATIONS * values.std(ddof=1)
        return cls(observed, mean, low, high, bool(beyond_noise and _is_large(name, *sorted((observed, mean)))))


def _is_large(name: str, less: float, more: float) -> bool:
    if name == "distance":
        return more >= 1.25 * less
    return more - less >= 0.3 if name == "assortativity" else more > 0.1 and more >= 1.5 * less


class Fit(dict[str, Statistic | None]):
    """The statistics by name, as keys and as attributes. One that the network does not define is None."""

    def __getattr__(self, name: str) -> Statistic | None:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    @property
    def misses(self) -> dict[str, Statistic]:
        return {name: statistic for name, statistic in self.items() if statistic and statistic.large_miss}


@dataclass(frozen=True, repr=False)
class Checks:
    """Whether the groups are more than chance, and whether the model reproduces the network. Print it for the words.

    Attributes:
        degrees: The test against rewired copies, with `passed`, `p`, `copies`, `gain` and `null_k`. None if the network
            cannot be rewired.
        weights: The same against copies with shuffled weights. None if the model used no weights.
        fit: For transitivity, assortativity, distance and, with direction, reciprocity: the `observed` value, the
            simulations' `mean`, `low` and `high`, and whether that is a `large_miss`.
        sentence: What follows from them, in plain words.
        uses: What the model used of the network.
    """

    degrees: NullTest | None
    weights: NullTest | None
    fit: Fit
    sentence: str = ""
    uses: tuple[str, ...] = ()

    @property
    def tests(self) -> dict[str, NullTest]:
        """The null tests that apply, by what their copies are."""
        tests = {"Rewired copies": self.degrees, "Shuffled weights": self.weights}
        return {name: test for name, test in tests.items() if test}

    @property
    def passed(self) -> bool:
        """Whether the network was compared with copies, and nothing failed."""
        return bool(self.tests) and all(test.passed for test in self.tests.values()) and not self.fit.misses

    def record(self) -> dict[str, Any]:
        return {
            "degrees": self.degrees and asdict(self.degrees),
            "weights": self.weights and asdict(self.weights),
            "fit": {name: statistic and asdict(statistic) for name, statistic in self.fit.items()},
        }

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Checks":
        """The checks that a `record` holds.

        Anything else raises a LookupError, TypeError, ValueError or AttributeError.
        """
        fit = Fit({name: _statistic(facts) for name, facts in record["fit"].items()})
        return cls(_null_test(record["degrees"]), _null_test(record["weights"]), fit)

    def rows(self) -> list[tuple[str, str, str, str]]:
        """The checks as rows of text under HEADINGS."""
        rows = [
            (
                name,
                f"evidence {test.gain:+z,.1f}",
                f"{min(test.null_gains):+z,.1f} to {max(test.null_gains):+z,.1f}",
                f"{'passed' if test.passed else 'not passed'}, p = {test.p:.2f}",
            )
            for name, test in self.tests.items()
        ]
        for name, each in self.fit.items():
            if each:
                finding = "large miss" if each.large_miss else "in range" if _covers(each) else "small miss"
                span = f"{each.low:z.2f} to {each.high:z.2f}"
                rows.append((statistic_name(name, self.uses), f"{each.observed:z.2f}", span, finding))
        return rows

    def __repr__(self) -> str:
        return for_printing("\n".join([self.sentence, *(f"{a}: {b} against {c}; {d}" for a, b, c, d in self.rows())]))

    def _repr_html_(self) -> str:
        return markup.block(markup.paragraph(self.sentence), markup.table(self.rows(), HEADINGS))


HEADINGS = "Check", "This network", "Its copies", "Finding"


def _covers(statistic: Statistic) -> bool:
    """Whether the observed value lies in the simulated range, to the two decimals that are shown."""
    return round(statistic.low, 2) <= round(statistic.observed, 2) <= round(statistic.high, 2)


def _finite(value: Any) -> float:
    if not math.isfinite(value):
        raise ValueError("a check's figure is not a number")
    return float(value)


def _null_test(facts: Mapping[str, Any] | None) -> NullTest | None:
    if facts is None:
        return None
    (least, most), (first, *others) = map(int, facts["null_k"]), map(_finite, facts["null_gains"])
    p, gain = _finite(facts["p"]), _finite(facts["gain"])
    return NullTest(p <= LEVEL, p, 1 + len(others), gain, (least, most), (first, *others))


def _statistic(facts: Mapping[str, Any] | None) -> Statistic | None:
    if facts is None:
        return None
    observed, mean, low, high = (_finite(facts[key]) for key in ("observed", "mean", "low", "high"))
    return Statistic(observed, mean, low, high, bool(facts["large_miss"]))
