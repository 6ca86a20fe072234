"""What a study is made of."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    import pandas as pd

    from kposterior.studies.sections import Section

Row: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Task:
    """One piece of a study's work.

    `measure(seed, **settings)` gives rows of results.csv, to which the settings are added as columns.
    """

    measure: Callable[..., list[Row]]
    settings: Mapping[str, Any]

    def __str__(self) -> str:
        return f"{self.measure.__name__}({', '.join(f'{name}={value!r}' for name, value in self.settings.items())})"


@dataclass(frozen=True)
class Study:
    name: str
    title: str
    summary: str
    tasks: Callable[[bool, int], list[Task]]  # of (quick, replicates)
    sections: "Callable[[pd.DataFrame], list[Section]]"
    replicates: int  # in the full design
    quick_replicates: int


def grid(measure: Callable[..., list[Row]], **factors: Iterable[Any]) -> list[Task]:
    """A task for every combination of the factors."""
    return [Task(measure, dict(zip(factors, levels, strict=True))) for levels in product(*factors.values())]


def derive(seed: int, *purpose: object) -> int:
    """An independent seed for each purpose, the same in every process and on every machine."""
    return int.from_bytes(hashlib.sha256(json.dumps([seed, *purpose]).encode()).digest()[:4])
