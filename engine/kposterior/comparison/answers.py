"""What `compare` returns."""

from collections.abc import Mapping

from kposterior import markup
from kposterior.comparison.methods import METHODS
from kposterior.comparison.result import MethodResult


class Answers(dict[str, MethodResult]):
    """A dictionary from each method's name to its answer, which a notebook shows as a table."""

    def _repr_html_(self) -> str | None:
        if not is_comparison(self):
            return None  # the caller has put something else in
        rows = ((METHODS[key].label, key, found.answer, " ".join(found.notes)) for key, found in self.items())
        return markup.block(markup.table(rows, ("Method", "Key", "Communities", "Notes")))


def is_comparison(answers: object) -> bool:
    return isinstance(answers, Mapping) and all(
        key in METHODS and isinstance(answer, MethodResult) for key, answer in answers.items()
    )
