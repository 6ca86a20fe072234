"""The one error that bad input raises, the one warning about doubtful input, and an interruption."""

from typing import Any


class InputError(ValueError):
    """A file, network or setting that cannot be used. The message names the cause, in words for the user.

    Attributes:
        result: What there was by then, if it cut the work short, and otherwise None.

    Example:
        >>> import kposterior as kp
        >>> try:
        ...     kp.estimate("karate", chains=0)
        ... except kp.InputError as error:
        ...     print(error)
        The number of chains must be from 1 to 64, not 0.
    """

    result: Any = None


class Interrupted(KeyboardInterrupt):
    """Sampling or a comparison was interrupted by Ctrl-C.

    Attributes:
        result: What it had by then, or None if it had nothing yet.

    Example:
        >>> import kposterior as kp
        >>> try:
        ...     result = kp.estimate("karate", sweeps=100)
        ... except kp.Interrupted as interruption:
        ...     result = interruption.result
    """

    result: Any = None


class InputWarning(UserWarning):
    """A network may not be what its owner meant, so neither may the answer."""


def require_flag(name: str, value: object) -> None:
    """Raise InputError unless a value is True or False; any text or list would otherwise pass for True."""
    if getattr(value, "ndim", 0) or value not in (True, False):
        raise InputError(f"{name} must be True or False, not {value!r}.")
