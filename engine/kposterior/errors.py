"""The one error that bad input raises, and the one warning about doubtful input."""


class InputError(ValueError):
    """A file, network or setting that cannot be used. The message names the cause, in words for the user."""


class InputWarning(UserWarning):
    """A network may not be what its owner meant, so neither may the answer."""


def require_flag(name: str, value: object) -> None:
    """Any text or list would otherwise pass for True."""
    if getattr(value, "ndim", 0) or value not in (True, False):
        raise InputError(f"{name} must be True or False, not {value!r}.")
