"""The settings of the comparison methods."""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import Literal, TypeAlias, get_args

import numpy as np

from kposterior.errors import InputError, require_flag

Spectral: TypeAlias = Literal["regularised", "paper"]


@dataclass(frozen=True)
class Options:
    seed: int = 0
    max_k: int | None = None  # None lets the range grow
    folds: int | None = None  # None is 10, or 3 for NCV
    draws: int | None = None  # of the folds; None takes more on smaller networks
    spectral: Spectral = "regularised"
    degree_corrected: bool = False  # cross-validation's predictor
    restarts: int = 10  # of variational Bayes, for each K
    prior: tuple[float, float, float, float] = (2, 1, 1, 2)  # of variational Bayes: Beta for θ_c, then for θ_d

    def __post_init__(self) -> None:
        for words, value, least in (
            ("The seed", self.seed, 0),
            ("The largest K", self.max_k, 1),
            ("The number of folds", self.folds, 2),
            ("The number of draws", self.draws, 1),
            ("The number of restarts", self.restarts, 1),
        ):
            if value is not None and (isinstance(value, bool) or not isinstance(value, Integral) or value < least):
                raise InputError(f"{words} must be a whole number, {least} or more, not {value!r}.")
        require_flag("degree_corrected", self.degree_corrected)
        if self.spectral not in get_args(Spectral):
            raise InputError(f"The spectral start must be {' or '.join(get_args(Spectral))}, not {self.spectral!r}.")
        if len(self.prior) != 4 or not all(0 < count < math.inf for count in self.prior):
            raise InputError(f"The prior must be four positive numbers, not {self.prior!r}.")

    def generator(self, purpose: str, *place: int) -> np.random.Generator:
        """A stream for one piece of work, so that results do not depend on who does it, or when."""
        return np.random.default_rng(np.random.SeedSequence(int(self.seed), spawn_key=(*purpose.encode(), *place)))
