"""What the pictures know of the other methods."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from kposterior.arrays import Ints


@dataclass(frozen=True, eq=False)
class Method:
    """Another method's answer."""

    label: str
    k: int
    partition: Ints
    at_least: bool = False
    score_name: str = ""
    scores: Mapping[int, float] = field(default_factory=dict)  # by K; the lowest wins
    errors: Mapping[int, float] = field(default_factory=dict)

    @property
    def answer(self) -> str:
        return f"{'at least ' * self.at_least}{self.k:,}"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Method)
            and self.partition is other.partition
            and (self.label, self.k, self.at_least) == (other.label, other.k, other.at_least)
        )
