"""The lessons. Their words and the addresses that set the page up are in assets/lessons.toml."""

import tomllib
from dataclasses import dataclass
from functools import cache

from kposterior.resources import data_folder


@dataclass(frozen=True)
class Step:
    label: str
    address: str
    picture: str = "k"  # the slot or the tab that it talks about


@dataclass(frozen=True)
class Lesson:
    title: str
    question: str
    text: str
    steps: tuple[Step, ...]
    slider: str = ""  # of its generator, which the text asks the reader to move


@cache
def lessons() -> dict[str, Lesson]:
    entries = tomllib.loads((data_folder("assets") / "lessons.toml").read_text(encoding="utf-8"))
    return {
        key: Lesson(**{**entry, "steps": tuple(Step(**step) for step in entry["steps"])})
        for key, entry in entries.items()
    }


def picture_of(lesson: str, step: str) -> str:
    """The picture of a lesson's chosen step, which is named as in `step_addresses`, or else of its first."""
    key, _, number = step.partition("/")
    return lessons()[lesson].steps[int(number) if key == lesson else 0].picture


@cache
def step_addresses() -> dict[str, str]:
    """The address of each lesson's steps, by "lesson/number" as the page's buttons name them."""
    return {
        f"{key}/{number}": f"{step.address}&lesson={key}"
        for key, lesson in lessons().items()
        for number, step in enumerate(lesson.steps)
    }
