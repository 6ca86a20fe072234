"""Refusals that the generators share."""

import sys
from numbers import Integral, Real
from typing import Any, get_args

import numpy as np

from kposterior.errors import InputError

MAX_NODES = 2_000_000
MAX_EDGES = 20_000_000
MAX_GROUPS = 10_000


def _is_a(value: object, kind: type) -> bool:
    """`isinstance`, except that True and False do not count as numbers."""
    return isinstance(value, kind) and not isinstance(value, bool)


def require_whole(what: str, value: int, least: int, most: int) -> None:
    if not _is_a(value, Integral) or not least <= value <= most:
        raise InputError(f"The {what} must be a whole number from {least:,} to {most:,}, not {value!r}.")


def require_between(what: str, value: float, least: float, most: float) -> None:
    if not _is_a(value, Real) or not least <= value <= min(most, sys.float_info.max):
        raise InputError(f"The {what} must be a number from {least:,.7g} to {most:,.7g}, not {value!r}.")


def require_choice(what: str, value: str, choices: Any) -> None:
    if not isinstance(value, str) or value not in get_args(choices):
        raise InputError(f"The {what} must be {' or '.join(get_args(choices))}, not {value!r}.")


def require_room(edges: float) -> None:
    if edges > MAX_EDGES:
        raise InputError(f"These settings give about {edges:,.0f} edges; the generators make at most {MAX_EDGES:,}.")


def require_size(nodes: int, mean_degree: float) -> None:
    require_whole("number of nodes", nodes, 3, MAX_NODES)
    require_between(f"mean degree of {nodes:,} nodes", mean_degree, 0.1, nodes - 1)
    require_room(nodes * mean_degree / 2)


def seeded(seed: int | None) -> np.random.Generator:
    if seed is not None and (not _is_a(seed, Integral) or seed < 0):
        raise InputError(f"The seed must be a whole number, 0 or more, not {seed!r}.")
    return np.random.default_rng(seed)
