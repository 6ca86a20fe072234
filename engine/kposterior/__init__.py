"""How many communities does this network have, and how sure can we be?

The names in `__all__` are the public interface. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kposterior.forks import between_forks

if TYPE_CHECKING:
    from kposterior import generators
    from kposterior.comparison.api import compare
    from kposterior.errors import InputError, Interrupted
    from kposterior.estimation import estimate, load
    from kposterior.io.reading import read
    from kposterior.live import start
    from kposterior.network import Network
    from kposterior.result import Result
    from kposterior_dashboard.show import show

    __version__: str

__all__ = [
    "InputError",
    "Interrupted",
    "Network",
    "Result",
    "compare",
    "estimate",
    "generators",
    "load",
    "read",
    "show",
    "start",
]

_HOMES = {
    "InputError": "kposterior.errors",
    "Interrupted": "kposterior.errors",
    "Network": "kposterior.network",
    "Result": "kposterior.result",
    "compare": "kposterior.comparison.api",
    "estimate": "kposterior.estimation",
    "load": "kposterior.estimation",
    "read": "kposterior.io.reading",
    "show": "kposterior_dashboard.show",
    "start": "kposterior.live",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name == "generators":
        return import_module("kposterior.generators")
    if name in _HOMES:
        with between_forks():
            return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
