"""The one error that bad input raises, the one warning about doubtful input, and an interruption."""

from typing import Any


class InputError(ValueError):
    """A file, network or setting that cannot be used. The message names the cause, in words for the user."""

    result: Any = None  # what there was by then, if it cut the work short


class Interrupted(KeyboardInterrupt):
    """Sampling was interrupted. `result` is what it had by then, or None if the chains had not begun."""

    result: Any = None


class InputWarning(UserWarning):
    """A network may not be what its owner meant, so neither may the answer."""


def require_flag(name: str, value: object) -> None:
    """Any text or list would otherwise pass for True."""
    if getattr(value, "ndim", 0) or value not in (True, False):
        raise InputError(f"{name} must be True or False, not {value!r}.")
