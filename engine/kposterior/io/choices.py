"""What the user says about a file that the file itself may not show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kposterior.errors import InputError

Columns = Sequence[str | int]


@dataclass(frozen=True)
class Choices:
    """The options of `read` that bear on how an input is understood. None leaves the matter to the reader."""

    columns: Columns | None = None
    directed: bool | None = None
    weights: bool = False
    two_mode: bool | None = None
    decimal: str | None = None
    sheet: str | None = None


class AmbiguousOption(InputError):
    """Raised when the file leaves open what an option of `read` would settle. `answers` has words for each value."""

    def __init__(self, message: str, option: str = "", answers: Mapping[str, str] | None = None) -> None:
        super().__init__(message)
        self.option, self.answers = option, dict(answers or {})
