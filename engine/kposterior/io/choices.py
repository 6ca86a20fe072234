"""What the user says about a file that the file itself may not show."""

from collections.abc import Sequence
from dataclasses import dataclass

Columns = Sequence[str | int]


@dataclass(frozen=True)
class Choices:
    """The options of `read` that bear on how an input is understood. None leaves the matter to the reader."""

    columns: Columns | None = None
    directed: bool | None = None
    weights: bool = False
    two_mode: bool | None = None
    decimal: str | None = None
